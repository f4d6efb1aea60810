package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/xchar/charset"
)

// machineFlags returns flags followed by --machine and --charset.
func machineFlags(flags ...cli.Flag) []cli.Flag {
	return append(flags,
		&cli.StringFlag{Name: "machine", Aliases: []string{"m"}, Usage: "where the legacy data is from or for, `dos|atari`: cp437 and little-endian, or atarist and big-endian"},
		&cli.StringFlag{Name: "charset", Usage: "the `CHARSET` of the legacy data; forthstr charsets lists them"},
	)
}

func jsonFlag() cli.Flag {
	return &cli.BoolFlag{Name: "json", Usage: "print one JSON object a line", DisableDefaultText: true}
}

func formatFlag() cli.Flag {
	return &cli.StringFlag{Name: "format", Aliases: []string{"f"}, Value: "counted", Usage: "the format `SPEC`; forthstr formats lists them"}
}

func maxProblemsFlag() cli.Flag {
	return &cli.UintFlag{Name: "max-problems", Value: 100, Usage: "list at most `N` problems of a file, and count the rest; 0 lists all"}
}

func machineOf(c *cli.Context) (m convert.Machine, err error) {
	switch name := c.String("machine"); strings.ToLower(name) {
	case "":
	case "dos":
		m = convert.DOS
	case "atari":
		m = convert.Atari
	default:
		return m, fmt.Errorf("unknown machine %q; it is dos or atari, and --charset names other character sets", name)
	}
	if c.IsSet("charset") {
		m.Charset, err = charset.Lookup(c.String("charset"))
	}
	return m, err
}

// specOf returns the spec that a flag gives, on the machine that c names.
func specOf(c *cli.Context, flag string) (convert.Spec, error) {
	m, err := machineOf(c)
	if err != nil {
		return convert.Spec{}, err
	}
	if c.String(flag) == "" {
		return convert.Spec{}, fmt.Errorf("%s needs --%s SPEC; forthstr formats lists the formats", c.Command.Name, flag)
	}
	spec, err := convert.ParseSpec(c.String(flag))
	if err != nil {
		return spec, fmt.Errorf("--%s: %w", flag, err)
	}
	layout, err := spec.Layout() // once, since it may come from a pipe
	return spec.WithLayout(layout).On(m), err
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

// usableSpec is specOf for a spec that is read by itself. It refuses one that
// does not say enough at once, and not again for each file.
func usableSpec(c *cli.Context, flag string) (convert.Spec, error) {
	spec, err := specOf(c, flag)
	if err == nil {
		err = spec.Check()
	}
	return spec, err
}
