package store

import (
	"bufio"
	"cmp"
	"fmt"
	"hash/maphash"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/table/dbase"
	"github.com/forthstr/forthstr/convert/record"
)

// A Storer is a format whose data is a [Table].
type Storer interface {
	Store(format.Env) *Table
}

// Edits counts records.
type Edits struct {
	Changed, Added, Removed int
	Reordered               bool
}

// EditOptions are those of the Editor of package convert.
type EditOptions struct {
	fault.LossGuard
	Doubtful DoubtfulCells
	MayMove  bool
}

// An editor reads the old files, and writes into copies of them.
type editor struct {
	*Table
	EditOptions
	in       *format.Instance
	old, now Image
	bounds   format.Bounds
	dBase    *dbase.Header // nil for any other table
	// fromSpreadsheet is set if the rows may have been through a spreadsheet, which changes line ends and numbers.
	fromSpreadsheet bool
	lineEnd         []byte // the first that a text of the table has
	hasOne          []bool // for each field: it is a flag, and some record has 1 in it

	liveMark      []byte // the field with the option deleted, in the first record that is not
	unused        byte   // the byte for a freed slot: that of the table's first unused slot, if it has one
	slots         []slot
	oldCount      int
	end, oldEnd   int64   // of the last slot
	hasDataBehind bool    // more than filler follows that
	pastCount     []int64 // see [Walker.RecordsPastCount]
	room

	edits    Edits
	doubtful []doubtfulCell
	seed     maphash.Seed
}

// A slot is what the editor knows of the place of one record.
type slot struct {
	offset         int64
	row            *inputRow // the row that goes into it, or nil
	oldSum, newSum uint64    // of the values that it had, and that it must have
	wasUsed        bool
	wasDeleted     bool // it had the mark
	isNew          bool // its row is not the record that it had
}

func (s *slot) isRemoved() bool { return s.wasUsed && (s.row == nil || s.isNew) }

// Edit returns copies of the files, in which the table of in has the rows that r holds in a modern form.
func (t *Table) Edit(files Image, in *format.Instance, r io.Reader, form *format.Instance, opts EditOptions) (Image, Edits, error) {
	e := &editor{Table: t, EditOptions: opts, in: in, old: files, now: files.Clone(), fromSpreadsheet: form.InSpreadsheets, seed: maphash.MakeSeed()}
	e.MayMove = e.MayMove && !in.IsAddressed()
	text := bufio.NewReader(r)
	_, err := text.Peek(1)
	isEmpty := err == io.EOF
	rows, err := t.readRows(text, form, opts.Warn)
	if err == nil {
		err = e.scanOld()
	}
	if err == nil && isEmpty && slices.ContainsFunc(e.slots, func(s slot) bool { return s.wasUsed }) {
		err = fault.BadData("the file is empty, as after a failed save, and would remove every record", "if that is meant, leave the header or an empty line in it")
	}
	if err == nil {
		err = e.assignSlots(rows)
	}
	steps := []func() error{e.freeSlots, e.rewriteOld, e.checkDoubtful, e.writeNew, e.setCount, e.checkGaps, e.verify, e.checkIndex, e.warnOfUsage}
	for i := 0; err == nil && i < len(steps); i++ {
		err = steps[i]()
	}
	if err != nil {
		return nil, Edits{}, err
	}
	return e.now, e.edits, nil
}

// eachRow walks a table. Its errors are about the legacy file, and say so.
func (e *editor) eachRow(w *Walker, visit func(index int, r *Row) error) error {
	for index := 0; ; index++ {
		r, err := w.Next()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return InOriginal(err)
		}
		if err := visit(index, r); err != nil {
			return err
		}
	}
}

// eachOldRow is eachRow for the table before the edit.
func (e *editor) eachOldRow(visit func(index int, r *Row) error) error {
	return e.eachRow(e.Walk(e.old.Open, e.bounds), visit)
}

// InOriginal marks an error as being about the original file, not about the edit.
func InOriginal(err error) error {
	if bad, ok := err.(*format.Error); ok {
		return fault.Whole(bad.Within("in the original, at " + bad.Position()))
	}
	return err
}

