package main

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/convert/record/infer"
	"github.com/forthstr/forthstr/xchar/charset"
)

func layoutCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "layout",
		Usage:     "work out the layout of a file of records",
		ArgsUsage: "[FILE]",
		Description: `Prints a layout file to keep and edit, with sample values as comments. On a
terminal it also shows the first rows. What is unclear gets the type bytes.

Examples:
  forthstr layout KUNDEN.DAT > kunden.layout
  forthstr convert -f records:layout=kunden.layout KUNDEN.DAT -o kunden.csv
  forthstr layout --record 80 --offset 1024 KUNDEN.DAT`,
		Flags: machineFlags(
			&cli.IntFlag{Name: "record", Usage: "a record has `N` bytes", DefaultText: "inferred"},
			&cli.IntFlag{Name: "offset", Usage: "the first starts at byte `N`", DefaultText: "inferred"},
			jsonFlag(),
		),
		Action: s.layout,
	}
}

type inferredLayout struct {
	File       string          `json:"file"`
	Record     int             `json:"record"`
	Offset     int64           `json:"offset"`
	Count      int64           `json:"count"`
	Confidence float64         `json:"confidence"`
	Fields     []inferredField `json:"fields"`
	Block      int             `json:"block,omitempty"`
	Reason     string          `json:"reason"`
	Layout     string          `json:"layout"`
}

type inferredField struct {
	Name string      `json:"name"`
	Type record.Type `json:"type"`
	At   int         `json:"at"`
	Size int         `json:"size"`
}

func (s *session) layout(c *cli.Context) error {
	m, err := machineOf(c)
	names := inputNames(c)
	hasBadSize := c.IsSet("record") && (c.Int("record") < 1 || c.Int("record") > record.MaxSize)
	switch {
	case err != nil:
		return err
	case len(names) > 1 && !c.Bool("json"):
		return usage(c)
	case hasBadSize || c.Int("offset") < 0:
		return fmt.Errorf("--record is from 1 to the limit of %d, and --offset is 0 or more", record.MaxSize)
	}
	opts := infer.Options{Record: c.Int("record"), Offset: c.Int("offset"), HasOffset: c.IsSet("offset"), Order: m.Order}
	return s.eachInput(names, filesOn(m), func(in *input) error {
		r, charset, err := s.inferLayout(in, opts, m.Charset)
		if err != nil {
			return err
		}
		start, _ := in.Start() // it has been read
		draft := r.Draft(start.Data, charset)
		if c.Bool("json") {
			object := inferredLayout{in.Name, r.Layout.Size(), r.Offset, r.Count, r.Confidence, nil, r.Block, r.Reason, draft}
			for _, f := range r.Layout.Fields() {
				object.Fields = append(object.Fields, inferredField{f.Name, f.Type, f.Offset, f.Size})
			}
			return printJSON(s, object)
		}
		fmt.Fprint(s.out, draft)
		if terminal.Is(os.Stdout) {
			s.preview(r, start.Data, charset)
		}
		return nil
	})
}

// inferLayout also returns the charset: the given one, or else the likeliest.
func (s *session) inferLayout(in *input, opts infer.Options, given *charset.Charset) (*infer.Result, *charset.Charset, error) {
	start, err := in.Start()
	if err != nil {
		return nil, nil, err
	}
	opts.Size = start.Size
	r, err := infer.Infer(start.Data, opts)
	if err != nil {
		return nil, nil, problem.WithHint(err, "if you know the size of a record, give it to forthstr layout as --record")
	}
	s.warnIf(in.Name, r.Warning)
	found := detect.Text(r.Text(start.Data))
	if r.Stated {
		found, _ = in.DetectAlone() // which weighs the charset that the file states
	}
	return r, cmp.Or(given, in.Settle(found).Best().Charset()), nil
}

// inferredSpec returns the spec of f with a layout for in, however sure that is: the user
// has said that these are records.
func (s *session) inferredSpec(f specFlag, in *input) (convert.Spec, error) {
	text, _ := f.bare.Option("offset")
	offset, _ := strconv.Atoi(text) // an offset that is too large for this finds no records
	r, charset, err := s.inferLayout(in, infer.Options{Offset: offset, HasOffset: offset > 0, Order: f.machine.Order}, f.spec.Charset())
	if err != nil {
		return convert.Spec{}, err
	}
	s.say(terminal.Dim, in.Name, fmt.Sprintf("read as %s, %s sure; forthstr layout shows the fields", r.Reason, percent(r.Confidence)))
	return f.bare.WithLayout(r.Layout).On(convert.Machine{Charset: charset}).On(f.machine), nil
}

// preview prints the first rows as comments, so that all the output is still a layout.
func (s *session) preview(r *infer.Result, data []byte, c *charset.Charset) {
	const rows, columns, width = 5, 6, 18
	table := tabwriter.NewWriter(s.out, 0, 0, 2, ' ', 0)
	fields := r.Layout.Fields()
	fields = fields[:min(len(fields), columns)]
	printRow := func(cell func(record.Field) string) {
		fmt.Fprint(table, `\`)
		for _, f := range fields {
			fmt.Fprintf(table, "\t%.*s", width, terminal.Safe(cell(f)))
		}
		fmt.Fprintln(table)
	}
	fmt.Fprintln(s.out)
	printRow(func(f record.Field) string { return f.Name })
	codec, shown := record.NewCodec(c, r.Order), 0
	for row := range r.Records(data) {
		if shown < rows && !r.Layout.Unused(row) {
			shown++
			printRow(func(f record.Field) string {
				value, _ := codec.AppendValue(nil, row, f) // what can be read will do
				return string(value)
			})
		}
	}
	_ = table.Flush() // an error stays in s.out for main
}
