package traced

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/forth"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/convert/record/infer/internal/guessed"
)

// This file divides a record into fields, by their names and by how the program touches them.

// A use sums up the accesses that start at one offset of a record.
type use struct {
	// The sizes of the largest number, of the longest text that is printed, and of the longest range of any kind.
	number, printed, reach int
	isCounted              bool
	isInside               bool // of a number or a text that starts before it
}

func (t *tracer) usesOf(table *table) []use {
	uses := make([]use, table.Size)
	for _, r := range table.runs {
		for i, a := range r.accesses {
			n, offset, ok := table.holds(a.at)
			isNumber := a.action == forth.Fetch || a.action == forth.Store
			isWholeRecord := a.size == table.Size && !isNumber && a.action != forth.Print
			if !ok || offset+a.size > table.Size || isWholeRecord || (t.isBlank(table, n) && !a.isStore()) {
				continue
			}
			u := &uses[offset]
			u.reach = max(u.reach, a.size)
			if isNumber {
				u.number = max(u.number, a.size)
			} else if a.action == forth.Print {
				u.printed = max(u.printed, a.size)
			}
			if before := r.accesses[max(i-1, 0)]; !isNumber && offset > 0 && before.at == a.at-1 && before.action == forth.Fetch {
				count := int(t.data[before.at])
				uses[offset-1].isCounted = uses[offset-1].isCounted || (a.size > 1 && (a.size == count || a.size == count&0x1F))
			}
		}
	}
	for offset := range uses {
		u := &uses[offset]
		if u.isCounted && offset+1 < len(uses) {
			u.printed, u.reach = 1+uses[offset+1].printed, max(u.reach, 1+uses[offset+1].reach)
			uses[offset+1].printed = 0
		}
		for i := 1; i < max(u.number, u.printed, 2*bit(u.isCounted)) && offset+i < len(uses); i++ {
			uses[offset+i].isInside = true
		}
	}
	return uses
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (t *tracer) findFields(table *table) {
	uses := t.usesOf(table)
	table.Notes = make(map[int]string)
	var name field
	for offset := 0; offset < table.Size; {
		f := record.Field{Type: record.Bytes, Offset: offset}
		own, isNamed := table.names[offset]
		if isNamed {
			name, f.Name = own, own.Name
			table.note(f, t.placeOf(own.word))
		} else if name.word != nil && offset < name.offset+name.size {
			f.Name = fmt.Sprintf("%s+%d", name.Name, offset-name.offset)
		}
		for f.Size = 1; offset+f.Size < table.Size && table.names[offset+f.Size].word == nil && offset+f.Size != name.offset+name.size; {
			f.Size++
		}
		// A name that does not say its size reaches the next name.
		if isNamed && name.size == 0 && offset+f.Size < table.Size {
			name.size = f.Size
		}
		t.typeField(table, &f, uses[offset:offset+f.Size], isNamed && name.size > 0)
		table.Fields, offset = append(table.Fields, f), offset+f.Size
	}
	if len(table.Fields) == 1 && table.Fields[0].Name == "" {
		table.Fields[0].Name = table.accessor.word.Name
	}
	t.guessAmounts(table)
}

const readAsNumber = "read as a number"

func (t *table) note(f record.Field, remark string) {
	t.Notes[f.Offset] = strings.TrimPrefix(t.Notes[f.Offset]+", "+remark, ", ")
}

// typeField takes a field with all the room up to the next name, and its uses. It may make it shorter.
func (t *tracer) typeField(table *table, f *record.Field, uses []use, hasOwnSize bool) {
	u, room := uses[0], f.Size
	isBlankFrom := func(from, to int) bool {
		return len(table.rows) > 0 && !slices.ContainsFunc(table.rows, func(row []byte) bool { return !guessed.IsBlank(row[f.Offset+from : f.Offset+to]) })
	}
	hasCells := slices.ContainsFunc(uses[1:], func(u use) bool { return u.number > 1 && !u.isInside })
	isText := func(size int) bool { return size > 4 && !hasCells && guessed.IsText(table.rows, f.Offset, size) }
	next := max(u.reach, 1) // where the program uses something else
	for next < room && (uses[next].reach == 0 || uses[next].isInside) {
		next++
	}
	switch next = min(next, room); {
	case u.isCounted || u.printed > 0:
		if f.Type = record.Padded; u.isCounted {
			f.Type = record.Counted
		}
		if !hasOwnSize || !isText(room) {
			f.Size = next
		}
		if !u.isCounted && !hasOwnSize && u.reach < f.Size && (!isText(f.Size) || isBlankFrom(u.reach, f.Size)) {
			f.Size = u.reach
		}
		table.note(*f, "read as text")
	case f.Name != "" && room > u.number && room <= 4 && t.findFormat(table, f):
	case f.Name != "" && (isText(room) || (room == 4 && u.number == 2 && uses[2].number == 2)): // it may be used piece by piece
	case u.number > 0 && u.number <= room:
		if f.Size = u.number; !t.findFormat(table, f) && (u.number == 4 || (u.number == 2 && f.Name == "")) {
			f.Type = wholeTypes[u.number][0]
			table.note(*f, readAsNumber)
		}
	case f.Name == "" && u.reach == 0 && isBlankFrom(0, next):
		f.Type, f.Size = record.Skip, next
	default:
		if f.Size = next; !hasOwnSize && u.reach > 0 {
			f.Size = min(u.reach, room)
		}
	}
	if f.Type == record.Bytes || (f.Type.IsWhole() && f.Decimals == 0) {
		t.findEnteredDate(table, f)
	}
}
