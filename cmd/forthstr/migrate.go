package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/migrate"
	"github.com/forthstr/forthstr/convert/problem"
)

func migrateCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "migrate",
		Usage:     "convert a folder, a floppy image or a file to UTF-8, with proof",
		ArgsUsage: "SOURCE DEST",
		Description: `SOURCE is a folder, a file, or a .st, .msa or .img image. Each file is detected,
converted, and converted back to compare; the others are copied. DEST gets the
files and a manifest, from which restore rebuilds every original.

Examples:
  forthstr migrate --dry-run disk.st out
  forthstr migrate disk.st out
  forthstr migrate -m dos --rule 'KUNDEN.DAT=records:layout=customer.layout' old out`,
		Flags: machineFlags(
			&cli.StringSliceFlag{Name: "rule", KeepSpace: true, Usage: "read the files that match as `GLOB=SPEC` says; the SPEC copy leaves them as they are"},
			&cli.BoolFlag{Name: "replace", Usage: "let DEST give up the unedited files of another source", DisableDefaultText: true},
			&cli.BoolFlag{Name: "dry-run", Usage: "print the table, and write nothing", DisableDefaultText: true},
		),
		Action: s.migrate,
	}
}

func (s *session) migrate(c *cli.Context) error {
	opts := migrate.Options{DryRun: c.Bool("dry-run"), Replace: c.Bool("replace")}
	for _, text := range c.StringSlice("rule") {
		rule, err := migrate.ParseRule(text)
		if err != nil {
			return err
		}
		opts.Rules = append(opts.Rules, rule)
	}
	report, err := s.runTree(c, opts, migrate.Migrate)
	if err != nil {
		return err
	}
	for _, rule := range report.UnusedRules {
		s.say(terminal.Yellow, "", "warning: the rule for "+rule.Glob()+" applies to no file")
	}
	s.warnOfEach(c.Args().Get(1), report.Unlisted, "not migrated, since it is in DEST; move it out, or name another DEST")
	if report.Disk != nil {
		for _, err := range report.Disk.Warnings {
			if warning, ok := errors.AsType[*convert.Error](err); ok {
				s.warn(c.Args().First(), warning)
			}
		}
	}
	troubled := s.printMigration(report, c.Args().Get(1))
	if opts.DryRun {
		fmt.Fprintln(s.out, "\nThis was a dry run: nothing is written.")
	}
	if troubled > 0 {
		s.reject(c.Args().First(), problem.Count(troubled, "file")+" could not be converted or read")
	}
	return nil
}

// printDisk says nothing of a disk that has nothing to tell.
func (s *session) printDisk(disk *migrate.Disk) {
	if disk == nil || disk.Label == "" && disk.Deleted == 0 {
		return
	}
	label := "no volume label"
	if disk.Label != "" {
		label = "the volume label " + terminal.Safe(disk.Label)
	}
	fmt.Fprintf(s.out, "\nThe disk has %s, and %s.\n", label, problem.Count(disk.Deleted, "deleted file"))
}