// scanOld finds the slots of the original, and the bytes that their texts take.
func (e *editor) scanOld() (err error) {
	if e.bounds, err = e.in.Bounds(e.old.Open("")); err != nil {
		return InOriginal(err)
	}
	e.bounds = e.endBeforeTexts(e.bounds)
	header, isDBase := dbase.ReadHeader(e.old[""])
	if isDBase && int64(header.Size) == e.bounds.Start && header.RecordSize == e.layout.Size() {
		e.dBase = &header
	}
	e.room, e.end, e.hasOne = newRoom(e.old, e.old.Taken(e.in)), e.bounds.Start, make([]bool, len(e.fields))
	walker, hasUnused := e.Walk(e.old.Open, e.bounds), false
	e.unused = e.Unused
	err = e.eachRow(walker, func(_ int, r *Row) error {
		s := slot{offset: r.Offset, wasUsed: !r.IsUnused, oldSum: e.sum(r)}
		if s.wasUsed {
			s.wasDeleted = e.isDeleted(r) || (e.dBase != nil && r.Data[0] == dbase.Deleted)
			e.scanCells(r)
			if e.mark != none && e.liveMark == nil && !s.wasDeleted {
				e.liveMark, _ = e.fields[e.mark].Append(nil, r.Cells[e.mark].Slot) // what can be read will do
			}
		} else if !hasUnused {
			e.unused, hasUnused = r.Data[0], true
		}
		e.slots, e.end = append(e.slots, s), r.Offset+int64(len(r.Data))
		return nil
	})
	e.oldCount, e.oldEnd = len(e.slots), e.end
	behind := min(e.end+int64(e.GapAt(e.end, e.layout.Size())), int64(len(e.old[""])))
	e.hasDataBehind = !sniff.IsFiller(e.old[""][behind:])
	if err == nil && e.in.Extent().HasCountAt {
		e.pastCount = walker.RecordsPastCount()
	}
	return err
}

func (e *editor) scanCells(r *Row) {
	for i, cell := range r.Cells {
		f := &e.fields[i]
		e.claimText(f, cell.Text)
		if f.Type == record.Flag || (e.lineEnd == nil && f.Type.IsText()) {
			value, _ := f.Append(nil, cell.Slot) // what can be read will do
			e.hasOne[i] = e.hasOne[i] || string(value) == "1"
			if e.lineEnd == nil {
				e.lineEnd = lineEndOf(value)
			}
		}
	}
}

// sum returns a digest of the values of r, but for those that follow from others, and 0 if it is unused.
func (e *editor) sum(r *Row) uint64 {
	if r.IsUnused {
		return 0
	}
	var values []byte
	for i, cell := range r.Cells {
		if f := &e.fields[i]; !f.isDerived && f.Type != record.Skip {
			value, _ := f.Append(nil, cell.Slot) // what can be read counts
			values = Pack(values, value)
		}
	}
	return maphash.Bytes(e.seed, values) | 1
}

// freeSlots marks the records that have lost their rows as deleted, or else clears them.
func (e *editor) freeSlots() error {
	if e.varies && !e.marksDeleted() {
		return e.shortenChain()
	}
	for _, s := range e.slots[:e.oldCount] {
		if !s.isRemoved() || s.wasDeleted {
			continue
		}
		switch e.edits.Removed++; {
		case e.mark != none:
			f := &e.fields[e.mark]
			if err := f.Set(e.now[""][s.offset:][f.Offset:][:f.Size], []byte(f.Deleted)); err != nil {
				return err
			}
		case e.dBase != nil:
			e.now[""][s.offset] = dbase.Deleted
		default:
			e.now.fill(Span{"", s.offset, s.offset + int64(e.layout.Size())}, e.unused)
		}
	}
	return nil
}

// marksDeleted reports whether a removed record stays in the table, with a mark.
func (e *editor) marksDeleted() bool { return e.mark != none || e.dBase != nil }

// shortenChain is freeSlots for records of varying length, of which each is found by the one before it.
func (e *editor) shortenChain() error {
	kept := e.oldCount
	for kept > 0 && e.slots[kept-1].isRemoved() {
		kept--
	}
	for i, s := range e.slots[:kept] {
		if s.isRemoved() {
			cause := fmt.Sprintf("record %d has no row; the records vary in length, so to remove it would move those after it", e.First+int64(i))
			return fault.BadData(cause, "put the row back, and empty its texts")
		}
	}
	if e.edits.Removed = e.oldCount - kept; kept < e.oldCount {
		e.now.fill(Span{"", e.slots[kept].offset, e.end}, e.Fill)
		e.end = e.slots[kept].offset
	}
	return nil
}

func (e *editor) rewriteOld() error {
	return e.eachOldRow(func(i int, r *Row) error {
		s := &e.slots[i]
		if s.row == nil || s.isNew {
			return nil
		}
		return e.write(i, r)
	})
}

// writeNew writes the new records. It runs after the old ones are rewritten, so that their texts get room first.
func (e *editor) writeNew() error {
	for i := range e.slots {
		s := &e.slots[i]
		if i >= e.oldCount && !e.varies {
			if err := e.addSlot(i); err != nil {
				return err
			}
		}
		if s.isNew {
			if err := e.write(i, nil); err != nil {
				return err
			}
		}
	}
	return nil
}

// isCounted reports whether the file stores how many records it has.
func (e *editor) isCounted() bool { return e.dBase != nil || e.in.Extent().HasCountAt }

// setCount lets a stored count end with the last slot that is in use, or that was unused before.
func (e *editor) setCount() error {
	count := len(e.slots)
	mayShrink := (e.varies || e.isCounted()) && !e.marksDeleted()
	for mayShrink && count > 0 && e.slots[count-1].isRemoved() && e.slots[count-1].row == nil {
		count--
	}
	if e.slots = e.slots[:count]; count == e.oldCount {
		return nil
	}
	if count < e.oldCount && !e.isCounted() && e.bounds.Count != format.All {
		return fault.BadData(fmt.Sprintf("count=%d leaves no room to remove a record, since they vary in length", e.bounds.Count), "put the row back, and empty its texts")
	}
	if e.dBase != nil {
		e.now.write("", e.end, []byte{dbase.End})
	}
	e.completeBlock()
	return e.storeCount(e.oldCount, count)
}

