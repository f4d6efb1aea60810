package floppy

import (
	"bytes"
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/internal/disk/floppytest"
)

// summary lists the files that read whole and right, the damaged ones, and the
// sizes of the unowned chains. A file with wrong bytes and no error fails.
func summary(t *testing.T, d *Disk) string {
	var whole, damaged, chains []string
	_ = fs.WalkDir(d, ".", func(name string, entry fs.DirEntry, err error) error {
		var data []byte
		if err == nil && !entry.IsDir() {
			data, err = fs.ReadFile(d, name)
		}
		switch {
		case err != nil:
			damaged = append(damaged, name)
		case entry.IsDir():
		case !bytes.Equal(data, floppytest.Content(name)):
			t.Errorf("%s has wrong bytes, and no error", name)
		default:
			whole = append(whole, name)
		}
		return nil
	})
	for _, c := range d.Unowned() {
		chains = append(chains, fmt.Sprint(len(c.Data)/1024))
	}
	return fmt.Sprintf("whole %v damaged %v unowned %v", whole, damaged, chains)
}

func TestSoundDisks(t *testing.T) {
	for _, disk := range floppytest.Intact() {
		t.Run(disk.Name, func(t *testing.T) {
			d := open(t, disk.Image)
			if got, want := summary(t, d), "whole [A.TXT B.TXT SUB/C.TXT] damaged [] unowned []"; got != want {
				t.Errorf("got %s", got)
			}
			if got := fmt.Sprint(d.Problems()); !strings.Contains(got, disk.Says) || disk.Says == "" && got != "[]" {
				t.Errorf("the warnings are %s, want %q", got, disk.Says)
			}
		})
	}
}

func TestDamagedDisks(t *testing.T) {
	want := map[string]string{
		"cross-linked":            "whole [A.TXT SUB/C.TXT] damaged [B.TXT] unowned [4]",
		"two entries for one":     "whole [SUB/C.TXT] damaged [A.TXT B.TXT] unowned [4]",
		"root blank":              "whole [] damaged [] unowned [25 4 3 1]",
		"size shorter than chain": "whole [B.TXT SUB/C.TXT] damaged [A.TXT] unowned []",
		"folder overwritten":      "whole [A.TXT B.TXT] damaged [SUB] unowned [3]",
		"one side of two":         "whole [SUB/C.TXT] damaged [A.TXT B.TXT] unowned []", // SUB lies on track 4, side 0
		"FATs disagree":           "whole [A.TXT SUB/C.TXT] damaged [B.TXT] unowned []",
	}
	for _, disk := range floppytest.Damaged() {
		t.Run(disk.Name, func(t *testing.T) {
			if got := summary(t, open(t, disk.Image)); got != want[disk.Name] {
				t.Errorf("got %s, want %s", got, want[disk.Name])
			}
		})
	}
}

func TestAllOfALongChainIsSaved(t *testing.T) {
	d := open(t, floppytest.Patch(floppytest.Disk(2), floppytest.Root+28, "\x64\x00\x00\x00"))
	if data, err := fs.ReadFile(d, "A.TXT"); err == nil || !bytes.HasPrefix(data, floppytest.Content("A.TXT")) {
		t.Errorf("got %d bytes, %v", len(data), err)
	}
}

func TestLabelAndDeletedFiles(t *testing.T) {
	d := newOldDisk()
	d.entry(oldRoot, "MY DISK 1", isLabel, 0, 0)
	d.entry(oldRoot+32, "\xE5ONE", 0, 2, 5)
	d.entry(oldRoot+64, "\xE5long name", isLongName, 0, 0)
	d.entry(oldRoot+96, "\xE5TWO", isFolder, 3, 0)
	copy(d[oldRoot+128:], strings.Repeat("\xE5", 64)) // as some formatters leave it
	if disk := open(t, d); disk.Label() != "MY DISK 1" || disk.Deleted() != 2 {
		t.Errorf("got %q and %d", disk.Label(), disk.Deleted())
	}
}

// The attributes of an entry.
const isLabel, isLongName, isFolder = 0x08, 0x0F, 0x10
