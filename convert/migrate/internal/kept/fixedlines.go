package kept

import (
	"bytes"
	"fmt"
	"hash/crc32"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// This file handles texts whose lines are padded to one size, so that a program can find a line by its number.
// Some Forths store screens that way, with a line end in the last column.

const blockSize = 1024

// lineSizeOf returns the size of each line of such a text, with its line end, and 0 for any other file.
func lineSizeOf(d *division, spec convert.Spec) int {
	const linesOfScreen = 16
	if spec.Format().Name != "text" || d.isTruncated || len(d.units) < linesOfScreen {
		return 0
	}
	size, isPadded := len(d.bytes(0)), false
	for i := range d.units {
		if len(d.bytes(i)) != size {
			return 0
		}
		isPadded = isPadded || bytes.HasSuffix(withoutLineEnd(d.bytes(i)), []byte("  "))
	}
	if !isPadded {
		return 0
	}
	return size
}

// padLines gives each line of an edited text the old size.
func (ed *edit) padLines(plain []byte) ([]byte, error) {
	size := ed.kept.LineSize
	d, err := divide(plain, ed.oldSpec.Without("count"))
	if err != nil {
		return nil, err
	}
	padded := bytes.Clone(d.head)
	for j := range d.units {
		line := d.bytes(j)
		end := line[len(withoutLineEnd(line)):]
		chars, room := bytes.TrimRight(withoutLineEnd(line), " "), size-len(end)
		if len(chars) > room {
			message := fmt.Sprintf("the line has %d characters, but every line of this file has room for %d, and the later ones would move", len(chars), room)
			return nil, fault.New(fault.TooLong, message).Try("shorten it").At(0, int64(j+1))
		}
		padded = append(append(append(padded, chars...), bytes.Repeat([]byte{' '}, room-len(chars))...), end...)
	}
	return append(padded, d.tail...), ed.checkScreens(padded[len(d.head):])
}

// checkScreens refuses to add or remove a line in a file of whole blocks, but for whole screens at its end.
func (ed *edit) checkScreens(lines []byte) error {
	size, oldSize := ed.kept.LineSize, int(ed.entry.Size)
	if blockSize%size != 0 || oldSize%blockSize != 0 || len(lines) == oldSize {
		return nil
	}
	sums := sumsOf(ed.kept)
	isAppended := len(lines) > oldSize && len(lines)%blockSize == 0 && len(sums)*size == oldSize
	for at := oldSize - blockSize; isAppended && at < oldSize; at += size {
		isAppended = crc32.ChecksumIEEE(lines[at:][:size]) == sums[at/size]
	}
	if isAppended {
		return nil
	}
	cause := fmt.Sprintf("it is screens of %d lines, and had %d lines, but now has %d, so the later screens would shift", blockSize/size, oldSize/size, len(lines)/size)
	return ed.Lose(cause, "remove a blank line for each line that you add, and add one for each that you remove")
}
