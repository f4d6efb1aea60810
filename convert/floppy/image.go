package floppy

import (
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
)

const sectorSize = 512

// An image is the sectors of a disk, one after another.
type image struct {
	data     []byte
	lost     map[int]bool // the sectors whose place in data holds nothing real
	tracks   trackLayout  // zero if the kind of image does not tell
	warnings []*fault.Error
	// isMapped is set if the sectors are not in the order of the file, or not all of them.
	isMapped bool
	trailer  []byte // what follows the last track of an MSA file
	whyLost  string // if the kind of image knows better than "cut or damaged"
}

// A trackLayout says how the sectors of an image lie on the disk.
type trackLayout struct{ sectors, sides int }

// cylinder returns how many sectors can be reached without moving the head.
func (t trackLayout) cylinder() int { return t.sectors * t.sides }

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

// hasData reports whether a sector is there, and is more than the one repeated
// byte that formatting leaves.
func (m image) hasData(sector int) bool {
	data := m.slice(sector*sectorSize, sectorSize)
	return len(data) > 0 && !sniff.AllOf(data, data[0])
}

// remap returns the sectors that a system reaches in m, which was imaged with
// the layout stored, if the boot sector tells it the layout stated. It also
// returns how many sectors with data that leaves out.
func (m image) remap(stored, stated trackLayout) (mapped image, leftOut int) {
	mapped = image{lost: make(map[int]bool), tracks: stated, warnings: m.warnings, isMapped: true, whyLost: m.whyLost}
	cylinders := len(m.data) / sectorSize / stored.cylinder()
	for cylinder := range cylinders {
		for side := range max(stored.sides, stated.sides) {
			for sector := range max(stored.sectors, stated.sectors) {
				from := cylinder*stored.cylinder() + side*stored.sectors + sector
				var data []byte
				if side < stored.sides && sector < stored.sectors {
					data = m.slice(from*sectorSize, sectorSize)
				}
				if side < stated.sides && sector < stated.sectors {
					mapped.appendSector(data)
				} else if data != nil && m.hasData(from) {
					leftOut++
				}
			}
		}
	}
	return mapped, leftOut
}

// appendSector adds a sector, which is lost unless data is a whole one.
func (m *image) appendSector(data []byte) {
	if len(data) < sectorSize {
		m.lost[len(m.data)/sectorSize] = true
		data = make([]byte, sectorSize)
	}
	m.data = append(m.data, data[:sectorSize]...)
}
