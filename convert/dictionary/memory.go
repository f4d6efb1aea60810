package dictionary

import "encoding/binary"

const (
	cell        = 2
	addressable = 1 << 16
	// nowhere is what memory gives for bytes outside the file. It is no address and no byte.
	nowhere = -1
)

// A memory is a file as the system has it. An offset is in the file, and an address in the segment of the code.
type memory struct {
	file   []byte
	isBig  bool
	origin int // the offset of address 0
	// isAligned is set if cells stand at even addresses.
	isAligned bool
}

func newMemory(file []byte, order binary.ByteOrder) memory {
	return memory{file: file, isBig: order == binary.BigEndian}
}

func (m *memory) byteAt(offset int) int {
	if offset < 0 || offset >= len(m.file) {
		return nowhere
	}
	return int(m.file[offset])
}

func (m *memory) cellAt(offset int) int {
	switch {
	case offset < 0 || offset+cell > len(m.file):
		return nowhere
	case m.isBig:
		return int(m.file[offset])<<8 | int(m.file[offset+1])
	}
	return int(m.file[offset]) | int(m.file[offset+1])<<8
}

// fetch is Forth's @.
func (m *memory) fetch(address int) int { return m.cellAt(m.origin + address) }

// align rounds an offset up to a cell, if the system aligns cells.
func (m *memory) align(offset int) int {
	if m.isAligned {
		return offset + (offset-m.origin)&1
	}
	return offset
}

// bytes returns what the file has from one address up to another.
func (m *memory) bytes(start, end int) []byte {
	from := min(max(m.origin+start, 0), len(m.file))
	return m.file[from:min(max(m.origin+end, from), len(m.file))]
}

// counted returns the characters of the string at an offset, or nil if the file ends in it.
func (m *memory) counted(offset int) []byte {
	if n := m.byteAt(offset); n != nowhere && offset+1+n <= len(m.file) {
		return m.file[offset+1:][:n]
	}
	return nil
}

func signed(value int) int { return int(int16(value)) }

// A wordTable has room for a word at each address. It takes memory only for the pages that have any.
type wordTable [addressable / pageSize]*[pageSize]*Word

const pageSize = 64

func (t *wordTable) set(address int, w *Word) {
	if t[address/pageSize] == nil {
		t[address/pageSize] = new([pageSize]*Word)
	}
	t[address/pageSize][address%pageSize] = w
}

// at returns the word whose code field has an address, or nil.
func (s *System) at(address int) *Word {
	if page := s.byAddress[address/pageSize]; page != nil {
		return page[address%pageSize]
	}
	return nil
}
