package forth

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/xchar/parse"
)

// This file loads source that has lines, not screens.

// A text is a source file with lines, which is being loaded.
type text struct {
	Place
	lines     *parse.Input
	isUnicode bool
	outerLine []byte // that the input buffer held before
}

// setLine makes a line the input.
func (m *Machine) setLine(line []byte) error {
	if len(line) > maxLine {
		return errLongLine
	}
	m.set(lineAt, inputAt)
	m.set(lineLengthAt, cell(copy(m.mem[inputAt:], line)))
	m.set(toInAt, 0)
	m.set(blkAt, 0)
	return nil
}

var errLongLine = fmt.Errorf("the line is longer than the limit of %d characters", maxLine)

func (m *Machine) openText(f *file) error {
	const maxDepth, endMark = 16, 0x1A
	if len(m.texts) == maxDepth {
		return fmt.Errorf("source files include one another more than %d deep", maxDepth)
	}
	lines := f.data
	if decoded, mark := textin.UTF8(bytes.NewReader(f.data)); mark > 0 {
		lines, _ = io.ReadAll(decoded) // from memory
	}
	lines, _, _ = bytes.Cut(lines, []byte{endMark})
	if !bytes.ContainsRune(lines, '\n') {
		lines = bytes.ReplaceAll(lines, []byte("\r"), []byte("\n"))
	}
	m.steps += int64(len(f.data))
	outer := bytes.Clone(m.bytes(m.get(lineAt), min(m.get(lineLengthAt), maxLine)))
	m.texts = append(m.texts, text{Place{f.name, -1, 0}, parse.NewFile(bytes.NewReader(lines)), utf8.Valid(lines), outer})
	return nil
}

// refill makes the next line of the current text the input. At the end it goes back to the line before that text.
func (m *Machine) refill() bool {
	if len(m.texts) == 0 {
		return false
	}
	t := &m.texts[len(m.texts)-1]
	t.Line++
	hasLine, err := t.lines.Refill()
	line := t.lines.Source()
	switch {
	case !hasLine:
		line, m.texts = t.outerLine, m.texts[:len(m.texts)-1]
	case t.isUnicode:
		line, err = m.encodeSource(line)
	}
	if err == nil {
		err = m.setLine(line)
	}
	if err != nil {
		m.token = token{Place: t.Place}
		m.fail(err.Error(), "")
	}
	return hasLine
}

// encodeSource is encode for a line of source, whose comments may have characters that the machine lacks.
func (m *Machine) encodeSource(line []byte) ([]byte, error) {
	if encoded, err := m.encode(line); err == nil {
		return encoded, nil
	}
	var lexer parse.Lexer
	line = bytes.Clone(line)
	for in := parse.NewString(line); ; {
		t, ok := lexer.Next(in)
		if !ok {
			return m.encode(line)
		}
		if t.Kind == parse.Comment || t.Kind == parse.LineComment {
			copy(t.Text, bytes.Repeat([]byte{' '}, len(t.Text)))
		}
	}
}

var textWords = []primitive{
	// ( fcb -- flag ) tells a source file with lines from a block file.
	{"(TEXT?)", func(m *Machine) {
		if f := m.popFile(); f != nil {
			m.push(flag(f.isText))
		}
	}},
	// ( fcb -- ) starts to load such a file.
	{"(OPEN-TEXT)", func(m *Machine) {
		if f := m.popFile(); f != nil {
			m.failOn(m.openText(f))
		}
	}},
	// ( -- flag ) makes its next line the input.
	{"(REFILL)", func(m *Machine) { m.push(flag(m.refill())) }},
	// ( -- ) skips its remaining lines.
	{"(END-TEXT)", func(m *Machine) {
		if len(m.texts) > 0 && m.get(blkAt) == 0 {
			m.texts[len(m.texts)-1].lines = parse.NewString(nil)
		}
	}},
}
