// Package infer works out the layout of a file. [FindStore] finds whatever parts it has, and [Infer] takes it for one
// table of records of one size.
//
// A layout is sure only if a dBase header states it, or if the Forth program of the file, run on a copy, reads it so.
// One from the bytes alone is a guess. What is unclear stays [record.Bytes].
package infer

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/table/dbase"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/convert/record/infer/internal/guessed"
	"github.com/forthstr/forthstr/xchar/charset"
)

// MaxRecord is the size of the largest record that is found.
const MaxRecord = guessed.MaxRecord

// Likely is the confidence in a guess that nothing speaks against. Each doubt makes it less.
const Likely = 0.75

const forthBlock = 1024

// Options give the inference a start. The zero value gives none.
type Options struct {
	Record    int // the size of a record, if above 0
	Offset    int // where the first starts, if HasOffset
	HasOffset bool
	Order     binary.ByteOrder // of the numbers, if known
	// Size is that of the file, if the data is only its start; -1 if that is unknown.
	Size int64
}

// A Result describes a file of records.
type Result struct {
	// Layout has the settings that the file needs, such as its offset.
	Layout *record.Layout
	Offset int64
	Count  int64            // of records, the unused ones too
	Block  int              // if above 0, no record crosses a multiple of this
	Order  binary.ByteOrder // nil if no field needs one
	// Charset is set if a header of the file names it.
	Charset *charset.Charset
	// Confidence is from 0 to 1. It is at most [Likely] unless a header or the running program confirms the layout.
	Confidence float64
	Reason     string
	// Stated is set if the file itself declares the layout.
	Stated bool
	// Warning is set if the file contradicts what it declares.
	Warning string

	grid guessed.Grid
}

// ErrNoRecords is what the errors of this package wrap.
var ErrNoRecords = guessed.ErrNoRecords

// Infer returns the layout of the file that data is, or starts.
func Infer(data []byte, opts Options) (*Result, error) {
	s, err := FindStore(data, opts, Neighbours{})
	if err != nil {
		return nil, err
	}
	r := s.Tables[0].Result
	if len(s.Tables) > 1 || r.Layout.Varies() {
		return nil, fmt.Errorf("%w: it is not one table of records of one size, but %s", ErrNoRecords, s.Reason)
	}
	r.Confidence = s.Confidence
	return r, nil
}

func confidenceOf(isTraced bool, doubts int) float64 {
	const traced, percentForDoubt = 0.95, 5
	if isTraced && doubts == 0 {
		return traced
	}
	return max(100*Likely-float64(percentForDoubt*doubts), 0) / 100
}

// Records yields the whole records of data, of which r describes the start or all.
func (r *Result) Records(data []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		grid := r.grid
		grid.Size, grid.Block = r.Layout.Size(), r.Block
		at := grid.Align(int(r.Offset))
		for n := int64(0); n < r.Count && grid.Size > 0 && at+grid.Size <= len(data) && yield(data[at:][:grid.Size]); n++ {
			at = grid.Align(at + grid.Size)
		}
	}
}

// Text returns the texts of the records, one a line, by which their charset can be told. It
// leaves out most records that hold only ASCII.
func (r *Result) Text(data []byte) (text []byte) {
	columns := record.NewCodec(nil, r.Order).Columns(r.Layout)
	columns = slices.DeleteFunc(columns, func(c *record.Column) bool { return !c.Type.IsText() || c.IsReference() || c.Varies() })
	for row := range r.Records(data) {
		if (sniff.IsASCII(row) && len(text) > 4<<10) || r.Layout.Unused(row) {
			continue
		}
		for _, c := range columns {
			slot := row[c.Offset:][:c.Size]
			start, end, _ := c.Span(slot)
			text = append(append(text, slot[start:end]...), '\n')
		}
	}
	return text
}

// stated returns what a dBase header says, or nil for any other file, and if opts contradict it.
func stated(data []byte, opts Options, whole io.ReaderAt) *Result {
	h, ok := dbase.ReadHeader(data)
	if !ok || cmp.Or(opts.Record, h.RecordSize) != h.RecordSize || (opts.HasOffset && opts.Offset != h.Size) {
		return nil
	}
	r := &Result{Offset: int64(h.Size), Charset: h.Charset(), Confidence: statedConfidence, Stated: true}
	r.Reason = fmt.Sprintf("a dBase table of %s of %d bytes", fault.Count(h.Count, "record"), h.RecordSize)
	if r.Count, r.Warning = h.CountHeld(data, cmp.Or(opts.Size, int64(len(data))), whole); r.Warning != "" {
		r.Reason += fmt.Sprintf(", though the file holds %d", r.Count)
	}
	fields := h.Fields()
	settings := []record.Setting{{Name: "offset", Value: fmt.Sprint(r.Offset)}, {Name: "count", Value: fmt.Sprint(r.Count)}}
	if slices.ContainsFunc(fields, record.Field.NeedsByteOrder) {
		r.Order, settings = binary.LittleEndian, append(settings, record.Setting{Name: "order", Value: "little"})
	}
	if r.Layout = guessed.NewLayout(settings, fields); r.Layout == nil {
		return nil
	}
	if h.HasForeignDriver() && !sniff.IsASCII(r.Text(data)) {
		r.Confidence = foreignConfidence
		r.Reason += fmt.Sprintf(", in the charset of the language driver 0x%02X, which is not read", h.Driver)
	}
	return r
}

// The confidence in a table with a header, and in one whose fields are right and whose text is not.
const statedConfidence, foreignConfidence = 0.98, 0.6
