package guessed

import (
	"cmp"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file finds the size of a record.

const (
	minRecord = 4
	maxStarts = 700
	// peaks is how many of the likeliest distances are tried, with their divisors.
	peaks = 6
	// maxTried is how many shapes get their fields read, and minGain what they must gain.
	maxTried = 3
	minGain  = 0.06
)

// A shape is a size of record, and how well it explains a file.
type shape struct {
	Grid
	bits float64
	// gain is the share of the bits that it saves against a size that is a byte off.
	gain  float64
	fills bool // the file has no header or trailer with it
	// isTried is set if its fields are worth reading.
	isTried bool
}

// findShapes returns the shapes that are worth a look, the best first.
func findShapes(data []byte, fileSize int64, given int) (shapes []shape) {
	sample := data[:min(len(data), sampleSize)]
	sizes := []int{given}
	if given == 0 {
		sizes = likelySizes(sample, fileSize)
	}
	if len(sizes) == 0 {
		return nil
	}
	sample = sample[:min(len(sample), max(24<<10, 5*slices.Max(sizes)))]
	mayBeBlocks := len(data) > forthBlock && (fileSize%forthBlock == 0 || slices.Contains(sizes, forthBlock) || given > 0)
	add := func(size int) {
		s := shape{Grid: Grid{Size: size}, fills: fitsWhole(data, fileSize, size)}
		s.bits = columnCost(sample, s)
		if !s.fills {
			s.bits += headerBits
		}
		shapes = append(shapes, s)
		if mayBeBlocks && size < forthBlock && forthBlock%size != 0 {
			s.Block, s.fills = forthBlock, fileSize%forthBlock == 0
			s.bits = columnCost(sample, s) + headerBits
			shapes = append(shapes, s)
		}
	}
	byBits := func(a, b shape) int { return cmp.Compare(a.bits, b.bits) }
	for _, size := range sizes {
		add(size)
	}
	// Texts at even distances inside a record make a part of it look like the whole.
	best := slices.MinFunc(shapes, byBits).Size
	for _, size := range []int{2 * best, 3 * best} {
		if given == 0 && !slices.Contains(sizes, size) && 4*size <= len(sample) && size <= MaxRecord {
			add(size)
		}
	}
	slices.SortStableFunc(shapes, byBits)
	for i := range shapes {
		// The model needs many rows, which the sample does not have of a large record.
		if s := &shapes[i]; i < maxTried || (s.Size == sizes[0] && s.Block == 0) {
			s.gain = 1 - s.bits/columnCost(sample, sized(s.Size+1))
			s.isTried = true
		}
	}
	return shapes
}

// headerBits is the cost of saying that a file is more than its records.
const headerBits = 24

// fitsWhole reports whether the file is whole records, and perhaps filler.
func fitsWhole(data []byte, fileSize int64, size int) bool {
	rest := int(fileSize % int64(size))
	return rest <= 0 || (fileSize == int64(len(data)) && len(sniff.TrimFiller(data[len(data)-rest:])) == 0)
}

// textStarts returns where in data a text starts: after a byte that is no text, or after
// padding. The words inside a text do not count.
func textStarts(data []byte) (starts []int) {
	for i := 0; i+2 < len(data) && len(starts) < maxStarts; i++ {
		c := data[i]
		isRepeated := i > 0 && data[i-1] == c
		if c <= ' ' || !isText(c) || isRepeated {
			continue
		}
		afterPadding := i >= 2 && data[i-1] == data[i-2] && data[i-1] <= ' '
		afterData := i == 0 || (data[i-1] < ' ' && isText(data[i+1]) && isText(data[i+2]))
		if (afterPadding && isText(data[i+1])) || afterData {
			starts = append(starts, i)
		}
	}
	return starts
}

// likelySizes returns the distances at which most texts are followed by another.
func likelySizes(sample []byte, fileSize int64) (sizes []int) {
	starts := textStarts(sample)
	if len(starts) < 2 {
		return nil
	}
	last := starts[len(starts)-1]
	pairs := make([]uint16, min(max(last, minRecord), MaxRecord)+1)
	for i, from := range starts {
		for _, to := range starts[i+1:] {
			if to-from >= len(pairs) {
				break
			}
			pairs[to-from]++
		}
	}
	type peak struct {
		size  int
		share float64 // of the starts that have another at this distance
	}
	var found []peak
	able := len(starts) // of them, how many have room for the distance
	for size := minRecord; size < len(pairs); size++ {
		for able > 0 && starts[able-1]+size > last {
			able--
		}
		if share := float64(pairs[size]) / float64(max(able, len(starts)/2)+2); share >= 0.2 {
			found = append(found, peak{size, share})
		}
	}
	// Multiples of the size do as well as it does, and must not crowd it out.
	slices.SortStableFunc(found, func(a, b peak) int { return cmp.Compare(b.share, a.share) })
	add := func(size int) {
		if !slices.Contains(sizes, size) && 2*size <= len(sample)+size/2 && len(sizes) < 4*peaks {
			sizes = append(sizes, size)
		}
	}
	// Strings that fill their slots have the same count, whatever their characters are.
	if size := int(sample[0]) + 1; size >= minRecord && 3*size < len(sample) && sample[size] == sample[0] && sample[2*size] == sample[0] {
		add(size)
	}
	// Like fields in a row make many peaks, among which the record is one that fills the file.
	for _, p := range found {
		if fileSize%int64(p.size) == 0 && len(sizes) < peaks {
			add(p.size)
		}
	}
	for _, p := range found[:min(len(found), peaks)] {
		add(p.size)
		for n := 2; n <= 64 && p.size/n >= minRecord; n++ {
			size := p.size / n
			dividesSmallFile := len(starts) < 24 && fileSize%int64(size) == 0
			if p.size%n == 0 && (3*pairs[size] >= pairs[p.size] || dividesSmallFile) {
				add(size)
			}
		}
	}
	if shortest := slices.IndexFunc(pairs[minRecord:], func(n uint16) bool { return 2*int(n) > len(starts) }); shortest >= 0 {
		add(minRecord + shortest)
	}
	return sizes
}

func isText(c byte) bool { return c >= ' ' && c != 0x7F && c != 0xFF }

func sized(size int) shape { return shape{Grid: Grid{Size: size}} }
