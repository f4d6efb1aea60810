package floppy

import (
	"encoding/binary"
	"math/bits"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

const (
	entrySize    = 32
	firstCluster = 2
	maxClusters  = 4084
	maxFAT       = 12 * sectorSize
)

// A geometry says where the parts of a file system are, in bytes.
type geometry struct {
	fat, fatSize   int
	root, rootSize int
	data, cluster  int
	clusters       int
	dos            bool
}

// parameters are those of the boot sector; all but the first count sectors or entries.
type parameters struct {
	sector, perCluster, reserved, fats, entries, total, perFAT int
}

// oldDisks are those that DOS knew by the first byte of their FAT, before the
// boot sector held parameters.
var oldDisks = map[byte]parameters{
	0xFE: {sectorSize, 1, 1, 2, 64, 320, 1},
	0xFC: {sectorSize, 1, 1, 2, 64, 360, 2},
	0xFF: {sectorSize, 2, 1, 2, 112, 640, 1},
	0xFD: {sectorSize, 2, 1, 2, 112, 720, 2},
}

func readGeometry(data []byte) (geometry, error) {
	notAnImage := fault.New(fault.Syntax, "this is no .st, .msa or .img floppy image with a FAT12 file system")
	if len(data) < sectorSize+3 {
		return geometry{}, notAnImage
	}
	word := func(at int) int { return int(binary.LittleEndian.Uint16(data[at:])) }
	p := parameters{word(11), int(data[13]), word(14), int(data[16]), word(17), word(19), word(22)}
	dos := word(510) == 0xAA55 && data[0] != 0x60 // 0x60 is a branch of the 68000
	if !p.plausible() {
		if p, dos = oldDisks[data[sectorSize]]; !dos || word(sectorSize+1) != 0xFFFF {
			return geometry{}, notAnImage
		}
	}
	g := geometry{fat: p.reserved * p.sector, fatSize: p.perFAT * p.sector, rootSize: p.entries * entrySize, cluster: p.perCluster * p.sector, dos: dos}
	g.root = g.fat + p.fats*g.fatSize
	g.data = g.root + (g.rootSize+p.sector-1)/p.sector*p.sector
	// Atari formatters get the total wrong, so the image has a say too.
	g.clusters = (max(p.total*p.sector, len(data)) - g.data) / g.cluster
	switch {
	case g.clusters > maxClusters && g.fatSize > maxFAT:
		return g, fault.New(fault.Syntax, "this is a FAT16 image, and only FAT12 is read; copy its files out with mtools")
	case g.root >= len(data):
		return g, fault.New(fault.Truncated, "the image ends before its root folder").At(int64(len(data)), 0)
	}
	g.clusters = min(g.clusters, maxClusters, g.fatSize*2/3-firstCluster)
	return g, nil
}

func (p parameters) plausible() bool {
	return bits.OnesCount(uint(p.sector)) == 1 && p.sector >= 128 && p.sector <= 4096 && bits.OnesCount(uint(p.perCluster)) == 1 &&
		p.reserved > 0 && p.reserved <= 64 && (p.fats == 1 || p.fats == 2) && p.entries > 0 && p.perFAT > 0 && p.perFAT <= 256
}
