package fat

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// SectorSize is that of a floppy disk.
const SectorSize = 512

// An Image is the sectors of a disk, one after another.
type Image struct {
	Data     []byte
	Lost     map[int]bool // the sectors whose place in Data holds nothing real
	WhyLost  string       // if the kind of image knows better than "cut or damaged"
	Tracks   Tracks       // zero if the kind of image does not tell
	Trailer  []byte       // what follows the sectors in their file
	Warnings []*fault.Error

	// isMapped is set if the sectors are not in the order of the file, or not all of them.
	isMapped bool
	// A partition is read where it lies, and has no Data.
	partition *io.SectionReader
	start     int // of that, in its file
}

// Warn notes what deserves a look at an offset of the file.
func (m *Image) Warn(offset int, message string) {
	m.Warnings = append(m.Warnings, repaired(offset, message))
}

// Tracks says how the sectors of an image lie on the disk.
type Tracks struct{ Sectors, Sides int }

// IsPlausible reports whether a floppy disk can have such tracks.
func (t Tracks) IsPlausible() bool {
	const maxSectors = 48
	return t.Sectors >= 1 && t.Sectors <= maxSectors && t.Sides >= 1 && t.Sides <= 2
}

// Cylinder returns how many sectors can be reached without moving the head.
func (t Tracks) Cylinder() int { return t.Sectors * t.Sides }

// length returns how many bytes m has.
func (m Image) length() int {
	if m.partition != nil {
		return int(min(m.partition.Size(), math.MaxInt))
	}
	return len(m.Data)
}

// An extent is a run of bytes in an image.
type extent struct{ offset, size int }

// present returns the run from offset on, up to size or to the first byte that is missing.
func (m Image) present(offset, size int) extent {
	if offset < 0 { // past what an int of 32 bits holds
		return extent{}
	}
	end := min(offset+size, m.length())
	for at := offset; at < end && len(m.Lost) > 0; at = (at/SectorSize + 1) * SectorSize {
		if m.Lost[at/SectorSize] {
			end = at
		}
	}
	return extent{offset, max(end-offset, 0)}
}

// slice returns the bytes of such a run, which must not be changed. What cannot be read is missing.
func (m Image) slice(offset, size int) []byte {
	run := m.present(offset, size)
	switch {
	case run.size == 0:
		return nil
	case m.partition == nil:
		return m.Data[offset:][:run.size]
	}
	data, _ := m.read(run)
	return data
}

// read returns a copy of runs that are present, as far as they can be read.
func (m Image) read(runs ...extent) ([]byte, error) {
	if sizeOf(runs) > maxFile {
		return nil, fault.New(fault.Limit, "it is larger than "+fault.SizeLimit(maxFile)).Try("copy it out with mcopy of mtools, and name the result")
	}
	var from io.ReaderAt = bytes.NewReader(m.Data)
	if m.partition != nil {
		from = m.partition
	}
	data, done := make([]byte, sizeOf(runs)), 0
	for _, run := range runs {
		n, err := from.ReadAt(data[done:][:run.size], int64(run.offset))
		if done += n; n < run.size {
			return data[:done], err
		}
	}
	return data, nil
}

func sizeOf(runs []extent) (size int64) {
	for _, run := range runs {
		size += int64(run.size)
	}
	return size
}

// appendExtent joins a run to the last one if it follows that.
func appendExtent(runs []extent, run extent) []extent {
	if last := len(runs) - 1; last >= 0 && runs[last].offset+runs[last].size == run.offset {
		runs[last].size += run.size
		return runs
	}
	return append(runs, run)
}

// hasData reports whether a sector is there, and is more than the one repeated
// byte that formatting leaves.
func (m Image) hasData(sector int) bool {
	data := m.slice(sector*SectorSize, SectorSize)
	return len(data) > 0 && !sniff.AllOf(data, data[0])
}

// remap returns the sectors that a system reaches in m, which was imaged with
// the layout stored, if the boot sector tells it the layout stated. It also
// returns how many sectors with data that leaves out.
func (m Image) remap(stored, stated Tracks) (mapped Image, leftOut int) {
	mapped = Image{Lost: make(map[int]bool), Tracks: stated, Warnings: m.Warnings, isMapped: true, WhyLost: m.WhyLost}
	cylinders := len(m.Data) / SectorSize / stored.Cylinder()
	for cylinder := range cylinders {
		for side := range max(stored.Sides, stated.Sides) {
			for sector := range max(stored.Sectors, stated.Sectors) {
				from := cylinder*stored.Cylinder() + side*stored.Sectors + sector
				var data []byte
				if side < stored.Sides && sector < stored.Sectors {
					data = m.slice(from*SectorSize, SectorSize)
				}
				if side < stated.Sides && sector < stated.Sectors {
					mapped.AppendSector(data)
				} else if data != nil && m.hasData(from) {
					leftOut++
				}
			}
		}
	}
	return mapped, leftOut
}

// AppendSector adds a sector, which is lost unless data is a whole one.
func (m *Image) AppendSector(data []byte) {
	if len(data) < SectorSize {
		m.Lost[len(m.Data)/SectorSize] = true
		data = make([]byte, SectorSize)
	}
	m.Data = append(m.Data, data[:SectorSize]...)
}

// SpreadUsedClusters takes an image that holds only the clusters in use, and puts each in its place
// on a disk of the given size. It returns how many bytes are left over.
func (m *Image) SpreadUsedClusters(size int) (spare int, err error) {
	g, err := readGeometry(m.Data)
	if err != nil || g.data > len(m.Data) {
		return 0, err
	}
	whole, used := slices.Clone(m.Data[:g.data]), m.Data[g.data:]
	table := readFAT(*m, g, 0)
	for cluster := firstCluster; cluster < len(table) && len(whole) < size; cluster++ {
		if !table.inUse(cluster) {
			whole = append(whole, make([]byte, g.cluster)...)
			continue
		}
		if len(used) < g.cluster {
			break
		}
		whole, used = append(whole, used[:g.cluster]...), used[g.cluster:]
	}
	m.Data = whole
	return len(used), nil
}

// KnownTracks returns those that the kind of image tells, or else the boot sector.
func (m Image) KnownTracks() Tracks {
	g, _ := readGeometry(m.Data) // with no boot sector, it has no tracks
	return cmp.Or(m.Tracks, g.tracks)
}
