package format

import "github.com/forthstr/forthstr/convert/internal/chars/transcode"

// WrapColumns is the width at which word processors of the time broke a paragraph.
const WrapColumns = 65

// CutLine splits a paragraph after the blank at which its first line ends. It breaks
// only at a single blank, and rest is empty for the last line.
func CutLine(paragraph []byte) (line, rest []byte) {
	end := len(paragraph)
	for i := 1; i < len(paragraph)-1 && len(paragraph) > WrapColumns; i++ {
		if i > WrapColumns && end < len(paragraph) {
			break
		}
		if paragraph[i] == ' ' && paragraph[i-1] != ' ' && paragraph[i+1] != ' ' {
			end = i + 1
		}
	}
	return paragraph[:end], paragraph[end:]
}

// WithoutControls is [Item.Without] for each control character but the tab, which
// the named program would take for a command.
func (it Item) WithoutControls(program string) (text []byte, err *Error) {
	for _, c := range it.Text {
		if transcode.IsControl(c) && c != '\t' && err == nil {
			it.Text, err = it.Without(c, program+" would take for a command", "remove it")
		}
	}
	return it.Text, err
}
