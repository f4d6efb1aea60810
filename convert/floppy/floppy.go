// Package floppy reads the images of Atari ST and MS-DOS floppy disks as an
// [io/fs.FS]: plain .st and .img files, and packed .msa files, with FAT12,
// folders, and the long names that later tools add.
//
// The package is our own because no kept Go library that we know reads them
// all: go-diskfs has no MSA, and wants a parameter block and the 0x55AA mark,
// which DOS 1.x disks and Atari disks lack.
//
// Damage costs only the file or folder that it hits. Reading such a file gives
// the bytes up to the damage and then a *convert.Error; reading such a folder
// gives the entries that are left, and the error.
//
// Every name is one valid path element, and unique in its folder: a character
// that could act in a path becomes "_", and a repeated name gets "~2" and so on.
package floppy

import (
	"bytes"
	"cmp"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// MaxSize is the size in bytes of the largest image.
const MaxSize = 32 << 20

// A Disk is a read-only file system. It is safe for concurrent use.
type Disk struct {
	root    *node
	charset *charset.Charset
}

// An image is the sectors of a disk.
type image struct {
	data []byte
	lost map[int]bool // the 512-byte sectors that could not be unpacked
}

// Read reads a whole image. Names are decoded in charset c, or if that is nil
// in [Disk.Charset]. Data that is no image gives a *convert.Error.
func Read(r io.Reader, c *charset.Charset) (*Disk, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > MaxSize {
		return nil, fault.New(fault.Limit, "the file is larger than the limit of 32 MiB for a floppy image")
	}
	d, sectors := &Disk{charset: charset.AtariST}, image{data: data}
	packed := bytes.HasPrefix(data, []byte(msaMark))
	if packed {
		if sectors, err = unpackMSA(data); err != nil {
			return nil, err
		}
	}
	g, err := readGeometry(sectors.data)
	if err != nil {
		return nil, err
	}
	if !packed && g.dos {
		d.charset = charset.CP437
	}
	d.root = newWalker(sectors, g, cmp.Or(c, d.charset)).root()
	return d, nil
}

// Charset returns the charset of the machine that the kind of image suggests:
// cp437 if MS-DOS would take the disk, and otherwise atarist. An Atari can
// have written to a disk of either kind.
func (d *Disk) Charset() *charset.Charset { return d.charset }

// slice returns the bytes from offset on, up to size or to the first that is missing.
func (m image) slice(offset, size int) []byte {
	end := min(offset+size, len(m.data))
	for at := offset; at < end; at = (at/sectorSize + 1) * sectorSize {
		if m.lost[at/sectorSize] {
			end = at
		}
	}
	if end <= offset {
		return nil
	}
	return m.data[offset:end]
}
