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
	_, err := fmt.Fprint(s.out, formatList())
	return err
}

func formatList() string {
	var list strings.Builder
	list.WriteString("Legacy formats, in a legacy charset:\n")
	legacy := true
	for _, f := range convert.Formats() {
		if legacy && !f.Legacy {
			legacy = false
			list.WriteString("\nModern formats, in UTF-8:\n")
		}
		fmt.Fprintf(&list, "\n%s: %s\n", strings.Join(append([]string{f.Name}, f.Aliases...), " or "), f.Summary)
		for _, o := range f.Options {
			fmt.Fprintf(&list, "  %-24s %s\n", strings.TrimSuffix(o.Name+"="+o.Value, "="), o.Help)
		}
	}
	return list.String()
}
