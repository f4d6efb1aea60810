package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync/atomic"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/report"
)

func reportCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "write a migrated folder as web pages",
		ArgsUsage: "DEST -o FOLDER",
		Description: `The pages show what DEST holds, what needs a decision, and each file: screens with
their words linked, tables, damage, and the readings of a guess. They start at
FOLDER/index.html, need no server, and can be published as they are.

Examples:
  forthstr report out -o pages`,
		Flags:  []cli.Flag{&cli.StringFlag{Name: "output", Aliases: []string{"o"}, TakesFile: true, Usage: "write the pages into this `FOLDER`, which is new, empty or an earlier report"}},
		Action: s.report,
	}
}

func (s *session) report(c *cli.Context) error {
	if err := wantArgs(c, 1, 1); err != nil {
		return err
	}
	if c.String("output") == "" {
		return usageError(c, errors.New("name the folder for the pages with -o"), false)
	}
	collectLess()
	var done, total atomic.Int64
	stop := s.log.Progress(c.Args().First(), func() (int64, int64) { return done.Load(), total.Load() })
	summary, err := report.Write(c.Context, c.Args().First(), c.String("output"), report.Options{Progress: func(d, t int64) { done.Store(d); total.Store(t) }})
	if stop(); err != nil {
		return err
	}
	for _, unread := range summary.Unread {
		s.reject(filepath.Join(c.Args().First(), unread.Output), "restore would refuse it: "+problem.Explain(unread.Err))
	}
	if summary.Private > 0 {
		s.say(terminal.Dim, "", "left out "+counted(summary.Private, "hidden file")+", as those of git are")
	}
	_, err = fmt.Fprintf(s.out, "%s: %s, %s, %d to decide\n", terminal.Safe(summary.Index), counted(summary.Files, "file"), counted(summary.Words, "word"), summary.Guesses)
	return err
}
