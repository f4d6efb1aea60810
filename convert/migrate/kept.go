package migrate

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/sniff"
)

const (
	// maxKept leaves most of a manifest to the other files.
	maxKept = maxManifest / 4
	// maxSums is the most units that can be followed through an edit.
	maxSums = 1 << 20
	// maxCompared is the most units whose differences from the plain form can be kept.
	maxCompared = 4 << 20
	// maxKeptUnits of the shortest kind fill maxKept.
	maxKeptUnits = maxKept / len(`"1 AA==",`)
)

// kept holds the bytes of a file that its text does not: how the file differs
// from its plain form, which is the text converted back.
type kept struct {
	Head  *[]byte    `json:"head,omitempty"`
	Tail  *[]byte    `json:"tail,omitempty"`
	Units []keptUnit `json:"units,omitempty"`

	// These two describe the plain form, to find each unit again after an edit.
	// Either may be missing.
	Sums  []byte `json:"sums,omitzero"`   // of each unit
	Plain []byte `json:"plain,omitempty"` // all of it, deflated

	// A file that has no units is kept whole.
	Whole []byte `json:"whole,omitempty"`
	// Of is the SHA-256 of the plain form. Whole holds only for that, and so do
	// Units that have no Sums.
	Of string `json:"of,omitempty"`
}

// keep returns what turns plain into original.
func keep(original, plain []byte, spec convert.Spec) (*kept, error) {
	p, err := divideUpTo(plain, spec, maxCompared)
	if err != nil {
		return nil, err
	}
	k := new(kept)
	if !bytes.Equal(original, plain) {
		o, err := divideUpTo(original, spec, maxCompared)
		if err != nil {
			return nil, err
		}
		if last := maxCompared - 1; o.isCoarse && (!p.isCoarse || !bytes.Equal(o.bytes(last), p.bytes(last))) && !o.scattered {
			return nil, badData(fmt.Sprintf("it has bytes that its text does not hold past the limit of %d %ss", maxCompared, unitName(spec)))
		}
		k.noteDifferences(o, p)
	}
	if k.Whole != nil || k.Units != nil {
		k.Of = digest(plain)
	}
	if len(p.sums) <= maxSums {
		k.Sums, _ = binary.Append([]byte{}, binary.BigEndian, p.sums) // it takes any []uint32
	}
	// Tables get sorted, and their rows can then be told only by content.
	hasGaps := slices.ContainsFunc(k.Units, func(u keptUnit) bool { return u.Gaps != nil })
	if k.Sums != nil && (hasGaps || unitName(spec) == "record") {
		k.Plain = deflate(plain)
	}
	for k.size() > maxKept {
		if !k.shrink() {
			return nil, badData("the bytes that its text does not hold are past the limit of 8 MiB")
		}
	}
	return k, nil
}

func (k *kept) noteDifferences(original, plain *division) {
	k.Head = ifOther(original.head, plain.head)
	if original.scattered {
		tail, inOrder := bytes.CutPrefix(original.data[len(original.head):], plain.data[len(plain.head):])
		// An edit in place needs the whole file, if there is room for it.
		holdsMore := k.Head != nil || !sniff.IsFiller(tail)
		if inOrder && (!holdsMore || len(original.data) > maxKept/2) {
			k.Tail = ifOther(tail, nil)
			return
		}
	}
	if original.scattered || len(original.units) != len(plain.units) {
		if k.Whole = original.data; original.scattered {
			k.Head = nil
		}
		return
	}
	k.Tail = ifOther(original.tail, plain.tail)
	for i := range original.units {
		was, is := original.bytes(i), plain.bytes(i)
		if bytes.Equal(was, is) || len(k.Units) > maxKeptUnits { // that many are refused anyway
			continue
		}
		u := keptUnit{Index: i}
		sameShape := len(was) == len(is) && slices.Equal(original.gapsOf(i), plain.gapsOf(i))
		if sameShape && original.sums[i] == plain.sums[i] {
			for _, g := range original.gapsOf(i) {
				if old := was[g.start:g.end]; !bytes.Equal(old, is[g.start:g.end]) {
					u.Gaps = append(u.Gaps, keptGap{int(g.start), bytes.Clone(old)})
				}
			}
		}
		if u.Gaps == nil {
			u.Bytes = bytes.Clone(was)
		}
		k.Units = append(k.Units, u)
	}
}

func ifOther(was, is []byte) *[]byte {
	if bytes.Equal(was, is) {
		return nil
	}
	was = append([]byte{}, was...)
	return &was
}

func or(stored *[]byte, otherwise []byte) []byte {
	if stored != nil {
		return *stored
	}
	return otherwise
}

// size returns how many bytes of the manifest k takes.
func (k *kept) size() int {
	stored, _ := json.Marshal(k) // it holds only bytes
	return len(stored)
}

// shrink gives up something that only an edit needs, and reports whether there
// was any such thing.
func (k *kept) shrink() bool {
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

func (k *kept) sums() []uint32 {
	sums := make([]uint32, len(k.Sums)/4)
	_, _ = binary.Decode(k.Sums, binary.BigEndian, sums) // the size fits
	return sums
}

// oldUnits returns the plain form as it was migrated, or nil if it is not kept.
func (k *kept) oldUnits(spec convert.Spec) *division {
	plain, err := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(k.Plain)), maxText))
	if err != nil {
		return nil
	}
	old, err := divide(plain, spec)
	if err != nil || !slices.Equal(old.sums, k.sums()) {
		return nil
	}
	return old
}

func deflate(data []byte) []byte {
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, flate.DefaultCompression) // the level is valid
	_, _ = w.Write(data)                                       // a Buffer takes all
	_ = w.Close()
	return packed.Bytes()
}
