package format

import "strings"

// The size of a batch.
const (
	BatchBytes = 256 << 10 // of input, unless one string is longer
	BatchItems = 16 << 10
	// BigBatch is the size above which a batch holds a very long string. Such a
	// batch takes no fast path, and its memory is given back at once.
	BigBatch = 4 * BatchBytes
)

// A Batch is a run of items that share one buffer.
type Batch struct {
	Data   []byte
	Items  []Span
	Places []Place // one for each item, if the source keeps them
	Notes  []Note  // in the order of the input
	Before int64   // how many items came in earlier batches
	Naming Naming
	// HasNoControls is set if the source has seen that no item has a control character.
	HasNoControls bool

	// OnPart, if set, wants to be given every byte of the input; see [Batch.Show].
	OnPart func(Part)

	Buffers
}

// Buffers are for the output of a batch. They stay with it, so that the next file finds them too.
type Buffers struct {
	Out, Spare []byte
	Joined     Joined
}

// Naming says how messages name the items of a source.
type Naming struct {
	Unit       string // what the items are, if not strings
	Lines      bool   // item n is line n
	Unnumbered bool   // the message itself says where the problem is
	// NotUTF8, if set, is the hint for an item that is not UTF-8.
	NotUTF8 string
	// Within, if set, names the part of the file that holds item n, from 1.
	Within func(n int64) string
}

// A Span is an item in the charset of the source.
type Span struct {
	Offset     int64 // what modern formats write as the offset
	Start, End int32 // in Batch.Data
}

// A Place is where an item stands in the input, if that is not its offset.
type Place struct{ Offset, Line int64 }

// A Note is a problem that the source found at or before an item.
type Note struct {
	Index int
	Err   *Error
	Lost  bool // the item holds nothing that could stand in for the string
	Minor bool // of interest to validation only
}

// Reset empties b, and keeps its buffers.
func (b *Batch) Reset() {
	if cap(b.Data) > BigBatch {
		b.Data, b.Buffers = nil, Buffers{}
	}
	*b = Batch{Data: b.Data[:0], Items: b.Items[:0], Places: b.Places[:0], Notes: b.Notes[:0], OnPart: b.OnPart, Buffers: b.Buffers}
}

// Bytes returns item i.
func (b *Batch) Bytes(i int) []byte { return b.Data[b.Items[i].Start:b.Items[i].End] }

// Full reports whether the source should stop adding to b.
func (b *Batch) Full() bool { return len(b.Items) >= BatchItems || len(b.Data) >= BatchBytes }

// Add makes an item of the data from start on. If err is an error and not a
// warning, the item is lost.
func (b *Batch) Add(start int, offset int64, at Place, err *Error) {
	b.Items = append(b.Items, Span{offset, int32(start), int32(len(b.Data))})
	b.Places = append(b.Places, at)
	if err != nil {
		i := len(b.Items) - 1
		b.Notes = append(b.Notes, Note{Index: i, Err: b.Locate(i, err), Lost: !err.Warning})
	}
}

// Remark notes a problem that belongs to no item, after the items so far.
func (b *Batch) Remark(err *Error) {
	b.Notes = append(b.Notes, Note{Index: len(b.Items), Err: err})
}

// Position returns where item i stands, and its number, or 0 if it has none.
func (b *Batch) Position(i int) (at Place, number int64) {
	at, number = Place{Offset: b.Items[i].Offset}, b.Before+int64(i)+1
	switch {
	case b.Naming.Unnumbered:
		number = 0
	case len(b.Places) > 0:
		at = b.Places[i]
	case b.Naming.Lines:
		at.Line = number
	}
	return at, number
}

// Locate gives err the position of item i, and returns it.
func (b *Batch) Locate(i int, err *Error) *Error {
	if b.Naming.NotUTF8 != "" && strings.Contains(err.Message, "is not UTF-8") {
		err.Hint = b.Naming.NotUTF8
	}
	at, number := b.Position(i)
	if number == 0 {
		err.Offset = max(err.Offset, at.Offset)
		return err
	}
	err.Offset, err.Line, err.Number, err.Unit = at.Offset, at.Line, number, b.Naming.Unit
	if b.Naming.Within != nil {
		err.Within(b.Naming.Within(number))
	}
	return err
}

// CutNotes splits off the leading notes that are for item i or an earlier one.
func CutNotes(notes []Note, i int) (these, later []Note) {
	n := 0
	for n < len(notes) && notes[n].Index <= i {
		n++
	}
	return notes[:n], notes[n:]
}

// Join returns the items of b, which has some, each followed by end. Where just
// one byte lies between each two, it overwrites that byte; otherwise it copies
// them to b.Spare.
func (b *Batch) Join(end byte) []byte {
	data := b.Data[:cap(b.Data)]
	last, adjacent := b.Items[0].End, true
	for _, it := range b.Items[1:] {
		if it.Start != last+1 {
			adjacent = false
			break
		}
		data[last] = end
		last = it.End
	}
	if adjacent && int(last) < len(data) {
		data[last] = end
		return data[b.Items[0].Start : last+1]
	}
	joined := b.Spare[:0]
	for _, it := range b.Items {
		joined = append(append(joined, data[it.Start:it.End]...), end)
	}
	b.Spare = joined
	return joined
}
