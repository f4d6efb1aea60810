// Package floppytest makes floppy images with the oddities and the damage that
// real ones have, for the tests of the packages that read them. Each was
// written with the files A.TXT, B.TXT and SUB/C.TXT.
package floppytest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
)

const (
	sector  = 512
	cluster = 2 * sector
	track   = 9 * sector
	fatSize = 3 * sector
	fat1    = sector
	fat2    = fat1 + fatSize
	// Root is the offset of the root folder.
	Root      = fat2 + fatSize
	dataStart = Root + 7*sector
)

// Content returns the bytes of one of the three files.
func Content(name string) (data []byte) {
	lines := map[string]int{"A.TXT": 1200, "B.TXT": 150, "SUB/C.TXT": 100}
	for i := range lines[name] {
		data = fmt.Appendf(data, "line %05d of %s\r\n", i, name)
	}
	return data
}

// Disk returns an intact disk of 80 tracks of 9 sectors. The files start at the
// clusters 2, 27 and 31, and the folder is in cluster 34.
func Disk(sides int) []byte {
	le := binary.LittleEndian
	image := make([]byte, 80*sides*track)
	copy(image, "\x60\x38")
	copy(image[11:], "\x00\x02\x02\x01\x00\x02\x70\x00")
	le.PutUint16(image[19:], uint16(720*sides))
	media := byte(0xF7 + sides)
	copy(image[21:], []byte{media, 3, 0, 9, 0, byte(sides)})
	copy(image[fat1:], []byte{media, 0xFF, 0xFF})
	next := 2
	store := func(name string, attributes byte, data []byte) []byte {
		e := entry(name, attributes, next)
		if attributes == 0 {
			le.PutUint32(e[28:], uint32(len(data)))
		}
		for part := range slices.Chunk(data, cluster) {
			copy(image[dataStart+(next-2)*cluster:], part)
			link(image[fat1:], next, next+1)
			next++
		}
		link(image[fat1:], next-1, 0xFFF)
		return e
	}
	a := store("A       TXT", 0, Content("A.TXT"))
	b := store("B       TXT", 0, Content("B.TXT"))
	c := store("C       TXT", 0, Content("SUB/C.TXT"))
	sub := store("SUB", 0x10, slices.Concat(entry(".", 0x10, next), entry("..", 0x10, 0), c))
	copy(image[Root:], slices.Concat(a, b, sub))
	copy(image[fat2:], image[fat1:fat2])
	return image
}

func entry(name string, attributes byte, first int) []byte {
	e := append(fmt.Appendf(nil, "%-11s", name), make([]byte, 21)...)
	e[11] = attributes
	copy(e[22:], "\x00\x60\x21\x10") // noon on 1 January 1988
	binary.LittleEndian.PutUint16(e[26:], uint16(first))
	return e
}

func link(fat []byte, cluster, next int) {
	pair, shift := fat[cluster*3/2:], cluster%2*4
	binary.LittleEndian.PutUint16(pair, binary.LittleEndian.Uint16(pair)&^(0xFFF<<shift)|uint16(next<<shift))
}

// Patch returns a copy of image with other bytes at an offset.
func Patch(image []byte, offset int, data string) []byte {
	image = bytes.Clone(image)
	copy(image[offset:], data)
	return image
}

// relink returns a copy of image with other entries in one FAT. The numbers are
// pairs of a cluster and the next.
func relink(image []byte, fat int, numbers ...int) []byte {
	image = bytes.Clone(image)
	for pair := range slices.Chunk(numbers, 2) {
		link(image[fat:], pair[0], pair[1])
	}
	return image
}

// afterEachTrack returns the tracks of image, each followed by extra.
func afterEachTrack(image, extra []byte) (out []byte) {
	for t := range slices.Chunk(image, track) {
		out = append(append(out, t...), extra...)
	}
	return out
}

// msa stores 80 tracks a side unpacked, but for the first if it is given.
func msa(image []byte, sectors, sides int, first []byte) []byte {
	file := []byte{0x0E, 0x0F, 0, byte(sectors), 0, byte(sides - 1), 0, 0, 0, 79}
	for t := range slices.Chunk(image, sectors*sector) {
		if first != nil {
			t, first = first, nil
		}
		file = append(binary.BigEndian.AppendUint16(file, uint16(len(t))), t...)
	}
	return file
}

