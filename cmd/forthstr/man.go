package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
)

func manCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:  "man",
		Usage: "print the manual page",
		Description: `Examples:
  forthstr man | man -l -`,
		Action: s.man,
	}
}

// man writes the page itself, since that of urfave/cli drops the descriptions
// of commands and the names of values.
func (s *session) man(c *cli.Context) error {
	if err := wantArgs(c, 0, 0); err != nil {
		return err
	}
	fmt.Fprintf(s.out, ".TH FORTHSTR 1 \"\" \"forthstr %s\"\n.SH NAME\nforthstr \\- %s\n", roff(c.App.Version), c.App.Usage)
	fmt.Fprintf(s.out, ".SH SYNOPSIS\n.B forthstr\nCOMMAND [OPTION...] [ARGUMENT...]\n.SH DESCRIPTION\n%s.SH COMMANDS\n", description(c.App.Description))
	for _, command := range c.App.VisibleCommands() {
		fmt.Fprintf(s.out, ".SS %s\n%s.\n.PP\n%s", roff(command.Name+" "+command.ArgsUsage), roff(command.Usage), description(command.Description))
		for _, f := range command.VisibleFlags() {
			names, help, _ := strings.Cut(f.String(), "\t")
			fmt.Fprintf(s.out, ".TP\n.B %s\n%s\n", roff(names), roff(help))
		}
	}
	_, err := fmt.Fprintf(s.out, ".SH FORMATS\n.nf\n%s\n.fi\n", roff(formatList()))
	return err
}

func description(text string) string {
	prose, examples, _ := strings.Cut(text, "Examples:")
	return roff(strings.TrimSpace(prose)) + "\n.PP\n.nf" + roff(examples) + "\n.fi\n"
}

func roff(text string) string {
	return strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "~", `\(ti`, "^", `\(ha`, "ß", `\(ss`, "\n.", "\n\\&.").Replace(text)
}
