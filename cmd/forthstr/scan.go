package main

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/scan"
)

func scanCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "scan",
		Usage:     "find the strings in programs and memory dumps",
		ArgsUsage: "[FILE...]",
		Description: `Prints the offset, kind and text of each find, with tabs between them, and
with several files the name first.

Examples:
  forthstr scan -m atari VOLKS4TH.PRG
  forthstr scan --kind name --min 1 F83.COM
  forthstr scan -m dos --kind counted,zstring --json *.COM`,
		Flags: machineFlags(
			&cli.StringFlag{Name: "kind", Value: "counted,zstring,name", Usage: "some of `counted|zstring|name`, with commas"},
			&cli.IntFlag{Name: "min", Value: 4, Usage: "find strings of `N` characters or more"},
			jsonFlag(),
		),
		Action: s.scan,
	}
}

type find struct {
	File   string    `json:"file"`
	Offset int64     `json:"offset"`
	Kind   scan.Kind `json:"kind"`
	Text   string    `json:"text"`
	Hex    string    `json:"hex,omitempty"` // where Text lacks a byte
}

func scanOptions(c *cli.Context) (scan.Options, error) {
	m, err := machineOf(c)
	opts := scan.Options{Min: c.Int("min"), Charset: m.Charset}
	if opts.Min < 1 {
		return opts, errors.New("--min is 1 or more")
	}
	for name := range strings.SplitSeq(strings.ToLower(c.String("kind")), ",") {
		kind := scan.Kind(strings.TrimSpace(name))
		if !slices.Contains([]scan.Kind{scan.Counted, scan.ZString, scan.Name}, kind) {
			return opts, fmt.Errorf("unknown kind %q; the kinds are counted, zstring and name", name)
		}
		opts.Kinds = append(opts.Kinds, kind)
	}
	return opts, err
}

func (s *session) scan(c *cli.Context) error {
	opts, err := scanOptions(c)
	if err != nil {
		return err
	}
	asJSON := c.Bool("json")
	names := inputNames(c)
	return s.eachInput(names, refuseFolders, func(in *input) error {
		defer s.progress(in, true)()
		name, prefix, warned := in.name, "", false
		if len(names) > 1 {
			prefix = terminal.Safe(name) + "\t"
		}
		return scan.Scan(in.reader, opts, func(f *scan.Find) error {
			if f.Err != nil && !warned {
				data, _ := errors.AsType[*convert.Error](f.Err)
				data.Hint += " (such bytes are shown as U+FFFD)"
				warned = true
				s.warn(name, data)
			}
			if asJSON {
				object := find{File: name, Offset: f.Offset, Kind: f.Kind, Text: string(f.Text)}
				if f.Err != nil {
					object.Hex = hex.EncodeToString(f.Raw)
				}
				return printJSON(s, object)
			}
			line := strconv.AppendInt(append(s.out.AvailableBuffer(), prefix...), f.Offset, 10)
			line = append(append(append(line, '\t'), f.Kind...), '\t')
			if f.Controls {
				line = terminal.AppendSafe(line, f.Text)
			} else {
				line = append(line, f.Text...)
			}
			_, err := s.out.Write(append(line, '\n'))
			return err
		})
	})
}
