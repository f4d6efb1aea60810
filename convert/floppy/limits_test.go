package floppy_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/disk/floppytest"
)

// misread returns a disk of 80 cylinders as a program images it that takes too many sectors a track
// and too many cylinders.
func misread(disk []byte, sectors, cylinders int) (image []byte) {
	for track := range slices.Chunk(disk, 9*512) {
		image = slices.Concat(image, track, make([]byte, (sectors-9)*512))
	}
	return append(image, make([]byte, (cylinders-80)*2*sectors*512)...)
}

func TestHowFarAnImagingProgramMayBeOff(t *testing.T) {
	for _, c := range []struct {
		sectors, cylinders int
		isMapped           bool
	}{{11, 80, true}, {12, 80, false}, {11, 86, true}, {11, 87, false}} {
		got := complaints(misread(floppytest.Disk(2), c.sectors, c.cylinders))
		if strings.Contains(got, fmt.Sprintf("holds 2 sides of %d", c.sectors)) != c.isMapped {
			t.Errorf("%+v: %.200s", c, got)
		}
	}
}

// oneTrackIMD has a track of sectors of 128 bytes, each of them filled with its own number.
func oneTrackIMD(speed, cylinder byte, sectors int) []byte {
	file := []byte{'I', 'M', 'D', ' ', 0x1A, speed, cylinder, 0, byte(sectors), 0}
	for i := range sectors {
		file = append(file, byte(i+1))
	}
	for i := range sectors {
		file = append(file, 2, byte(i+1))
	}
	return file
}

func TestTracksThatNoFloppyHas(t *testing.T) {
	if floppy.KindOf(oneTrackIMD(9, 0, 9)) != floppy.IMD || floppy.KindOf(oneTrackIMD(10, 0, 9)) == floppy.IMD {
		t.Error("the speed codes of IMD end at 9")
	}
	for cylinder, want := range map[byte]int{99: 100 * 9 * 128, 100: 0} {
		if got, _, _ := floppy.Sectors(oneTrackIMD(5, cylinder, 9)); len(got) != want {
			t.Errorf("cylinder %d: %d bytes, want %d", cylinder, len(got), want)
		}
	}
	const sectorsAt, lastTrackAt = 8, 12
	for _, c := range []struct {
		sectors, tracks byte
		isDIM           bool
	}{{8, 40, true}, {48, 90, true}, {7, 80, false}, {49, 80, false}, {9, 39, false}, {9, 91, false}} {
		dim := dimOf(make([]byte, 512), 0)
		dim[sectorsAt], dim[lastTrackAt] = c.sectors, c.tracks-1
		if got := floppy.KindOf(dim); (got == floppy.DIM) != c.isDIM {
			t.Errorf("%+v: %v", c, got)
		}
	}
}

func TestABrokenChainSaysWhereItBreaks(t *testing.T) {
	const entryOfCluster4, fatSize = 6, (floppytest.Root - 512) / 2
	for entry, want := range map[string]string{
		"\x00\x60": "marks its cluster 4 as free",
		"\x00\x6F": "cluster 3840, which the disk does not have",
		"\x02\x60": "loops at cluster 2",
	} {
		disk := floppytest.Patch(floppytest.Disk(2), 512+entryOfCluster4, entry)
		if got := complaints(floppytest.Patch(disk, 512+fatSize+entryOfCluster4, entry)); !strings.Contains(got, want) {
			t.Errorf("got %.200q, want %q", got, want)
		}
	}
}

func TestTheLargestFAT12(t *testing.T) {
	const fatSectors = 13 // more than 4,084 entries of 12 bits need
	for clusters, isFAT16 := range map[int]bool{4084: false, 4085: true} {
		sectors := binary.LittleEndian.AppendUint16(nil, uint16(1+2*fatSectors+7+2*clusters))
		disk := floppytest.Patch(floppytest.Patch(floppytest.Disk(2), 19, string(sectors)), 22, string([]byte{fatSectors}))
		if got := complaints(disk); strings.Contains(got, "only FAT12") != isFAT16 {
			t.Errorf("%d clusters: %.200s", clusters, got)
		}
	}
}

// withLongName gives A.TXT a long name of so many letters, and hides the other files.
func withLongName(length int) []byte {
	disk := floppytest.Disk(2)
	short := bytes.Clone(disk[floppytest.Root:][:32])
	var sum byte
	for _, c := range short[:11] {
		sum = sum>>1 + sum<<7 + c
	}
	letters := append(bytes.Repeat([]byte{'n', 0}, length), make([]byte, 2*(13-length%13))...)
	entries := short
	for i, part := range slices.Collect(slices.Chunk(letters, 26)) {
		entries = slices.Concat([]byte{byte(i + 1)}, part[:10], []byte{0x0F, 0, sum}, part[10:22], []byte{0, 0}, part[22:], entries)
	}
	entries[0] |= 0x40
	return floppytest.Patch(disk, floppytest.Root, string(entries))
}

func TestALongNameLeavesRoomForAnExtension(t *testing.T) {
	for length, want := range map[int]string{240: strings.Repeat("n", 240), 241: "A.TXT"} {
		if _, err := fs.Stat(read(t, withLongName(length)), want); err != nil {
			t.Errorf("%d letters: %v", length, err)
		}
	}
}

func TestTheLimitOfEntries(t *testing.T) {
	for files, isPast := range map[int]bool{19_900: false, 20_100: true} {
		var folder []byte
		for i := range files {
			folder = append(fmt.Appendf(folder, "F%07d   ", i), make([]byte, 21)...)
		}
		// The root folder is given room for them all.
		disk := floppytest.Disk(2)
		binary.LittleEndian.PutUint16(disk[17:], 20_112)
		if got := complaints(floppytest.Patch(disk, floppytest.Root, string(folder))); strings.Contains(got, "limit of 20000 entries") != isPast {
			t.Errorf("%d files: %.200s", files, got)
		}
	}
}
