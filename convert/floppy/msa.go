package floppy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

const (
	msaMark       = "\x0E\x0F"
	msaHeaderSize = 10
	msaRun        = 0xE5
)

// unpackMSA reads the format of Magic Shadow Archiver: five big-endian words
// (the mark, sectors a track, sides less one, first and last track), then each
// track as its length and its bytes.
func unpackMSA(file []byte) (image, error) {
	word := func(at int) int { return int(binary.BigEndian.Uint16(file[at:])) }
	if len(file) < msaHeaderSize || word(2) == 0 || word(2) > 64 || word(4) > 1 || word(6) != 0 || word(8) > 255 {
		return image{}, fault.New(fault.Syntax, "the MSA header is damaged, or describes no whole floppy disk")
	}
	m := image{lost: make(map[int]bool), tracks: trackLayout{sectors: word(2), sides: word(4) + 1}}
	size, tracks := m.tracks.sectors*sectorSize, m.tracks.sides*(word(8)+1)
	at := msaHeaderSize
	for number := 0; number < tracks && at+2 <= len(file); number++ {
		packed := file[at+2 : min(at+2+word(at), len(file))]
		track, runEnds := packed, []int(nil)
		if word(at) != size {
			track, runEnds = unpackTrack(packed, size)
		}
		fileIsCut := len(packed) < word(at)
		switch {
		case onlyLastRunIsTooLong(runEnds, size):
			message := fmt.Sprintf("the last run of track %d, side %d is too long; it is cut at the end of the track", number/m.tracks.sides, number%m.tracks.sides)
			m.warnings = append(m.warnings, repaired(at, message))
		case len(track) > size || len(track) < size && !fileIsCut:
			track = nil // the fault could be anywhere, so no sector can be trusted
		}
		for sector := range m.tracks.sectors {
			m.appendSector(track[min(sector*sectorSize, len(track)):])
		}
		at += 2 + len(packed)
	}
	m.trailer = file[at:]
	return m, nil
}

// unpackTrack expands the runs, each 0xE5, a byte and a count, until the track
// has more than size bytes. It also returns where the runs end in the track,
// unless it has not used all of packed.
func unpackTrack(packed []byte, size int) (track []byte, runEnds []int) {
	for len(packed) > 0 {
		switch {
		case len(track) > size || packed[0] == msaRun && len(packed) < 4:
			return track, nil
		case packed[0] == msaRun:
			track = append(track, bytes.Repeat(packed[1:2], int(binary.BigEndian.Uint16(packed[2:])))...)
			runEnds = append(runEnds, len(track))
			packed = packed[4:]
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
	isShifted := func(end int) bool { return end > excess && (end-excess)%sectorSize == 0 }
	return excess > 0 && excess < sectorSize && !slices.ContainsFunc(runEnds[:last], isShifted)
}

// packMSA returns whole tracks in the format of unpackMSA.
func packMSA(data []byte, t trackLayout) []byte {
	be := binary.BigEndian
	cylinder := t.cylinder() * sectorSize
	cylinders := (len(data) + cylinder - 1) / cylinder
	data = append(slices.Clip(data), make([]byte, cylinders*cylinder-len(data))...)
	file := []byte(msaMark)
	for _, word := range []int{t.sectors, t.sides - 1, 0, cylinders - 1} {
		file = be.AppendUint16(file, uint16(word))
	}
	for track := range slices.Chunk(data, t.sectors*sectorSize) {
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
		if n > 4 || track[0] == msaRun {
			packed = binary.BigEndian.AppendUint16(append(packed, msaRun, track[0]), uint16(n))
		} else {
			packed = append(packed, track[:n]...)
		}
		track = track[n:]
	}
	return packed
}
