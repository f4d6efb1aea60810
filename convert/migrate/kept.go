package migrate

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"slices"

	"github.com/forthstr/forthstr/convert"
)

// kept holds the bytes of a file that its text does not: how the file differs
// from its plain form, which is the text converted back.
type kept struct {
	Head  *[]byte    `json:"head,omitempty"`
	Tail  *[]byte    `json:"tail,omitempty"`
	Units []keptUnit `json:"units,omitempty"`
	Sums  []byte     `json:"sums,omitempty"` // of each unit of the plain form, to find it after edits

	// A file that has no units is kept whole, for as long as its plain form has
	// the SHA-256 in Of.
	Whole []byte `json:"whole,omitempty"`
	Of    string `json:"of,omitempty"`
}

// keep returns what turns plain into original, or nil if they are the same.
func keep(original, plain []byte, spec convert.Spec) *kept {
	if bytes.Equal(original, plain) {
		return nil
	}
	o, err1 := divide(original, spec)
	p, err2 := divide(plain, spec)
	k := &kept{Head: ifOther(o.head, p.head)}
	if err1 != nil || err2 != nil || len(o.units) != len(p.units) {
		k.Whole, k.Of = original, digest(plain)
		return k
	}
	k.Tail = ifOther(o.tail, p.tail)
	for i, u := range o.units {
		was, is := o.bytes(i), p.bytes(i)
		if bytes.Equal(was, is) {
			continue
		}
		ku := keptUnit{Index: i, Bytes: bytes.Clone(was)}
		if len(was) == len(is) && u.sum == p.units[i].sum && slices.Equal(u.gaps, p.units[i].gaps) {
			ku.Bytes = nil
			for _, g := range u.gaps {
				if old := was[g.start:g.end]; !bytes.Equal(old, is[g.start:g.end]) {
					ku.Gaps = append(ku.Gaps, keptGap{int(g.start), bytes.Clone(old)})
				}
			}
		}
		k.Units = append(k.Units, ku)
	}
	for i := 0; i < len(p.units) && k.Units != nil; i++ {
		k.Sums = binary.BigEndian.AppendUint32(k.Sums, p.units[i].sum)
	}
	return k
}

// tooLarge reports whether k would take more than a quarter of the manifest.
func (k *kept) tooLarge() bool {
	const most = maxManifest / 4
	if k == nil || len(k.Whole) > most {
		return k != nil
	}
	stored, _ := json.Marshal(k)
	return len(stored) > most
}

func ifOther(was, is []byte) *[]byte {
	if bytes.Equal(was, is) {
		return nil
	}
	was = append([]byte{}, was...)
	return &was
}

// apply returns plain with the kept bytes. After edits it puts back those that
// still have a place, and reports whether it had to drop others.
func (k *kept) apply(plain []byte, spec convert.Spec) (data []byte, dropped bool) {
	if k == nil {
		return plain, false
	}
	if k.Whole != nil && k.Of == digest(plain) {
		return k.Whole, false
	}
	p, err := divide(plain, spec)
	if err != nil || k.Whole != nil {
		return append(bytes.Clone(or(k.Head, p.head)), plain[len(p.head):]...), true
	}
	// Kept bytes must never change what the file says. The last unit may lack
	// its line end, which does no harm until another follows.
	for attempt, units := range [][]keptUnit{k.Units, k.Units[:max(len(k.Units)-1, 0)], nil} {
		if data, unplaced := k.build(p, units); sameStrings(data, plain, spec) {
			return data, unplaced || attempt > 1
		}
	}
	return plain, true
}

func or(stored *[]byte, otherwise []byte) []byte {
	if stored != nil {
		return *stored
	}
	return otherwise
}

// build also reports whether gaps are left over while some unit is new: that
// may be their own, changed.
func (k *kept) build(p division, units []keptUnit) (data []byte, unplaced bool) {
	byIndex := make(map[int]keptUnit, len(units))
	for _, u := range units {
		byIndex[u.Index] = u
	}
	var before, now []uint32
	for rest := k.Sums; len(rest) >= 4; rest = rest[4:] {
		before = append(before, binary.BigEndian.Uint32(rest))
	}
	for _, u := range p.units {
		now = append(now, u.sum)
	}
	data, from := bytes.Clone(or(k.Head, p.head)), match(before, now)
	for j, i := range from {
		ku, start := byIndex[i], len(data)
		delete(byIndex, i)
		if i >= 0 && ku.Bytes != nil && before[i] == now[j] {
			data = append(data, ku.Bytes...)
			continue
		}
		data = append(data, p.bytes(j)...)
		for _, old := range ku.Gaps {
			for _, g := range p.units[j].gaps {
				if from, to := max(old.At, int(g.start)), min(old.At+len(old.Bytes), int(g.end)); from < to {
					copy(data[start+from:start+to], old.Bytes[from-old.At:])
				}
			}
		}
	}
	for _, ku := range byIndex {
		unplaced = unplaced || ku.Gaps != nil
	}
	return append(data, or(k.Tail, p.tail)...), unplaced && slices.Contains(from, -1)
}

// sameStrings reports whether two files give the same text.
func sameStrings(a, b []byte, spec convert.Spec) bool {
	form := formsOf(spec)[0]
	if form == "lines" {
		form = "lines:pictures"
	}
	textA, errA := translate(a, spec, modern(form))
	textB, errB := translate(b, spec, modern(form))
	return bytes.Equal(textA, textB) && (errA == nil) == (errB == nil)
}
