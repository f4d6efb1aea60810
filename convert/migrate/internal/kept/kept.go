package kept

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

const (
	maxKept = manifest.MaxPart
	// maxKeptUnits of the shortest kind fill maxKept.
	maxKeptUnits = maxKept / len(`"1 AA==",`)
)

// keep returns the kept bytes that turn plain into original.
func keep(original, plain []byte, spec convert.Spec) (*manifest.Kept, error) {
	p, err := divideUpTo(plain, spec, MaxCompared)
	if err != nil {
		return nil, err
	}
	k := &manifest.Kept{LineSize: lineSizeOf(p, spec)}
	if !bytes.Equal(original, plain) {
		o, err := divideUpTo(original, spec, MaxCompared)
		if err != nil {
			return nil, err
		}
		if last := MaxCompared - 1; o.isTruncated && (!p.isTruncated || !bytes.Equal(o.bytes(last), p.bytes(last))) && !o.scattered {
			return nil, fault.BadData(fmt.Sprintf("it has bytes that its text does not hold past the limit of %d %ss", MaxCompared, unitName(spec)), "")
		}
		noteDifferences(k, o, p)
	}
	if k.Whole != nil || k.Units != nil {
		k.Of = manifest.Digest(plain)
	}
	if len(p.sums) <= MaxMatched {
		k.Sums, _ = binary.Append([]byte{}, binary.BigEndian, p.sums) // it takes any []uint32
	}
	// Tables get sorted, and their rows can then be told only by content.
	hasGaps := slices.ContainsFunc(k.Units, func(u manifest.KeptUnit) bool { return u.Gaps != nil })
	if k.Sums != nil && (hasGaps || spec.Format().Items == convert.Records) {
		k.Plain = manifest.Deflate(plain, flate.DefaultCompression)
	}
	for k.Size() > maxKept {
		if !k.Shrink() {
			return nil, fault.BadData("the bytes that its text does not hold are past "+fault.SizeLimit(maxKept), "")
		}
	}
	return k, nil
}

func noteDifferences(k *manifest.Kept, original, plain *division) {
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
		u := manifest.KeptUnit{Index: i}
		sameShape := len(was) == len(is) && slices.Equal(original.gapsOf(i), plain.gapsOf(i))
		if sameShape && original.sums[i] == plain.sums[i] {
			for _, g := range original.gapsOf(i) {
				if old := was[g.start:g.end]; !bytes.Equal(old, is[g.start:g.end]) {
					u.Gaps = append(u.Gaps, manifest.KeptGap{At: int(g.start), Bytes: bytes.Clone(old)})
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

func sumsOf(k *manifest.Kept) []uint32 {
	sums := make([]uint32, len(k.Sums)/4)
	_, _ = binary.Decode(k.Sums, binary.BigEndian, sums) // the size fits
	return sums
}

// oldUnits returns the plain form as it was migrated, or nil if it is not kept.
func oldUnits(k *manifest.Kept, spec convert.Spec) *division {
	plain, err := manifest.Inflate(k.Plain, MaxText)
	if err != nil {
		return nil
	}
	old, err := divide(plain, spec)
	if err != nil || !slices.Equal(old.sums, sumsOf(k)) {
		return nil
	}
	return old
}
