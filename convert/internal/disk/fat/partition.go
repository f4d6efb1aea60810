package fat

import (
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file reads the partitions of hard disks, which stay where they lie.

// maxLogicalSector is the largest sector that the Atari's drivers make of several real ones.
const maxLogicalSector = 32 << 10

// A Boot is what the first sector of a partition says.
type Boot struct {
	IsForDOS bool
	// IsOfHardDisk is set if no floppy is like it, and if more than chance speaks for it.
	IsOfHardDisk bool

	geometry
}

// ReadBoot reports whether a partition of the given size starts with the boot sector of FAT12 or FAT16.
func ReadBoot(head []byte, size int64) (b Boot, ok bool) {
	const lowestMedia = 0xF0
	if len(head) < SectorSize {
		return b, false
	}
	boot := bootSector(head)
	p := boot.parameters()
	if p.total == 0 {
		p.total = int(le.Uint32(boot.wideTotal()))
	}
	if !p.plausible(maxLogicalSector) || p.sector < SectorSize || min(p.reserved, p.fats, p.total) <= 0 {
		return b, false
	}
	b.dos = boot.isForDOS()
	b.place(p, 0)
	isMeant := *boot.media() >= lowestMedia || int64(b.size) == size
	b.IsForDOS, b.IsOfHardDisk = b.dos, isMeant && (b.width == 16 || size > MaxSize)
	return b, b.data < b.size
}

// Read reads the folders of the partition, whose names are in the charset c. It starts at the given
// offset of its file. The volume has no Files, but see [Volume.AddTo].
func (b Boot) Read(partition *io.SectionReader, start int64, c *charset.Charset) *Volume {
	m, names := Image{partition: partition, start: int(start)}, transcode.New(c, charset.UTF8)
	v := eitherWidth(b.geometry, func(g geometry) *Volume { return readTree(m, g, names) })
	if v.charset = c; m.length() < b.size {
		v.warn(fault.Truncated, m.start+m.length(), fmt.Sprintf("the partition ends %s before its boot sector says", fault.Count(b.size-m.length(), "byte")))
	}
	return v
}
