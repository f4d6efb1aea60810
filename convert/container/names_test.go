package container_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/floppy"
)

func TestPackedProgramsAreNamed(t *testing.T) {
	at := func(start string, offset int, mark string) []byte {
		data := make([]byte, 2048)
		copy(data, start)
		copy(data[offset:], mark)
		return data
	}
	for want, data := range map[string][]byte{
		"code packed with LZEXE": at("MZ", 0x1C, "LZ91"), "code packed with PKLITE": at("MZ", 0x1E, "PKLITE Copr."),
		"code packed with Pack-Ice": at("\x60\x1A", 0x200, "ICE!"), "a file packed with Pack-Ice": at("Ice!", 9, ""),
	} {
		if k := container.Identify(data, 2048); k == nil || !k.IsPacked || !strings.HasPrefix(k.String(), want+", which forthstr cannot open") {
			t.Errorf("%s: %v", want, k)
		}
	}
	for _, data := range [][]byte{at("MZ", 0x300, "PKLITE"), []byte("ICE! was the packer of the Atari, and LZ91 that of the PC.")} {
		if k := container.Identify(data, int64(len(data))); k != nil {
			t.Errorf("%.9q is %v", data, k)
		}
	}
}

func TestScreensInThePlaceOfAFileSystem(t *testing.T) {
	line := []byte(": SPLIT 0 100 UM/MOD ; ( two bytes at once )" + strings.Repeat(" ", 19) + "\n")
	disk := floppy.Format(floppy.DOS720K, 1)
	copy(disk[20<<10:], bytes.Repeat(line, 16*100))
	if container.Identify(disk, int64(len(disk))) == nil {
		t.Error("a disk with an intact FAT is none")
	}
	copy(disk[512:20<<10], bytes.Repeat([]byte("\x8B\x1E\x05\xAD\xFF\xE0\x03"), 4000))
	if k := container.Identify(disk, int64(len(disk))); k != nil {
		t.Errorf("it is %v", k)
	}
	if r := detect.Bytes(disk); r.Spec.Format().Name != "blocks" {
		t.Errorf("%+v", r)
	}
	copy(disk[20<<10:], bytes.Repeat([]byte{1, 2}, 50<<10))
	if container.Identify(disk, int64(len(disk))) == nil {
		t.Error("a damaged disk with no screens is none")
	}
}
