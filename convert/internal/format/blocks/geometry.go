package blocks

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file finds screens that are larger than 1,024 bytes.

func hasTitle(screen []byte) bool {
	return bytes.HasPrefix(screen, []byte(`\ `)) || bytes.HasPrefix(screen, []byte("( ")) || bytes.HasPrefix(screen, []byte(`\\ `))
}

// isTall reports whether screens have 32 lines: only every other block has a title or no -->, and the code
// goes on in the next. A shadow screen between them would have no code.
func isTall(file []byte) bool {
	const size, leastScreens = 2 * probedSize, 2
	speaksFor, speaksAgainst := 0, 0
	for screen := range slices.Chunk(file, size) {
		if len(screen) < size {
			return false
		}
		upper, lower := screen[:probedSize], screen[probedSize:]
		hasCode := bytes.Contains(lower, []byte(" ; ")) || bytes.Contains(lower, []byte("-->"))
		endsEarly := hasCode && bytes.Contains(upper, []byte(" --> "))
		switch {
		case endsEarly || hasTitle(lower):
			speaksAgainst++
		case hasCode && hasTitle(upper):
			speaksFor++
		case hasCode:
			speaksAgainst++
		}
	}
	// A comment may happen to stand in line 17.
	const screensForEach = 5
	return speaksFor >= leastScreens && screensForEach*speaksAgainst <= speaksFor
}

// wideShapes have the lines of a terminal. F68K has a header before those of each screen.
var wideShapes = []options{
	{cols: 80, rows: 25, size: 2 * probedSize, offset: 48},
	{cols: 80, rows: 25, size: 2 * probedSize},
	{cols: 80, rows: 25},
	{cols: 80, rows: 24},
}

// probeWide returns the guess for a file of source in one of those shapes, or nil.
func probeWide(s *format.Sample) []format.Guess {
	const leastScreens = 2
	for _, o := range wideShapes {
		size := int(o.blockSize())
		if s.Size%int64(size) != 0 || len(s.Data) < leastScreens*size || !o.startsMoreLines(s.Data) {
			continue
		}
		var screens [][]byte
		for block := range slices.Chunk(s.Data[:len(s.Data)/size*size], size) {
			if text := block[o.offset:][:o.cols*o.rows]; sniff.IsScreen(text) && len(bytes.TrimSpace(text)) > 0 && bytes.IndexByte(text, 0) < 0 {
				screens = append(screens, text)
			}
		}
		text := bytes.Join(screens, nil)
		if len(screens) < leastScreens || !keepsToLines(screens, int(o.cols)) || !looksLikeForth(text) {
			continue
		}
		g := format.Guess{Format: &o, Reason: fmt.Sprintf("screens of %d lines of %d characters", o.rows, o.cols), Limit: 0.9, Conclusive: true}
		g.Text, g.Marked = func() []byte { return text }, true
		return []format.Guess{g}
	}
	return nil
}

// startsMoreLines reports whether clearly more words start a line of o than one of the usual screens.
func (o *options) startsMoreLines(file []byte) bool {
	const enough, usualColumns = 64 << 10, 64
	file = file[:min(len(file), enough)]
	count := func(from, to, step int) (n int) {
		for at := max(from, step); at < min(to, len(file)); at += step {
			if file[at] > ' ' && file[at-1] <= ' ' {
				n++
			}
		}
		return n
	}
	own := 0
	for at := int(o.offset); at < len(file); at += int(o.blockSize()) {
		own += count(at+int(o.cols), at+int(o.cols*o.rows), int(o.cols))
	}
	return 2*own > 3*count(0, len(file), usualColumns)
}

// keepsToLines reports whether nearly all lines that have text start it at the very left or after an indent, and
// end in a blank, and whether the text gets thinner from left to right. With another width it would not.
func keepsToLines(screens [][]byte, columns int) bool {
	const leastLines = 8
	var lines, starts, cuts, left, right int
	for _, screen := range screens {
		for line := range slices.Chunk(screen, columns) {
			ink := columns - bytes.Count(line, []byte{' '})
			if ink == 0 {
				continue
			}
			lines++
			inkAtRight := columns/2 - bytes.Count(line[columns/2:], []byte{' '})
			left, right = left+ink-inkAtRight, right+inkAtRight
			if line[0] != ' ' {
				starts++
			}
			if line[columns-1] != ' ' {
				cuts++
			}
		}
	}
	return lines >= leastLines && 4*starts >= lines && 5*cuts <= lines && 2*left >= 3*right
}
