package floppy_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/disk/floppytest"
)

func edit(image []byte, changes ...container.Change) ([]byte, error) {
	d, err := floppy.Read(bytes.NewReader(image), nil)
	if err != nil {
		return nil, err
	}
	return d.Edit(changes, floppy.Plain)
}

func TestEditsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		image, want := floppytest.Disk(2), make(map[string]string)
		names := []string{"A.TXT", "B.TXT", "SUB/C.TXT", "D", "SUB/E.E", "NEW/DEEP/F"}
		for _, name := range names[:3] {
			want[name] = string(floppytest.Content(name))
		}
		for round := range 3 {
			var changes []container.Change
			for _, name := range rapid.SliceOfDistinct(rapid.SampledFrom(names), rapid.ID).Draw(t, "names") {
				size := rapid.SampledFrom([]int{-1, 0, 1, 1024, 1025, 50000}).Draw(t, "size")
				want[name] = strings.Repeat(name+fmt.Sprint(round), 50000)[:max(size, 0)]
				changes = append(changes, container.Change{Path: name, Data: []byte(want[name]), Remove: size < 0})
				if size < 0 {
					delete(want, name)
				}
			}
			var err error
			if image, err = edit(image, changes...); err != nil {
				t.Fatal(err)
			}
		}
		d, _ := floppy.Read(bytes.NewReader(image), nil)
		got := make(map[string]string)
		err := fs.WalkDir(d, ".", func(name string, e fs.DirEntry, err error) error {
			if err == nil && !e.IsDir() {
				var data []byte
				data, err = fs.ReadFile(d, name)
				got[name] = string(data)
			}
			return err
		})
		if err != nil || !maps.Equal(got, want) || d.Problems() != nil || d.Unowned() != nil {
			t.Fatal(err, d.Problems(), len(got), len(want))
		}
	})
}

func TestWhatDoesNotFitIsNamed(t *testing.T) {
	var many []container.Change
	for i := range 113 {
		many = append(many, container.Change{Path: fmt.Sprint(i)})
	}
	for says, changes := range map[string][]container.Change{
		"":                           append(many[:111:111], container.Change{Path: "ALL", Data: make([]byte, 713<<10)}),
		"112: the root folder":       many,
		"BIG: it needs":              {{Path: "BIG", Data: make([]byte, 713<<10+1)}},
		"ninechars is not an 8.3":    {{Path: "ninechars"}},
		"a.b.c is not an 8.3":        {{Path: "a.b.c"}},
		"cannot hold the ' '":        {{Path: "a b"}},
		"a is the name of another f": {{Path: "A"}, {Path: "a"}},
	} {
		if _, err := edit(floppy.Format(floppy.Atari720K, 1), changes...); (err == nil) != (says == "") || !strings.Contains(fmt.Sprint(err), says) {
			t.Errorf("%q: %v", says, err)
		}
	}
}

func TestFsckAcceptsAFreshDisk(t *testing.T) {
	if _, err := exec.LookPath("fsck.fat"); err != nil {
		t.Skip("fsck.fat is not installed")
	}
	for _, shape := range []floppy.Shape{floppy.Atari720K, floppy.DOS720K, floppy.DOS1440K} {
		var changes []container.Change
		for i := range 70 { // more than a cluster of entries
			changes = append(changes, container.Change{Path: fmt.Sprint("a/b/", i), Data: make([]byte, 99*i)})
		}
		image, err := edit(floppy.Format(shape, 1), changes...)
		name := filepath.Join(t.TempDir(), "a.img")
		if err != nil || os.WriteFile(name, image, 0o666) != nil {
			t.Fatal(err)
		}
		if out, err := exec.Command("fsck.fat", "-n", name).CombinedOutput(); err != nil {
			t.Errorf("%v: %s", err, out)
		}
	}
}

func TestRecoverTakesOnlyFreeClusters(t *testing.T) {
	image, _ := edit(floppytest.Disk(2), container.Change{Path: "B.TXT", Remove: true}, container.Change{Path: "SUB/C.TXT", Remove: true}, container.Change{Path: "SUB", Remove: true})
	d, _ := floppy.Read(bytes.NewReader(image), nil)
	got := d.Recover()
	if len(got) != 2 || got[0].Path != "_.TXT" || got[1].Path != "_UB/_.TXT" || !bytes.Equal(got[1].Data, floppytest.Content("SUB/C.TXT")) {
		t.Fatalf("got %d files", len(got))
	}
	image, _ = edit(image, container.Change{Path: "A.TXT", Data: make([]byte, 705<<10+4<<10)})
	if d, _ = floppy.Read(bytes.NewReader(image), nil); d == nil || len(d.Recover()) == 2 {
		t.Error("an overwritten file is recovered")
	}
}
