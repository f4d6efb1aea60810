// Forthstr converts, checks and parses the strings in legacy Forth data.
// Run "forthstr --help" for its commands.
package main

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/urfave/cli/v2"
)

// version is set by the linker for a release.
var version string

func main() {
	// Work on the longest string leaves much garbage; collect it in time.
	setMemoryLimit(96 << 20)
	s := newSession()
	app := newApp(s)
	args, err := flagsFirst(app, os.Args)
	if err == nil {
		err = app.Run(args)
	}
	s.fail("", err)
	s.fail("", s.out.Flush())
	os.Exit(s.status)
}

// collectLess is for a command that reads many small files. Each leaves garbage, while little
// stays, so that the collector would run all the time.
func collectLess() {
	setMemoryLimit(192 << 20) // it holds outputs until all are proved
	setGCPercent(-1)          // the room of the huge pages would start it
	useHugePages(96 << 20)
	setGCPercent(300)
}

// collectLate is for a command whose buffers are large and last. The collector waits until they are made, and
// from its first run on leaves little room for garbage.
func collectLate() {
	setGCPercent(250)
	runtime.AddCleanup(new([64]byte), setGCPercent, 20)
}

// setGCPercent and setMemoryLimit give way to what the user has set.
func setGCPercent(percent int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}

func setMemoryLimit(bytes int64) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(bytes)
	}
}

func newApp(s *session) *cli.App {
	app := &cli.App{
		Name:    "forthstr",
		Usage:   "convert, check and parse the strings in legacy Forth data",
		Version: versionText(),
		Description: `Reads and writes what Forth programs stored on MS-DOS and the Atari ST.
Results go to standard output, and all else to standard error.
Exit status: 0 success, 1 bad data, 2 wrong usage or an I/O failure.

Examples:
  forthstr migrate disk.st out
  forthstr convert -m atari -f counted -t lines NAMES.DAT
  forthstr validate NAMES.DAT
  forthstr convert --help`,
		Commands: []*cli.Command{
			convertCommand(s), validateCommand(s), inspectCommand(s),
			parseCommand(s), numberCommand(s), inputCommand(s),
			scanCommand(s), detectCommand(s), layoutCommand(s), wordsCommand(s), grepCommand(s),
			migrateCommand(s), restoreCommand(s), reportCommand(s), runCommand(s),
			formatsCommand(s), charsetsCommand(s),
			manCommand(s), completionCommand(s), completeCommand(s),
		},
		Writer:                    s.out,
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {}, // main sets the status
		OnUsageError:              usageError,
		Action: func(c *cli.Context) error {
			problem := "no command is named"
			if c.Args().Present() {
				problem = fmt.Sprintf("unknown command %q. %s", c.Args().First(), cli.SuggestCommand(c.App.Commands, c.Args().First()))
			}
			return fmt.Errorf("%s; forthstr --help lists the commands", problem)
		},
	}
	for _, command := range app.Commands {
		command.OnUsageError = usageError
		addQuiet(command, s)
		command.HideHelpCommand = true // a file may be named "help"
	}
	return app
}

// addQuiet gives a command the flag --quiet. That of grep means more.
func addQuiet(command *cli.Command, s *session) {
	if slices.Contains([]string{"formats", "charsets", "man", "completion"}, command.Name) || command.Hidden {
		return
	}
	if shortFlag(command.Flags, 'q') == nil {
		command.Flags = append(command.Flags, &cli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, Usage: "write only errors to standard error", DisableDefaultText: true})
	}
	command.Before = func(c *cli.Context) error {
		s.log.IsQuiet = c.Bool("quiet")
		return nil
	}
}

func usageError(c *cli.Context, err error, _ bool) error {
	return fmt.Errorf("%w; see %s --help", err, c.Command.HelpName)
}

func versionText() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok {
		return info.Main.Version
	}
	return version
}
