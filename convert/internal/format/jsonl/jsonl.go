// Package jsonl is the modern format for programs: one JSON object a line. A
// string has the keys offset and text, and a record one key a field.
package jsonl

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/jsonrow"
	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/record"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "jsonl", Extension: ".jsonl",
	Summary: `{"offset":0,"text":"FORTH"} a line; for records, one key a field`,
	New:     func() format.Format { return new(options) },
	Recognise: func(head []byte) bool {
		line, _, _ := bytes.Cut(bytes.TrimLeft(head, textin.BOM+" \r\n"), []byte{'\n'})
		return bytes.HasPrefix(line, []byte("{")) && json.Valid(line)
	},
}

type options struct{ region string }

func (o *options) Options(set *format.OptionSet) {
	set.Text(&o.region, "region", "NAME", "each object starts with this as its key region")
}

func (*options) ReadStrings(r io.Reader, _ format.Env) format.Source {
	return newSource(r, []string{"text", "offset"}, func(b *format.Batch, found []*jsonrow.Member, at format.Place, err *format.Error) {
		var text, offset []byte
		switch isIntact := err == nil; {
		case isIntact && found[0] == nil:
			err = missingKey("text")
		case isIntact && !found[0].IsString:
			err = notAString("the text ", found[0])
		case isIntact:
			text = found[0].Value
		}
		if m := found[1]; m != nil && string(m.Value) != "null" {
			offset = m.Value
		}
		b.AddString(text, offset, at, err)
	})
}

func (*options) ReadRows(r io.Reader, table format.RowTaker, _ format.Env) format.Source {
	columns := table.Columns()
	values := make([][]byte, len(columns))
	return newSource(r, format.ColumnNames(table), func(b *format.Batch, found []*jsonrow.Member, at format.Place, err *format.Error) {
		if !slices.ContainsFunc(found, hasValue) {
			table.AddRow(b, nil, at, err)
			return
		}
		for i, m := range found {
			switch f := columns[i]; {
			case m == nil && i == 0 && table.IsNumbered():
				values[i] = nil
			case m == nil:
				err = cmp.Or(err, missingKey(f.Name))
			case m.IsString:
				values[i] = m.Value
			case f.Type.IsText() || f.Type == record.Bytes:
				err = cmp.Or(err, notAString("column "+f.Name+": ", m))
			case !hasValue(m):
				values[i] = nil
			case f.Type.IsNumber():
				values[i] = jsonrow.PlainNumber(m.Value)
			default:
				values[i] = m.Value
			}
		}
		table.AddRow(b, values, at, err)
	})
}

func hasValue(m *jsonrow.Member) bool { return m != nil && (m.IsString || string(m.Value) != "null") }

func missingKey(key string) *format.Error {
	return fault.New(fault.Syntax, fmt.Sprintf("the object has no key %q", key))
}

func notAString(prefix string, m *jsonrow.Member) *format.Error {
	return fault.New(fault.Syntax, prefix+fault.Quote(m.Value)+" is not a string").Try("put it in quotes")
}
