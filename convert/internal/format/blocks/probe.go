package blocks

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
	"github.com/forthstr/forthstr/cstr"
)

const probedSize = 1024

// The costs of a blank line after one with text, and after another blank one.
const (
	blankLine     = 2 * textscore.Bit
	nextBlankLine = textscore.Bit / 4
)

// shapes are those of most Forths, of those for 40 columns, and of the C64's.
var shapes = []options{{cols: 64, rows: 16}, {cols: 40, rows: 25, size: probedSize}, {cols: 41, rows: 25, size: probedSize}}

func probe(s *format.Sample) (guesses []format.Guess) {
	lineEnds := max(s.Count('\r'), s.Count('\n'))
	if len(s.Data) < probedSize/2 || s.Count(' ') < 16 || 250*lineEnds > len(s.Data) {
		return nil
	}
	whole := s.Size < 0 || s.Size%probedSize == 0
	if !whole && !s.IsWhole() && !looksLikeForth(s.Data) { // such as a large table, which a census would copy
		return nil
	}
	census, ok := takeCensus(s.Data)
	if wide := probeWide(s); wide != nil || !ok {
		return wide
	}
	offset, isClear := 0, false
	if !whole && sniff.Magic(s.Data) == "" {
		offset, isClear = findGrid(s.Data, int(s.Size%probedSize))
	}
	if offset != 0 {
		if behind := probeBehindHeader(s, offset, isClear); behind != nil {
			return behind
		}
	}
	first := s.Data[:min(len(s.Data), probedSize)]
	startsWithData := !sniff.IsScreen(first) && !sniff.IsUnwritten(first)
	if !whole && (census.data > 1 || startsWithData) {
		return nil // screens inside something else, such as a disk image or a program
	}
	isForth := looksLikeForth(census.text)
	for i, o := range shapes {
		if i > 0 && !isForth {
			break
		}
		g, endsBlank := o.score(s.Window(), 0)
		if !isForth || !whole { // a list of lines of source has words of Forth too
			if shifted, _ := o.score(s.Window(), int(o.cols)/2-3); !endsBlank || !isAligned(g, shifted, whole) {
				continue
			}
		}
		if i == 0 && isForth && whole && isTall(s.Data) {
			o.rows *= 2
		} else if i == 0 && isForth && isNarrow(census.text) {
			o.cols, o.rows = o.cols/2, o.rows*2
		}
		g.Format, g.Text = &o, func() []byte { return census.text }
		g.Reason = fmt.Sprintf("%d-column lines with no line ends", o.cols)
		if o.blockSize() > probedSize {
			g.Reason += fmt.Sprintf(", %d to a screen", o.rows)
		}
		if isForth {
			g.Bits -= g.Bits / 8 // source in columns is still source
		}
		if i > 0 {
			g.Bits += frame.SlotCost
		}
		switch {
		case !whole && (!isForth || len(s.Data) < probedSize):
			g.Bits += 2 * frame.SlotCost
			g.Doubt(0.6, fmt.Sprintf("and %d bytes after the last whole block", s.Size%probedSize))
		case !whole:
			g.Doubt(0.9, fmt.Sprintf("and %d bytes after the last whole block", s.Size%probedSize))
		case !isForth:
			g.Limit = 0.9
		}
		census.doubt(&g, isForth, whole)
		if offset != 0 && isForth && (o.size == 0 || s.Size%probedSize == int64(offset)) {
			if starts, cuts := sniff.CountLineStarts(census.text, int(o.cols)); cuts > 0 || starts[0] == 0 {
				g.Doubt(0.7, "but they may start behind a header")
			}
		}
		g.Conclusive = isForth && g.Limit == 0 && hasManyDefinitions(census.text)
		// No Forth that forthstr runs keeps tables among screens of another shape.
		g.Exclusive = i > 0 && len(guesses) > 0 && g.Bits < guesses[0].Bits && hasManyDefinitions(census.text)
		guesses = append(guesses, g)
	}
	return guesses
}

// probeBehindHeader returns nothing unless the screens of a source start at an offset.
func probeBehindHeader(s *format.Sample, offset int, isClear bool) []format.Guess {
	screens := s.Data[offset:]
	if tail := len(screens) % probedSize; tail < int(shapes[0].cols) { // such as a checksum
		screens = screens[:len(screens)-tail]
	}
	census, ok := takeCensus(screens)
	if offset > len(s.Window()) || !ok || !looksLikeForth(census.text) {
		return nil
	}
	o := shapes[0]
	g, endsBlank := o.score(s.Window(), offset)
	const manyStarts = 8
	starts, cuts := sniff.CountLineStarts(census.text, int(o.cols))
	hasEvidence := hasManyDefinitions(census.text) || s.Size%probedSize == int64(offset) || starts[0]+starts[1] >= manyStarts
	if !hasEvidence || !endsBlank || startsForCut*cuts > starts[0]+starts[1] {
		return nil
	}
	o.offset = int64(offset)
	g.Format, g.Text, g.Bits = &o, func() []byte { return census.text }, g.Bits-g.Bits/8
	g.Reason, g.Limit = fmt.Sprintf("%d-column lines with no line ends, behind a header of %s", o.cols, fault.Count(offset, "byte")), 0.9
	if census.doubt(&g, true, true); !isClear {
		g.Doubt(0.7, unclearGrid)
	}
	return []format.Guess{g}
}

