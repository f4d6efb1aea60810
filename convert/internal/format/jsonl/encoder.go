package jsonl

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/chars/jsonrow"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/record"
)

type stringEncoder struct{}

func (o *options) WriteStrings(format.Env) format.Encoder { return o.withRegion(stringEncoder{}, nil) }

// A regionEncoder puts the name of a region into each object of another encoder.
type regionEncoder struct {
	objects format.Encoder
	member  []byte // with the comma after it
}

// withRegion takes the keys that the objects have.
func (o *options) withRegion(objects format.Encoder, keys []string) format.Encoder {
	if o.region == "" {
		return objects
	}
	key := "region"
	for slices.ContainsFunc(keys, func(other string) bool { return csvrow.Key(other) == key }) {
		key += "_"
	}
	member := jsonrow.AppendString(fmt.Appendf(nil, "%q:", key), []byte(o.region))
	return regionEncoder{objects, append(member, ',')}
}

func (e regionEncoder) Fork() format.Encoder {
	if forker, ok := e.objects.(format.Forker); ok {
		e.objects = forker.Fork()
	}
	return e
}

func (e regionEncoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	start := len(dst)
	dst, err := e.objects.Append(dst, it)
	if len(dst)-start > len("{}\n") {
		dst = slices.Insert(dst, start+len("{"), e.member...)
	}
	return dst, err
}

func (stringEncoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	// Escapes can make a string six times as long.
	if len(it.Text) > fault.MaxString/6 && jsonrow.Size(it.Text) > fault.MaxString {
		return dst, fault.TooBig("line to write")
	}
	dst = strconv.AppendInt(append(dst, `{"offset":`...), it.Offset, 10)
	dst = jsonrow.AppendString(append(dst, `,"text":`...), it.Text)
	return append(dst, "}\n"...), nil
}

type rowEncoder struct {
	table   format.Table
	members []member // for each column
}

type member struct {
	key              []byte // with its quotes and its colon
	isNumber, isFlag bool
}

func (o *options) WriteRows(table format.Table, _ format.Env) format.Encoder {
	e := &rowEncoder{table: table}
	for _, f := range table.Columns() {
		key := append(jsonrow.AppendString(nil, []byte(f.Name)), ':')
		e.members = append(e.members, member{key, f.Type.IsNumber(), f.Type == record.Flag || f.Type == record.Boolean})
	}
	return o.withRegion(e, format.ColumnNames(table))
}

func (e *rowEncoder) Fork() format.Encoder { return &rowEncoder{e.table.Fork(), e.members} }

// Append writes an unused record as {}.
func (e *rowEncoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	values, err := e.table.Values(it)
	if err != nil || (values == nil && e.table.IsNumbered()) {
		return dst, err
	}
	dst = append(dst, '{')
	for i, value := range values {
		if i > 0 {
			dst = append(dst, ',')
		}
		m := &e.members[i]
		dst = append(dst, m.key...)
		switch {
		case (m.isNumber || m.isFlag) && len(value) == 0:
			dst = append(dst, "null"...)
		case (m.isNumber || m.isFlag) && len(value) > 0 && value[0] != '#':
			dst = append(dst, value...)
		default:
			dst = jsonrow.AppendString(dst, value)
		}
	}
	return append(dst, "}\n"...), nil
}
