package record

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"strings"
	"testing"
)

// TestEveryTypeConforms runs over the table, so a new type is tested by its row.
func TestEveryTypeConforms(t *testing.T) {
	for _, name := range Types() {
		t.Run(string(name), func(t *testing.T) {
			text := "before byte\nx " + string(name)
			if name.traits().size == 0 {
				text += " 4"
			}
			l := layout(t, text+"\nafter byte")
			if again := layout(t, l.String()); again.fields[1] != l.fields[1] || l.fields[1].Type != name {
				t.Fatalf("%q prints as %q", text, l)
			}
			if name.IsText() && name.IsNumber() {
				t.Error("it is both text and a number")
			}
			if !l.fields[1].IsReference() { // package convert tests memos, with their file
				checkRandomRecords(t, l)
			}
		})
	}
}

// checkRandomRecords holds that a value which reads without an error is written
// back as the same bytes, unless Exact denies it, and that nothing outside the field changes.
func checkRandomRecords(t *testing.T, l *Layout) {
	f, rng := l.fields[1], rand.New(rand.NewPCG(19, 83))
	little, big := NewCodec(nil, binary.LittleEndian), NewCodec(nil, binary.BigEndian)
	intact, ordersDiffer := 0, false
	for range 3000 {
		alphabet := []string{"\x00\x01\x02\x03\x12\x21\x45", "\x00\x03 a1\x80\x84\xff", "0123456789", "\x00\xff"}[rng.IntN(4)]
		record := make([]byte, l.Size())
		for i := range record {
			record[i] = alphabet[rng.IntN(len(alphabet))]
		}
		start, end, gap := f.Span(record)
		if start < f.Offset || start > end || end > gap || gap > f.Offset+f.Size {
			t.Fatalf("% X has the span %d %d %d", record, start, end, gap)
		}
		value, err := little.AppendValue(nil, record, f)
		other, _ := big.AppendValue(nil, record, f)
		ordersDiffer = ordersDiffer || !bytes.Equal(value, other)
		if err != nil {
			continue
		}
		intact++
		back := bytes.Clone(record)
		clear(back[f.Offset:gap])
		err = little.SetValue(back, f, value)
		if again, _ := little.AppendValue(nil, back, f); !bytes.Equal(again, value) || err != nil || bytes.Equal(back, record) != little.Exact(record, f) {
			t.Fatalf("% X reads as %q, which gives % X, %v", record, value, back, err)
		}
	}
	if intact == 0 || ordersDiffer != f.Type.NeedsByteOrder() {
		t.Errorf("%d records are intact; the byte order matters: %v", intact, ordersDiffer)
	}
}

func TestAnUnknownTypeIsAnError(t *testing.T) {
	f, record := Field{Name: "x", Type: "nibble", Size: 1}, []byte{1}
	_, readErr := NewCodec(nil, nil).AppendValue(nil, record, f)
	for _, err := range []error{readErr, NewCodec(nil, nil).SetValue(record, f, []byte("2"))} {
		if err == nil || !strings.Contains(err.Error(), "unknown type") {
			t.Errorf("got %v", err)
		}
	}
}
