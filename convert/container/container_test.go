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
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

var christmas = time.Date(1991, 12, 24, 18, 30, 0, 0, time.Local)

func sample(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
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

func program(archive []byte) []byte {
	return append([]byte("MZ\x90\x00"+strings.Repeat("\x01\x1A-l", 99)), archive...)
}

func TestEveryKindGivesItsFiles(t *testing.T) {
	words := sample(t, "WORDS.TXT")
	for _, c := range []struct {
		name  string
		data  []byte
		files string
	}{
		{"old.zip", nil, "SHRUNK SMALL LARGE"},
		{"old.arc", nil, "M3 M4 M5 M6 M7"},
		{"crunched.arc", nil, "WORDS.TXT"},
		{"squashed.arc", nil, "WORDS.TXT"},
		{"lh1.lzh", nil, "GRÜßE.TXT"},
		{"lh5.lzh", nil, "WORDS.TXT"},
		{"lh6.lzh", nil, "WORDS.TXT"},
		{"lh7.lzh", nil, "WORDS.TXT"},
		{"new.zip", zipOf(words, "a/b/c", `d\e`, "../up", "a/b/c"), "a/b/c d/e __/up a/b/c~2"},
		{"a.tar", tarOf(words, "./a/b", "/"+strings.Repeat("x", 200)), "a/b " + strings.Repeat("x", 200)},
		{"a.txt.gz", append(gzipOf(words), 0x1A, 0x1A), "a.txt"},
		{"zip.exe", program(sample(t, "old.zip")), "SHRUNK"},
		{"arc.exe", program(sample(t, "crunched.arc")), "WORDS.TXT"},
		{"lzh.exe", program(sample(t, "lh5.lzh")), "WORDS.TXT"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.data == nil {
				c.data = sample(t, c.name)
			}
			files, err := open(c.data, c.name)
			if files == nil {
				t.Fatal("not opened:", err)
			}
			if err := fstest.TestFS(files, strings.Fields(c.files)...); err != nil {
				t.Error(err)
			}
			for _, name := range strings.Fields(c.files) {
				data, err := files.ReadFile(name)
				info, _ := fs.Stat(files, name)
				// Some formats store the time in UTC.
				if err != nil || !bytes.Equal(data, words) || info.ModTime().Sub(christmas).Abs() > 14*time.Hour {
					t.Errorf("%s: %d bytes, %v", name, len(data), err)
				}
			}
		})
	}
}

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
		name             string
		data             []byte
		bad, says, sound string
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
			if data, err := files.ReadFile(c.sound); err != nil || !bytes.Equal(data, words) {
				t.Errorf("%s: %v", c.sound, err)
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
	edited, err := container.Edit(original, "a.exe", nil, []floppy.Change{{Path: "SMALL", Data: []byte("x")}, {Path: "d/new", Data: []byte("y")}})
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
