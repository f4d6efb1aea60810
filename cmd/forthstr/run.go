package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/atomicfile"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/forth"
)

func runCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "run",
		Usage:     "run a program that was written for F83 or volksFORTH",
		ArgsUsage: "[FILE]",
		Description: `Loads screen 1 of a block file, or all of a source text, into a Forth of 16 bits.
It then interprets the lines of -e, or else those of standard input. The program
sees the files beside FILE and no others, and never changes them.

Examples:
  forthstr run STOCK.BLK -e REPORT
  forthstr run disk.st/KARTEI.FB
  forthstr run STOCK.BLK --out-dir new -e '7 SCRAP'
  forthstr run --keep-going --with fixes.fs OLD.SCR`,
		Flags: machineFlags(
			&cli.GenericFlag{Name: "e", Value: new(lineList), Usage: "interpret the line `TEXT` after the load; it may be repeated"},
			&cli.IntFlag{Name: "load", Value: 1, Usage: "load screen `N`"},
			&cli.BoolFlag{Name: "no-load", Usage: "only open the file", DisableDefaultText: true},
			&cli.StringFlag{Name: "dialect", Usage: "the system that the program is for, `f83|volks`", DefaultText: "detected"},
			&cli.GenericFlag{Name: "with", Value: new(lineList), Usage: "let the definitions in `FILE` take the place of the program's own, such as its CODE words"},
			&cli.BoolFlag{Name: "keep-going", Usage: "report a word that is not defined, and load on", DisableDefaultText: true},
			&cli.StringFlag{Name: "out-dir", Usage: "put the files that the program has changed or made into `DIR`"},
			&cli.Int64Flag{Name: "steps", Value: forth.DefaultSteps, Usage: "stop after `N` steps, of which a simple word takes one; 0 sets no limit"},
		),
		Action: s.run,
	}
}

// A lineList is a flag that may be repeated. Unlike that of package cli, it keeps the blanks at the ends of a value.
type lineList []string

func (l *lineList) Set(line string) error { *l = append(*l, line); return nil }
func (l *lineList) String() string        { return strings.Join(*l, " ") }

func linesOf(c *cli.Context, flag string) []string { return *c.Generic(flag).(*lineList) }

func (s *session) run(c *cli.Context) error {
	if err := checkRunFlags(c); err != nil {
		return err
	}
	machine, err := machineOf(c)
	if err != nil {
		return err
	}
	source := collection.Runnable{Machine: machine}
	if c.Args().Present() {
		if source, err = readRunnable(c.Args().First(), machine); err != nil {
			return err
		}
	}
	opts, err := runOptions(c, source)
	if err != nil {
		return err
	}
	restore := func() {}
	if opts.Keyboard {
		if restore, err = terminal.MakeRaw(os.Stdin); err != nil {
			return err
		}
	}
	if opts.Keyboard || c.IsSet("out-dir") {
		onSignal(func() { restore(); atomicfile.DiscardAll() })
	}
	opts.Note = func(note *forth.Error) { s.noteOfRun(note, opts.Keyboard) }
	m := forth.New(opts)
	err = runProgram(c, m, source)
	restore()
	// What a person has typed in is kept in any case. A script can be run again.
	if err != nil && !opts.Keyboard {
		return err
	}
	if errors.Is(err, context.Canceled) {
		s.status, err = interrupted, nil
	}
	s.fail("", err)
	return s.saveChanges(m, c.String("out-dir"))
}

func checkRunFlags(c *cli.Context) error {
	outDir, outErr := os.Stat(c.String("out-dir"))
	sourceDir, _ := os.Stat(filepath.Dir(c.Args().First()))
	switch {
	case c.IsSet("load") && c.Bool("no-load"):
		return errors.New("give --load or --no-load, not both")
	case c.IsSet("load") && !c.Args().Present():
		return errors.New("--load needs a file")
	case c.Int64("steps") < 0:
		return errors.New("--steps cannot be negative")
	case outErr == nil && !outDir.IsDir():
		return fmt.Errorf("--out-dir %s is not a folder", c.String("out-dir"))
	case outErr == nil && c.Args().Present() && os.SameFile(outDir, sourceDir):
		return errors.New("--out-dir is the folder of the source, whose files are never changed; name another")
	}
	return cmp.Or(wantArgs(c, 0, 1), refuseInput(c.Args().Slice(), "/dev/stdout"))
}

func readRunnable(name string, machine convert.Machine) (source collection.Runnable, err error) {
	for f, err := range filesOn(machine).files(name) {
		if err == nil {
			source, err = f.ReadRunnable()
		}
		if _, hasPath := err.(*os.PathError); err != nil && !hasPath {
			err = &os.PathError{Op: "read", Path: name, Err: err}
		}
		return source, err
	}
	return source, nil
}

func runOptions(c *cli.Context, source collection.Runnable) (opts forth.Options, err error) {
	opts = forth.Options{
		Charset: source.Machine.Charset, Order: source.Machine.Order, Files: source.Folder,
		In: os.Stdin, Out: os.Stdout, Screen: terminal.TakesEscapes(os.Stdout), Controls: !terminal.Is(os.Stdout),
		KeepGoing: c.Bool("keep-going"), Steps: cmp.Or(c.Int64("steps"), -1),
	}
	opts.Keyboard = terminal.Is(os.Stdin) && terminal.Is(os.Stdout)
	if c.IsSet("dialect") {
		opts.Dialect, err = forth.LookupDialect(c.String("dialect"))
	} else if c.Args().Present() {
		opts.Dialect = forth.DetectDialect(c.Context, source.Name, source.Data, c.Int("load"), opts)
	}
	return opts, err
}

func runProgram(c *cli.Context, m *forth.Machine, source collection.Runnable) error {
	for _, name := range linesOf(c, "with") {
		with, err := readRunnable(name, source.Machine)
		if err == nil {
			err = m.Replace(c.Context, with.Name, with.Data)
		}
		if err != nil {
			return err
		}
	}
	if c.Args().Present() {
		err := m.Open(c.Context, source.Name, source.Data)
		if err == nil && !c.Bool("no-load") {
			err = m.Load(c.Context, c.Int("load"))
		}
		if err != nil {
			return err
		}
	}
	if c.IsSet("e") {
		return m.Interpret(c.Context, strings.Join(linesOf(c, "e"), "\n"))
	}
	return m.Listen(c.Context)
}

// noteOfRun gives a note a line of its own, also on a terminal in raw mode.
func (s *session) noteOfRun(note *forth.Error, isRaw bool) {
	if isRaw {
		fmt.Print("\r\n")
		defer fmt.Print("\r")
	}
	s.say(terminal.Yellow, "", note.Error())
}

func (s *session) saveChanges(m *forth.Machine, folder string) error {
	files, err := m.Changed()
	s.fail("", err)
	if folder != "" {
		return forth.Save(folder, files)
	}
	for _, f := range files {
		s.say(terminal.Dim, f.Name, "what the program has written is not kept; --out-dir keeps it")
	}
	return nil
}
