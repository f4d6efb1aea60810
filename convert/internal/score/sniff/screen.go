package sniff

import (
	"bytes"
	"regexp"
	"slices"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
)

// IsUnwritten reports whether data, which is not empty, is all one of NUL, what formatting leaves, and the ^Z of CP/M.
func IsUnwritten(data []byte) bool {
	return isBlankMedium(data[0]) && AllOf(data, data[0])
}

func isBlankMedium(b byte) bool { return b == 0 || b == 0x1A || b == 0xE5 || b == 0xF6 || b == 0xFF }

// notPlainText has the bytes without which every line of a block is written, and has no control character.
var notPlainText = byteset.New(func(b byte) bool { return transcode.IsControl(b) || isBlankMedium(b) })

// IsScreen tells a block of text from one of data. It allows a few control characters, and stretches that were never written.
func IsScreen(block []byte) bool {
	const bytesForBlank, bytesForControl = 16, 32
	if notPlainText.Count(block) == 0 {
		return bytesForBlank*bytes.Count(block, []byte{' '}) >= len(block)
	}
	if bytesForControl*(CountOddControls(block)-bytes.Count(block, []byte{0})-bytes.Count(block, []byte{0x1A})) > len(block) {
		return false
	}
	written, controls, blanks := 0, 0, 0
	for line := range slices.Chunk(block, 64) {
		if line = TrimFiller(line); len(line) == 0 || IsUnwritten(line) {
			continue
		}
		written += len(line)
		blanks += bytes.Count(line, []byte{' '})
		if transcode.IndexControl(line) >= 0 {
			controls += transcode.Controls.Count(line)
		}
	}
	return bytesForControl*controls <= written && bytesForBlank*blanks >= written
}

// HasStamp reports whether the first line of a block ends in a date, as an editor of screens puts it there, and the second does not.
func HasStamp(block []byte) bool {
	const columns, room = 64, 16
	hasDate := func(end int) bool { return len(block) >= end && stamp().Match(block[end-room:end]) }
	return hasDate(columns) && !hasDate(2*columns)
}

var stamp = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\d[A-Za-z]{3}\d\d`) })

// IsForth reports whether text has as many of Forth's signs between blanks as source has, in whatever lines.
func IsForth(text []byte) bool {
	const leastSigns, bytesForEach = 3, 256
	signs := CountAlone(text, ';') + CountAlone(text, '@') + CountAlone(text, '!') + CountAlone(text, '\\')
	return signs >= leastSigns && bytesForEach*signs >= len(text)-bytes.Count(text, []byte("  "))*2
}

// CountControlsInLines is [CountOddControls] for screens. It leaves out the rest of a line that was never written.
func CountControlsInLines(block []byte) (n int) {
	for line := range slices.Chunk(block, 64) {
		n += CountOddControls(TrimFiller(line))
	}
	return n
}

const blockSize = 1024

// HasOtherColumns reports whether a program is screens with lines of another length than 64, as on the C64.
func HasOtherColumns(program []byte) bool {
	screens, cuts := 0, 0
	for block := range slices.Chunk(program, blockSize) {
		isSource := IsScreen(block) && (block[0] == '\\' || block[0] == '(' || CountAlone(block, ';') > 0)
		if isSource && bytes.IndexByte(block, '\n') < 0 && bytes.IndexByte(block, '\r') < 0 {
			_, cut := CountLineStarts(block, 64)
			screens, cuts = screens+1, cuts+cut
		}
	}
	return cuts > screens && 4*screens*blockSize > len(program)
}

// CountLineStarts counts the even and the odd lines that start with a word, and the words that their starts cut.
func CountLineStarts(screens []byte, columns int) (starts [2]int, cuts int) {
	for at := columns; at < min(len(screens), 64<<10); at += columns {
		if screens[at] > ' ' && screens[at-1] > ' ' {
			if at%blockSize != columns { // a title ends in its date
				cuts++
			}
		} else if screens[at] > ' ' && screens[at-2] == ' ' {
			starts[at/columns%2]++
		}
	}
	return starts, cuts
}
