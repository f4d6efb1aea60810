package forth

import (
	"fmt"
	"slices"
)

// This file has the block buffers. There are as many as on the real system, and they are reused in the same
// order. So a program that forgets an UPDATE here and there still writes what it wrote then.

const (
	blockSize  = 1024
	lineSize   = 64
	maxBuffers = 6
)

type buffer struct {
	at        cell
	file      string // its DOS name; empty if the buffer is free
	fcb       cell
	number    int
	isRead    bool
	isUpdated bool
}

// bufferFor makes the buffer of a block the first of m.buffers, which are in the order of their last use.
func (m *Machine) bufferFor(number, fcb cell) (*buffer, *file) {
	f := m.fileOf(fcb)
	if f == nil {
		return nil, nil
	}
	i := slices.IndexFunc(m.buffers, func(b buffer) bool { return b.file == f.key && b.number == int(number) })
	if i < 0 {
		i = len(m.buffers) - 1
		m.writeBack(&m.buffers[i])
		m.buffers[i] = buffer{at: m.buffers[i].at, file: f.key, fcb: fcb, number: int(number)}
	}
	b := m.buffers[i]
	copy(m.buffers[1:], m.buffers[:i])
	m.buffers[0] = b
	return &m.buffers[0], f
}

// block is BLOCK.
func (m *Machine) block(number, fcb cell) {
	m.console.polls = 0
	if b := &m.buffers[0]; b.isRead && b.number == int(number) && b.fcb == fcb && m.lastName == m.rawNameInFCB(fcb) {
		m.push(b.at)
		return
	}
	b, f := m.bufferFor(number, fcb)
	if b == nil {
		return
	}
	m.lastName = m.rawNameInFCB(fcb)
	if !b.isRead && !b.isUpdated {
		if b.number*blockSize >= len(f.data) {
			b.file = ""
			m.abort(fmt.Sprintf("block %d is past the end of %s, which has %d", number, f.name, (len(f.data)+blockSize-1)/blockSize), "", "Out of Range")
			return
		}
		room := m.bytes(b.at, blockSize)
		clear(room[copy(room, f.data[b.number*blockSize:]):])
	}
	b.isRead, b.fcb = true, fcb
	m.push(b.at)
}

// rawNameInFCB returns the bytes that hold the name, to notice quickly that it is the same.
func (m *Machine) rawNameInFCB(fcb cell) (name [16]byte) {
	copy(name[:12], m.mem[fcb+m.dialect.countedNameAt:])
	return name
}

// writeBack writes a buffer to its file if it is updated. A short last block stays short.
func (m *Machine) writeBack(b *buffer) {
	f := m.disk.files[b.file]
	if !b.isUpdated || f == nil {
		return
	}
	b.isUpdated, b.isRead = false, true
	data, offset := m.bytes(b.at, blockSize), b.number*blockSize
	// An F83 program makes room by raising the number of the last record of 128 bytes in the FCB.
	const lastRecordAt, recordsInBlock = 38, 8
	hasRoom := m.dialect.countedNameAt == 0 && int(m.get(b.fcb+lastRecordAt))+1 >= (b.number+1)*recordsInBlock
	switch {
	case hasRoom:
		m.write(f, data, int64(offset))
	case offset < len(f.data):
		m.write(f, data[:min(blockSize, len(f.data)-offset)], int64(offset))
	default:
		m.fail(fmt.Sprintf("block %d is past the end of %s, and cannot be written", b.number, f.name), "make room with MORE")
	}
}

func (m *Machine) saveBuffers() {
	for i := range m.buffers {
		m.writeBack(&m.buffers[i])
	}
}

func (m *Machine) emptyBuffers() {
	m.buffers = make([]buffer, m.dialect.buffers)
	for i := range m.buffers {
		m.buffers[i].at = buffersAt + cell(i)*blockSize
	}
}

var blockWords = []primitive{
	// ( n fcb -- addr ) gives the buffer that holds block n of a file.
	{"(BLOCK)", func(m *Machine) { m.block(m.pop2()) }},
	// ( n fcb -- addr ) gives a buffer for it, without reading it.
	{"(BUFFER)", func(m *Machine) {
		if b, _ := m.bufferFor(m.pop2()); b != nil {
			m.lastName = m.rawNameInFCB(b.fcb)
			m.push(b.at)
		}
	}},
	// ( -- ) marks the buffer that was used last as changed.
	{"UPDATE", func(m *Machine) { m.buffers[0].isUpdated = true }},
	// ( -- ) takes that mark away, and has the block read again.
	{"DISCARD", func(m *Machine) { m.buffers[0].isUpdated, m.buffers[0].isRead = false, false }},
	// ( -- ) writes the changed buffers.
	{"SAVE-BUFFERS", (*Machine).saveBuffers},
	// ( -- ) frees all buffers, without writing them.
	{"(EMPTY-BUFFERS)", (*Machine).emptyBuffers},
}
