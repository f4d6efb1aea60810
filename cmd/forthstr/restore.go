package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/migrate"
)

func restoreCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "restore",
		Usage:     "rebuild the original files from a migrated folder",
		ArgsUsage: "DEST [OUT]",
		Description: `Each file comes back into OUT byte for byte, or with the edits made to its
text. --machine is needed only if an edit brings a character such as ß into a
file whose machine migrate could not tell. An edit to a file from an image, a
ZIP or a gzip file in the source goes back inside that. Only --dry-run
needs no OUT.

Examples:
  forthstr restore out floppy
  forthstr restore --add out floppy
  forthstr restore --image out new.st
  forthstr restore --dry-run out`,
		Flags: machineFlags(editFlags(
			&cli.BoolFlag{Name: "add", Usage: "also restore files that were added to DEST, in the format of similar files near them", DisableDefaultText: true},
			&cli.BoolFlag{Name: "image", Usage: "write OUT as an image: the original floppy or hard disk with the edits, or a fresh .st, .msa or .img floppy", DisableDefaultText: true},
			&cli.BoolFlag{Name: "dry-run", Usage: "check every edit, and write nothing", DisableDefaultText: true},
			&cli.StringFlag{Name: "original", Usage: "for --image, the `FILE` of the hard disk that was migrated, if it has moved"},
		)...),
		Action: s.restore,
	}
}

func (s *session) restore(c *cli.Context) error {
	run, out := migrate.Restore, c.Args().Get(1)
	if c.Bool("image") {
		run = migrate.RestoreImage
	} else if c.IsSet("original") {
		return usageError(c, errors.New("--original is for --image"), false)
	}
	opts, args, verb := migrate.Options{Add: c.Bool("add"), Original: c.String("original"), DryRun: c.Bool("dry-run")}, 2, "restored"
	if opts.DryRun {
		args, verb = 1, "would be restored"
	}
	doubtful, err := doubtfulCellsOf(c)
	if err != nil {
		return err
	}
	opts.AllowLoss, opts.Doubtful = c.Bool("allow-loss"), doubtful
	report, err := s.runTree(c, args, opts, run)
	if err != nil {
		return err
	}
	tally := make(map[migrate.Outcome]int)
	for _, f := range report.Files {
		tally[f.Outcome]++
		s.fail(filepath.Join(c.Args().First(), f.Output), f.Err)
		switch {
		case f.Outcome == migrate.Skipped:
			s.say(terminal.Yellow, f.Path, "warning: not restored: "+f.Note)
		case f.Note != "":
			s.say(terminal.Yellow, f.Path, "warning: "+f.Note)
		}
		s.printRestored(f)
	}
	s.warnOfEach(c.Args().First(), report.Unlisted, "not restored, since the manifest does not list it; --add takes it in")
	if c.Bool("image") && tally[migrate.Failed] > 0 {
		s.reject(out, "nothing was written")
		return nil
	}
	s.describeImage(report, out, c.Bool("image"))
	all := len(report.Files) - tally[migrate.Removed]
	restored := all - tally[migrate.Failed] - tally[migrate.Skipped]
	summary := fmt.Sprintf("%d of %s %s: %d identical, %d edited",
		restored, counted(all, "file"), verb, tally[migrate.Identical]+tally[migrate.Linked], tally[migrate.Edited])
	for _, outcome := range []migrate.Outcome{migrate.Added, migrate.Removed} {
		if n := tally[outcome]; n > 0 {
			summary += fmt.Sprintf(", %d %s", n, outcome)
		}
	}
	_, err = fmt.Fprintln(s.out, summary)
	return err
}

func (s *session) describeImage(report migrate.Report, out string, isImage bool) {
	if !isImage && container.IsImageName(out) {
		s.say(terminal.Yellow, out, "warning: this is a folder; restore --image writes a floppy image")
	}
	if report.Fresh {
		s.say(terminal.Dim, out, "a freshly formatted disk, since DEST does not hold an original one")
	}
	if report.Disk != nil {
		for _, warning := range report.Disk.Warnings {
			s.say(terminal.Yellow, out, "warning: "+warning.Error())
		}
	}
}

func (s *session) printRestored(f migrate.File) {
	name, isConverted := terminal.Safe(f.Path), f.Spec != convert.Spec{}
	switch {
	case f.Outcome == migrate.Added && isConverted:
		fmt.Fprintf(s.out, "added: %s, as %s\n", name, terminal.Safe(f.Spec.String()))
	case f.Outcome == migrate.Added && strings.HasSuffix(name, "/"):
		fmt.Fprintf(s.out, "added: %s\n", name)
	case f.Outcome == migrate.Added:
		fmt.Fprintf(s.out, "added: %s, copied as it is\n", name)
	case f.Outcome == migrate.Removed:
		fmt.Fprintf(s.out, "removed: %s\n", name)
	case f.Outcome != migrate.Edited:
		return
	case f.Edits != nil:
		fmt.Fprintf(s.out, "edited: %s\n  %s\n", name, describeEdits(f.Edits))
	case isConverted:
		fmt.Fprintf(s.out, "edited: %s\n  the manifest does not hold enough to count the changes\n", name)
	default:
		fmt.Fprintf(s.out, "edited: %s\n", name)
	}
}

func describeEdits(e *migrate.Edits) string {
	text := fmt.Sprintf("%ss: %d changed, %d added, %d removed", e.Unit, e.Changed, e.Added, e.Removed)
	if e.Reordered {
		text += ", and put in another order"
	}
	return text
}
