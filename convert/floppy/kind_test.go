package floppy_test

import (
	"bytes"
	"encoding/binary"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/disk/floppytest"
)

// These follow the descriptions of the formats, for a disk of two sides and nine sectors. The
// sector with the index bad could not be read.

var interleave = []int{1, 6, 2, 7, 3, 8, 4, 9, 5}

func imdOf(disk []byte, bad int) []byte {
	file := []byte("IMD 1.18: 24/12/1991 18:30:00\r\n\x1A")
	for track := range len(disk) / 512 / 9 {
		file = append(file, 5, byte(track/2), byte(track%2), 9, 2)
		for _, number := range interleave {
			file = append(file, byte(number))
		}
		for _, number := range interleave {
			switch data := disk[(9*track+number-1)*512:][:512]; {
			case 9*track+number-1 == bad:
				file = append(append(file, 5), data...)
			case bytes.Count(data, data[:1]) == 512:
				file = append(file, 2, data[0])
			default:
				file = append(append(file, 1), data...)
			}
		}
	}
	return file
}

func stxOf(disk []byte, bad int) []byte {
	le := binary.LittleEndian
	file := []byte("RSY\x00\x03\x00\x01\x00\x00\x00\xA0\x02\x00\x00\x00\x00")
	for track := range len(disk) / 512 / 9 {
		record := make([]byte, 16*10)
		le.PutUint32(record, 16*10+9*512)
		record[8], record[10], record[14] = 9, 1, byte(track/2|track%2<<7)
		for i, number := range interleave {
			about := record[16*(1+i):]
			le.PutUint32(about, uint32(number-1)*512)
			copy(about[8:], []byte{byte(track / 2), byte(track % 2), byte(number), 2})
			if 9*track+number-1 == bad {
				about[14] = 0x88
			}
		}
		file = append(append(file, record...), disk[9*512*track:][:9*512]...)
	}
	return file
}

func dimOf(sectors []byte, onlyUsed byte) []byte {
	header := make([]byte, 32)
	copy(header, []byte{'B', 'B', 1, onlyUsed, 0, 0, 1, 0, 9, 0, 0, 0, 79})
	return append(header, sectors...)
}

func TestKindsOfImage(t *testing.T) {
	disk := floppytest.Disk(2)
	const data = floppytest.Root + 112*32
	msa, _ := floppy.Convert(disk, floppy.MSA)
	for name, c := range map[string]struct {
		file []byte
		says string
	}{
		"msa":                      {msa, ""},
		"dim":                      {dimOf(disk, 0), ""},
		"dim, the used sectors":    {dimOf(disk[:data+33*1024], 1), ""},
		"imd":                      {imdOf(disk, -1), ""},
		"stx":                      {stxOf(disk, -1), ""},
		"imd, a sector unreadable": {imdOf(disk, data/512), "could not be read"},
		"stx, a sector protected":  {stxOf(disk, data/512), "copy-protected"},
	} {
		d, err := floppy.Read(bytes.NewReader(c.file), nil)
		if err != nil || d.Problems() != nil {
			t.Fatal(name, err, d.Problems())
		}
		for _, file := range []string{"A.TXT", "B.TXT", "SUB/C.TXT"} {
			got, err := fs.ReadFile(d, file)
			if c.says != "" && file == "A.TXT" {
				if err == nil || !strings.Contains(err.Error(), c.says) {
					t.Errorf("%s: %v", name, err)
				}
			} else if err != nil || !bytes.Equal(got, floppytest.Content(file)) {
				t.Errorf("%s, %s: %v", name, file, err)
			}
		}
	}
}

func FuzzKinds(f *testing.F) {
	start := floppytest.Disk(2)[:2*9*512]
	for _, file := range [][]byte{imdOf(start, 3), stxOf(start, 3), dimOf(start, 1), slices.Clone(start)} {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		d, err := floppy.Read(bytes.NewReader(file), nil)
		if err != nil {
			return
		}
		d.Recover()
		edited, err := d.Edit([]container.Change{{Path: "A.TXT", Remove: true}, {Path: "NEW/X", Data: make([]byte, 3000)}}, floppy.Plain)
		if err == nil && len(edited) == 0 {
			t.Fatal("the image is empty")
		}
	})
}

// partOf returns some tracks of a disk with two sides of nine sectors, as an MSA file.
func partOf(disk []byte, first, last byte) []byte {
	part := []byte{0x0E, 0x0F, 0, 9, 0, 1, 0, first, 0, last}
	for track := range slices.Chunk(disk[int(first)*9216:(int(last)+1)*9216], 4608) {
		part = append(append(part, 0x12, 0x00), track...)
	}
	return part
}

func TestAnMSAInSeveralParts(t *testing.T) {
	disk := floppy.Format(floppy.Atari720K, 1)
	d, _ := floppy.Read(bytes.NewReader(disk), nil)
	disk, _ = d.Edit([]container.Change{{Path: "BIG", Data: bytes.Repeat([]byte("0123456"), 70_000)}}, floppy.Plain)
	first, second := partOf(disk, 0, 39), partOf(disk, 40, 79)
	if joined, lost, err := floppy.Sectors(slices.Concat(first, second)); !bytes.Equal(joined, disk) || lost != 0 || err != nil {
		t.Errorf("joined: %d bytes, %d sectors lost, %v", len(joined), lost, err)
	}
	if alone, lost, err := floppy.Sectors(second); err != nil || lost != 720 || !bytes.Equal(alone[720*512:], disk[720*512:]) {
		t.Errorf("the second: %d sectors lost, %v", lost, err)
	}
	if _, err := read(t, first).ReadFile("BIG"); err == nil || !strings.Contains(err.Error(), "join the parts") {
		t.Errorf("the first: %v", err)
	}
}

func TestADeviceIsNoName(t *testing.T) {
	d := read(t, floppy.Format(floppy.DOS720K, 1))
	for name, isDevice := range map[string]bool{"con": true, "Aux.txt": true, "LPT1/A": true, "CONFIG.SYS": false, "A.CON": false} {
		if _, err := d.Edit([]container.Change{{Path: name}}, floppy.Plain); (err != nil && strings.Contains(err.Error(), "device")) != isDevice {
			t.Errorf("%s: %v", name, err)
		}
	}
}
