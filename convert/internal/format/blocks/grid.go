package blocks

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
)

// This file finds where screens start that follow a header of any length.

// findGrid returns the offset, less than a block, at which the screens of some source start. isClear is false if their
// lines are found, and not which is the first of a screen. It takes the bytes by which the file is more than whole blocks,
// which are the header if nothing follows the screens.
func findGrid(file []byte, over int) (offset int, isClear bool) {
	const blocksToScore, blocksToCount = 6, 64
	o := shapes[0]
	columns, start := int(o.cols), 0
	for start+probedSize <= len(file) && !isSource(file[start:][:probedSize]) {
		start += probedSize
	}
	if start+probedSize > len(file) {
		start = 0
	}
	// Lines that are cut in the right place have their blanks at the end, where they cost nothing.
	window, costs := file[start:min(start+blocksToScore*probedSize, len(file))], make([]textscore.Bits, columns)
	for shift := range costs {
		g, _ := o.score(window, shift)
		costs[shift] = g.Bits
	}
	column := slices.Index(costs, slices.Min(costs))
	_, cuts := sniff.CountLineStarts(window[min(column, len(window)):], columns)
	_, cutsIfOver := sniff.CountLineStarts(window[min(over%columns, len(window)):], columns)
	if column != 0 && cutsIfOver <= cuts && costs[over%columns] <= costs[column]+costs[column]/100 && (over%columns <= column || window[over%columns-1+columns] == ' ') {
		return over, true
	}
	// A screen starts with a title, and mostly ends in blank lines.
	votes, above := make([]int, o.rows), []byte(nil)
	for at := start + column; at+columns <= min(len(file), start+blocksToCount*probedSize); at += columns {
		line := file[at:][:columns]
		if len(bytes.TrimSpace(above)) == 0 && line[0] > ' ' && sniff.CountOddControls(line) == 0 {
			votes[at%probedSize/columns]++
		}
		if above = line; hasTitle(line) {
			votes[at%probedSize/columns]++
		}
	}
	row := slices.Index(votes, slices.Max(votes))
	if column == over%columns && votes[over/columns] > votes[0] && 2*votes[over/columns] >= votes[row] {
		return over, true
	}
	if column <= over && over < columns { // any other line would cut the last screen
		return column, true
	}
	slices.Sort(votes)
	return row*columns + column, 2*votes[len(votes)-1] >= 3*votes[len(votes)-2]+3
}

func isSource(block []byte) bool { return sniff.IsScreen(block) && looksLikeForth(block) }

// find looks for screens of source beside other bytes, such as those of a saved system.
func find(s *format.Sample) []format.Guess {
	const leastScreens, mostOtherBlocks = 4, 50 // the latter for each screen
	if bytes.Count(s.Data, []byte("                ")) < leastScreens*int(shapes[0].rows) {
		return nil
	}
	offset, isClear := findGrid(s.Data, len(s.Data)%probedSize)
	var text []byte
	for block := range slices.Chunk(s.Data[offset:], probedSize) {
		if len(block) == probedSize && !sniff.IsUnwritten(block) && sniff.IsScreen(block) && sniff.CountOddControls(block) == 0 && !bytes.ContainsAny(block, "\r\n") {
			text = append(text, block...)
		}
	}
	o, screens := shapes[0], len(text)/probedSize
	starts, cuts := sniff.CountLineStarts(text, int(o.cols))
	if screens < leastScreens || len(s.Data) > mostOtherBlocks*len(text) || !hasManyDefinitions(text) || !looksLikeForth(text) || startsForCut*cuts > starts[0]+starts[1] {
		return nil
	}
	o.offset = int64(offset)
	g := format.Guess{Format: &o, Text: func() []byte { return text }, Limit: 0.9}
	if g.Reason = fault.Count(screens, "screen") + " of source among other data"; !isClear {
		g.Doubt(0.7, unclearGrid)
	}
	return []format.Guess{g}
}

const unclearGrid = "but it is unclear with which line a screen starts"

// startsForCut is how many lines of source start with a word, at least, for each word that runs over the end of one.
const startsForCut = 20

// isNarrow reports whether screens have lines of 32 characters: about as many start in the middle of 64 as at their start.
func isNarrow(screens []byte) bool {
	const columns, leastLines = 32, 8
	starts, cuts := sniff.CountLineStarts(screens, columns)
	return starts[1] >= leastLines && 3*starts[1] >= 2*starts[0] && startsForCut*cuts <= starts[1]
}