// A Sample is an image, and words of what a reader should say about it.
type Sample struct {
	Name  string
	Image []byte
	Says  string // "" for nothing
}

// Intact returns disks from which all three files can be read whole.
func Intact() []Sample {
	whole := Disk(2)
	unformatted := bytes.Repeat([]byte{0xE5}, track)
	oneSide := afterEachTrack(Disk(1), unformatted)
	tenSectors := afterEachTrack(whole, unformatted[:sector])
	used := bytes.TrimRight(whole[:track], "\x00")
	overshoot := binary.BigEndian.AppendUint16(append(bytes.Clone(used), 0xE5, 0), uint16(track-len(used)+1))
	const sub = dataStart + 32*cluster
	return []Sample{
		{"plain", whole, ""},
		{"dots end in NUL", Patch(Patch(whole, sub+1, "\x00"), sub+34, "\x00"), ""},
		{"first FAT entry 0", Patch(Patch(whole, fat1, "\x00\x00\x00"), fat2, "\x00\x00\x00"), ""},
		{"extra tracks", slices.Concat(whole, bytes.Repeat(unformatted, 4)), ""},
		{"unused end cut off", whole[:100*cluster], ""},
		{"bad clusters marked", relink(relink(whole, fat1, 99, 0xFF7), fat2, 99, 0xFF7), ""},
		{"stale bytes past the end of the FATs", Patch(whole, fat2-100, "memory"), ""},
		{"one side and a blank half", slices.Concat(Disk(1), bytes.Repeat(unformatted, 80)), ""},
		{"half its size", whole[:len(whole)/2], "exactly half"},
		{"no reserved sectors", Patch(whole, 14, "\x00\x00"), "0 reserved"},
		{"no FAT count", Patch(whole, 16, "\x00"), "two are assumed"},
		{"a FAT count of one", Patch(whole, 16, "\x01"), "two are assumed"},
		{"no parameters", Patch(whole, 0, string(make([]byte, sector))), "no parameters"},
		{"one side read as two", oneSide, "holds 2 sides of 9"},
		{"one side read as two, packed", msa(oneSide, 9, 2, nil), "holds 2 sides of 9"},
		{"an old disk on the other side", afterEachTrack(Disk(1), whole[dataStart:][:track]), "720 sectors with data"},
		{"nine sectors read as ten", tenSectors, "holds 2 sides of 10"},
		{"nine sectors read as ten, packed", msa(tenSectors, 10, 2, nil), "holds 2 sides of 10"},
		{"a run one too long", msa(whole, 9, 2, overshoot), "track 0, side 0"},
		{"first FAT blank", Patch(whole, fat1, string(make([]byte, fatSize))), "the second is used"},
		{"second FAT blank", Patch(whole, fat2, string(make([]byte, fatSize))), "the first is used"},
		{"first FAT one bit off", relink(whole, fat1, 2, 7), "the second is used"},
		{"each FAT wrong for another file", relink(relink(whole, fat1, 2, 7), fat2, 27, 30), "FATs differ"},
		{"no dot entry", Patch(whole, sub, string(slices.Concat(whole[sub+64:][:32], make([]byte, 64)))), `SUB has no "." entry`},
	}
}

// Damaged returns disks from which some file cannot be read whole.
func Damaged() []Sample {
	whole := Disk(2)
	var frontSide []byte
	for cylinder := range slices.Chunk(whole, 2*track) {
		frontSide = append(frontSide, cylinder[:track]...)
	}
	return []Sample{
		{"cross-linked", Patch(whole, Root+32+26, "\x02\x00"), "shares cluster 2"},
		{"two entries for one", Patch(whole, Root+32+26, string(whole[Root+26:Root+32])), "shares cluster 2"},
		{"root blank", Patch(whole, Root, string(make([]byte, sector))), "no file owns"},
		{"size shorter than chain", Patch(whole, Root+28, "\x64\x00\x00\x00"), "states 100 bytes"},
		{"folder overwritten", Patch(whole, dataStart+32*cluster, string(Content("B.TXT")[:cluster])), `no "." entry`},
		{"one side of two", frontSide, "holds 1 side"},
		{"FATs disagree", relink(whole, fat2, 27, 29, 29, 28, 28, 30), "different clusters"},
	}
}
