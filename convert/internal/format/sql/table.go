package sql

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	// maxName is the length of a name in PostgreSQL, in bytes, and maxColumns the width of a table there.
	maxName, maxColumns = 63, 1600
	// The suffixes of the tables for deleted records, and for values that their column cannot hold.
	deletedSuffix, rawSuffix = "_deleted", "_raw"
)

// systemColumns are those that PostgreSQL gives every table.
var systemColumns = []string{"tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"}

// A table writes what stands around the values. It is for one goroutine.
type table struct {
	name    string
	key     string // the name of the column with the number of each record
	columns []column
	// insert starts a row. insertDeleted is empty unless records can be marked as deleted.
	insert, insertDeleted string
	keys, laterKeys       string // the foreign keys, as they stand among the columns and after the rows
	dropKeys              string // removes those that lead to it
	replaces              bool
	hasRawTable           bool // so far
}

// newTable takes the columns after the key.
func (o *options) newTable(defaultName string, fields []record.Field) table {
	t := table{name: cmp.Or(o.table, defaultName), replaces: o.replace}
	if lower := strings.ToLower(t.name); strings.HasPrefix(lower, "sqlite_") || strings.HasPrefix(lower, "pg_") {
		t.name = "_" + t.name // each database keeps such names for itself
	}
	t.insert = "INSERT INTO " + t.nameWith("") + " VALUES("
	taken := make(map[string]bool)
	for _, f := range fields {
		t.columns = append(t.columns, newColumn(freeName(f.Name, taken), f))
		if f.Deleted != "" {
			t.insertDeleted = "INSERT INTO " + t.nameWith(deletedSuffix) + " VALUES("
		}
	}
	t.key = freeName(format.NumberName, taken)
	return t
}

// freeName adds _, and if need be a number, to a name that is taken or that PostgreSQL refuses.
func freeName(wanted string, taken map[string]bool) string {
	name := cutTo(wanted, maxName)
	for n := 1; taken[csvrow.Key(name)] || slices.Contains(systemColumns, name); n++ {
		suffix := "_"
		if n > 1 {
			suffix += strconv.Itoa(n)
		}
		name = cutTo(wanted, maxName-len(suffix)) + suffix
	}
	taken[csvrow.Key(name)] = true
	return name
}

func cutTo(name string, size int) string {
	return string(transcode.Cut([]byte(name), size, charset.UTF8))
}

// nameWith returns the name of t, or of a table beside it, in quotes.
func (t *table) nameWith(suffix string) string {
	return quoted(cutTo(t.name, maxName-len(suffix)) + suffix)
}

func quoted(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

func (t *table) Header([]byte) []byte {
	lines := []string{quoted(t.key) + " BIGINT PRIMARY KEY"}
	for _, c := range t.columns {
		lines = append(lines, quoted(c.name)+" "+c.declaration)
	}
	columns := " (\n  " + strings.Join(lines, ",\n  ") + "\n"
	header := "BEGIN;\n"
	if t.keys != "" || (t.replaces && t.dropKeys != "") {
		header = fmt.Sprintf(forSQLite, "PRAGMA foreign_keys = OFF;") + header
	}
	if t.replaces {
		header += t.dropKeys // CASCADE would drop the user's views too
		for _, suffix := range []string{"", deletedSuffix, rawSuffix} {
			header += "DROP TABLE IF EXISTS " + t.nameWith(suffix) + ";\n"
		}
	}
	header += "CREATE TABLE " + t.nameWith("") + columns + t.keys + ");\n"
	if t.insertDeleted != "" {
		header += "CREATE TABLE " + t.nameWith(deletedSuffix) + columns + ");\n"
	}
	return []byte(header)
}

func (t *table) Finish(w io.Writer) error {
	_, err := io.WriteString(w, t.laterKeys+"COMMIT;\n")
	return err
}

// A row is one to write.
type row struct {
	number    int64
	values    [][]byte
	isDeleted bool
	isNull    func(column int) bool // is asked only of a text that may be null
}

// appendRow returns the first warning of the row.
func (t *table) appendRow(dst []byte, r row) (_ []byte, warning *format.Error) {
	insert := t.insert
	if r.isDeleted {
		insert = t.insertDeleted
	}
	dst = strconv.AppendInt(append(dst, insert...), r.number, 10)
	var changed []int
	for i, value := range r.values {
		c, change := &t.columns[i], ""
		if dst = append(dst, ','); c.isNullable && r.isNull(i) {
			dst = append(dst, "NULL"...)
		} else if dst, change = c.append(dst, value); change != "" {
			changed = append(changed, i)
		}
		if change != "" && warning == nil {
			warning = fault.Warn(fault.OutOfRange, change+"; the table "+t.nameWith(rawSuffix)+" keeps each such value as it is").Within("field " + c.name)
		}
	}
	dst = append(dst, ");\n"...)
	for _, i := range changed {
		dst = t.appendRaw(dst, r.number, &t.columns[i], r.values[i])
	}
	return dst, warning
}

// appendRaw keeps a value that its column cannot hold: a text as its UTF-8 in hex, and any other as CSV shows it.
func (t *table) appendRaw(dst []byte, number int64, c *column, value []byte) []byte {
	if !t.hasRawTable {
		dst = fmt.Appendf(dst, "CREATE TABLE IF NOT EXISTS %s (\"record\" BIGINT, \"column\" TEXT, \"value\" TEXT);\n", t.nameWith(rawSuffix))
		t.hasRawTable = true
	}
	if c.literal == textLiteral {
		value = hex.AppendEncode([]byte{'#'}, value)
	}
	dst = fmt.Appendf(dst, "INSERT INTO %s VALUES(%d,", t.nameWith(rawSuffix), number)
	dst, _ = appendText(dst, []byte(c.name)) // neither has a NUL
	dst, _ = appendText(append(dst, ','), value)
	return append(dst, ");\n"...)
}
