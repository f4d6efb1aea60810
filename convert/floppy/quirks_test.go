package floppy_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/disk/floppytest"
)

func read(t *testing.T, image []byte) *floppy.Disk {
	t.Helper()
	d, err := floppy.Read(bytes.NewReader(image), nil)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// singleSided returns a disk of 180 KB whose boot sector states two sectors a cluster, and whose
// files A, B and C lie in clusters of the given size. Each file is its own letter, size times.
func singleSided(maker string, media byte, cluster, size int) []byte {
	const fat1, fat2, root, data = 512, 3 * 512, 5 * 512, 9 * 512
	image := make([]byte, 360*512)
	copy(image, "\xEB\x2C\x90"+maker+"\x00\x02\x02\x01\x00\x02\x40\x00\x68\x01?\x02\x00\x09\x00\x01\x00")
	image[21] = media
	table := []byte{media, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x0F}
	copy(image[fat1:], table)
	copy(image[fat2:], table)
	for i, name := range []byte("ABC") {
		entry := image[root+32*i:]
		copy(entry, string(name)+"          ")
		entry[26], entry[28], entry[29] = byte(2+i), byte(size), byte(size>>8)
		copy(image[data+i*cluster:], bytes.Repeat([]byte{name}, size))
	}
	return image
}

// MSDISK.ASM of MS-DOS makes the same correction.
func TestSingleSidedDisksOfEarlyDOS(t *testing.T) {
	for _, c := range []struct {
		name          string
		maker         string
		media         byte
		cluster, size int
	}{
		{"DOS 2, nine sectors", "IBM  2.0", 0xFC, 512, 300},
		{"DOS 3.1, eight sectors", "IBM  3.1", 0xFE, 512, 300},
		{"DOS 3.2", "IBM  3.2", 0xFC, 1024, 300},
		{"an Atari", "\x00\x00\x00\x00\x00\x00\x00\x00", 0xF8, 1024, 300},
		{"the sizes need two sectors", "IBM  2.0", 0xFC, 1024, 700},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := read(t, singleSided(c.maker, c.media, c.cluster, c.size))
			if warned := strings.Contains(fmt.Sprint(d.Problems()), "before 3.2"); warned != (c.cluster == 512) {
				t.Errorf("the warnings are %v", d.Problems())
			}
			edited, err := d.Edit([]container.Change{{Path: "B", Data: bytes.Repeat([]byte("b"), c.size)}}, floppy.Plain)
			if err != nil {
				t.Fatal(err)
			}
			for i, name := range []string{"A", "B", "C"} {
				if got, err := fs.ReadFile(d, name); err != nil || string(got) != strings.Repeat(name, c.size) {
					t.Errorf("%s holds %.5q, %v", name, got, err)
				}
				if got := edited[9*512+i*c.cluster]; got != "AbC"[i] {
					t.Errorf("after an edit of B, %s starts with %q", name, got)
				}
			}
		})
	}
}

// An imdTrack is where the head stood, and which track of the disk it met there.
type imdTrack struct {
	headCylinder, head int
	cylinder, side     int
	statedSide         int
	unreadable         bool
}

func imdOfTracks(disk []byte, tracks []imdTrack) []byte {
	file := []byte("IMD 1.18: 24/12/1991 18:30:00\r\n\x1A")
	for _, track := range tracks {
		file = append(file, 5, byte(track.headCylinder), byte(track.head|0xC0), 9, 2, 1, 2, 3, 4, 5, 6, 7, 8, 9)
		file = append(file, bytes.Repeat([]byte{byte(track.cylinder)}, 9)...)
		file = append(file, bytes.Repeat([]byte{byte(track.statedSide)}, 9)...)
		for sector := range slices.Chunk(disk[(2*track.cylinder+track.side)*9*512:][:9*512], 512) {
			if track.unreadable {
				file = append(file, 0)
			} else {
				file = append(append(file, 1), sector...)
			}
		}
	}
	return file
}

func TestTheMapsOfIMDSayWhereATrackBelongs(t *testing.T) {
	for _, c := range []struct {
		name    string
		change  func(*imdTrack)
		damaged string
	}{
		{"each track read twice", func(t *imdTrack) { t.cylinder /= 2 }, ""},
		{"read twice, and once in vain", func(t *imdTrack) { t.unreadable, t.cylinder = t.cylinder%3 == 0, t.cylinder/2 }, ""},
		{"a cylinder missed", func(t *imdTrack) {
			if t.cylinder == 1 {
				t.cylinder = 2
			}
		}, "A.TXT"},
		{"the heads swapped", func(t *imdTrack) { t.side, t.statedSide = 1-t.head, 1-t.head }, ""},
		{"side 0 stated on both", func(t *imdTrack) { t.statedSide = 0 }, ""},
		{"a third side stated", func(t *imdTrack) { t.statedSide += 2 }, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			var tracks []imdTrack
			for i := range 160 {
				track := imdTrack{headCylinder: i / 2, head: i % 2, cylinder: i / 2, side: i % 2, statedSide: i % 2}
				c.change(&track)
				tracks = append(tracks, track)
			}
			d := read(t, imdOfTracks(floppytest.Disk(2), tracks))
			for _, name := range []string{"A.TXT", "B.TXT", "SUB/C.TXT"} {
				got, err := fs.ReadFile(d, name)
				if (err != nil) != (name == c.damaged) || err == nil && !bytes.Equal(got, floppytest.Content(name)) {
					t.Errorf("%s: %d bytes, %v", name, len(got), err)
				}
			}
		})
	}
}

func TestASectorThatWasReadInTwoWaysIsDamaged(t *testing.T) {
	var tracks []imdTrack
	for i := range 160 {
		tracks = append(tracks, imdTrack{headCylinder: i / 2, head: i % 2, cylinder: i / 2, side: i % 2, statedSide: i % 2})
	}
	disk := floppytest.Disk(2)
	other := imdOfTracks(floppytest.Patch(disk, 2*9*512, "other"), tracks[2:3])
	_, otherTrack, _ := bytes.Cut(other, []byte{0x1A})
	if _, err := fs.ReadFile(read(t, append(imdOfTracks(disk, tracks), otherTrack...)), "A.TXT"); err == nil {
		t.Error("A.TXT passes as whole")
	}
}

func TestAnEditKeepsWhatFollowsTheTracksOfMSA(t *testing.T) {
	msa, _ := floppy.Convert(floppytest.Disk(2), floppy.MSA)
	edited, err := read(t, append(msa, "a note"...)).Edit([]container.Change{{Path: "B.TXT", Data: []byte("x")}}, floppy.MSA)
	if err != nil || !bytes.HasSuffix(edited, []byte("a note")) {
		t.Error(err)
	}
}
