package floppy_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/disk/floppytest"
)

const dataStart = floppytest.Root + 112*32

func sampleNamed(name string) []byte {
	all := append(floppytest.Intact(), floppytest.Damaged()...)
	return all[slices.IndexFunc(all, func(s floppytest.Sample) bool { return s.Name == name })].Image
}

// complaints returns all that reading a disk tells.
func complaints(image []byte) string {
	d, err := floppy.Read(bytes.NewReader(image), nil)
	if err != nil {
		return err.Error()
	}
	all := fmt.Sprint(d.Problems())
	fs.WalkDir(d, ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() {
			_, err = fs.ReadFile(d, name)
		}
		if err != nil {
			all += err.Error()
		}
		return nil
	})
	return all
}

func TestWhatIsWrongWithAnImageIsNamed(t *testing.T) {
	disk := floppytest.Disk(2)
	imd := imdOf(disk, -1)
	stx := stxOf(disk, -1)
	manyNames := floppytest.Patch(disk, floppytest.Root+96, strings.Repeat(string(disk[floppytest.Root:][:32]), 100))
	deep, _ := edit(disk, container.Change{Path: strings.Repeat("D/", 33) + "F"})
	for want, image := range map[string][]byte{
		"limit of 32 MiB":                make([]byte, floppy.MaxSize+1),
		"only FAT12 is read":             floppytest.Patch(floppytest.Patch(disk, 19, "\x00\x80"), 22, "\x40"),
		"part of the root folder":        disk[:floppytest.Root+64],
		"3 times its size":               manyNames,
		"32 levels of folders":           deep,
		"more of them than its FAT says": dimOf(disk[:dataStart+40*1024], 1),
		"not a .st, .msa or .img":        dimOf(make([]byte, 2048), 1),
		"or the image is cut":            imd[:bytes.Index(imd, []byte("line 00300"))],
		"does not reach 1 sector":        slices.Concat(imd, []byte{5, 3, 0, 1, 2, 66, 1}, floppytest.Content("B.TXT")[:512]),
		"has no tracks":                  floppytest.Patch(stx, 16, "\x01\x00\x00\x00"),
	} {
		if got := complaints(image); !strings.Contains(got, want) {
			t.Errorf("got %.200q, want %q", got, want)
		}
	}
	exactly, _ := edit(disk, container.Change{Path: strings.Repeat("D/", 31) + "F"})
	if got := complaints(exactly); got != "[]" {
		t.Errorf("with 32 levels: %s", got)
	}
}

func TestSectorsWithNoFileSystemKeepTheirOrder(t *testing.T) {
	sectors := floppytest.Content("A.TXT")[:4*9*512]
	if got, lost, err := floppy.Sectors(imdOf(sectors, -1)); !bytes.Equal(got, sectors) || lost != 0 || err != nil {
		t.Errorf("%d lost, %v", lost, err)
	}
}

func TestEditsThatADiskRefuses(t *testing.T) {
	disk := floppytest.Disk(2)
	for _, c := range []struct {
		image  []byte
		change container.Change
		says   string
	}{
		{sampleNamed("one side read as two"), container.Change{Path: "X"}, "another shape"},
		{disk, container.Change{Path: "../X"}, "not a valid path"},
		{disk, container.Change{Path: "SUB"}, "a folder has its name"},
		{disk, container.Change{Path: "A.TXT/X"}, "is a file or a damaged folder"},
		{disk, container.Change{Path: "a.txt"}, "name of another file"},
		{sampleNamed("folder overwritten"), container.Change{Path: "SUB/X"}, "is a file or a damaged folder"},
		{sampleNamed("size shorter than chain"), container.Change{Path: "A.TXT", Remove: true}, "it is damaged"},
	} {
		if _, err := edit(c.image, c.change); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%+v: got %v, want %q", c.change, err, c.says)
		}
	}
	if _, err := floppy.Convert(disk, floppy.IMD); err == nil || !strings.Contains(err.Error(), "read but not writ") {
		t.Error(err)
	}
	if _, err := floppy.Convert(floppytest.Patch(disk, 24, "\x00"), floppy.MSA); err == nil || !strings.Contains(err.Error(), "does not state tracks") {
		t.Error(err)
	}
}

func TestAnEditSparesWhatItIsNotAbout(t *testing.T) {
	must := func(image []byte, err error) []byte {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return image
	}
	disk := floppytest.Disk(2)
	if got := must(edit(disk, container.Change{Path: "SUB", Folder: true, Remove: true})); !bytes.Equal(got, disk) {
		t.Error("a folder is removed with its files")
	}

	// B.TXT, which is damaged, starts at the cluster of A.TXT.
	crossed := must(edit(sampleNamed("cross-linked"), container.Change{Path: "A.TXT", Remove: true}))
	if data, _ := fs.ReadFile(read(t, crossed), "B.TXT"); !bytes.HasPrefix(data, floppytest.Content("A.TXT")) {
		t.Errorf("of a damaged file %d bytes are left", len(data))
	}

	deleted := must(edit(disk, container.Change{Path: "A.TXT", Remove: true}))
	added := must(edit(deleted, container.Change{Path: "NEW", Data: []byte("x")}))
	if files := read(t, added).Recover(); len(files) != 1 || !bytes.Equal(files[0].Data, floppytest.Content("A.TXT")) {
		t.Error("a deleted file is overwritten, though there is other room")
	}

	var changes []container.Change
	for i := range 110 {
		changes = append(changes, container.Change{Path: fmt.Sprint("σ", i)}) // 0xE5 in cp437
	}
	dos := floppytest.Patch(floppytest.Patch(deleted, 0, "\xEB"), 510, "\x55\xAA")
	if names, _ := fs.Glob(read(t, must(edit(dos, changes...))), "*"); len(names) != 112 {
		t.Errorf("the root folder has %d files", len(names))
	}
}

func TestADeletedFileThatTheImageLacksIsNotRecovered(t *testing.T) {
	deleted, _ := edit(floppytest.Disk(2), container.Change{Path: "A.TXT", Remove: true})
	if files := read(t, deleted[:dataStart+4096]).Recover(); len(files) > 0 {
		t.Errorf("got %d bytes", len(files[0].Data))
	}
}

// TOS runs a boot sector whose words add up to 0x1234.
func TestNoFreshDiskBoots(t *testing.T) {
	sum := func(serial uint32) (sum uint16) {
		for word := range slices.Chunk(floppy.Format(floppy.Atari720K, serial)[:512], 2) {
			sum += binary.BigEndian.Uint16(word)
		}
		return sum
	}
	// The serial number stands at the offsets 8 and 39, so its first byte adds 257 times its value,
	// and its last 256 times.
	missing := 0x1234 - sum(0)
	first := missing & 0xFF
	serial := uint32(first) | uint32((missing-257*first)>>8)<<24
	if sum(serial) == 0x1234 || sum(serial+1<<8) != 0x1234+257 {
		t.Errorf("the sums are %#x and %#x", sum(serial), sum(serial+1<<8))
	}
}
