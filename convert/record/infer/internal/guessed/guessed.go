// Package guessed works out a layout from the bytes of a file, and completes the tables that a program has shown.
//
// The size of a record is the distance at which texts start again and again, and with which the columns of the file
// are most regular. The fields are then read from the columns. A period alone is no evidence, since pictures and
// fonts have one: a file counts as records only if texts line up in it. Numbers get a type only on evidence, and
// what is unclear stays [record.Bytes].
package guessed

import (
	"encoding/binary"
	"errors"
	"fmt"
)

const (
	// MaxRecord is the size of the largest record that is found.
	MaxRecord = 16 << 10
	// sampleSize bounds what the size is told from, and maxRows what the fields are.
	sampleSize, maxRows      = 96 << 10, 600
	forthBlock, sector, cell = 1024, 128, 2
)

// Options say what is known of a file apart from its bytes.
type Options struct {
	Record    int // the size of a record, if above 0
	Offset    int // where the first starts, if HasOffset
	HasOffset bool
	Order     binary.ByteOrder // of the numbers, if known
	Size      int64            // of the file; -1 if that is unknown
	Name      string           // of the file

	// Known are the tables that its program has shown.
	Known []Known
	// Declared are the lists of fields that its program defines.
	Declared [][]Name
	// Files returns the files of the same name, the likeliest first. [Find] calls it only if need be.
	Files func() []SideFile
}

// A SideFile may hold the texts that records refer to.
type SideFile struct {
	Extension string
	Data      []byte
}

// A Grid says where the records of a table lie.
type Grid struct {
	Size     int
	Block    int // if above 0, no record crosses a multiple of this
	Phase    int // where a block starts
	PerBlock int // if fewer records than fit are in a block
}

// Align returns where a record starts that would start at offset, but for blocks.
func (g Grid) Align(offset int) int {
	rest := g.restOfBlock(offset)
	if g.Block > 0 && (rest < g.Size || (g.PerBlock > 0 && g.Block-rest >= g.PerBlock*g.Size)) {
		return offset + rest
	}
	return offset
}

// restOfBlock returns the bytes from offset to the next boundary, or 0 if there are no blocks.
func (g Grid) restOfBlock(offset int) int {
	if g.Block == 0 {
		return 0
	}
	return g.Block - (offset+g.Block-g.Phase)%g.Block
}

// ErrNoRecords is what the errors of this package wrap.
var ErrNoRecords = errors.New("no records found")

func noRecords(why string) error { return fmt.Errorf("%w: %s", ErrNoRecords, why) }

func (o Options) isGiven() bool { return o.Record > 0 || o.HasOffset }

type file struct {
	data     []byte // with blanks for any other padding
	original []byte
	size     int64 // -1 if unknown
}

func (f file) isWhole() bool  { return f.size == int64(len(f.data)) }
func (f file) isBlocks() bool { return f.size > 0 && f.size%forthBlock == 0 }

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
