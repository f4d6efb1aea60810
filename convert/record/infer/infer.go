// Package infer works out the layout of a file from its bytes. [Infer] takes it for one table of
// records of one size, and [FindStore] finds whatever parts it has.
//
// The size of a record is the distance at which texts start again and again, and with
// which the columns of the file are most regular. The fields are then read from the
// columns. A period alone is no evidence, since pictures and fonts have one: a file
// counts as records only if texts line up in it, or if a dBase header says so. Numbers
// get a type only on evidence, and what is unclear stays [record.Bytes].
package infer

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	// MaxRecord is the size of the largest record that is found.
	MaxRecord = 16 << 10
	// sampleSize bounds what the size is told from, and maxRows what the fields are.
	sampleSize = 96 << 10
	maxRows    = 600

	forthBlock = 1024
	// minConfidence is what a result needs, unless the size of its records is given.
	minConfidence = 0.5
)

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
	Charset    *charset.Charset
	Confidence float64 // from 0 to 1
	Reason     string
	// Stated is set if the file itself declares the layout.
	Stated bool
	// Warning is set if the file contradicts what it declares.
	Warning string

	phase int // where a block starts
}

// ErrNoRecords is what the error of [Infer] wraps.
var ErrNoRecords = errors.New("no records found")

func noRecords(why string) error { return fmt.Errorf("%w: %s", ErrNoRecords, why) }

// Infer returns the layout of the file that data is, or starts.
func Infer(data []byte, opts Options) (*Result, error) {
	f := newFile(data, opts)
	if r := f.stated(opts); r != nil {
		return r, nil
	}
	if kind := sniff.Magic(data); kind != "" && opts.Record == 0 && !opts.HasOffset {
		return nil, noRecords("it is " + kind)
	}
	t, err := f.wholeTable(opts)
	if err != nil {
		return nil, err
	}
	t.typeNumbers(cmp.Or(opts.Order, t.likelyOrder()))
	return t.result(), nil
}

// stated returns what a header of f says, unless opts contradict that.
func (f file) stated(opts Options) *Result {
	f.data = f.original
	r := f.dBase()
	if r == nil || cmp.Or(opts.Record, r.Layout.Size()) != r.Layout.Size() || (opts.HasOffset && int64(opts.Offset) != r.Offset) {
		return nil
	}
	return r
}

// wholeTable returns the table that is most of f. Its numbers have no types yet.
func (f file) wholeTable(opts Options) (*table, error) {
	if opts.Record < 0 || opts.Offset < 0 || opts.Offset+max(opts.Record, 1) > len(f.data) {
		return nil, noRecords("the file is too short for a record")
	}
	shapes := findShapes(f.data[opts.Offset:], f.size-int64(opts.Offset), opts.Record)
	if len(shapes) == 0 {
		return nil, noRecords("no text starts at regular distances")
	}
	if t := f.bestOfShapes(shapes, opts); t != nil {
		t.isOfWholeFile = true
		return t, nil
	}
	if shapes[0].gain < minGain {
		return nil, noRecords("no text starts at regular distances")
	}
	return nil, noRecords(fmt.Sprintf("its bytes repeat every %d, but no texts line up; a picture or a font does that too", shapes[0].size))
}

// bestOfShapes reads the fields of the shapes, in their order, until one is beyond doubt. It
// returns nil if none makes sense.
func (f file) bestOfShapes(shapes []shape, opts Options) (best *table) {
	first := 0 // the size that was read first
	for i, s := range shapes {
		if !s.isTried || (s.gain < minGain && opts.Record == 0) {
			continue
		}
		t := f.bestTable(s, opts)
		if t == nil || (opts.Record == 0 && !t.hasText()) {
			continue
		}
		if opts.Record == 0 {
			t = f.rightUnit(t, opts)
		}
		first = cmp.Or(first, s.size)
		t.confidence, t.reason = t.typedConfidence(shapes[i:], first%s.size == 0)
		isAskedFor := best == nil && opts.Record > 0
		isBetter := t.confidence >= minConfidence && (best == nil || t.confidence > best.confidence)
		if isAskedFor || isBetter {
			best = t
		}
		if best != nil && best.confidence >= 0.6 {
			break
		}
	}
	return best
}

// rightUnit returns t, or the table of a multiple or a part of its record. Texts at even distances make
// a part look like the whole, and a number that alternates makes two records look like one.
func (f file) rightUnit(t *table, opts Options) *table {
	withSize := func(size int) *table {
		s := t.shape
		s.size = size
		if s.block > 0 && size > s.block {
			return nil
		}
		if !opts.HasOffset {
			if other := f.bestTable(s, opts); other != nil && other.offset <= t.offset+size {
				return other
			}
		}
		return f.newTable(s, t.offset, opts.HasOffset)
	}
	if _, _, wordy := t.countTexts(); wordy == 0 && !t.hasCounts { // it is no table in any size
		return t
	}
	if parts := t.parts(); parts > 1 && parts*t.shape.size <= MaxRecord {
		return cmp.Or(withSize(parts*t.shape.size), t)
	}
	for size := minRecord; size <= t.shape.size/2; size++ {
		if t.shape.size%size != 0 || (!t.repeatsEvery(size) && !t.isCheaperBy(size)) {
			continue
		}
		part := withSize(size)
		if part != nil && 10*part.textBytes()*(t.shape.size/size) >= 7*t.textBytes() && part.parts() == 1 && !part.cutsWords() {
			return part
		}
	}
	return t
}

type file struct {
	data     []byte // with blanks for any other padding
	original []byte
	size     int64       // -1 if unknown
	whole    io.ReaderAt // may be nil
}

func newFile(data []byte, opts Options) file {
	return file{data: withBlanks(data), original: data, size: cmp.Or(opts.Size, int64(len(data)))}
}

func (f file) isWhole() bool  { return f.size == int64(len(f.data)) }
func (f file) isBlocks() bool { return f.size > 0 && f.size%forthBlock == 0 }

// Records yields the whole records of data, of which r describes the start or all.
func (r *Result) Records(data []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for at := range r.offsets(len(data)) {
			if !yield(data[at : at+r.Layout.Size()]) {
				return
			}
		}
	}
}

// offsets yields those of the whole records in so many bytes.
func (r *Result) offsets(end int) iter.Seq[int] {
	return func(yield func(int) bool) {
		s := shape{size: r.Layout.Size(), block: r.Block, phase: r.phase}
		at := s.align(int(r.Offset))
		for n := int64(0); n < r.Count && s.size > 0 && at+s.size <= end && yield(at); n++ {
			at = s.align(at + s.size)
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
