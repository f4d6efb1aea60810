package sectors

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/disk/fat"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

const (
	msaMark                     = "\x0E\x0F"
	msaHeaderSize               = 10
	maxMSASectors, maxMSATracks = 64, 256
	runSize                     = 4
	msaRun                      = 0xE5
)

// An msaHeader is big-endian, and follows the mark.
type msaHeader struct{ SectorsPerTrack, LastSide, FirstTrack, LastTrack uint16 }

// readMSAHeader reports whether file starts as an MSA file does, though that may be no whole disk.
func readMSAHeader(file []byte) (h msaHeader, ok bool) {
	rest, hasMark := bytes.CutPrefix(file, []byte(msaMark))
	_, err := binary.Decode(rest, binary.BigEndian, &h)
	hasTracks := h.SectorsPerTrack > 0 && h.SectorsPerTrack <= math.MaxUint8 && h.LastSide <= 1
	return h, hasMark && err == nil && hasTracks
}

// HasMSAHeader reports whether more than the short mark says that a file is in that format.
func HasMSAHeader(file []byte) bool {
	_, ok := readMSAHeader(file)
	return ok && len(file) > msaHeaderSize
}

// unpackMSA reads the format of Magic Shadow Archiver: the header, and then each track as its
// length and its bytes. A disk may be stored in several parts, each with some of the tracks. Those
// that follow one another in the file are joined.
func unpackMSA(file []byte) (fat.Image, error) {
	h, ok := readMSAHeader(file)
	if !ok || !h.isIntact() {
		return fat.Image{}, fault.New(fault.Syntax, "the MSA header is damaged")
	}
	m := fat.Image{Lost: make(map[int]bool), Tracks: fat.Tracks{Sectors: int(h.SectorsPerTrack), Sides: int(h.LastSide) + 1}}
	for range int(h.FirstTrack) * m.Tracks.Cylinder() {
		m.AppendSector(nil)
	}
	for at := 0; ; {
		at = appendMSAPart(&m, h, file, at+msaHeaderSize)
		next, ok := readMSAHeader(file[at:])
		if !ok || !next.isIntact() || !next.continues(h) {
			m.Trailer = file[at:]
			break
		}
		h = next
	}
	const fewestTracks = 80 // of a whole disk of the Atari
	if len(m.Trailer) == 0 && h.LastTrack+1 < fewestTracks && len(m.Lost) == 0 {
		m.WhyLost = "is missing from the image, which is cut or the first of several parts; " + JoinParts
	}
	return m, nil
}

// IsLaterPart reports whether a file is an MSA image that lacks the first tracks.
func IsLaterPart(file []byte) bool {
	h, ok := readMSAHeader(file)
	return ok && h.FirstTrack > 0
}

// JoinParts says what to do with the parts of an MSA image.
const JoinParts = "join the parts of an MSA image in their order, with cat or copy /b"

func (h msaHeader) isIntact() bool {
	return h.SectorsPerTrack <= maxMSASectors && h.FirstTrack <= h.LastTrack && h.LastTrack < maxMSATracks
}

func (h msaHeader) continues(earlier msaHeader) bool {
	return h.SectorsPerTrack == earlier.SectorsPerTrack && h.LastSide == earlier.LastSide && h.FirstTrack == earlier.LastTrack+1
}

// appendMSAPart adds the tracks that start at an offset, and returns where they end.
func appendMSAPart(m *fat.Image, h msaHeader, file []byte, at int) int {
	word := func(at int) int { return int(binary.BigEndian.Uint16(file[at:])) }
	size, tracks := m.Tracks.Sectors*fat.SectorSize, m.Tracks.Sides*int(h.LastTrack+1)
	for number := m.Tracks.Sides * int(h.FirstTrack); number < tracks && at+2 <= len(file); number++ {
		packed := file[at+2 : min(at+2+word(at), len(file))]
		track, runEnds := packed, []int(nil)
		if word(at) != size {
			track, runEnds = unpackTrack(packed, size)
		}
		fileIsCut := len(packed) < word(at)
		switch {
		case onlyLastRunIsTooLong(runEnds, size):
			message := fmt.Sprintf("the last run of track %d, side %d is too long; it is cut at the end of the track", number/m.Tracks.Sides, number%m.Tracks.Sides)
			m.Warn(at, message)
		case len(track) > size || (len(track) < size && !fileIsCut):
			track = nil // the fault could be anywhere, so no sector can be trusted
		}
		for sector := range m.Tracks.Sectors {
			m.AppendSector(track[min(sector*fat.SectorSize, len(track)):])
		}
		at += 2 + len(packed)
	}
	return at
}

// unpackTrack expands the runs, each 0xE5, a byte and a count, until the track
// has more than size bytes. It also returns where the runs end in the track,
// unless it has not used all of packed.
func unpackTrack(packed []byte, size int) (track []byte, runEnds []int) {
	for len(packed) > 0 {
		switch {
		case len(track) > size || (packed[0] == msaRun && len(packed) < runSize):
			return track, nil
		case packed[0] == msaRun:
			track = append(track, bytes.Repeat(packed[1:2], int(binary.BigEndian.Uint16(packed[2:])))...)
			runEnds = append(runEnds, len(track))
			packed = packed[runSize:]
		default:
			track = append(track, packed[0])
			packed = packed[1:]
		}
	}
	return track, runEnds
}

// onlyLastRunIsTooLong reports whether a track of size bytes ends in a run that
// overshoots, as some packers wrote it, with all before it in place. Runs tend
// to end with a sector. If an earlier one ends just as far past a sector's end
// as the last, the fault lies there, and has shifted what follows.
func onlyLastRunIsTooLong(runEnds []int, size int) bool {
	if len(runEnds) == 0 {
		return false
	}
	last := len(runEnds) - 1
	excess := runEnds[last] - size
	isShifted := func(end int) bool { return end > excess && (end-excess)%fat.SectorSize == 0 }
	return excess > 0 && excess < fat.SectorSize && !slices.ContainsFunc(runEnds[:last], isShifted)
}

// packMSA returns whole tracks in the format of unpackMSA.
func packMSA(data []byte, t fat.Tracks) []byte {
	be := binary.BigEndian
	cylinder := t.Cylinder() * fat.SectorSize
	cylinders := (len(data) + cylinder - 1) / cylinder
	data = append(slices.Clip(data), make([]byte, cylinders*cylinder-len(data))...)
	file, _ := binary.Append([]byte(msaMark), be, msaHeader{uint16(t.Sectors), uint16(t.Sides - 1), 0, uint16(cylinders - 1)}) // its size is fixed
	for track := range slices.Chunk(data, t.Sectors*fat.SectorSize) {
		if packed := packTrack(track); len(packed) < len(track) {
			track = packed
		}
		file = append(be.AppendUint16(file, uint16(len(track))), track...)
	}
	return file
}

func packTrack(track []byte) (packed []byte) {
	for len(track) > 0 {
		n := 1
		for n < len(track) && track[n] == track[0] {
			n++
		}
		if n > runSize || track[0] == msaRun {
			packed = binary.BigEndian.AppendUint16(append(packed, msaRun, track[0]), uint16(n))
		} else {
			packed = append(packed, track[:n]...)
		}
		track = track[n:]
	}
	return packed
}
