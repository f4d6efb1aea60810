package convert

import "fmt"

const (
	batchBytes = 256 << 10 // input a batch holds, unless one string is longer
	batchItems = 16 << 10
	bigBatch   = 4 * batchBytes
)

// unnumbered is the unit of items whose messages say where they are.
const unnumbered = "-"

// A batch is a run of strings that share one buffer.
type batch struct {
	data   []byte
	items  []item
	places []place // one for each item, if the source keeps them
	notes  []note  // in the order of the input
	before int64   // how many items came in earlier batches
	lines  bool    // item n is line n
	unit   string  // what the items are, if not strings
	rows   int64   // if above 0, the items are the lines of blocks of so many
	err    error   // what follows the items: io.EOF, a failure, or nil for more
}

// An item is a string in the source's charset.
type item struct {
	offset     int64 // what modern formats write as the offset
	start, end int32 // in batch.data
}

// A place is where an item stands in the input, if that is not its offset.
type place struct{ offset, line int64 }

// A note is a problem that the source found at or before an item.
type note struct {
	index int
	err   *Error
	lost  bool // the item holds nothing that could stand in for the string
	minor bool // of interest to Validate only
}

func (b *batch) reset() {
	if cap(b.data) > bigBatch {
		b.data = nil
	}
	*b = batch{data: b.data[:0], items: b.items[:0], places: b.places[:0], notes: b.notes[:0]}
}

func (b *batch) bytes(i int) []byte { return b.data[b.items[i].start:b.items[i].end] }

func (b *batch) full() bool { return len(b.items) >= batchItems || len(b.data) >= batchBytes }

// add makes an item of the data from start on. If err is an error, the item
// is a string that is lost.
func (b *batch) add(start int, offset int64, at place, err *Error) {
	b.items = append(b.items, item{offset, int32(start), int32(len(b.data))})
	b.places = append(b.places, at)
	if i := len(b.items) - 1; err != nil {
		b.notes = append(b.notes, note{index: i, err: b.locate(i, err), lost: !err.Warning})
	}
}

// remark notes a problem that belongs to no string, after the items so far.
func (b *batch) remark(err *Error) {
	b.notes = append(b.notes, note{index: len(b.items), err: err})
}

// position returns where item i stands, and its number, or 0 if it has none.
func (b *batch) position(i int) (at place, number int64) {
	at, number = place{offset: b.items[i].offset}, b.before+int64(i)+1
	switch {
	case b.unit == unnumbered:
		number = 0
	case len(b.places) > 0:
		at = b.places[i]
	case b.lines:
		at.line = number
	}
	return at, number
}

// locate gives err the position of item i, and returns it.
func (b *batch) locate(i int, err *Error) *Error {
	at, number := b.position(i)
	if number == 0 {
		err.Offset = max(err.Offset, at.offset)
		return err
	}
	err.Offset, err.Line, err.Number, err.Unit = at.offset, at.line, number, b.unit
	if n := number - 1; b.rows > 0 {
		err.Within(fmt.Sprintf("screen %d, line %d", n/b.rows, n%b.rows+1))
	}
	return err
}

// cutNotes splits off the leading notes that are for item i or an earlier one.
func cutNotes(notes []note, i int) (these, later []note) {
	n := 0
	for n < len(notes) && notes[n].index <= i {
		n++
	}
	return notes[:n], notes[n:]
}
