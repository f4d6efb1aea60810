package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/convert"
)

func formatsCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:  "formats",
		Usage: "list the formats, with their options",
		Description: `A spec is NAME[:OPTION[=VALUE],...]. Numbers are decimal, 0x1F or $1F.

Examples:
  forthstr formats
  forthstr validate --format counted:align=2,nul NAMES.DAT`,
		Action: s.formats,
	}
}

func (s *session) formats(c *cli.Context) error {
	if err := wantArgs(c, 0, 0); err != nil {
		return err
	}
	heading := map[bool]string{true: "Legacy formats, in a legacy charset:\n", false: "\nModern formats, in UTF-8:\n"}
	for _, f := range convert.Formats() {
		fmt.Fprint(s.out, heading[f.Legacy])
		delete(heading, f.Legacy)
		fmt.Fprintf(s.out, "\n%s: %s\n", strings.Join(append([]string{f.Name}, f.Aliases...), " or "), f.Summary)
		for _, o := range f.Options {
			fmt.Fprintf(s.out, "  %-24s %s\n", strings.TrimSuffix(o.Name+"="+o.Value, "="), o.Help)
		}
	}
	return nil
}
