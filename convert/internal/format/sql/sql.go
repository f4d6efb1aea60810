// Package sql is the modern format for databases: a typed table and its rows, in the SQL that SQLite
// and PostgreSQL share. All of it is one transaction, so the output of a failed conversion loads nothing.
package sql

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "sql", Extension: ".sql", WriteOnly: true,
	Summary: "CREATE TABLE and INSERT, for SQLite and PostgreSQL; output only",
	New:     func() format.Format { return new(options) },
}

type options struct {
	table   string
	replace bool
}

func (o *options) Options(set *format.OptionSet) {
	set.Text(&o.table, "table", "NAME", "its name, if not that of the region or the file")
	set.Switch(&o.replace, "replace", "drop a table of that name first, so that the script can run again")
}

func (o *options) Check(format.Env) error {
	if !utf8.ValidString(o.table) || strings.ContainsFunc(o.table, unicode.IsControl) {
		return errors.New("the name of the table must be UTF-8, with no control character")
	}
	return nil
}

var errWriteOnly = errors.New("sql is only written")

func (o *options) ReadStrings(io.Reader, format.Env) format.Source {
	return format.Failure(errWriteOnly)
}

func (o *options) ReadRows(io.Reader, format.RowTaker, format.Env) format.Source {
	return format.Failure(errWriteOnly)
}

type stringEncoder struct{ table }

func (o *options) WriteStrings(format.Env) format.Encoder {
	return &stringEncoder{o.newTable("strings", []record.Field{{Name: "offset", Type: record.ULong, Size: 4}, {Name: "text", Type: record.Padded}})}
}

func (e *stringEncoder) Fork() format.Encoder { return &stringEncoder{e.table} }

func (e *stringEncoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	return e.appendRow(dst, row{number: it.Number, values: [][]byte{strconv.AppendInt(nil, it.Offset, 10), it.Text}})
}

type rowEncoder struct {
	table
	records format.Table
	first   int    // the index of the first value after the key
	mark    int    // the index of the value that marks a deleted record, or -1
	deleted string // that value
}

func (o *options) WriteRows(records format.Table, env format.Env) format.Encoder {
	e := &rowEncoder{records: records}
	if records.IsNumbered() {
		e.first = 1
	}
	columns := records.Columns()
	e.table = o.newTable("records", columns[e.first:])
	if env.SourceRegion != nil {
		e.addKeys(env.SourceRegion)
	}
	if e.mark = slices.IndexFunc(columns, func(f record.Field) bool { return f.Deleted != "" }); e.mark >= 0 {
		e.deleted = columns[e.mark].Deleted
	}
	return e
}

// CheckTable refuses one that no database takes.
func (o *options) CheckTable(records format.Table) error {
	if n := len(records.Columns()); n >= maxColumns {
		err := fmt.Errorf("the table has %d columns and a key, and PostgreSQL takes %d in all", n, maxColumns)
		return problem.WithHint(err, "write csv or jsonl, or make some of its fields skip")
	}
	return nil
}

func (e *rowEncoder) Fork() format.Encoder {
	other := *e
	other.records = e.records.Fork()
	return &other
}

func (e *rowEncoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	values, err := e.records.Values(it)
	if values == nil {
		return dst, err
	}
	r := row{number: it.Number, values: values[e.first:], isDeleted: e.mark >= 0 && string(values[e.mark]) == e.deleted}
	r.isNull = func(column int) bool { return e.records.IsNull(it.Text, e.first+column) }
	return e.appendRow(dst, r)
}
