package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/xchar/charset"
)

func charsetsCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:  "charsets",
		Usage: "list the character sets, with their aliases",
		Description: `In a name, letter case and the marks - _ . do not count.

Examples:
  forthstr charsets
  forthstr convert --charset IBM-850 -f text -t lines README.TXT`,
		Action: s.charsets,
	}
}

func (s *session) charsets(c *cli.Context) error {
	if err := wantArgs(c, 0, 0); err != nil {
		return err
	}
	table := tabwriter.NewWriter(s.out, 0, 0, 2, ' ', 0)
	for _, c := range charset.All() {
		fmt.Fprintf(table, "%s\t%s\t%s\n", c, strings.Join(c.Aliases(), " "), c.Description())
	}
	return table.Flush()
}
