package jsonl

import (
	"strconv"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/jsonrow"
	"github.com/forthstr/forthstr/convert/record"
)

type stringEncoder struct{}

func (options) WriteStrings(format.Env) format.Encoder { return stringEncoder{} }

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
	format.InOrder // a table is for one goroutine
	table          format.Table
}

func (options) WriteRows(table format.Table, _ format.Env) format.Encoder {
	return &rowEncoder{table: table}
}

// Append writes an unused record as {}.
func (e *rowEncoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	values, err := e.table.Values(it)
	if err != nil {
		return dst, err
	}
	dst = append(dst, '{')
	for i, value := range values {
		if i > 0 {
			dst = append(dst, ',')
		}
		f := e.table.Columns()[i]
		dst = append(jsonrow.AppendString(dst, []byte(f.Name)), ':')
		switch isFlag := f.Type == record.Flag || f.Type == record.Boolean; {
		case f.Type.IsNumber() && len(value) == 0:
			dst = append(dst, "null"...)
		case (f.Type.IsNumber() || isFlag) && value[0] != '#':
			dst = append(dst, value...)
		default:
			dst = jsonrow.AppendString(dst, value)
		}
	}
	return append(dst, "}\n"...), nil
}
