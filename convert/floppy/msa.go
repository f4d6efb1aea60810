package floppy

import (
	"bytes"
	"encoding/binary"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

const (
	msaMark    = "\x0E\x0F"
	sectorSize = 512
)

// unpackMSA reads the format of Magic Shadow Archiver: five big-endian words
// (the mark, sectors a track, sides less one, first and last track), then each
// track as its length and its bytes.
func unpackMSA(file []byte) (image, error) {
	word := func(at int) int { return int(binary.BigEndian.Uint16(file[at:])) }
	if len(file) < 10 || word(2) == 0 || word(2) > 64 || word(4) > 1 || word(6) != 0 || word(8) > 255 {
		return image{}, fault.New(fault.Syntax, "the MSA header is damaged, or describes no whole floppy disk")
	}
	size, tracks := word(2)*sectorSize, (word(4)+1)*(word(8)+1)
	m := image{lost: make(map[int]bool)}
	for at := 10; tracks > 0 && at+2 <= len(file); tracks-- {
		packed := file[at+2 : min(at+2+word(at), len(file))]
		track := packed
		if word(at) != size {
			track = unpackTrack(packed, size)
		}
		// Of a track that unpacks to the wrong size, no sector can be trusted.
		good := len(track)
		if good > size || good < size && len(packed) == word(at) {
			good = 0
		}
		for lost := good / sectorSize; lost < size/sectorSize; lost++ {
			m.lost[len(m.data)/sectorSize+lost] = true
		}
		m.data = append(append(m.data, track[:good]...), make([]byte, size-good)...)
		at += 2 + len(packed)
	}
	return m, nil
}

// unpackTrack expands the runs, each 0xE5, a byte and a count, until the track
// has more than size bytes.
func unpackTrack(packed []byte, size int) (track []byte) {
	for len(packed) > 0 && len(track) <= size {
		switch {
		case packed[0] != 0xE5:
			track, packed = append(track, packed[0]), packed[1:]
		case len(packed) < 4:
			return track
		default:
			track, packed = append(track, bytes.Repeat(packed[1:2], int(binary.BigEndian.Uint16(packed[2:])))...), packed[4:]
		}
	}
	return track
}
