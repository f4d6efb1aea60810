package forth

import (
	"bytes"
	"cmp"
	"slices"
)

// This file makes, finds and forgets words. Both dialects have the headers of F83:
//
//	view   the screen of the definition
//	link   the address of the link before it, in its thread of the vocabulary
//	count  the length of the name, and flags
//	name   in F83, with bit 7 set in the count and in the last character
//	code   the code field, whose address is the execution token (xt)
//
// A vocabulary has four threads, and then the link to the vocabulary before it.

const (
	threads    = 4
	lengthBits = 0x1F
	smudgeBit  = 0x20 // in volksFORTH: CLEAR removes the name
	immediate  = 0x40
	markBit    = 0x80 // in volksFORTH: the word may only be compiled
)

// A definition is what Go remembers of a word.
type definition struct {
	Place
	link, xt cell
	definer  string
	spelling string // of its name in the source, before the system has put it in capitals
}

// definitionAt returns the last definition that starts at or before an address, or nil.
func (m *Machine) definitionAt(address cell) *definition {
	i, found := slices.BinarySearchFunc(m.definitions, address, func(d definition, at cell) int { return cmp.Compare(d.link, at) })
	if found {
		i++
	}
	if i == 0 {
		return nil
	}
	return &m.definitions[i-1]
}

func (m *Machine) isCodeField(address cell) bool {
	d := m.definitionAt(address)
	return d != nil && d.xt == address
}

// nameAt returns the name in the header that has the given link field, as the source spells it.
func (m *Machine) nameAt(link cell) []byte {
	name := bytes.Clone(m.bytes(link+3, cell(m.mem[link+2]&lengthBits)))
	if m.dialect.marksNames && len(name) > 0 {
		name[len(name)-1] &^= markBit
	}
	return name
}

func (m *Machine) nameOf(d *definition) string { return m.decode(m.nameAt(d.link)) }

func (m *Machine) aligned(address cell) cell {
	if m.isBigEndian {
		return address + address&1
	}
	return address
}

// xtOf returns the execution token of a header.
func (m *Machine) xtOf(link cell) cell { return m.aligned(link + 3 + cell(m.mem[link+2]&lengthBits)) }

func threadOf(vocabulary cell, name []byte) cell { return vocabulary + 2*cell(name[0]%threads) }

// allot moves the end of the dictionary.
func (m *Machine) allot(n cell) {
	here := m.get(hereAt) + n
	if here < m.systemEnd || int(here)+stackMargin > int(m.sp) {
		m.fail("the dictionary is full", "")
		return
	}
	m.set(hereAt, here)
}

// header starts a word in the current vocabulary.
func (m *Machine) header(name []byte, code cell) {
	if name = bytes.Clone(name[:min(len(name), lengthBits)]); len(name) == 0 {
		m.fail("a name is missing", "")
		return
	}
	thread := threadOf(m.get(currentAt), name)
	if m.get(warningAt) != 0 && m.findInThread(name, m.get(thread)) != 0 && m.replacements[string(name)] == 0 {
		m.note(m.decode(name) + " is defined again")
	}
	link := m.aligned(m.get(hereAt)) + 2
	xt := m.aligned(link + 3 + cell(len(name)))
	if m.allot(xt + 2 - m.get(hereAt)); m.err != nil {
		return
	}
	m.set(link-2, m.get(blkAt))
	m.set(link, m.get(thread))
	m.place(link+2, string(name), lengthBits)
	if m.dialect.marksNames {
		m.mem[link+2] |= markBit
		m.mem[link+2+cell(len(name))] |= markBit
	}
	m.set(xt, code)
	m.set(thread, link)
	m.set(lastAt, link+2)
	m.dropDefinitions(link)
	spelling := m.bytes(m.wordAt, m.wordLength)
	if !slices.EqualFunc(spelling, name, func(a, b byte) bool { return m.upper(a) == m.upper(b) }) {
		spelling = name
	}
	m.definitions = append(m.definitions, definition{m.token.Place, link, xt, m.token.text, string(spelling)})
}

// dropDefinitions forgets those from an address on.
func (m *Machine) dropDefinitions(from cell) {
	for len(m.definitions) > 0 && m.definitions[len(m.definitions)-1].link >= from {
		m.definitions = m.definitions[:len(m.definitions)-1]
	}
}

// findInThread returns the link field of the first header with a name, starting with the one at link, or 0.
func (m *Machine) findInThread(name []byte, link cell) cell {
	const mostWords = 1 << 13 // that fit into memory
	name = name[:min(len(name), lengthBits)]
	last, countBits, mark := len(name)-1, byte(lengthBits), byte(0)
	if m.dialect.marksNames {
		countBits, mark = lengthBits|smudgeBit, markBit
	}
	for range mostWords {
		if m.steps++; link == 0 || link > buffersAt {
			return 0
		}
		if header := m.mem[link+2:]; int(header[0]&countBits) == len(name) && header[1+last] == name[last]|mark && bytes.HasPrefix(header[1:], name[:last]) {
			return link
		}
		link = m.get(link)
	}
	m.fail("the links of the dictionary form a loop", "check where the program stores")
	return 0
}

