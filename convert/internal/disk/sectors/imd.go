package sectors

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/disk/fat"
)

// The format of ImageDisk is a comment up to ^Z, and then tracks. Each has five bytes (its
// speed, cylinder, side, number of sectors and their size), the numbers of the sectors, perhaps
// the cylinder and the side that each sector states, and the sectors, each after a byte that says
// how it is stored.
const (
	imdTrackHeader = 5
	imdMaxSizeCode = 6
)

func isIMD(file []byte) bool {
	end := bytes.IndexByte(file, 0x1A)
	if !bytes.HasPrefix(file, []byte("IMD ")) || end < 0 || end+imdTrackHeader >= len(file) {
		return false
	}
	const maxSpeedCode = 9
	track := file[end+1:]
	return track[0] <= maxSpeedCode && track[4] <= imdMaxSizeCode
}

func unpackIMD(file []byte) (fat.Image, error) {
	_, tracks, _ := bytes.Cut(file, []byte{0x1A})
	r := imdReader{rest: tracks}
	for len(r.rest) > imdTrackHeader && r.rest[4] <= imdMaxSizeCode && r.total < fat.MaxSize {
		r.readTrack()
	}
	// Some machines wrote side 0 on both sides, and told them apart by the head alone.
	if r.sidesAreMisstated() {
		for i := range r.sectors {
			r.sectors[i].side = r.heads[i].side
		}
	}
	return arrange(r.sectors, "lies on a sector that could not be read when the image was made, or the image is cut")
}

// An imdReader collects the sectors, each at the place that the disk itself states for it.
type imdReader struct {
	rest    []byte
	sectors []sector
	heads   []place // where the head stood for each sector
	total   int     // bytes
}

// take returns the next n bytes, or all that are left.
func (r *imdReader) take(n int) []byte {
	n = min(n, len(r.rest))
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *imdReader) readTrack() {
	const (
		hasCylinderList, hasSideList = 0x80, 0x40
		absent, firstBad, lastKind   = 0, 5, 8
	)
	h := r.take(imdTrackHeader)
	head := place{cylinder: int(h[1]), side: int(h[2] & 1)}
	numbers, size := r.take(int(h[3])), 128<<h[4]
	var cylinders, sides []byte
	if h[2]&hasCylinderList != 0 {
		cylinders = r.take(len(numbers))
	}
	if h[2]&hasSideList != 0 {
		sides = r.take(len(numbers))
	}
	for i, number := range numbers {
		if len(r.rest) == 0 || r.rest[0] > lastKind {
			r.rest = nil
			return
		}
		s := sector{place: place{head.cylinder, head.side, int(number)}, size: size}
		if cylinders != nil {
			s.cylinder = int(cylinders[i])
		}
		if sides != nil {
			s.side = int(sides[i])
		}
		stored := r.take(1)[0]
		if stored%2 == 1 {
			s.data = r.take(size)
		} else if stored != absent {
			s.data = bytes.Repeat(r.take(1), size)
		}
		if stored >= firstBad {
			s.data = nil
		}
		r.sectors = append(r.sectors, s)
		r.heads = append(r.heads, head)
		r.total += size
	}
}

// sidesAreMisstated reports whether the sectors state a third side, or the same side under both heads.
func (r *imdReader) sidesAreMisstated() bool {
	headOf := make(map[place]int)
	for i, s := range r.sectors {
		head, isKnown := headOf[s.track()]
		if s.side > 1 || (isKnown && head != r.heads[i].side) {
			return true
		}
		headOf[s.track()] = r.heads[i].side
	}
	return false
}
