package guessed

import (
	"cmp"
	"slices"
)

// This file finds the size of a record.

const (
	minRecord = 4
	maxStarts = 700
	// peaks is how many of the likeliest distances are tried, with their divisors.
	peaks = 6
	// maxTried is how many sizes get their fields read.
	maxTried = 3
)

// findGrids returns the few that explain the start of data best, and better than a size that is a byte off. It takes
// the size of the file, and that of a record if it is given.
func findGrids(data []byte, fileSize int64, given int) (grids []Grid) {
	sizes := []int{given}
	if given == 0 {
		sizes = likelySizes(data, fileSize)
	}
	if len(sizes) == 0 {
		return nil
	}
	sample := data[:min(len(data), max(24<<10, 5*slices.Max(sizes)))]
	bits := make(map[Grid]float64)
	for _, size := range sizes {
		grids = append(grids, sized(size))
		if 3*size > forthBlock && size < forthBlock && fileSize%forthBlock == 0 { // smaller ones show within one block
			grids = append(grids, Grid{Size: size, Block: forthBlock})
		}
	}
	for _, grid := range grids {
		bits[grid] = columnCost(sample, grid)
	}
	slices.SortStableFunc(grids, func(a, b Grid) int { return cmp.Compare(bits[a], bits[b]) })
	// The model needs many rows, which the sample does not have of a large record.
	if grids = grids[:min(len(grids), maxTried)]; !slices.Contains(grids, sized(sizes[0])) {
		grids = append(grids, sized(sizes[0]))
	}
	return slices.DeleteFunc(grids, func(g Grid) bool { return given == 0 && bits[g] >= columnCost(sample, sized(g.Size+1)) })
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
	return sizes
}

func isText(c byte) bool { return c >= ' ' && c != 0x7F && c != 0xFF }

func sized(size int) Grid { return Grid{Size: size} }
