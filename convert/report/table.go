package report

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/record"
)

// How many rows of a table are shown, and how many characters of a cell.
const maxRows, maxCell = 50, 400

type table struct {
	Layout  string
	Columns []tableCell // their heads
	Rows    []tableRow
}

type tableRow struct {
	Number int64
	Cells  []tableCell
}

type tableCell struct {
	Text     string
	IsNumber bool
}

func tableSection(data []byte, spec convert.Spec) section {
	t, rows, deleted := new(table), 0, 0
	if layout, _ := spec.Layout(); layout != nil { // it is in memory
		t.Layout = visible(layout.String())
	}
	s := section{Heading: "Table", Table: t}
	reader, err := convert.NewRecordReader(bytes.NewReader(data), spec)
	if err != nil {
		s.Rest = sentence("its rows cannot be shown: " + err.Error())
		return s
	}
	defer reader.Close()
	for r := range reader.All() { // the page tells of any damage
		if r.Values == nil {
			continue
		}
		if r.IsDeleted() {
			deleted++
		} else if rows++; rows <= maxRows {
			t.add(r)
		}
	}
	if s.Rest = count(rows, "row") + " in use."; rows > maxRows {
		s.Rest = fmt.Sprintf("The first %d of %s.", maxRows, count(rows, "row"))
	}
	if deleted > 0 {
		s.Rest += " Not shown: " + count(deleted, "deleted row") + "."
	}
	return s
}

func (t *table) add(r convert.Record) {
	row, isFirst := tableRow{Number: r.Number}, t.Rows == nil
	for _, v := range r.Values {
		_, isNumber := v.Float()
		if isFirst {
			t.Columns = append(t.Columns, tableCell{visibleName(v.Field.Name), isNumber})
		}
		text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(v.String())
		row.Cells = append(row.Cells, tableCell{visible(cut(text, maxCell)), isNumber})
	}
	t.Rows = append(t.Rows, row)
}

// fillDraft shows a file that is only copied as the table that its draft would make of it.
func (p *pile) fillDraft(page *filePage, f *file) error {
	data, _, err := p.migration.Read(f.Migrated)
	if err != nil {
		return err
	}
	page.Readings = readingsOf(f, data)
	text, err := p.readText(f.Layout)
	if err != nil {
		return err
	}
	layout, err := record.ParseLayout(bytes.NewReader(text))
	if err != nil {
		return err
	}
	spec := convert.RecordSpec(layout).On(convert.DOS)
	regions, err := regionsOf(spec)
	for _, region := range regions {
		if region.Spec.Format().Items == convert.Records {
			s := tableSection(data, region.Spec)
			s.Heading = "The table, with the draft layout"
			page.Sections = append(page.Sections, s)
		}
	}
	return err
}
