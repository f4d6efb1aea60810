package forth

import "github.com/forthstr/forthstr/cstr"

// This file has the words that work on ranges of memory.

// moveBytes copies one byte at a time, so that ranges that overlap repeat a pattern, as programs expect.
func (m *Machine) moveBytes(from, to, n, step cell) {
	isApart := max(from, to)-min(from, to) >= n && int(max(from, to))+int(n) <= 1<<16
	if step == 1 && isApart {
		copy(m.bytes(to, n), m.bytes(from, n))
		return
	}
	m.steps += int64(n)
	for range n {
		m.mem[to] = m.mem[from]
		from, to = from+step, to+step
	}
}

// upper puts a to z in capitals, and in volksFORTH ä, ö and ü too.
func (m *Machine) upper(char byte) byte {
	if char < 0x80 || m.dialect.hasUmlauts {
		return cstr.Capital(char)
	}
	return char
}

// cutFront runs SKIP or SCAN.
func (m *Machine) cutFront(word func([]byte, byte) []byte) {
	at, length, char := m.pop3()
	m.watch(Read, at, length)
	text := m.bytes(at, length)
	cut := cell(len(text) - len(word(text, byte(char))))
	m.push(at+cut, length-cut)
}

var stringWords = []primitive{
	// ( from to n -- ) copies from the first byte up.
	{"CMOVE", func(m *Machine) {
		from, to, n := m.pop3()
		m.moveBytes(from, to, n, 1)
		m.watchMove(from, to, n)
	}},
	// ( from to n -- ) copies from the last byte down.
	{"CMOVE>", func(m *Machine) {
		from, to, n := m.pop3()
		m.moveBytes(from+n-1, to+n-1, n, 0xFFFF)
		m.watchMove(from, to, n)
	}},
	// ( addr n char -- ) fills n bytes.
	{"FILL", func(m *Machine) {
		at, n, char := m.pop3()
		room := m.bytes(at, n)
		for done := copy(room, []byte{byte(char)}); done < len(room); {
			done += copy(room[done:], room[:done])
		}
		m.watch(Write, at, n)
	}},
	// ( string -- addr len ) gives the characters of a counted string.
	{"COUNT", func(m *Machine) {
		at := m.pop()
		m.watch(Fetch, at, 1)
		m.push(at+1, cell(m.mem[at]))
	}},
	// ( addr len -- addr len ) drops trailing blanks.
	{"-TRAILING", func(m *Machine) {
		at, length := m.pop2()
		m.watch(Read, at, length)
		m.push(at, cell(len(cstr.DashTrailing(m.bytes(at, length)))))
	}},
	// ( addr len char -- addr len ) drops any char at the front.
	{"SKIP", func(m *Machine) { m.cutFront(cstr.Skip) }},
	// ( addr len char -- addr len ) drops all before the first char.
	{"SCAN", func(m *Machine) { m.cutFront(cstr.Scan) }},
	// ( char -- char ) gives the capital.
	{"CAPITAL", func(m *Machine) {
		char := m.pop()
		m.push(char&0xFF00 | cell(m.upper(byte(char))))
	}},
	// ( addr len -- ) puts a string in capitals.
	{"UPPER", func(m *Machine) {
		at, length := m.pop2()
		text := m.bytes(at, length)
		for i, char := range text {
			text[i] = m.upper(char)
		}
		m.watch(Write, at, length)
	}},
	// ( flag addr1 addr2 len -- n ) subtracts the first characters that differ. With flag, letter case does not count.
	{"(DIFFERENCE)", func(m *Machine) {
		first, second, length := m.pop3()
		m.watch(Read, first, length)
		m.watch(Read, second, length)
		ignoresCase, difference := m.pop() != 0, cell(0)
		for i := cell(0); i < length; i, m.steps = i+1, m.steps+2 {
			a, b := m.mem[first+i], m.mem[second+i]
			if ignoresCase {
				a, b = m.upper(a), m.upper(b)
			}
			if difference = cell(a) - cell(b); difference != 0 {
				break
			}
		}
		m.push(difference)
	}},
}
