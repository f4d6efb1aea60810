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
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/convert/record/infer"
	"github.com/forthstr/forthstr/xchar/charset"
)

func layoutCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "layout",
		Usage:     "work out the layout of a file: its regions, records and fields",
		ArgsUsage: "[FILE]",
		Description: `Prints a layout file to keep and edit, with sample values as comments. On a
terminal it also shows the first rows. It runs the Forth program in the file or
beside it on a copy, to see how that reads the data. Without one, the layout is
a guess from the bytes, and what is unclear gets the type bytes.

Examples:
  forthstr layout KUNDEN.DAT > kunden.layout
  forthstr convert -f records:layout=kunden.layout KUNDEN.DAT -o kunden.csv
  forthstr layout --source KUNDEN.SCR KUNDEN.DAT
  forthstr layout --record 80 --offset 1024 KUNDEN.DAT`,
		Flags: machineFlags(
			&cli.IntFlag{Name: "record", Usage: "a record has `N` bytes", DefaultText: "inferred"},
			&cli.IntFlag{Name: "offset", Usage: "the first record starts at byte `N`", DefaultText: "inferred"},
			&cli.StringSliceFlag{Name: "source", Usage: "run the Forth program at `PATH`, not one beside the file; a file or a folder", TakesFile: true, KeepSpace: true},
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
	// Tables is set for a file with regions. The keys above are those of the first.
	Tables []inferredTable `json:"tables,omitempty"`
}

type inferredTable struct {
	Region string          `json:"region"`
	Record int             `json:"record"`
	Offset int64           `json:"offset"`
	Count  int64           `json:"count"`
	Fields []inferredField `json:"fields"`
}

func newInferredLayout(file string, store *infer.Store, draft string) inferredLayout {
	var tables []inferredTable
	for _, t := range store.Tables {
		table := inferredTable{Region: t.Name, Record: t.Layout.Size(), Offset: t.Offset, Count: t.Count}
		for _, f := range t.Layout.Fields() {
			table.Fields = append(table.Fields, inferredField{f.Name, f.Type, f.Offset, f.Size})
		}
		tables = append(tables, table)
	}
	first := tables[0]
	if store.Layout.Regions() == nil {
		tables = nil
	}
	return inferredLayout{file, first.Record, first.Offset, first.Count, store.Confidence, first.Fields, store.Tables[0].Block, store.Reason, draft, tables}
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
	programs, err := collection.ReadPrograms(c.StringSlice("source")...)
	if err != nil {
		return err
	}
	return s.eachInput(names, filesOn(m), func(in *input) error {
		near := in.Neighbours()
		if c.IsSet("source") {
			near.Programs = func() []infer.Program { return programs(near.Name) }
		}
		store, charset, err := s.inferLayout(in, opts, near, m.Charset)
		if err != nil {
			return err
		}
		if c.IsSet("source") && !store.IsDeclared() {
			s.warnIf(in.Name, "the source does not read it, and declares no fields that fit its bytes, so they keep plain names")
		}
		if c.Bool("json") {
			return printJSON(s, newInferredLayout(in.Name, store, store.Draft(charset)))
		}
		fmt.Fprint(s.out, store.Draft(charset))
		if start, _ := in.Start(); terminal.Is(os.Stdout) && store.IsPlain { // it has been read
			s.preview(store.Tables[0].Result, start.Data, charset)
		}
		return nil
	})
}

// inferLayout also returns the charset: the given one, or else the likeliest.
func (s *session) inferLayout(in *input, opts infer.Options, near infer.Neighbours, given *charset.Charset) (*infer.Store, *charset.Charset, error) {
	start, err := in.Start()
	if err != nil {
		return nil, nil, err
	}
	opts.Size = start.Size
	store, err := infer.FindStore(start.Data, opts, near)
	if err != nil {
		return nil, nil, problem.WithHint(err, "if you know the size of a record, give it to forthstr layout as --record")
	}
	s.rejectIf(in.Name, store.Warning)
	found := detect.Text(store.Text(start.Data))
	if store.Stated {
		found, _ = in.DetectAlone() // which weighs the charset that the file states
	}
	return store, cmp.Or(given, in.Settle(found).Best().Charset()), nil
}

// inferredSpec returns the spec of f with a layout for in, however sure that is: the user
// has said that these are records.
func (s *session) inferredSpec(f specFlag, in *input) (convert.Spec, error) {
	text, _ := f.bare.Option("offset")
	offset, _ := strconv.Atoi(text) // an offset that is too large for this finds no records
	r, charset, err := s.inferLayout(in, infer.Options{Offset: offset, HasOffset: offset > 0, Order: f.machine.Order}, in.Neighbours(), f.spec.Charset())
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
