package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/number"
)

func numberCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "number",
		Usage:     "read numbers as NUMBER? does",
		ArgsUsage: "[TEXT...]",
		Description: `Prints the value of each argument, or of each line of standard input, in
decimal. Punctuation does not scale a number: 12.50 is 1250, with a DPL of 2.

Examples:
  forthstr number -12 12/25/86
  forthstr number '-$FF' 40000 --dialect volks
  forthstr number --base 16 --json ff.0`,
		Flags:  numberFlags(),
		Action: s.number,
	}
}

func numberFlags(flags ...cli.Flag) []cli.Flag {
	return append(flags,
		&cli.StringFlag{Name: "dialect", Value: "f83", Usage: "whose NUMBER? to use, `f83|volks|gforth`"},
		&cli.IntFlag{Name: "base", Value: 10, Usage: "the number base `N`, from 2 to 36"},
		jsonFlag(),
	)
}

// A numberReader reads and prints numbers as the flags say.
type numberReader struct {
	*session
	dialect number.Dialect
	base    int
	json    bool
}

func (s *session) numberReader(c *cli.Context) (r numberReader, err error) {
	r = numberReader{session: s, base: c.Int("base"), json: c.Bool("json")}
	if r.base < number.MinBase || r.base > number.MaxBase {
		return r, fmt.Errorf("--base is from %d to %d, not %d", number.MinBase, number.MaxBase, r.base)
	}
	r.dialect, err = number.ParseDialect(c.String("dialect"))
	return r, err
}

func (s *session) number(c *cli.Context) error {
	r, err := s.numberReader(c)
	if err != nil {
		return err
	}
	if c.NArg() == 0 || (c.NArg() == 1 && c.Args().First() == "-") {
		return s.eachInput([]string{"-"}, walk{}, func(in *input) error { return r.lines(in.Name, in.System) })
	}
	for _, arg := range c.Args().Slice() {
		if err := r.print([]byte(arg), "", 0); err != nil {
			return err
		}
	}
	return nil
}

func (r numberReader) lines(name string, in *os.File) error {
	spec, err := convert.ParseSpec("lines")
	if err != nil {
		return err
	}
	lines, err := convert.NewReader(r.flushing(in), spec)
	for err == nil {
		var line convert.String
		// Broken UTF-8 is just no number.
		if line, err = lines.Read(); err == nil || (errors.Is(err, convert.ErrCharset) && line.Line > 0) {
			err = r.print(line.Raw, name, line.Line)
		}
	}
	if err == io.EOF {
		return nil
	}
	return err
}

type numberResult struct {
	Input    string        `json:"input"`
	OK       bool          `json:"ok"`
	Value    number.Double `json:"value"`
	Double   bool          `json:"double"`
	DPL      int           `json:"dpl"`
	Overflow bool          `json:"overflow"`
}

// print prints the number in text, which is from a line of the named input,
// or if line is 0 from no file.
func (r numberReader) print(text []byte, name string, line int64) (err error) {
	n, ok := r.dialect.Interpret(text, r.base)
	if r.json {
		err = printJSON(r.session, numberResult{string(text), ok, n.Value, n.IsDouble(), n.DPL, n.Overflow})
	} else if ok {
		_, err = fmt.Fprintln(r.out, n.Value)
	}
	if !ok {
		r.reject(lineOf(name, line), r.notANumber(text))
	} else if n.Overflow {
		r.say(terminal.Yellow, lineOf(name, line), fmt.Sprintf("warning: overflow: %.80s wraps to %s in %s", bytes.TrimSpace(text), n.Value, r.dialect))
	}
	return err
}

func lineOf(name string, line int64) string {
	if line == 0 {
		return ""
	}
	return fmt.Sprintf("%s: line %d", displayName(name), line)
}

func (r numberReader) notANumber(text []byte) string {
	message := fmt.Sprintf("%.80q is not a number for %s in base %d", text, r.dialect, r.base)
	for other := range number.Gforth + 1 {
		if _, ok := other.Interpret(text, r.base); ok {
			return message + "; it is one with --dialect " + other.String()
		}
	}
	return message
}
