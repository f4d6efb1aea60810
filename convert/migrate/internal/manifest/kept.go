package manifest

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
)

// Kept holds the bytes of a file that its text does not: how the file differs
// from its plain form, which is the text converted back.
type Kept struct {
	Head  *[]byte    `json:"head,omitempty"`
	Tail  *[]byte    `json:"tail,omitempty"`
	Units []KeptUnit `json:"units,omitempty"`

	// These two describe the plain form, to find each unit again after an edit.
	// Either may be missing.
	Sums  []byte `json:"sums,omitzero"`   // of each unit
	Plain []byte `json:"plain,omitempty"` // all of it, deflated

	// A file that has no units is kept whole.
	Whole []byte `json:"whole,omitempty"`
	// Of is the SHA-256 of the plain form. Whole holds only for that, and so do
	// Units that have no Sums.
	Of string `json:"of,omitempty"`

	// LineSize is set for a text whose lines are padded with blanks to so many bytes, with their line ends.
	LineSize int `json:"line_size,omitempty"`
}

// A Stream stands in the place of [Kept] for a file that is too large to be converted in memory.
type Stream struct {
	LineEnds []int `json:"line_ends,omitempty"` // as in an [Entry]
	// The original ends in End where its plain form ends in PlainEnd.
	End      []byte `json:"end,omitempty"`
	PlainEnd []byte `json:"plain_end,omitempty"`
}

// Header returns the bytes before the strings or records. It takes nil too.
func (k *Kept) Header() []byte {
	if k == nil || k.Head == nil {
		return nil
	}
	return *k.Head
}

// Size returns how many bytes of the manifest k takes.
func (k *Kept) Size() int {
	stored, _ := json.Marshal(k) // it holds only bytes
	return len(stored)
}

// Shrink gives up something that only an edit needs, and reports whether there
// was any such thing.
func (k *Kept) Shrink() bool {
	switch {
	case k.Plain != nil:
		k.Plain = nil
	case k.Sums != nil:
		k.Sums = nil
	default:
		return false
	}
	return true
}

// A KeptUnit has Gaps if it differs only there, and else all its Bytes. A file
// may have one for each string, so its text is short: "INDEX BYTES", or
// "INDEX AT:BYTES AT:BYTES", with the bytes in base 64.
type KeptUnit struct {
	Index int
	Gaps  []KeptGap
	Bytes []byte
}

// A KeptGap is the bytes of one gap, at an offset in its unit.
type KeptGap struct {
	At    int
	Bytes []byte
}

func (u KeptUnit) MarshalText() ([]byte, error) {
	text := strconv.AppendInt(nil, int64(u.Index), 10)
	if u.Bytes != nil {
		text = base64.StdEncoding.AppendEncode(append(text, ' '), u.Bytes)
	}
	for _, g := range u.Gaps {
		text = base64.StdEncoding.AppendEncode(fmt.Appendf(text, " %d:", g.At), g.Bytes)
	}
	return text, nil
}

func (u *KeptUnit) UnmarshalText(text []byte) error {
	first, rest, _ := strings.Cut(string(text), " ")
	index, err := strconv.ParseUint(first, 10, 30)
	if *u = (KeptUnit{Index: int(index)}); err != nil {
		return err
	}
	for word := range strings.FieldsSeq(rest) {
		place, encoded, isGap := strings.Cut(word, ":")
		if !isGap {
			u.Bytes, err = base64.StdEncoding.DecodeString(word)
			return err
		}
		at, err := strconv.ParseUint(place, 10, 30)
		if err != nil {
			return err
		}
		data, err := base64.StdEncoding.DecodeString(encoded)
		if err != nil {
			return err
		}
		u.Gaps = append(u.Gaps, KeptGap{int(at), data})
	}
	return nil
}
