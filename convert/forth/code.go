package forth

import (
	"bytes"
	"context"
	"io"
	"slices"

	"github.com/forthstr/forthstr/xchar/parse"
)

// This file deals with machine code. There is no processor to run it, so its source is skipped. But a program may
// bring an assembler, as a cross compiler does, and then that gets the source.

// hasAssembler reports whether a vocabulary has the move instruction of the 8086 or the 68000.
func (m *Machine) hasAssembler(vocabulary cell) bool {
	return slices.ContainsFunc([][]byte{[]byte("MOV"), []byte("MOVE")}, func(name []byte) bool {
		return m.findInThread(name, m.get(threadOf(vocabulary, name))) != 0
	})
}

// skipCode passes over the input up to END-CODE, or up to the next definition, since a LABEL needs no end.
func (m *Machine) skipCode(in *parse.Input, _ rune) []byte {
	lexer, isBlock := parse.Lexer{DOS: !m.isBigEndian}, m.get(blkAt) != 0
	if isBlock {
		lexer.Columns = lineSize
	}
	for m.isInCode {
		t, ok := lexer.Next(in)
		switch {
		case !ok:
			m.isInCode = !isBlock
			return nil
		case t.Is("END-CODE") || t.Is("C;") || t.Is(";C"):
			m.isInCode = false
		case t.Kind == parse.Defining || t.Kind == parse.Rest || t.Is("LABEL"):
			m.isInCode = false
			in.SetIn(t.Start)
		}
	}
	return nil
}

// loadAssembler gives a source that names the vocabulary ASSEMBLER the one that the real system had in it, if the
// file of that lies beside the source.
func (m *Machine) loadAssembler(ctx context.Context, source *file) error {
	name := m.dialect.assembler
	if name == "" || source.key == name || !bytes.Contains(source.data, []byte(" ASSEMBLER ")) || m.lookUp(name) == "" {
		return nil
	}
	opts := m.opts
	defer func() { m.opts = opts }()
	m.opts.Out, m.opts.Note = io.Discard, nil
	err := m.Interpret(ctx, m.dialect.loadAssembler)
	m.systemEnd = m.get(hereAt)
	return err
}

var codeWords = []primitive{
	// ( vocabulary -- flag ) tells whether that has an assembler. If not, the source is to be skipped.
	{"(START-CODE)", func(m *Machine) {
		m.isInCode = !m.hasAssembler(m.pop())
		m.push(flag(!m.isInCode))
	}},
	// ( -- flag ) tells whether machine code is being skipped.
	{"(IN-CODE?)", func(m *Machine) { m.push(flag(m.isInCode)) }},
	// ( addr len -- ) skips it in the given source.
	{"(SKIP-CODE)", func(m *Machine) {
		at, length := m.pop2()
		m.push(' ', at, length)
		m.parseWith(m.skipCode)
	}},
}
