package forth

import (
	"slices"
	"strings"
)

// This file handles words that are not defined. Where the load may go on, the interpreter gets a stub in the
// place of such a word: a code field that stops the run if it is executed.

// A token is the word that the interpreter has looked up last.
type token struct {
	Place
	text     string
	xt, kind cell // as FIND gave them
	// The machine can go on from these registers as if the lookup had just returned.
	ip, sp, rp cell
}

// A stub stands for a word that is missing.
type stub struct {
	name string
	// isLate is set in a file of replacements, which may use the words that the program defines later.
	isLate bool
}

// noteToken is called as the last word of the definition that does the lookup.
func (m *Machine) noteToken() {
	text := m.counted(m.get(hereAt))
	if len(text) == 0 {
		return
	}
	m.token = token{m.placeOfInput(len(text)), string(text), m.get(m.sp + 2), m.get(m.sp), m.get(m.rp), m.sp + 4, m.rp + 2}
}

// resume goes back to the lookup of the last token, and gives it another result.
func (m *Machine) resume(sp, xt, kind cell) {
	m.sp, m.rp = sp, m.token.rp
	m.w, m.ip = m.get(m.token.ip), m.token.ip+2
	m.push(xt, kind)
}

// isLoading reports whether the input comes from a file.
func (m *Machine) isLoading() bool { return m.get(blkAt) != 0 || len(m.texts) > 0 }

// missing handles the word at HERE, which is neither defined nor a number.
func (m *Machine) missing() {
	name := string(m.counted(m.get(hereAt)))
	mayResume := name != "" && name == m.token.text && m.token.kind == 0 && m.rp <= m.token.rp
	isCompiling, last := m.get(stateAt) != 0, m.get(lastAt)-2
	isReplaced := isCompiling && m.replacements[string(m.nameAt(last))] != 0
	isExpected := m.lacking[name] || isReplaced || (m.isReplacing && isCompiling)
	if !mayResume || !(isExpected || (m.opts.KeepGoing && m.isLoading())) {
		hint := ""
		if m.isLoading() && mayResume {
			hint = "define it in a file for --with, or load the rest with --keep-going"
		}
		for _, d := range dialects {
			if d != m.dialect && d.names()[name] && !m.lacking[name] {
				hint = strings.TrimSuffix(d.title+" has such a word, so try --dialect "+d.name+"; or "+hint, "; or ")
			}
		}
		m.printForHandler(name)
		m.abort(m.whyMissing(name), hint, " ?")
		return
	}
	if !isExpected {
		if m.missingWords++; m.missingWords == m.enoughMissing {
			m.maxSteps = 0
		}
		m.note(m.whyMissing(name))
	}
	if m.lastMissing = m.token.Place; isCompiling {
		m.incomplete = stub{name: name}
		m.incompleteAt = m.xtOf(last)
	}
	m.token.xt = m.stubFor(stub{name, m.isReplacing})
	m.resume(m.token.sp, m.token.xt, flag(true))
}

// printForHandler prints the name of a missing word, as F83 does before it calls the program's handler.
func (m *Machine) printForHandler(name string) {
	if m.dialect.marksNames && m.get(m.get(handlerAt)) != m.defaultHandler {
		m.print([]byte(name))
	}
}

func (m *Machine) whyMissing(name string) string {
	if name == "" {
		return "a name is missing"
	}
	if m.lacking[name] {
		return m.decode([]byte(name)) + " is a word of " + m.dialect.title + " that forthstr does not have"
	}
	return m.decode([]byte(name)) + " is not defined"
}

// stubFor returns the execution token of a stub. When the room for them is full, the last one stands for all others.
func (m *Machine) stubFor(s stub) cell {
	const room = (variablesAt - stubsAt) / 2
	if len(m.stubs) >= room-1 && !slices.Contains(m.stubs, s) {
		s = stub{name: "a word"}
	}
	if !slices.Contains(m.stubs, s) {
		m.stubs = append(m.stubs, s)
	}
	xt := stubsAt + 2*cell(slices.Index(m.stubs, s))
	m.set(xt, codeStub)
	return xt
}

func (m *Machine) runStub(xt cell) {
	index := int(xt-stubsAt) / 2
	if index >= len(m.stubs) {
		m.fail("the program has jumped to where no word is", "")
		return
	}
	s := m.stubs[index]
	for _, d := range slices.Backward(m.definitions) {
		if s.isLate && d.link >= m.systemEnd && string(m.nameAt(d.link)) == s.name {
			m.call(d.xt)
			return
		}
	}
	isInterpreted := xt == m.token.xt && m.rp == m.token.rp
	switch {
	case !isInterpreted || !m.opts.KeepGoing || !m.isLoading():
		m.fail(m.whyMissing(s.name), "define it in a file for --with")
	case m.lacking[s.name]:
		m.note(m.whyMissing(s.name))
	}
}

// isAfterMissingWord reports whether a word has been passed over in the current screen or text. It may have
// been meant to leave something on the stack.
func (m *Machine) isAfterMissingWord() bool {
	return m.isLoading() && m.lastMissing.File == m.token.File && m.lastMissing.Screen == m.token.Screen && m.lastMissing.Line > 0
}

// abandonDefinition recovers from an error in a definition that has a missing word, which may have been one half
// of a control structure. The definition then runs that word's stub, and compiling goes on.
func (m *Machine) abandonDefinition() bool {
	if m.get(stateAt) == 0 || m.incompleteAt != m.xtOf(m.get(lastAt)-2) || m.rp > m.token.rp || !m.isLoading() {
		return false
	}
	m.set(m.incompleteAt+2, m.stubFor(m.incomplete))
	if m.token.text == ";" {
		m.incompleteAt = 0
		m.resume(m.get(cspAt), m.entries.finish, 1)
	} else {
		m.set(m.get(cspAt)-2, 0) // as the colon of volksFORTH has left it
		m.resume(m.get(cspAt)-2, m.entries.noop, 1)
	}
	return true
}

var missingWords = []primitive{
	// ( xt n -- xt n ) notes the result of looking up the word at HERE.
	{"(NOTE)", (*Machine).noteToken},
	// ( flag -- ) stops at the word at HERE, if flag says that it is missing.
	{"?MISSING", func(m *Machine) {
		if m.pop() != 0 {
			m.missing()
		}
	}},
}
