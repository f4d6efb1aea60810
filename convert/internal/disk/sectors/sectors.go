// Package sectors reads and writes the files in which the sectors of a floppy disk are stored:
// plain ones, MSA, DIM, IMD and STX.
package sectors

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/disk/fat"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/problem"
)

// A Format is one way to store them.
type Format struct {
	Name    string
	IsAtari bool // only that machine's disks are stored so
	Unpack  func(file []byte) (fat.Image, error)

	match func(file []byte) bool
}

// The names of the formats that are written.
const Plain, MSA = "plain", "msa"

var formats = []Format{
	{MSA, true, unpackMSA, func(file []byte) bool { return bytes.HasPrefix(file, []byte(msaMark)) }},
	{"dim", true, unpackDIM, isDIM},
	{"imd", false, unpackIMD, isIMD},
	{"stx", true, unpackSTX, func(file []byte) bool { return bytes.HasPrefix(file, []byte(stxMark)) }},
	{Plain, false, func(file []byte) (fat.Image, error) { return fat.Image{Data: file}, nil }, func([]byte) bool { return true }},
}

// FormatOf goes by the start of a file. What has no mark is plain.
func FormatOf(head []byte) Format {
	return formats[slices.IndexFunc(formats, func(f Format) bool { return f.match(head) })]
}

// Pack returns m as a file in the format of the given name.
func Pack(m fat.Image, format string) ([]byte, error) {
	if format == Plain {
		return m.Data, nil
	}
	if format != MSA {
		return nil, fmt.Errorf("%s images can be read but not written", format)
	}
	tracks := m.KnownTracks()
	if !tracks.IsPlausible() || len(m.Data) > maxMSATracks*tracks.Cylinder()*fat.SectorSize {
		return nil, problem.WithHint(fault.New(fault.Syntax, "the disk does not state tracks that an .msa image can hold"), "write a .st image")
	}
	return append(packMSA(m.Data, tracks), m.Trailer...), nil
}
