package forth

import (
	"bytes"
	"fmt"

	"github.com/forthstr/forthstr/convert/number"
	"github.com/forthstr/forthstr/cstr"
	"github.com/forthstr/forthstr/xchar/parse"
)

// This file connects the machine with the parsing words of package parse, and with package number.

// parseWith runs one of the parsing words on ( char addr len ), from >IN on. It returns where in memory the result is.
func (m *Machine) parseWith(word func(in *parse.Input, delimiter rune) []byte) (at, length cell) {
	delimiter, source, size := m.pop3()
	m.source = source
	_ = m.parser.ExecuteParsing(m.mem[source:min(int(source)+int(size), 1<<16)], func(in *parse.Input) error {
		in.SetIn(int(m.get(toInAt)))
		start := in.In()
		text := word(in, rune(byte(delimiter)))
		// The text starts at the first byte that is no delimiter, and so is found nowhere earlier.
		at, length = source+cell(start+bytes.Index(in.Source()[start:], text)), cell(len(text))
		m.set(toInAt, cell(in.In()))
		m.steps += int64(in.In() - start)
		return nil
	})
	return at, length
}

func parseWord(in *parse.Input, delimiter rune) []byte {
	if delimiter == ' ' {
		return in.ParseName()
	}
	return in.ParseWord(delimiter)
}

// placeOfInput returns the place of a word of the given length that has just been parsed.
func (m *Machine) placeOfInput(length int) Place {
	if f, offset := m.locate(m.source); f != nil {
		return Place{f.name, offset / blockSize, max(int(m.get(toInAt))-length, 0)/lineSize + 1}
	}
	if len(m.texts) > 0 {
		return m.texts[len(m.texts)-1].Place
	}
	return m.linePlace
}

// numberAt converts the counted string at an address. F83 ignores the count, and reads up to a blank.
func (m *Machine) numberAt(str cell) (n number.Number, ok bool) {
	text, base := m.counted(str), int(m.get(baseAt))
	if m.dialect.numbers == number.Volks {
		return number.Volks.Number(text, base)
	}
	text, _, _ = bytes.Cut(m.bytes(str+1, cstr.MaxCount), []byte(" "))
	if n, ok = number.F83.Number(text, base); ok {
		return n, true
	}
	// Programs ignore the flag, and use the digits so far.
	for end := 1; end <= min(len(text), int(m.mem[str])); end++ {
		if start, isNumber := number.F83.Number(text[:end], base); isNumber {
			n = start
		} else if end > 1 {
			break
		}
	}
	return n, false
}

var inputWords = []primitive{
	// ( char addr len -- addr len ) takes the source up to char.
	{"(PARSE)", func(m *Machine) { m.push(m.parseWith((*parse.Input).Parse)) }},
	// ( char addr len -- addr len ) skips any char first.
	{"(PARSE-WORD)", func(m *Machine) { m.push(m.parseWith(parseWord)) }},
	// ( char addr len -- string ) leaves that word at HERE, with a blank after it.
	{"(WORD)", func(m *Machine) {
		m.wordAt, m.wordLength = m.parseWith(parseWord)
		word, here := m.bytes(m.wordAt, m.wordLength), m.get(hereAt)
		if cstr.Place(word, m.mem[here:]) != nil {
			m.fail(fmt.Sprintf("a word is longer than %d characters", cstr.MaxCount), "")
		}
		m.mem[here+1+cell(len(word))] = ' '
		m.push(here)
	}},
	// ( string -- d flag ) converts a number as the dialect does, and sets DPL.
	{"(NUMBER?)", func(m *Machine) {
		n, ok := m.numberAt(m.pop())
		m.set(dplAt, cell(n.DPL))
		m.pushDouble(uint32(n.Value.Low))
		m.push(flag(ok))
	}},
	// ( char base -- n true | char false ) converts one digit.
	{"DIGIT", func(m *Machine) {
		char, base := m.pop2()
		n, ok := number.Digit(byte(char), int(base))
		if ok {
			char = cell(n)
		}
		m.push(char, flag(ok))
	}},
	// ( d addr -- d addr ) adds the digits at addr to d, and gives the address after them.
	{"(DIGITS)", func(m *Machine) {
		at := m.pop()
		text := m.bytes(at, cstr.MaxCount)
		sum, rest, _ := number.F83.ToNumber(number.Double{Low: uint64(m.popDouble())}, text, int(m.get(baseAt)))
		m.pushDouble(uint32(sum.Low))
		m.push(at + cell(len(text)-len(rest)))
	}},
}
