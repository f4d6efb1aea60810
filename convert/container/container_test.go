package container_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/container/internal/kindtest"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

var christmas = kindtest.Christmas

func sample(t testing.TB, name string) []byte {
	folder := strings.TrimPrefix(filepath.Ext(name), ".") // each kind has its samples
	if name == "WORDS.TXT" {
		folder = "."
	}
	return kindtest.Read(t, filepath.Join("internal", folder, "testdata", name))
}

func open(data []byte, name string) (*container.Container, error) {
	return container.Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), name, charset.AtariST)
}

// zipOf gives each of the names the same content.
func zipOf(data []byte, names ...string) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range names {
		f, _ := w.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: christmas})
		f.Write(data)
	}
	w.Close()
	return out.Bytes()
}

func tarOf(data []byte, names ...string) []byte {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, name := range names {
		w.WriteHeader(&tar.Header{Name: name, Size: int64(len(data)), ModTime: christmas})
		w.Write(data)
	}
	w.Close()
	return out.Bytes()
}

func gzipOf(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	w.ModTime = christmas
	w.Write(data)
	w.Close()
	return out.Bytes()
}

var program = kindtest.Program

func TestDamageCostsOneMember(t *testing.T) {
	words := sample(t, "WORDS.TXT")
	flip := func(data []byte, at int) []byte {
		data = bytes.Clone(data)
		data[at] ^= 1
		return data
	}
	two := zipOf(words, "a", "b")
	lzh := sample(t, "lh1.lzh")
	lzh = slices.Concat(lzh[:len(lzh)-1], sample(t, "lh5.lzh"))
	for _, c := range []struct {
		name              string
		data              []byte
		bad, says, intact string
	}{
		{"zip", flip(two, 900), "a", "damaged", "b"},
		{"encrypted", flip(two, bytes.Index(two, []byte("PK\x01\x02"))+8), "a", "encrypted", "b"},
		{"cut zip", two[:len(two)*3/4], "b", "damaged", "a"},
		{"arc", flip(sample(t, "old.arc"), 900), "M3", "checksum", "M4"},
		{"arc header", flip(sample(t, "old.arc"), bytes.Index(sample(t, "old.arc"), []byte("\x1A\x04M4"))), ".", "header", "M5"},
		{"lzh", flip(lzh, 900), "GRÜßE.TXT", "damaged", "WORDS.TXT"},
		{"tar header", flip(tarOf(words, "a", "b", "c"), 512+(len(words)+511)/512*512), ".", "header", "c"},
	} {
		t.Run(c.name, func(t *testing.T) {
			files, err := open(c.data, c.name)
			if files == nil {
				t.Fatal("not opened:", err)
			}
			if _, err = files.ReadFile(c.bad); c.bad == "." {
				_, err = fs.ReadDir(files, ".")
			}
			if _, ok := errors.AsType[*fault.Error](err); !ok || !strings.Contains(err.Error(), c.says) {
				t.Errorf("%s: %v", c.bad, err)
			}
			if data, err := files.ReadFile(c.intact); err != nil || !bytes.Equal(data, words) {
				t.Errorf("%s: %v", c.intact, err)
			}
		})
	}
}

func TestAKindThatIsNotOpenedNamesATool(t *testing.T) {
	if _, err := open([]byte("Rar!\x1A\x07\x00\x01\x02"), "a"); err == nil || !strings.Contains(problem.Explain(err), "unar can") {
		t.Error(err)
	}
	if c, err := open([]byte("BB is text, and so are PK and IMD \r\n"), "a"); c != nil || err != nil {
		t.Error(c, err)
	}
}

