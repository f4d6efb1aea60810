// Package traced finds the tables of a file by running its Forth program, as Tupni and Howard do with machine code.
//
// It loads what it can of the program, and then calls each word on a copy of the machine. Nearly every question is
// answered in the same way: change one thing, run the word again, and see what else changes.
//
//   - If another argument or variable moves an access by the same distance each time, the word leads to a table.
//   - If another value in a cell of the file moves the end of a loop, that cell is the count.
//   - If another value in a field moves an access to another record, the field is a link.
//   - What is printed for 12345 shows the decimals of a field, and what is printed for its own values shows a date.
//   - If a value that some word stores makes the loops pass a record by, it marks that as deleted.
package traced

import (
	"cmp"
	"encoding/binary"
	"io/fs"
	"math/bits"
	"slices"

	"github.com/forthstr/forthstr/convert/forth"
	"github.com/forthstr/forthstr/convert/record/infer/internal/guessed"
)

const blockSize = 1024

// A Source is a file with Forth source, or a saved system.
type Source struct {
	Name   string
	Data   []byte
	Folder fs.FS // may be nil
}

// A Result is what a program shows of one file.
type Result struct {
	Tables []guessed.Known // in the order of the file
	Order  binary.ByteOrder
	// Declared has the lists of fields that the program defines, whether or not it reaches the file.
	Declared [][]guessed.Name
}

// Trace runs source on a file, which may be the source itself. order may be nil.
func Trace(source Source, name string, data []byte, order binary.ByteOrder) (result Result) {
	t := load(source, name, data, order)
	if t == nil {
		return result
	}
	t.findTables()
	if order == nil && t.order == binary.LittleEndian && t.fetchesBigEndian() {
		return Trace(source, name, data, binary.BigEndian)
	}
	lists := t.listsOfFields()
	for _, list := range lists {
		if list[0].table == nil {
			result.Declared = append(result.Declared, t.namesOf(list))
		}
	}
	t.findExtents()
	t.findNames(lists)
	t.tables = slices.DeleteFunc(t.tables, func(table *table) bool { return !table.hasFields() })
	t.nameTables()
	for _, table := range t.tables {
		t.findFields(table)
		t.findLinks(table)
		t.findMarks(table)
	}
	if t.stepsLeft <= 0 { // some answers are missing
		return result
	}
	for _, table := range t.tables {
		table.First = max(table.first+table.shift, 0)
		result.Tables, result.Order = append(result.Tables, table.Known), t.order
	}
	return result
}

// fetchesBigEndian reports whether the cells that the program fetches from the file are smaller in that order.
func (t *tracer) fetchesBigEndian() bool {
	magnitude := func(n uint16) int { return bits.Len16(min(n, ^n)) }
	lead := 0
	for _, table := range t.tables {
		for _, r := range table.runs {
			for _, a := range r.accesses {
				if a.action == forth.Fetch && a.size > 1 {
					lead += cmp.Compare(magnitude(binary.LittleEndian.Uint16(t.data[a.at:])), magnitude(binary.BigEndian.Uint16(t.data[a.at:])))
				}
			}
		}
	}
	return lead > 0
}
