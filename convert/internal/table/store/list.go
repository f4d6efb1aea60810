package store

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/stream/engine"
)

// This file replaces screens or a list of strings in place.

// A List is a run of screens or strings inside a file.
type List struct {
	End int64 // of its last item, or of what ends it

	in     *format.Instance
	bounds format.Bounds
}

// FindList reads the data of in, which must be intact.
func FindList(files Image, in *format.Instance) (*List, error) {
	bounds, err := in.Bounds(files.Open(""))
	if err != nil {
		return nil, err
	}
	l := &List{End: bounds.Start, in: in, bounds: bounds}
	err = engine.Inspect(files.Open(""), in, func(p format.Part) error {
		isOwn := p.Number > 0 || p.Kind == format.Terminator
		if isOwn && p.Err == nil {
			l.End = max(l.End, p.Offset+int64(len(p.Bytes)))
		}
		return nil
	})
	if in.Scattered { // its characters may lie anywhere
		l.End = int64(len(files[""]))
	}
	if err == nil {
		_, err = itemsOf(files[""], in)
	}
	return l, err
}

func itemsOf(file []byte, in *format.Instance) (items [][]byte, err error) {
	reader := engine.NewReader(func() format.Source { return engine.Open(in, bytes.NewReader(file)) })
	defer reader.Close()
	for {
		item, err := reader.Read(nil)
		switch {
		case err == io.EOF:
			return items, nil
		case err != nil:
			return nil, err
		case item.Err != nil:
			return nil, item.Err
		}
		items = append(items, bytes.Clone(item.Raw))
	}
}

// Alone returns an instance that reads the file up to End as a file of its own.
func (l *List) Alone() *format.Instance {
	in := l.in.Without("length", "count-at", "count-type", "count-extra", "count")
	if in.Scattered { // nothing else ends its table
		in = l.in.Within(l.bounds).Without("length", "count-at", "count-type", "count-extra")
	}
	in.Env.Region = nil
	return in
}

// Replace returns copies of the files, with data in the place of the bytes up to End.
func (l *List) Replace(old Image, data []byte, guard fault.LossGuard) (Image, error) {
	items, err := itemsOf(data, l.Alone())
	if err != nil {
		return nil, err
	}
	size, start := int64(len(data)), l.bounds.Start
	_, isShaped := l.in.Format.(format.Shaped)
	if size < start || (l.in.Scattered && size != l.End) {
		return nil, fault.BadData("the edit would change the size of the file, or the bytes before the data", "do not add or remove any "+l.in.Items.String())
	}
	if room := l.room(old, size); size > room {
		return nil, fault.Whole(noRoom("the edited data", size-start, room-start))
	}
	if err := checkOverwrite(old[""], l.End, size, guard); err != nil {
		return nil, err
	}
	files := old.Clone()
	if l.in.Scattered {
		start = 0
	}
	files.write("", start, data[start:])
	endsFile := l.bounds.IsOpen && l.End == int64(len(old[""])) && !isWholeBlocks(old[""])
	switch rest := (Span{"", size, l.End}); {
	case endsFile:
		files[""] = files[""][:size]
	case isShaped:
		files.fill(rest, ' ')
	case l.in.Items == format.OfStrings || l.bounds.Count != format.All:
		files.fill(rest, byte(l.in.Extent().Fill))
	default:
		files.fill(rest, endOfText)
	}
	return files, l.setCount(files, items, isShaped)
}

// endOfText fills the room after a text, as on CP/M.
const endOfText = 0x1A

// room returns the offset, up to wanted, that the data may grow to.
func (l *List) room(files Image, wanted int64) int64 {
	e := editor{now: files, room: newRoom(files, files.Taken(l.in))}
	if !l.bounds.IsOpen {
		wanted = min(wanted, l.bounds.End)
	}
	isKnown := l.bounds.IsClaimed && l.in.Extent().HasCountAt
	return l.End + e.free(Span{"", l.End, max(wanted, l.End)}, isKnown, l.bounds.IsOpen && !isWholeBlocks(files[""]))
}

// setCount updates the stored count, and checks that the file then reads back as items.
func (l *List) setCount(files Image, items [][]byte, isShaped bool) error {
	count, unit := int64(len(items)), l.in.Items.String()
	extent := l.in.Extent()
	hasFixedCount := extent.Count != format.All && !isShaped
	isOtherCount := count > extent.Count || (count < extent.Count && !extent.HasCountAt)
	if hasFixedCount && isOtherCount {
		cause := fmt.Sprintf("it now has %s, and its options say count=%d", fault.Count(count, unit), extent.Count)
		return fault.BadData(cause, "do not add or remove any "+unit+", or if the file stores that number, name its place with count-at")
	}
	if !files.SetCount(l.in, count) {
		return fault.BadData(fmt.Sprintf("the stored count cannot hold %d", count), "remove a "+unit)
	}
	again, err := itemsOf(files[""], l.in)
	for len(again) > len(items) && len(again[len(again)-1]) == 0 {
		again = again[:len(again)-1]
	}
	if err != nil || !slices.EqualFunc(again, items, bytes.Equal) {
		return fault.BadData("with the bytes that follow it, the data would not read back as the edited text", "do not add or remove any "+unit+", or give it a length or a count")
	}
	return nil
}