func TestLimits(t *testing.T) {
	nest := func(data []byte, levels int) []byte {
		for range levels {
			data = zipOf(data, "a")
		}
		return data
	}
	var names []string
	for i := range 400 {
		names = append(names, fmt.Sprint(i))
	}
	for _, c := range []struct {
		name, says string
		data       []byte
	}{
		{"8 levels", "", nest(nil, 8)},
		{"9 levels", "8 levels", nest(nil, 9)},
		{"bytes", "256 MiB", zipOf(zipOf(make([]byte, 4<<20), names[:10]...), names[:10]...)},
		{"entries", "100000 files", zipOf(zipOf(nil, names...), names...)},
	} {
		_, err := container.NewTree(fstest.MapFS{"x": {Data: c.data}}, nil).List("x")
		if errors.Is(err, container.ErrLimit) != (c.says != "") || !strings.Contains(fmt.Sprint(err), c.says) {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}

func TestEditLeavesTheOtherMembers(t *testing.T) {
	original := program(sample(t, "old.zip"))
	edited, err := container.Edit(original, "a.exe", nil, []container.Change{{Path: "SMALL", Data: []byte("x")}, {Path: "d/new", Data: []byte("y")}})
	if err != nil {
		t.Fatal(err)
	}
	r, err := zip.NewReader(bytes.NewReader(edited), int64(len(edited)))
	if err != nil {
		t.Fatal(err)
	}
	small, _ := fs.ReadFile(r, "SMALL")
	added, _ := fs.ReadFile(r, "d/new")
	if string(small)+string(added) != "xy" || len(r.File) != 4 || r.File[0].Method != 1 || !bytes.HasPrefix(edited, original[:400]) {
		t.Errorf("got %q, %q in %d files", small, added, len(r.File))
	}
}

func FuzzOpen(f *testing.F) {
	for _, name := range []string{"old.zip", "old.arc", "crunched.arc", "squashed.arc", "lh1.lzh", "lh5.lzh", "lh6.lzh", "lh7.lzh"} {
		f.Add(sample(f, name)[:600])
	}
	arc, old := sample(f, "old.arc"), sample(f, "old.zip")
	f.Add(arc[bytes.Index(arc, []byte("\x1A\x04M4")):][:1500])
	f.Add(arc[bytes.Index(arc, []byte("\x1A\x06M6")):][:600])
	f.Add(old[bytes.Index(old, []byte("LARGE"))-30:][:600])
	f.Add(zipOf(gzipOf(tarOf([]byte("text"), "a")), "a.tgz"))
	f.Add(tarOf([]byte("text"), "a"))
	f.Fuzz(func(t *testing.T, data []byte) {
		tree := container.NewTree(fstest.MapFS{"x": {Data: data}}, nil)
		entries, _ := tree.List("x")
		for _, e := range entries {
			if !fs.ValidPath(e.Path) || e.Path != "x" && !strings.HasPrefix(e.Path, "x/") {
				t.Fatalf("%q leaves the archive", e.Path)
			}
			if e.Info == nil || !e.Info.Mode().IsRegular() {
				continue
			}
			if content, err := tree.ReadFile(e.Path); err == nil && int64(len(content)) != e.Info.Size() {
				t.Fatalf("%s has %d bytes, and states %d", e.Path, len(content), e.Info.Size())
			}
		}
	})
}

func TestATreeIsAWholeFileSystem(t *testing.T) {
	disk := kindtest.Read(t, "../../testdata/disk.st")
	tree := container.NewTree(fstest.MapFS{"d/a.zip": {Data: zipOf(disk, "in/disk.st")}, "disk.st": {Data: disk}, "text": {Data: []byte("x")}}, nil)
	inZip, err := fs.Sub(tree, "d/a.zip")
	if err = errors.Join(err, fstest.TestFS(tree, "d/a.zip", "disk.st")); err == nil {
		err = fstest.TestFS(inZip, "in/disk.st")
	}
	if err != nil {
		t.Error(err)
	}
	if entries, err := fs.ReadDir(tree, "disk.st"); len(entries) != 4 || err != nil {
		t.Errorf("got %v, %v", entries, err)
	}
	if names, _ := fs.Glob(tree, "*/*/in/*/DATEN/N*"); fmt.Sprint(names) != "[d/a.zip/in/disk.st/DATEN/NAMEN.DAT]" {
		t.Errorf("got %v", names)
	}
	if _, err := fs.ReadDir(tree, "text"); err == nil {
		t.Error("a text is listed")
	}
}
