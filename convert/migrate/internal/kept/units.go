package kept

import (
	"bytes"
	"hash/crc32"
	"math"
	"slices"
	"strconv"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/block"
)

// A division is a file cut into its units (strings, lines, records or screens),
// the head before them, and the tail after them.
type division struct {
	data       []byte
	head, tail []byte
	units      []unit
	sums       []uint32 // the CRC-32 of each unit, without its gaps
	gaps       []gap    // of all units, in order
	// scattered is set if the units do not follow one another, as in pairs. Then
	// only head and sums mean anything.
	scattered bool
	// isTruncated is set if the last unit stands for all that follow it too.
	isTruncated bool
	maxUnits    int // units
}

// A unit starts where the one before it ends, in the data and in the gaps.
type unit struct{ end, gapsEnd int32 }

// A gap is padding, counted from the start of its unit.
type gap struct{ start, end int32 }

func (d *division) before(i int) unit {
	if i == 0 {
		return unit{end: int32(len(d.head))}
	}
	return d.units[i-1]
}

func (d *division) bytes(i int) []byte { return d.data[d.before(i).end:d.units[i].end] }
func (d *division) gapsOf(i int) []gap { return d.gaps[d.before(i).gapsEnd:d.units[i].gapsEnd] }

// divide cuts a file into units. Bad data ends up in the tail, or in the last unit.
func divide(data []byte, spec convert.Spec) (*division, error) {
	return divideUpTo(data, spec, math.MaxInt)
}

// divideUpTo makes no more than so many units.
func divideUpTo(data []byte, spec convert.Spec, most int) (*division, error) {
	if shape, ok := spec.BlockFormat(); ok {
		return divideBlocks(data, shape, most), nil
	}
	if d := divideLines(data, spec, most); d != nil {
		return d, nil
	}
	return divideByParts(data, spec, most)
}

// divideByParts works for every format. The fast paths must give the same result.
func divideByParts(data []byte, spec convert.Spec, most int) (*division, error) {
	d := &division{data: data, maxUnits: most, scattered: spec.Format().Scattered}
	if offset := numberOption(spec, "offset"); d.scattered {
		d.head = data[:min(offset, len(data))]
	}
	err := convert.Inspect(bytes.NewReader(data), spec, func(p convert.Part) error {
		d.add(p)
		return nil
	})
	if !d.scattered {
		d.tail = data[d.before(len(d.units)).end:]
	}
	return d, err
}

func (d *division) add(p convert.Part) {
	if p.Kind == convert.Skipped && len(d.units) == 0 && int(p.Offset) == len(d.head) {
		d.head = d.data[:len(d.head)+len(p.Bytes)]
	}
	if p.Err != nil || p.Number == 0 {
		return
	}
	if p.Number > int64(d.maxUnits) {
		d.isTruncated = true
		d.units[d.maxUnits-1].end = int32(p.Offset) + int32(len(p.Bytes))
		return
	}
	if int(p.Number) > len(d.units) {
		d.units = append(d.units, d.before(len(d.units)))
		d.sums = append(d.sums, 0)
	}
	last := len(d.units) - 1
	if d.scattered {
		if p.Kind == convert.Chars { // an address changes with the strings before it
			d.sums[last] = crc32.ChecksumIEEE(p.Bytes)
		}
		return
	}
	u, start := &d.units[last], d.before(last).end
	end := int32(p.Offset) + int32(len(p.Bytes))
	if p.Kind == convert.Padding {
		d.gaps = append(d.gaps, gap{u.end - start, end - start})
		u.gapsEnd++
	} else {
		d.sums[last] = crc32.Update(d.sums[last], crc32.IEEETable, p.Bytes)
	}
	u.end = end
}

func divideBlocks(data []byte, shape block.Format, most int) *division {
	d := &division{data: data}
	d.head = data[:min(shape.Offset, int64(len(data)))]
	blocks := data[len(d.head):]
	if size := shape.Count * int64(shape.BlockSize()); size > 0 && size < int64(len(blocks)) {
		blocks, d.tail = blocks[:size], blocks[size:]
	}
	end := int32(len(d.head))
	for one := range slices.Chunk(blocks, shape.BlockSize()) {
		if len(d.units) == most {
			d.isTruncated, d.units[most-1].end = true, int32(len(d.head)+len(blocks))
			break
		}
		end += int32(len(one))
		d.units = append(d.units, unit{end: end})
		d.sums = append(d.sums, crc32.ChecksumIEEE(one))
	}
	return d
}

// unitName returns what a user calls the units of a file.
func unitName(spec convert.Spec) string {
	if _, ok := spec.BlockFormat(); ok {
		return "screen"
	}
	return spec.Format().Unit
}

// numberOption returns the value of an option, or -1 if spec has none.
func numberOption(spec convert.Spec, name string) int {
	text, _ := spec.Option(name)
	n, err := strconv.ParseInt(text, 0, 0)
	if err != nil {
		return -1
	}
	return int(n)
}

// withCount returns spec for a file of n units, if it names a count at all.
func withCount(spec convert.Spec, n int64) convert.Spec {
	if numberOption(spec, "count") >= 0 {
		spec, _ = spec.With("count", strconv.FormatInt(n, 10)) // no file in memory is past its limit
	}
	return spec
}

// values returns a string without its padding, and without the control bytes that most counts and terminators are.
func (d *division) values(i int) [][]byte {
	value := d.bytes(i)
	if gaps := d.gapsOf(i); len(gaps) > 0 {
		value = value[:gaps[0].start]
	}
	return [][]byte{bytes.TrimFunc(value, func(r rune) bool { return r < ' ' })}
}
