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
	Message string
	Hint    string // what to try, or ""
}

func (e *Error) Error() string {
	word := e.Word
	if strings.HasPrefix(e.Message, word+" ") {
		word = ""
	}
	text := strings.Join(slices.DeleteFunc([]string{e.Place.String(), word, e.Message}, func(s string) bool { return s == "" }), ": ")
	if len(e.Running) > 0 {
		text += " (in " + strings.Join(e.Running, ", called by ") + ")"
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
	return &Error{Place: m.token.Place, Word: m.decode([]byte(m.token.text)), Running: m.running(), Message: message, Hint: hint}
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

// running returns the names of the program's definitions that the return stack points into.
func (m *Machine) running() (names []string) {
	const mostNames = 12
	add := func(address cell) {
		d := m.definitionAt(address - 1)
		if d == nil || d.xt < m.builtInEnd || address >= m.get(hereAt)+2 || m.get(d.xt) != codeColon || !m.isCodeField(m.get(address-2)) {
			return
		}
		if name := m.nameOf(d); !slices.Contains(names, name) && len(names) < mostNames {
			names = append(names, name)
		}
	}
	add(m.ip - 2) // the word that has failed is before the one that has been fetched
	for at := max(m.rp, returnEnd); at < returnBase; at += 2 {
		add(m.get(at))
	}
	return names
}

func abortMessage(text string) string {
	if text = strings.TrimSpace(text); text == "" {
		return "the program has aborted"
	}
	return text
}
