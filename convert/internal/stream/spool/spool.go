// Package spool holds bytes that are needed twice or out of order.
package spool

import (
	"bytes"
	"errors"
	"io"
	"os"
)

// inMemory is the most that a spool keeps in memory.
const inMemory = 1 << 20

// A Spool collects bytes in memory and, once they are many, in a temporary
// file. The zero value is empty.
type Spool struct {
	pending []byte
	file    *os.File
	named   bool // the file still has a name
	size    int64
}

func (s *Spool) Write(p []byte) (int, error) {
	s.pending = append(s.pending, p...)
	s.size += int64(len(p))
	if len(s.pending) >= inMemory {
		return len(p), s.flush()
	}
	return len(p), nil
}

func (s *Spool) flush() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "forthstr-"); err != nil {
			return err
		}
		// Without a name the file goes when the process does, however that
		// ends. Windows refuses while the file is open.
		s.named = os.Remove(s.file.Name()) != nil
	}
	_, err = s.file.Write(s.pending)
	s.pending = s.pending[:0]
	return err
}

// Contents returns what has been written. It is valid until Close.
func (s *Spool) Contents() (*io.SectionReader, error) {
	if s.file == nil {
		return io.NewSectionReader(bytes.NewReader(s.pending), 0, s.size), nil
	}
	return io.NewSectionReader(s.file, 0, s.size), s.flush()
}

// Close empties s and releases its file.
func (s *Spool) Close() (err error) {
	if s.file != nil {
		if err = s.file.Close(); s.named {
			err = errors.Join(err, os.Remove(s.file.Name()))
		}
	}
	*s = Spool{}
	return err
}
