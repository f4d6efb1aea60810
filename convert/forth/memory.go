package forth

// This file has the memory of the machine, and its data stack.

// A cell is a number or an address of 16 bits.
type cell = uint16

// A memory has one byte more than can be addressed, so that reading a cell needs no bounds check.
type memory [1<<16 + 1]byte

// The memory map. The first 256 bytes are free for the program, which may use them as it would on MS-DOS.
const (
	stubsAt      = 0x100 // a code field for each word that is missing
	variablesAt  = 0x300
	dictionaryAt = 0x400 // it grows upwards, and the data stack down towards it

	stackBase  = returnEnd - 2*stackMargin
	returnEnd  = returnBase - 3<<10 // the lowest address that the return stack may use
	returnBase = inputAt - 16
	inputAt    = buffersAt - maxLine - 1 // TIB
	buffersAt  = 0xFFF0 - maxBuffers*blockSize

	// stackMargin is more than a stack can grow or shrink between two checks.
	stackMargin = 6 * stepsBetweenChecks
	// maxLine is the length of the longest line of text.
	maxLine = 1023
)

// The variables that Go shares with Forth.
const (
	stateAt = variablesAt + 2*iota
	baseAt
	hereAt
	toInAt
	blkAt
	lineAt
	lineLengthAt
	spanAt
	dplAt
	holdAt
	lastAt
	currentAt
	vocabulariesAt
	fenceAt
	stackBaseAt
	returnBaseAt
	cspAt
	columnAt
	rowAt
	warningAt
	foldsCaseAt
	handlerAt // the address of the vector that handles errors
	haltAt    // a thread of one word, which ends a run
	haltCodeAt
	contextAt // the search order

	searchOrderSize = 8
	messageAt       = contextAt + 2*searchOrderSize // a counted string, for a program that handles errors
	fileNameAt      = messageAt + 64                // a counted string, for the words that open a file
)

type constant struct {
	name  string
	value cell
}

// constants are what the Forth source of a system needs to know of Go. Most are the addresses of variables.
var constants = []constant{
	{"STATE", stateAt}, {"BASE", baseAt}, {"DP", hereAt}, {">IN", toInAt}, {"BLK", blkAt}, {"#TIB", lineLengthAt},
	{"SPAN", spanAt}, {"DPL", dplAt}, {"HLD", holdAt}, {"LAST", lastAt}, {"CURRENT", currentAt},
	{"VOC-LINK", vocabulariesAt}, {"FENCE", fenceAt}, {"SP0", stackBaseAt}, {"RP0", returnBaseAt}, {"CSP", cspAt},
	{"#OUT", columnAt}, {"#LINE", rowAt}, {"WARNING", warningAt}, {"(HANDLER)", handlerAt}, {"CONTEXT", contextAt},
	{"'TIB", lineAt}, {"(FOLDS-CASE)", foldsCaseAt}, {"(MAX-LINE)", maxLine}, {"(BUFFERS)", buffersAt},
	{"(COLON)", codeColon}, {"(CONSTANT)", codeConstant}, {"(DEFER)", codeDefer}, {"(ALIAS)", codeAlias},
	{"(DOES-OP)", doesOp}, {"(DOES-MARK)", doesMark},
}

func (m *Machine) get(at cell) cell {
	if m.isBigEndian {
		return load[bigEndian](&m.mem, at)
	}
	return load[littleEndian](&m.mem, at)
}

func (m *Machine) set(at, x cell) {
	if m.isBigEndian {
		store[bigEndian](&m.mem, at, x)
	} else {
		store[littleEndian](&m.mem, at, x)
	}
}

// bytes returns n bytes of memory, or as many as there are up to its end. Working on them counts as steps.
func (m *Machine) bytes(at, n cell) []byte {
	const bytesInStep = 8
	m.steps += int64(n / bytesInStep)
	return m.mem[at:min(int(at)+int(n), 1<<16)]
}

// counted returns the characters of a counted string.
func (m *Machine) counted(at cell) []byte { return m.bytes(at+1, cell(m.mem[at])) }

// place stores a counted string, of up to size characters.
func (m *Machine) place(at cell, text string, size int) {
	m.mem[at] = byte(copy(m.bytes(at+1, cell(size)), text))
}

func (m *Machine) push(cells ...cell) {
	for _, x := range cells {
		m.sp -= 2
		m.set(m.sp, x)
	}
}

func (m *Machine) pop() cell {
	m.sp += 2
	return m.get(m.sp - 2)
}

// pop2 returns the two top cells, in the order of a stack comment.
func (m *Machine) pop2() (second, top cell) {
	top = m.pop()
	return m.pop(), top
}

func (m *Machine) pop3() (third, second, top cell) {
	second, top = m.pop2()
	return m.pop(), second, top
}

func (m *Machine) popString() []byte { return m.bytes(m.pop2()) }

func (m *Machine) popDouble() uint32 {
	low, high := m.pop2()
	return uint32(high)<<16 | uint32(low)
}

func (m *Machine) pushDouble(d uint32) { m.push(cell(d), cell(d>>16)) }

func flag(isTrue bool) cell {
	if isTrue {
		return 0xFFFF
	}
	return 0
}