// checkGaps refuses to leave an unused slot among the records of a program that would show it as one.
func (e *editor) checkGaps() error {
	for i, s := range e.slots {
		isNewGap := s.row == nil && (i >= e.oldCount || (s.wasUsed && !e.marksDeleted()))
		if e.ShowsUnused && isNewGap && slices.ContainsFunc(e.slots[i:], func(s slot) bool { return s.row != nil }) {
			cause := fmt.Sprintf("record %d has no row, and the program has no mark for that: it would show an empty record, or stop there", e.First+int64(i))
			return e.Lose(cause, "give its number to the last row, or lower the numbers of the rows after it")
		}
	}
	return nil
}

// completeBlock fills up the last block of a file that was whole blocks, and has grown.
func (e *editor) completeBlock() {
	block, size, end := cmp.Or(e.Block, forthBlock), int64(e.layout.Size()), int64(len(e.now[""]))
	if int64(len(e.old[""]))%block != 0 || end%block == 0 || len(e.old[""]) == 0 || e.dBase != nil {
		return
	}
	blockEnd := end + block - end%block
	e.now.fill(Span{"", end, blockEnd}, e.Fill)
	for at := end; at+size <= blockEnd && e.bounds.Count == format.All; at += size {
		e.now.fill(Span{"", at, at + size}, e.unused)
	}
}

// storeCount changes the number of records, where the file or the options state it.
func (e *editor) storeCount(old, count int) error {
	if e.bounds.Count != format.All {
		e.bounds.Count = int64(count)
	}
	fits := e.now.SetCount(e.in, int64(count))
	if e.dBase != nil {
		fits = dbase.SetCount(e.now[""], int64(count))
	}
	if !fits {
		return fault.Whole(fault.New(fault.OutOfRange, fmt.Sprintf("the stored count cannot hold %d", count)).Try("remove a row"))
	}
	if e.isCounted() || e.in.Env.Region != nil {
		return nil
	}
	return CheckCount(e.old[""][:e.bounds.Start], old, count, e.bounds.Count != format.All, e.LossGuard)
}

// checkIndex refuses to edit a dBase table with a production index, which dBase would trust although it is stale.
func (e *editor) checkIndex() error {
	if e.dBase == nil || !e.dBase.HasIndex || e.edits == (Edits{}) {
		return nil
	}
	dbase.DetachIndex(e.now[""])
	return e.Lose("the table's index (.mdx or .cdx) would not match the edit, so the table loses it, and dBase must build it again", "make the edit in dBase")
}

// verify reads the edited table. Texts may share bytes, and a value may look like an end or an unused slot.
func (e *editor) verify() error {
	if e.edits == (Edits{}) {
		return nil
	}
	bounds, found := e.bounds, 0
	if bounds.IsOpen {
		bounds.End = int64(len(e.now[""]))
	}
	err := e.eachRow(e.Walk(e.now.Open, bounds), func(i int, r *Row) error {
		found++
		switch {
		case i >= len(e.slots) && r.IsUnused:
			return nil
		case i >= len(e.slots):
			return fault.BadData(fmt.Sprintf("the bytes after the last row would read as a record %d", r.Number), "give the table a length or a count")
		}
		return e.verifySlot(i, r)
	})
	if err == nil && found < len(e.slots) {
		return fault.BadData(fmt.Sprintf("record %d would read as the end of the table", e.First+int64(found)), "give it a value that is not empty")
	}
	return err
}

func (e *editor) verifySlot(i int, r *Row) error {
	s := &e.slots[i]
	isMarked := e.marksDeleted() && s.isRemoved()
	switch {
	case e.sum(r) == s.newSum || isMarked:
		return nil
	case s.row == nil:
		return fault.BadData(fmt.Sprintf("record %d has no row, but its slot would not read as unused", r.Number), "put the row back")
	case r.IsUnused:
		return s.row.refuse(fault.New(fault.Reserved, fmt.Sprintf("record %d would read as an unused slot", r.Number)).Try("give it a value that is not empty or 0, or remove the row"))
	}
	message := fmt.Sprintf("record %d would not read back as this row: one of its texts shares bytes with one that is changed, or holds what ends it", r.Number)
	return s.row.refuse(fault.New(fault.Reserved, message).Try("forthstr validate lists the texts that overlap; change those alike, or not at all"))
}

// warnOfUsage warns if rows are added to or removed from a table with no known count. The program may keep one
// elsewhere.
func (e *editor) warnOfUsage() error {
	if more := e.edits.Added - e.edits.Removed; more != 0 && e.Block > 0 && !e.isCounted() && e.bounds.Count == format.All {
		e.Warn(fault.Warn(fault.Outside, fmt.Sprintf("the number of records in use changes by %+d; if the program stores that number, name its place with count-at", more)))
	}
	return nil
}
