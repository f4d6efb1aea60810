package forth

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// A Place is a position in the source.
type Place struct {
	File   string // empty for a line that was given to [Machine.Interpret]
	Screen int    // -1 in a text
	Line   int    // from 1, in the screen or the text; 0 for the file as a whole
}

func (p Place) String() string {
	switch {
	case p.File == "" || p.Line == 0:
		return p.File
	case p.Screen < 0:
		return fmt.Sprintf("%s: line %d", p.File, p.Line)
	}
	return fmt.Sprintf("%s: screen %d, line %d", p.File, p.Screen, p.Line)
}

// An Error says why a program has stopped, or is a note about it.
type Error struct {
	Place
	Word    string   // that was being interpreted or compiled
	Running []string // the definitions of the program that were running, the innermost first
	// DefinedAt is where the first of Running starts.
	DefinedAt Place
	Message   string
	Hint      string // what to try, or ""
}

func (e *Error) Error() string {
	word := e.Word
	if strings.HasPrefix(e.Message, word+" ") {
		word = ""
	}
	text := strings.Join(slices.DeleteFunc([]string{e.Place.String(), word, e.Message}, func(s string) bool { return s == "" }), ": ")
	if names := slices.Clone(e.Running); len(names) > 0 {
		if e.DefinedAt.File != "" {
			names[0] += " of " + strings.Replace(e.DefinedAt.String(), ":", ",", 1)
		}
		text += " (in " + strings.Join(names, "; called by ") + ")"
	}
	if e.Hint != "" {
		text += "; " + e.Hint
	}
	return text
}

func (m *Machine) newError(message, hint string) *Error {
	if m.fresh != nil && !bytes.Equal(m.mem[m.primitivesAt:m.primitivesEnd], m.fresh.mem[m.primitivesAt:m.primitivesEnd]) {
		hint = "the program has overwritten the Forth system, so check where it stores"
	}
	e := &Error{Place: m.token.Place, Word: m.decode([]byte(m.token.text)), Message: message, Hint: hint}
	const mostNames = 12
	for d := range m.running {
		if len(e.Running) == 0 {
			e.DefinedAt = d.Place
		}
		if name := m.nameOf(d); len(e.Running) < mostNames && !slices.Contains(e.Running, name) {
			e.Running = append(e.Running, name)
		}
	}
	return e
}

// note tells the user of something that does not stop the program.
func (m *Machine) note(message string) {
	const maxNotes = 1000
	if m.notes++; m.notes > maxNotes {
		return
	}
	if m.notes == maxNotes {
		message += "; further notes are not shown"
	}
	m.tell(&Error{Place: m.token.Place, Message: message})
}

func (m *Machine) tell(note *Error) {
	if m.opts.Note != nil {
		m.console.flush(m)
		m.opts.Note(note)
	}
}

// running yields the definitions of the program that are being executed, the innermost first. A cell of the return
// stack counts as a return address if a word is compiled where it points.
func (m *Machine) running(yield func(*definition) bool) {
	visit := func(address cell) bool {
		d := m.definitionAt(address)
		return d == nil || d.xt < m.builtInEnd || address >= m.get(hereAt) || m.get(d.xt) != codeColon || yield(d)
	}
	goesOn := visit(m.ip - 4) // the next word has been fetched already
	for at := max(m.rp, returnEnd); at < returnBase && goesOn; at += 2 {
		if next := m.get(at); m.isCodeField(m.get(next)) || m.get(m.get(next)) == codeStub {
			goesOn = visit(next)
		}
	}
}

func abortMessage(text string) string {
	if text = strings.TrimSpace(text); text == "" {
		return "the program has aborted"
	}
	return text
}
