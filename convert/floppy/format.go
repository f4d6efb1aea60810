package floppy

import (
	"bytes"
	"encoding/binary"
)

// A Shape is one of the disks that [Format] makes.
type Shape int

// All have two sides of 80 tracks.
const (
	Atari720K Shape = iota
	DOS720K
	DOS1440K
)

// Format returns the [Plain] image of an empty disk that does not boot. TOS notices by the
// serial number that a disk has been changed, so that should differ between disks.
func Format(shape Shape, serial uint32) []byte {
	le := binary.LittleEndian
	p, media := parameters{sectorSize, 2, 1, 2, 112, 1440, 3, trackLayout{9, 2}}, byte(0xF9)
	if shape == DOS1440K {
		p, media = parameters{sectorSize, 1, 1, 2, 224, 2880, 9, trackLayout{18, 2}}, 0xF0
	}
	data := bytes.Repeat([]byte{deleted}, p.total*sectorSize)
	clear(data[:(1+p.fats*p.perFAT)*sectorSize+p.entries*entrySize])
	// MS-DOS wants a jump, which TOS does not mind.
	copy(data, "\xEB\x3C\x90FSTR ")
	copy(data[8:11], le.AppendUint32(nil, serial))
	data[13], data[16], data[21] = byte(p.perCluster), byte(p.fats), media
	for at, word := range map[int]int{11: p.sector, 14: p.reserved, 17: p.entries, 19: p.total, 22: p.perFAT, 24: p.tracks.sectors, 26: p.tracks.sides} {
		le.PutUint16(data[at:], uint16(word))
	}
	copy(data[38:], "\x29....NO NAME    FAT12   \xCD\x18\xEB\xFE") // the code asks the BIOS for another disk
	le.PutUint32(data[39:], serial)
	if shape != Atari720K {
		le.PutUint16(data[510:], 0xAA55)
	}
	if runsOnTOS(data) {
		data[509]++
	}
	for i := range p.fats {
		copy(data[(1+i*p.perFAT)*sectorSize:], []byte{media, 0xFF, 0xFF})
	}
	return data
}

// runsOnTOS reports whether the words of the boot sector have the sum that makes TOS run it.
func runsOnTOS(data []byte) bool {
	var sum uint16
	for at := 0; at < sectorSize; at += 2 {
		sum += binary.BigEndian.Uint16(data[at:])
	}
	return sum == 0x1234
}
