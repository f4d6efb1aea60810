package main

import (
	"fmt"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert/migrate"
)

func restoreCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "restore",
		Usage:     "rebuild the original files from a migrated folder",
		ArgsUsage: "DEST OUT",
		Description: `Each file comes back into OUT byte for byte, or with the edits made to its
text. --machine is needed only if an edit brings a character such as ß into a
file whose machine migrate could not tell.

Examples:
  forthstr restore out floppy`,
		Flags:  machineFlags(),
		Action: s.restore,
	}
}

func (s *session) restore(c *cli.Context) error {
	report, err := s.runTree(c, migrate.Options{}, migrate.Restore)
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
		if f.Outcome == migrate.Edited {
			fmt.Fprintf(s.out, "edited: %s\n", terminal.Safe(f.Path))
		}
	}
	_, err = fmt.Fprintf(s.out, "%d of %s restored: %d identical, %d edited\n", len(report.Files)-tally[migrate.Failed]-tally[migrate.Skipped],
		count(len(report.Files), "file"), tally[migrate.Identical]+tally[migrate.Linked], tally[migrate.Edited])
	return err
}