// doubt lowers g for the blocks of other data. Among source they are shown as they are, and cast little doubt.
func (c census) doubt(g *format.Guess, isForth, isWhole bool) {
	otherData := "and " + fault.Count(c.data, "block") + " of other data"
	if isForth && (c.hasSomeData() || (c.hasMuchData() && isWhole && 3*c.data <= c.screens)) {
		g.Doubt(0.9, otherData)
	} else if c.hasSomeData() || c.hasMuchData() {
		g.Doubt(0.7, otherData)
	}
}

// isAligned reports whether lines start where g has them, and not just anywhere. In
// whole blocks with next to no text, nothing tells, and nothing depends on it.
func isAligned(g, shifted format.Guess, whole bool) bool {
	return shifted.Bits-g.Bits >= textscore.Bits(g.Strings)*textscore.Bit && (whole || g.Strings >= 4)
}

// A census sorts the blocks of a file.
type census struct {
	screens, data int    // the rest were never written
	text          []byte // of the screens
}

// With more screens than this for each block of data, the data casts no doubt, or little.
const screensForNoDoubt, screensForLittleDoubt = 20, 10

func (c census) hasMuchData() bool { return screensForLittleDoubt*c.data > c.screens }
func (c census) hasSomeData() bool { return screensForNoDoubt*c.data > c.screens && !c.hasMuchData() }

// takeCensus reports whether at least two thirds of the written blocks are screens.
func takeCensus(file []byte) (c census, ok bool) {
	blocks, skipped := (len(file)+probedSize-1)/probedSize, false
	for start := 0; start < len(file); start += probedSize {
		one := file[start:min(start+probedSize, len(file))]
		isWritten := !sniff.IsUnwritten(one)
		keep := isWritten && sniff.IsScreen(one)
		if keep {
			c.screens++
		} else if isWritten {
			c.data++
		}
		if 3*c.data > blocks {
			return c, false
		}
		// The text is the file itself, up to the first block that must be left out.
		switch {
		case keep && skipped:
			c.text = append(c.text, one...)
		case keep:
			c.text = file[: start+len(one) : start+len(one)]
		default:
			skipped = true
		}
	}
	return c, c.screens > 0 && 2*c.data <= c.screens
}

// looksLikeForth asks for definitions, or for a comment where a title would be.
func looksLikeForth(text []byte) bool {
	text = text[:min(len(text), 64<<10)]
	colons := sniff.CountAlone(text, ':') + bytes.Count(text[:min(len(text), 2)], []byte(": "))
	ends := sniff.CountAlone(text, ';')
	if colons > 0 && ends > 0 && colons <= 4*ends+2 {
		return true
	}
	titles := 0
	for block := range slices.Chunk(text, probedSize) {
		if hasTitle(block) {
			titles++
		}
	}
	return titles > 0 && 8*titles >= len(text)/probedSize
}

// hasManyDefinitions reports whether text has more than data could have by chance.
func hasManyDefinitions(text []byte) bool {
	const many = 4
	text = text[:min(len(text), 16<<10)]
	hasColons := bytes.Count(text, []byte("; ")) >= many && sniff.CountAlone(text, ':') >= many
	return hasColons || bytes.Count(text, []byte(`\ `)) >= many
}

// score reads window with lines that start shift bytes late, and also reports whether
// half of those with text end in a blank.
func (o *options) score(window []byte, shift int) (g format.Guess, endsBlank bool) {
	if head := cstr.DashTrailing(window[:shift]); len(head) > 0 {
		g.Bits, g.Strings = textscore.Of(head), 1
	}
	padded, lastBlank := 0, false
	for pos, row := shift, int64(0); pos < len(window); row++ {
		_, stride := o.measure(row % o.rows)
		stored := window[pos:min(pos+stride, len(window))]
		pos += stride
		line := cstr.DashTrailing(sniff.TrimFiller(stored))
		isBlank := len(line) == 0 || sniff.IsUnwritten(line)
		switch {
		case isBlank && lastBlank:
			g.Bits += nextBlankLine
		case isBlank:
			g.Bits += blankLine
		default:
			g.Bits += textscore.Of(line) + textscore.End
			g.Strings++
			g.Digest = crc32.Update(g.Digest+1, crc32.IEEETable, line)
			padded += min(len(stored)-len(line), 1)
		}
		lastBlank = isBlank
	}
	return g, 2*padded >= g.Strings
}
