package forth

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/number"
)

// This file builds a dialect from its source, once in a process. Each machine starts as a copy of the result.

// A system has what all machines of one dialect and byte order share. It does not change after the boot.
type system struct {
	dialect     *Dialect
	isBigEndian bool
	primitives  []primitive
	// entries are the words that Go calls.
	entries struct{ forth, noop, raise, finish, reset, openMain, load, loadLines, interpret, nextLine, prompt cell }

	lacking                       map[string]bool // the words of the real system that are not defined
	defaultHandler, currentFileAt cell
	primitivesAt, primitivesEnd   cell // their headers, which no program has a reason to change
	builtInEnd                    cell
	fresh                         *Machine
}

func (d *Dialect) system(isBigEndian bool) *system {
	s := &d.systems[flag(isBigEndian)&1]
	s.Do(func() { s.system = boot(d, isBigEndian) })
	return s.system
}

func boot(d *Dialect, isBigEndian bool) *system {
	s := &system{dialect: d, isBigEndian: isBigEndian}
	s.primitives = slices.Concat(controlWords, dictionaryWords, missingWords, codeWords, inputWords, textWords,
		arithmeticWords, stringWords, consoleWords, fileWords, blockWords)
	m := &Machine{system: s, sp: stackBase}
	m.setOptions(Options{})
	m.emptyBuffers()
	m.definePrimitives()
	m.compileSystem(coreSource)
	m.compileSystem(d.source)

	e := &s.entries
	e.noop, e.raise, e.finish, e.reset = m.tick("NOOP"), m.tick("(RAISE)"), m.tick("(FINISH)"), m.tick("(RESET)")
	e.openMain, e.load, e.loadLines = m.tick("(OPEN-MAIN)"), m.tick("LOAD"), m.tick("(LOAD-LINES)")
	e.interpret, e.nextLine, e.prompt = m.tick("(INTERPRET-LINE)"), m.tick("(NEXT-LINE)"), m.tick("(PROMPT)")
	s.currentFileAt = m.tick(d.fileVariable) + 2
	s.defaultHandler = m.get(m.get(handlerAt))

	s.lacking = maps.Clone(d.names())
	m.unlink(func(link cell) bool {
		name := m.nameAt(link)
		delete(s.lacking, string(name))
		return !d.names()[string(name)]
	})
	s.builtInEnd, m.systemEnd = m.get(hereAt), m.get(hereAt)
	m.set(fenceAt, m.systemEnd)
	m.set(warningAt, flag(true))
	m.token = token{}
	s.fresh = m
	return s
}

// definePrimitives starts the dictionary with the vocabulary FORTH, and puts the words of Go into it.
func (m *Machine) definePrimitives() {
	const provisional = dictionaryAt // the threads of FORTH, until its own header is made
	m.set(hereAt, dictionaryAt+2*threads)
	m.set(currentAt, provisional)
	m.header([]byte("FORTH"), codeCreate)
	forth := m.get(hereAt)
	m.allot(2*threads + 2)
	copy(m.bytes(forth, 2*threads), m.bytes(provisional, 2*threads))
	m.entries.forth = forth - 2
	m.set(currentAt, forth)
	m.set(contextAt, forth)
	m.set(contextAt+2, forth)
	m.set(vocabulariesAt, forth+2*threads)
	m.set(baseAt, 10)
	m.set(stackBaseAt, stackBase)
	m.set(returnBaseAt, returnBase)
	m.set(foldsCaseAt, flag(true))

	m.primitivesAt = m.get(hereAt)
	for i, name := range strings.Fields(innerNames) {
		m.header([]byte(name), codeLiteral+cell(i))
	}
	for i, p := range m.primitives {
		m.header([]byte(p.name), codeFirstPrimitive+cell(i))
	}
	m.primitivesEnd = m.get(hereAt)
	for _, c := range append([]constant{{"(ODD-BIT)", flag(m.isBigEndian) & 1}}, constants...) {
		m.header([]byte(c.name), codeConstant)
		m.comma(c.value)
	}
}

func (m *Machine) comma(x cell) {
	m.set(m.get(hereAt), x)
	m.allot(2)
}

// tick returns the execution token of a word that the system must have.
func (m *Machine) tick(name string) cell {
	m.pushFound(0, m.find([]byte(name)))
	xt, kind := m.pop2()
	if kind == 0 {
		panic("forth: the system lacks " + name)
	}
	return xt
}

// compileSystem is the interpreter for the source of a system, which has none until its end. An error is a bug.
func (m *Machine) compileSystem(source string) {
	for line := range strings.Lines(source) {
		err := m.setLine([]byte(line))
		for err == nil && m.get(toInAt) < m.get(lineLengthAt) {
			err = m.compileSystemWord(m.parseLine(' '))
		}
		if err != nil || (m.get(stateAt) == 0 && m.sp != stackBase) {
			panic(fmt.Sprintf("forth: error %v in the line %s", err, line))
		}
	}
}

// parseLine returns the input up to a delimiter, in capitals.
func (m *Machine) parseLine(delimiter cell) []byte {
	m.push(delimiter, inputAt, m.get(lineLengthAt))
	return bytes.ToUpper(m.bytes(m.parseWith(parseWord)))
}

func (m *Machine) compileSystemWord(word []byte) error {
	isCompiling := m.get(stateAt) != 0
	switch string(word) {
	case "":
		return nil
	case `\`:
		m.set(toInAt, m.get(lineLengthAt))
		return nil
	case "(":
		m.parseLine(')')
		return nil
	case ":":
		m.header(m.parseLine(' '), codeColon)
		m.set(m.threadOfLast(), m.get(m.get(lastAt)-2))
		m.set(stateAt, flag(true))
		return m.err
	case ";":
		m.comma(m.tick("EXIT"))
		m.set(m.threadOfLast(), m.get(lastAt)-2)
		m.set(stateAt, 0)
		return m.err
	}
	m.pushFound(0, m.find(word))
	xt, kind := m.pop2()
	switch {
	case kind != 0 && (!isCompiling || int16(kind) > 0):
		return m.execute(context.Background(), xt)
	case kind != 0:
		m.comma(xt)
		return m.err
	}
	n, ok := number.Volks.Number(word, 10)
	switch {
	case !ok:
		return fmt.Errorf("%s is not defined", word)
	case isCompiling:
		m.comma(m.tick("(LIT)"))
		m.comma(cell(n.Value.Low))
	default:
		m.push(cell(n.Value.Low))
	}
	return m.err
}

func (m *Machine) threadOfLast() cell { return threadOf(m.get(currentAt), m.nameAt(m.get(lastAt)-2)) }
