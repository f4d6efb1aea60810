package main

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/scan"
	"github.com/forthstr/forthstr/xchar/charset"
)

func scanCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "scan",
		Usage:     "find the strings in programs and memory dumps",
		ArgsUsage: "[FILE...]",
		Description: `Prints the offset, kind and text of each string, with tabs between them, and
with several files the name first. With no --machine, it detects the machine from the program.

Examples:
  forthstr scan -m atari VOLKS4TH.PRG
  forthstr scan --kind name --min 1 F83.COM
  forthstr scan -m dos --kind counted,zstring --json *.COM`,
		Flags: machineFlags(
			&cli.StringFlag{Name: "kind", Value: "counted,zstring,name,hibit", Usage: "some of `counted|zstring|name|hibit|dollar`, with commas"},
			&cli.IntFlag{Name: "min", Value: 4, Usage: "find strings of `N` characters or more"},
			showWordFlag(),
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
	Word   string    `json:"word,omitempty"`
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
		if !slices.Contains([]scan.Kind{scan.Counted, scan.ZString, scan.Name, scan.HiBit, scan.Dollar}, kind) {
			return opts, fmt.Errorf("unknown kind %q; the kinds are counted, zstring, name, hibit and dollar", name)
		}
		opts.Kinds = append(opts.Kinds, kind)
	}
	return opts, err
}

func (s *session) scan(c *cli.Context) error {
	collectLate()
	opts, err := scanOptions(c)
	if err != nil {
		return err
	}
	names := inputNames(c)
	return s.eachInput(names, walk{}, func(in *input) error {
		defer s.progress(in, true)()
		opts, shortNames := opts, 0
		if opts.Charset == nil {
			opts.Charset = s.charsetOfProgram(in)
		}
		opts.ShortNames = &shortNames
		p := findPrinter{session: s, name: in.Name, asJSON: c.Bool("json"), showsWord: showsWord(c)}
		if p.asJSON {
			p.prefix = jsonStartOfFind(in.Name)
		} else if len(names) > 1 {
			p.prefix = terminal.Safe(in.Name) + "\t"
		}
		err := scan.Scan(in.Reader, opts, p.print)
		if err == nil && shortNames > 0 && !c.IsSet("min") {
			s.say(terminal.Dim, in.Name, fmt.Sprintf("%s of fewer than %d characters not shown; --min 1 shows all", counted(shortNames, "name"), opts.Min))
		}
		return err
	})
}

// charsetOfProgram says what it has taken in for, if anything.
func (s *session) charsetOfProgram(in *input) *charset.Charset {
	const enough = 64 << 10
	buffered := bufio.NewReaderSize(in.Reader, enough)
	head, _ := buffered.Peek(enough) // an error comes again
	in.Reader = buffered
	c := scan.CharsetOf(head)
	if c != nil {
		s.say(terminal.Dim, in.Name, "read as a program in "+c.String()+"; --machine or --charset overrules that")
	}
	return c
}

// A findPrinter prints the finds of one file.
type findPrinter struct {
	*session
	name, prefix              string
	asJSON, showsWord, warned bool
}

// jsonStartOfFind returns what stands before the offset in the object of a find.
func jsonStartOfFind(file string) string {
	var text strings.Builder
	e := json.NewEncoder(&text)
	e.SetEscapeHTML(false)
	_ = e.Encode(file) // a Builder takes all
	return `{"file":` + strings.TrimSuffix(text.String(), "\n") + `,"offset":`
}

func (p *findPrinter) print(f *scan.Find) error {
	if f.Err != nil && !p.warned {
		data, _ := errors.AsType[*convert.Error](f.Err)
		data.Hint += " (such bytes are shown as U+FFFD)"
		p.warned = true
		p.warn(p.name, data)
	}
	line := p.out.AvailableBuffer()
	if p.prefix != "" {
		line = append(line, p.prefix...)
	}
	line = strconv.AppendUint(line, uint64(f.Offset), 10)
	switch {
	case !p.asJSON && f.Controls:
		line = terminal.AppendSafe(append(append(append(line, '\t'), f.Kind...), '\t'), f.Text)
	case !p.asJSON:
		line = append(append(append(append(line, '\t'), f.Kind...), '\t'), f.Text...)
	case f.Err == nil && f.Word == "" && !f.Controls && isPlainInJSON(f.Text):
		line = append(append(append(line, `,"kind":"`...), f.Kind...), `","text":"`...)
		line = append(append(line, f.Text...), `"}`...)
	default:
		object := find{File: p.name, Offset: f.Offset, Kind: f.Kind, Text: string(f.Text), Word: f.Word}
		if f.Err != nil {
			object.Hex = hex.EncodeToString(f.Raw)
		}
		return printJSON(p.session, object)
	}
	if f.Word != "" && p.showsWord {
		line = append(append(line, "\tin "...), terminal.Safe(f.Word)...)
	}
	_, err := p.out.Write(append(line, '\n'))
	return err
}

// isPlainInJSON leaves out 0xE2 too, with which the line separators of Unicode start.
func isPlainInJSON(text []byte) bool {
	return !slices.ContainsFunc(text, func(c byte) bool { return c == '"' || c == '\\' || c == 0xE2 })
}