func (s *session) printMigration(report migrate.Report, dest string) (troubled int) {
	files := report.Files
	if len(files) == 0 {
		fmt.Fprintln(s.out, "The source has no files.")
		s.printNames("Removed from the earlier migration:", report.Removed)
		s.printDisk(report.Disk)
		return 0
	}
	tally := make(map[string]int)
	var left, failed, guessed []migrate.File
	for _, f := range files {
		kind := string(f.Outcome)
		switch {
		case f.Err != nil:
			failed = append(failed, f)
			if _, isData := errors.AsType[*convert.Error](f.Err); !isData {
				s.status = badUsage
			}
		case f.Outcome != migrate.Converted:
			left = append(left, f)
		case f.Note != "":
			guessed = append(guessed, f)
			fallthrough
		default:
			if kind = f.Spec.Format().Name; f.Spec.Charset() != nil {
				kind += ", " + f.Spec.Charset().String()
			}
		}
		tally[kind]++
	}
	fmt.Fprintln(s.out, "files  format")
	for _, kind := range slices.SortedFunc(maps.Keys(tally), func(a, b string) int { return cmp.Or(tally[b]-tally[a], cmp.Compare(a, b)) }) {
		fmt.Fprintf(s.out, "%5d  %s\n", tally[kind], kind)
	}
	s.printFiles("Left as they were:", left)
	s.printFiles("Failed (copied unchanged, or what is left of them as NAME.damaged):", failed)
	s.printGuesses(guessed)
	s.printLayouts(files, dest)
	s.printNames("Replaced, since the original or its reading has changed:", report.Replaced)
	s.printNames("Removed from the earlier migration:", report.Removed)
	s.printDisk(report.Disk)
	converted, proof := len(files)-len(left)-len(failed), ""
	if converted > 0 {
		proof = ", each proved to convert back byte for byte"
	}
	fmt.Fprintf(s.out, "\n%d of %s converted%s.\n", converted, problem.Count(len(files), "file"), proof)
	return len(failed)
}

// printGuesses lists every file, however many, since each may be wrong text.
func (s *session) printGuesses(files []migrate.File) {
	if len(files) > 0 {
		fmt.Fprintln(s.out, "\nGuesses that deserve a look:")
	}
	for _, f := range files {
		fmt.Fprintf(s.out, "  %s  %s\n", terminal.Safe(f.Path), terminal.Safe(f.Note))
		if f.Doubt == nil {
			continue
		}
		rule := func(spec convert.Spec) string { return "--rule " + shellQuote(migrate.RuleFor(f.Path, spec)) }
		for _, line := range readingLines(f.Doubt.Readings, rule) {
			fmt.Fprintf(s.out, "    %s\n", line)
		}
	}
}

// printLayouts names the inferred layouts, and the command that follows an edited one.
func (s *session) printLayouts(files []migrate.File, dest string) {
	var names []string
	for _, f := range files {
		if f.Layout != "" && f.Outcome == migrate.Converted {
			names = append(names, filepath.Join(dest, f.Layout))
		} else if f.Layout != "" {
			records, _ := convert.ParseSpec("records")
			names = append(names, filepath.Join(dest, f.Layout)+"  a draft; edit it, or accept it with --rule "+shellQuote(migrate.RuleFor(f.Path, records)))
		}
	}
	if len(names) == 0 {
		return
	}
	s.printNames("Layouts, in which you can rename and retype the fields:", names)
	command := "forthstr"
	for _, arg := range os.Args[1:] {
		if !strings.HasSuffix(arg, "-dry-run") {
			command += " " + shellQuote(arg)
		}
	}
	fmt.Fprintf(s.out, "After an edit, this writes the tables anew:\n  %s\n", terminal.Safe(command))
}

func (s *session) printNames(heading string, names []string) {
	if len(names) > 0 {
		fmt.Fprintf(s.out, "\n%s\n", heading)
	}
	for _, name := range names[:min(len(names), maxListed)] {
		fmt.Fprintf(s.out, "  %s\n", terminal.Safe(name))
	}
	if len(names) > maxListed {
		fmt.Fprintf(s.out, "  and %d more, %d in all\n", len(names)-maxListed, len(names))
	}
}

func (s *session) printFiles(heading string, files []migrate.File) {
	if len(files) == 0 {
		return
	}
	fmt.Fprintf(s.out, "\n%s\n", heading)
	table := tabwriter.NewWriter(s.out, 0, 0, 2, ' ', 0)
	for _, f := range files[:min(len(files), maxListed)] {
		fmt.Fprintf(table, "  %s\t%s\n", terminal.Safe(f.Path), terminal.Safe(f.Note))
	}
	_ = table.Flush() // an error stays in s.out for main
	if len(files) > maxListed {
		fmt.Fprintf(s.out, "  and %d more, %d in all; the manifest lists each\n", len(files)-maxListed, len(files))
	}
}
