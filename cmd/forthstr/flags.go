package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/xchar/charset"
)

// machineFlags returns flags followed by those that name a machine or a charset.
func machineFlags(flags ...cli.Flag) []cli.Flag {
	return append(flags,
		&cli.StringFlag{Name: "machine", Aliases: []string{"m"}, Usage: "where the legacy data is from or for, `dos|atari`: cp437 and little-endian, or atarist and big-endian"},
		&cli.StringFlag{Name: "charset", Usage: "the `CHARSET` of the legacy data; forthstr charsets lists them"},
		&cli.StringFlag{Name: "charset-file", Usage: "take the charset from `FILE`, a table as in Unicode's mapping files"},
	)
}

func jsonFlag() cli.Flag {
	return &cli.BoolFlag{Name: "json", Usage: "print one JSON object a line", DisableDefaultText: true}
}

func formatFlag() cli.Flag {
	return &cli.StringFlag{Name: "format", Aliases: []string{"f"}, Value: "counted", Usage: "the format `SPEC`, or auto; forthstr formats lists them"}
}

func maxProblemsFlag() cli.Flag {
	return &cli.UintFlag{Name: "max-problems", Value: 100, Usage: "list at most `N` problems of a file, and count the rest; 0 lists all"}
}

func machineOf(c *cli.Context) (m convert.Machine, err error) {
	switch name := c.String("machine"); strings.ToLower(name) {
	case "":
		m = convert.Machine{}
	case "dos":
		m = convert.DOS
	case "atari":
		m = convert.Atari
	default:
		return m, fmt.Errorf("unknown machine %q; it is dos or atari, and --charset names other character sets", name)
	}
	switch {
	case c.IsSet("charset") && c.IsSet("charset-file"):
		err = errors.New("give --charset or --charset-file, not both")
	case c.IsSet("charset"):
		m.Charset, err = charset.Lookup(c.String("charset"))
	case c.IsSet("charset-file"):
		m.Charset, err = readCharset(c.String("charset-file"))
	}
	return m, err
}

func readCharset(name string) (*charset.Charset, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	table, err := charset.ReadMapping(name, file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return table, nil
}

// wantArgs checks that the command has as many arguments as its usage names.
func wantArgs(c *cli.Context, least, most int) error {
	if c.NArg() < least || c.NArg() > most {
		return usage(c)
	}
	return nil
}

func usage(c *cli.Context) error {
	return fmt.Errorf("usage: %s", strings.TrimSpace(c.Command.HelpName+" "+c.Command.ArgsUsage))
}

func showWordFlag() cli.Flag {
	return &cli.BoolFlag{Name: "show-word", Usage: "in a saved Forth, name the word that holds each string, as on a terminal", DisableDefaultText: true}
}

// showsWord leaves the lines as they are for a script that has not asked for more.
func showsWord(c *cli.Context) bool {
	if c.IsSet("show-word") {
		return c.Bool("show-word")
	}
	return terminal.Is(os.Stdout)
}

// editFlags are those of the commands that write edits back.
func editFlags(others ...cli.Flag) []cli.Flag {
	return append(others,
		&cli.StringFlag{Name: "doubtful-cells", Usage: "which value to store, `old|new`, where a spreadsheet may have changed a cell, as 00077 to 77", DefaultText: "refuse"},
		&cli.BoolFlag{Name: "allow-loss", Usage: "write an edit even if it loses or moves bytes that the text does not show", DisableDefaultText: true},
	)
}

func doubtfulCellsOf(c *cli.Context) (convert.DoubtfulCells, error) {
	switch choice := c.String("doubtful-cells"); strings.ToLower(choice) {
	case "", "refuse":
		return convert.RefuseDoubtful, nil
	case "old":
		return convert.KeepOld, nil
	case "new":
		return convert.TakeNew, nil
	default:
		return 0, fmt.Errorf("--doubtful-cells is old or new, not %q", choice)
	}
}
