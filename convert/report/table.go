package report

import (
	"bytes"
	"fmt"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
)

type table struct {
	Layout  string
	Columns []tableCell // their heads
	Rows    []*tableRow

	fields []record.Field // of the columns
}

type tableRow struct {
	item
	Number int64
	Cells  []tableCell
	Gap    string // the damage that comes before it

	offset int64
}

type tableCell struct {
	link
	IsNumber bool
}

// tableSection takes the places at which the file is damaged.
func tableSection(id string, data []byte, spec convert.Spec, gaps []damagedPlace) section {
	t, deleted := new(table), 0
	if layout, _ := spec.Layout(); layout != nil { // it is in memory
		t.Layout = visible(layout.String())
	}
	s := section{ID: id, Heading: "Table", Table: t}
	// Salvage puts the records behind a lost byte back in step.
	if repaired := new(bytes.Buffer); gaps != nil {
		if _, err := convert.Convert(repaired, bytes.NewReader(data), spec, spec, convert.Options{OnError: convert.Salvage}); err == nil {
			data = repaired.Bytes()
		}
	}
	reader, err := convert.NewRecordReader(bytes.NewReader(data), spec)
	if err != nil {
		s.Rest = sentence("its rows cannot be shown: " + err.Error())
		return s
	}
	defer reader.Close()
	for r := range reader.All() { // the page tells of any damage
		switch {
		case r.Values == nil:
		case r.IsDeleted():
			deleted++
		default:
			row := t.add(id, r)
			for ; len(gaps) > 0 && gaps[0].start <= r.Offset; gaps = gaps[1:] {
				row.Gap = gaps[0].mark()
			}
		}
	}
	if s.Rest = count(len(t.Rows), "row") + " in use."; deleted > 0 {
		s.Rest += " Not shown: " + count(deleted, "deleted row") + "."
	}
	return s
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func (t *table) add(id string, r convert.Record) *tableRow {
	row, texts := &tableRow{Number: r.Number, offset: r.Offset}, make([]string, len(r.Values))
	for i, v := range r.Values {
		_, isNumber := v.Float()
		if t.Rows == nil {
			t.Columns, t.fields = append(t.Columns, tableCell{link{Text: visibleName(v.Field.Name)}, isNumber}), append(t.fields, v.Field)
		}
		texts[i] = visible(lineEnds.Replace(v.String()))
		row.Cells = append(row.Cells, tableCell{link{Text: texts[i]}, isNumber})
	}
	row.item = item{ID: fmt.Sprint(id, "n", r.Number), Name: fmt.Sprint("record ", r.Number), Text: strings.Join(texts, " | ")}
	t.Rows = append(t.Rows, row)
	return row
}

// rowAt returns the address of the row that has the byte at an offset, or else of the next, or "".
func (t *table) rowAt(offset int64, recordSize int) string {
	i := sort.Search(len(t.Rows), func(i int) bool { return t.Rows[i].offset+int64(recordSize) > offset })
	if i == len(t.Rows) {
		return ""
	}
	return t.Rows[i].href()
}

// linkTables leads each column to the word that declares it, and each reference to its row.
func (p *pile) linkTables(f *file, parts []part, sections []section) {
	var layout []byte
	if f.Layout != "" {
		layout, _ = p.readText(f.Layout) // with none, only its own words count
	}
	for _, s := range sections {
		for column := 0; s.Table != nil && column < len(s.Table.fields); column++ {
			field := s.Table.fields[column]
			s.Table.Columns[column].Href = p.words.declaration(field.Name, f, string(layout))
			other := slices.IndexFunc(parts, func(p part) bool { return field.Refers != "" && strings.EqualFold(p.Name, field.Refers) })
			if other >= 0 && sections[other].Table != nil {
				s.Table.linkColumn(column, sections[other].Table)
			}
		}
	}
}

func (t *table) linkColumn(column int, other *table) {
	hrefs := make(map[string]string, len(other.Rows))
	for _, row := range other.Rows {
		hrefs[strconv.FormatInt(row.Number, 10)] = row.href()
	}
	for _, row := range t.Rows {
		row.Cells[column].Href = hrefs[row.Cells[column].Text]
	}
}

// fillDraft shows a file that is only copied as the table that its draft would make of it.
func (p *pile) fillDraft(page *filePage, f *file) error {
	data, _, err := p.migration.Read(f.Migrated)
	if err != nil {
		return err
	}
	page.Readings = readingsOf(f, data)
	if err := p.addDraftTables(page, f, data); err != nil { // restore needs only the copy
		page.Notices = append(page.Notices, sentence("its draft layout cannot be read: "+problem.Explain(err)))
	}
	return nil
}

func (p *pile) addDraftTables(page *filePage, f *file, data []byte) error {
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
	for i, region := range regions {
		if region.Spec.Format().Items == convert.Records {
			s := tableSection(regionID(i), data, region.Spec, nil)
			s.Heading = "The table, with the draft layout"
			s.divide(f)
			page.Sections = append(page.Sections, s)
		}
	}
	return err
}
