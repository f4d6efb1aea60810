package members

import (
	"bytes"
	"io"
	"io/fs"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// This file serves the archives that have no list, but a header before each member.

// A Mark is what shows that a file is a program, which may unpack an archive in itself.
type Mark int

// The marks, the weakest first.
const (
	NoMark Mark = iota
	Jump        // with which a COM file starts, and a disk too
	PRG         // of the Atari
	EXE
)

// ProgramMark returns the one that head starts with.
func ProgramMark(head []byte) Mark {
	switch {
	case bytes.HasPrefix(head, []byte("MZ")):
		return EXE
	case bytes.HasPrefix(head, []byte("\x60\x1A")):
		return PRG
	case len(head) > 0 && (head[0] == 0xE9 || head[0] == 0xEB):
		return Jump
	}
	return NoMark
}

// A Sequence says how to read such an archive.
type Sequence struct {
	// Find returns where in data the first intact header starts, or -1.
	Find func(data []byte) int
	// IsEnd reports whether rest starts with the end of the archive.
	IsEnd func(rest []byte) bool
	// Add adds the member whose header starts at an offset, and returns where it ends; or false
	// if the header is damaged.
	Add func(data []byte, at int) (end int, ok bool)
}

// AddAll adds the members from an offset on. After damage it goes on at the next intact header.
func (f *FS) AddAll(s Sequence, data []byte, at int) {
	for at < len(data) && !s.IsEnd(data[at:]) && !f.IsFull(int64(at)) {
		if end, ok := s.Add(data, at); ok {
			at = end
			continue
		}
		f.LoseMember(int64(at))
		next := s.Find(data[at+1:])
		if next < 0 {
			return
		}
		at += 1 + next
	}
}

// OpenSequence reads an archive into memory, and has list add its members from where start finds the first.
func OpenSequence(r *io.SectionReader, what string, start func([]byte) int, list func(files *FS, data []byte, at int)) (fs.FS, error) {
	data, err := ReadAll(r)
	if err != nil {
		return nil, err
	}
	at := start(data)
	if at < 0 {
		return nil, fault.New(fault.Syntax, "not "+what)
	}
	files := New()
	list(files, data, at)
	return files, nil
}