// find returns the link field of a word in the search order, or 0.
func (m *Machine) find(name []byte) cell {
	for i, previous := cell(0), cell(0); i < searchOrderSize && len(name) > 0; i++ {
		vocabulary := m.get(contextAt + 2*i)
		if vocabulary == 0 || vocabulary == previous {
			continue
		}
		previous = vocabulary
		switch link := m.findInThread(name, m.get(threadOf(vocabulary, name))); {
		case link == 0:
		case link >= m.systemEnd:
			return cmp.Or(m.replacements[string(name)], link)
		default:
			return link
		}
	}
	return 0
}

// pushFound gives the result of FIND for a string, and the header that was found for it.
func (m *Machine) pushFound(str, link cell) {
	if link == 0 {
		m.push(str, 0)
		return
	}
	xt, kind := m.xtOf(link), cell(1)
	if m.get(xt) == codeAlias {
		xt = m.get(xt + 2)
	}
	if !m.dialect.marksNames && m.mem[link+2]&markBit != 0 {
		kind = 2
	}
	if m.mem[link+2]&immediate == 0 {
		kind = -kind
	}
	m.push(xt, kind)
}

// unlink takes headers out of all vocabularies.
func (m *Machine) unlink(isGone func(link cell) bool) {
	// Links lead to lower addresses. Checking that keeps a damaged dictionary from looping.
	for end, above := m.get(vocabulariesAt), cell(0xFFFF); end != 0 && end < above; end, above = m.get(end), end {
		for thread := end - 2*threads; thread != end; thread += 2 {
			previous := thread
			for link, above := m.get(thread), cell(0xFFFF); link != 0 && link < above; link, above = m.get(link), link {
				if m.steps++; isGone(link) {
					m.set(previous, m.get(link))
				} else {
					previous = link
				}
			}
		}
	}
}

// forget removes all words from an address on. The system and the replacements stay.
func (m *Machine) forget(from cell) {
	if from < m.get(fenceAt) {
		m.abort("a word of the system cannot be forgotten", "", "Below fence")
		return
	}
	from = max(from, m.systemEnd)
	for end := m.get(vocabulariesAt); end >= from && m.get(end) < end; end = m.get(end) {
		m.set(vocabulariesAt, m.get(end))
	}
	m.unlink(func(link cell) bool { return link >= from })
	forgetVocabulary := func(at cell) {
		if m.get(at) >= from {
			m.set(at, m.entries.forth+2)
		}
	}
	forgetVocabulary(currentAt)
	for i := range cell(searchOrderSize) {
		forgetVocabulary(contextAt + 2*i)
	}
	m.dropDefinitions(from)
	m.set(hereAt, min(from, m.get(hereAt)))
}

var dictionaryWords = []primitive{
	// ( n -- ) adds n bytes to the dictionary.
	{"ALLOT", func(m *Machine) { m.allot(m.pop()) }},
	// ( string -- ) makes a word that gives the address of its body.
	{`"CREATE`, func(m *Machine) { m.header(m.counted(m.pop()), codeCreate) }},
	// ( string -- xt n | string 0 ) finds a word in the search order. n is positive if it is immediate.
	{"(SEARCH)", func(m *Machine) {
		str := m.pop()
		m.pushFound(str, m.find(m.counted(str)))
	}},
	// ( string link -- xt n | string 0 ) finds a word in one thread.
	{"(FIND)", func(m *Machine) {
		str, link := m.pop2()
		if name := m.counted(str); len(name) > 0 {
			m.pushFound(str, m.findInThread(name, link))
		} else {
			m.pushFound(str, 0)
		}
	}},
	// ( xt -- name | 0 ) finds the count byte of a word's name.
	{">NAME", func(m *Machine) {
		if xt := m.pop(); m.isCodeField(xt) {
			m.push(m.definitionAt(xt).link + 2)
		} else {
			m.push(0)
		}
	}},
	// ( addr -- ) removes the dictionary from addr on.
	{"(FORGET)", func(m *Machine) { m.forget(m.pop()) }},
	// ( -- addr ) gives the end of the system, where the program's dictionary starts.
	{"(SYSTEM-END)", func(m *Machine) { m.push(m.systemEnd) }},
	// ( -- ) removes the names that were marked as temporary.
	{"(CLEAR)", func(m *Machine) { m.unlink(func(link cell) bool { return m.mem[link+2]&smudgeBit != 0 }) }},
}
