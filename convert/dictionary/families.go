package dictionary

// This file states how the families differ. All else is worked out from the file.

// The bits of a count.
const (
	lengthBits   = 0x1F
	aliasBit     = 0x20 // in volksFORTH; with a mark, it hides the word
	immediateBit = 0x40 // in most systems
	markBit      = 0x80
)

// A shape describes the header of a word.
type shape struct {
	family string
	// isMarked is set if the count and the last character have bit 7 set.
	isMarked bool
	// linksAfter is set if the link follows the name. Otherwise it stands before the count.
	linksAfter bool
	// growsDown is set if the headers lie apart, the newest first, and the address of the code field stands before the link.
	growsDown bool
	// reach is how many names back a link usually points, since a vocabulary is hashed into several lists.
	reach int
}

var shapes = []shape{
	{family: "fig-Forth", isMarked: true, linksAfter: true, reach: 4},
	{family: "F83", isMarked: true, reach: 48},
	{family: "volksFORTH", reach: 6},
	{family: "fig-Forth", linksAfter: true, reach: 6},
	{family: "eForth", growsDown: true, reach: 6},
}

// segmentedFamily has the headers of F83 in a segment of their own, and its threads in another.
const segmentedFamily = "F-PC"

// A threading says how a code field leads to the code that runs its word.
type threading struct {
	// calls holds the instructions with which it starts. With none it is a cell with the address.
	calls      string
	isRelative bool // their operand counts from the next instruction
	// pad is an instruction that does nothing, and stands before the call so that the body is aligned.
	pad string
}

var threadings = []threading{
	{},
	{calls: "\xE8\xE9", isRelative: true}, // 8086
	{calls: "\xE8", isRelative: true, pad: "\x90"},
	{calls: "\xCD", pad: "\x00"},
	{calls: "\xCD\xC3"}, // 8080 and Z80
	{calls: "\x20\x4C"}, // 6502
}

// callSize is that of such an instruction.
const callSize = 1 + cell

// doesCalls are the instructions with which the part after DOES> starts, and their sizes.
var doesCalls = []struct {
	start string
	size  int
}{
	{"\xE8", 3}, {"\xE9", 3}, {"\xCD", 3}, {"\xC3", 3}, {"\x20", 3}, {"\x4C", 3},
	{"\x4E\xAB", 4}, {"\x4E\xB8", 4}, {"\x4E\xBA", 4}, {"\x61\x00", 4}, {"\x4E\xB9", 6}, // 68000
	{"\xBD", 3}, // 6809
}
