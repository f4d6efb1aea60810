package container_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/disk/floppytest"
	"github.com/forthstr/forthstr/convert/problem"
)

// lzhMember has a header of level 0.
func lzhMember(method, name, text string) []byte {
	size := uint32(len(text))
	header := join(method, size, size, "\x00\x60\x64\x16\x20\x00", byte(len(name)), name, members.CRC16([]byte(text)))
	var sum byte
	for _, c := range header {
		sum += c
	}
	return join(byte(len(header)), sum, header, text)
}

func rawZip(h zip.FileHeader, packed string) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	h.CompressedSize64 = uint64(len(packed))
	f, _ := w.CreateRaw(&h)
	f.Write([]byte(packed))
	w.Close()
	return out.Bytes()
}

func tarWith(headers ...tar.Header) []byte {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, h := range headers {
		w.WriteHeader(&h)
		w.Write(bytes.Repeat([]byte("x"), int(h.Size)))
	}
	w.Close()
	return out.Bytes()
}

// contents describes all that a container holds, with every error.
func contents(data []byte) string {
	tree := container.NewTree(fstest.MapFS{"x": {Data: data}}, nil)
	entries, err := tree.List("x")
	if err != nil {
		return problem.Explain(err)
	}
	var all []string
	for _, e := range entries {
		var text []byte
		err := e.Err
		if err == nil && e.Info.Mode().Type() == fs.ModeSymlink {
			to, _ := tree.ReadLink(e.Path)
			text = []byte("-> " + to)
		} else if err == nil && !e.Info.IsDir() {
			text, err = tree.ReadFile(e.Path)
		}
		if err != nil {
			text = []byte(problem.Explain(err))
		}
		all = append(all, fmt.Sprintf("%s=%.300s", strings.TrimPrefix(e.Path, "x/"), text))
	}
	return strings.Join(all, " ")
}

func TestOddMembers(t *testing.T) {
	intact := lzhMember("-lh0-", "B", "b")
	wrongSum := lzhMember("-lh0-", "A", "a")
	wrongSum[1]++
	level2 := sample(t, "lh5.lzh")
	link := zip.FileHeader{Name: "l", UncompressedSize64: 2}
	link.SetMode(fs.ModeSymlink)
	noHeader := zipOf([]byte("b"), "a", "b")
	noHeader[bytes.LastIndex(noHeader, []byte("PK\x03\x04"))] = 0
	sectors, _ := floppy.Convert(floppytest.Disk(2), floppy.MSA)
	sectors = floppytest.Patch(sectors, bytes.Index(sectors, []byte("\x02\x02\x01")), "no!")
	sectors = bytes.ReplaceAll(sectors, []byte("\xF9\xFF\xFF"), []byte("abc"))
	lostSectors := bytes.Clone(sectors)
	lostSectors[len(lostSectors)-2] += 4
	for _, c := range []struct {
		name string
		data []byte
		want []string
	}{
		{"lzh: a damaged header", join(intact, wrongSum, lzhMember("-lh0-", "C", "c")), []string{"its member is lost", "B=b", "C=c"}},
		{"lzh: the last header cut", join(intact, intact[:20]), []string{"its member is lost", "B=b"}},
		{"lzh: a header of level 2 cut", join(intact, level2[:25]), []string{"its member is lost"}},
		{"lzh: other methods", join(lzhMember("-lh2-", "A", "a"), lzhMember("-lhx-", "B", "b")), []string{"-lh2-, which is not read; jlha", "-lhx-, which is not read; lhasa"}},
		{"lzh: a link", lzhMember("-lhd-", "l|../x", ""), []string{"l=-> ../x"}},
		{"lzh: a wrong checksum", floppytest.Patch(intact, len(intact)-1, "c"), []string{"checksum is wrong"}},
		{"arc: a method of PAK", join(arcMember(10, "A", "a"), "\x1A\x00"), []string{"PAK's method 10"}},
		{"arc: the last header cut", join(arcMember(2, "A", "a"), arcMember(2, "B", "b")[:27]), []string{"its member is lost", "A=a"}},
		{"arc: codes that are too wide", arcMember(8, "A", "\x10abc"), []string{"gives only 0 of 4 bytes"}},
		{"zip: other methods", rawZip(zip.FileHeader{Name: "a", Method: 14, UncompressedSize64: 1}, "a"), []string{"method 14, which is not read"}},
		{"zip: an unknown method", rawZip(zip.FileHeader{Name: "a", Method: 14, UncompressedSize64: 1}, "a"), []string{"ZIP's method 14"}},
		{"zip: a wrong checksum", rawZip(zip.FileHeader{Name: "a", UncompressedSize64: 1}, "a"), []string{"checksum is wrong"}},
		{"zip: a member of 64 MiB", rawZip(zip.FileHeader{Name: "a", UncompressedSize64: 64 << 20}, "a"), []string{"gives only 1 of"}},
		{"zip: a larger one", rawZip(zip.FileHeader{Name: "a", UncompressedSize64: 64<<20 + 1}, "a"), []string{"limit of 64 MiB"}},
		{"zip: a link", rawZip(link, ".."), []string{"l=-> .."}},
		{"zip: a damaged header", noHeader, []string{"a=b", "its header is damaged"}},
		{"zip: names that could act", zipOf(nil, ".", "c:\x1bx", strings.Repeat("d/", 70)+"f"), []string{"_= ", "c__x=", " " + strings.Repeat("d/", 63) + "f="}},
		{"tar: links", tarWith(tar.Header{Name: "a", Size: 2}, tar.Header{Name: "h", Typeflag: tar.TypeLink, Linkname: "a"}, tar.Header{Name: "s", Typeflag: tar.TypeSymlink, Linkname: "/etc"}),
			[]string{"h=xx", "s=-> /etc"}},
		{"tar: cut", tarWith(tar.Header{Name: "a", Size: 600})[:700], []string{"gives only 188 of 600"}},
		{"gzip: cut", gzipOf(sample(t, "WORDS.TXT"))[:500], []string{"cut or damaged"}},
		{"a disk with no file system", sectors, []string{"x.sectors=\x60\x38"}},
		{"and with lost sectors", lostSectors, []string{"lacks 9 sectors"}},
	} {
		got := contents(c.data)
		for _, want := range c.want {
			if !strings.Contains(got, want) {
				t.Errorf("%s: %q is not in %.400q", c.name, want, got)
			}
		}
	}
}

// Whatever a changed byte does to the codes, the member is right or has an error.
func TestNoDamageGivesWrongBytesInSilence(t *testing.T) {
	rng, words := rand.New(rand.NewPCG(1, 2)), sample(t, "WORDS.TXT")
	for _, name := range []string{"old.zip", "old.arc", "crunched.arc", "squashed.arc", "lh1.lzh", "lh5.lzh", "lh7.lzh"} {
		data := sample(t, name)
		for trial := range 120 {
			at := 40 + trial // the tables come first
			if trial%2 == 1 {
				at = rng.IntN(len(data))
			}
			c, _ := open(floppytest.Patch(data, at, string([]byte{byte(rng.IntN(256))})), name)
			if c == nil {
				continue
			}
			entries, _ := fs.ReadDir(c, ".")
			for _, e := range entries {
				if got, err := c.ReadFile(e.Name()); err == nil && !bytes.Equal(got, words) {
					t.Errorf("%s, byte %d: %s is wrong", name, at, e.Name())
				}
			}
		}
	}
}

func TestArchivesPastTheirOwnLimits(t *testing.T) {
	var zeros bytes.Buffer
	w, _ := gzip.NewWriterLevel(&zeros, gzip.BestSpeed)
	w.Write(make([]byte, 64<<20+1))
	w.Close()
	c, _ := open(zeros.Bytes(), "x.gz")
	if _, err := c.ReadFile("x"); !strings.Contains(fmt.Sprint(err), "limit of 64 MiB") || c.Unread() != nil {
		t.Error(err, c.Unread())
	}
	if _, err := open(append(arcMember(2, "A", "a"), make([]byte, 64<<20)...), "x"); !strings.Contains(fmt.Sprint(err), "the archive is larger than the limit") {
		t.Error(err)
	}
	c, _ = open(bytes.Repeat(arcMember(2, "A", ""), 100_001), "x")
	if entries, err := fs.ReadDir(c, "."); len(entries) != 100_000 || !strings.Contains(fmt.Sprint(err), "limit of 100000 entries") {
		t.Error(len(entries), err)
	}
}

func TestAZipTakesNoMoreMembersThanItCanCount(t *testing.T) {
	names := make([]string, 65534)
	for i := range names {
		names[i] = fmt.Sprint(i, "/")
	}
	if _, err := container.Edit(zipOf(nil, names...), "x", nil, []container.Change{{Path: "new"}}); !strings.Contains(fmt.Sprint(err), "too many members") {
		t.Error(err)
	}
}

func TestPathsThatLeadIntoNoContainer(t *testing.T) {
	tree := container.NewTree(fstest.MapFS{"text": {Data: []byte("text")}, "fifo": {Mode: fs.ModeNamedPipe}, "a.zip": {Data: zipOf(nil, "d/b")}}, nil)
	for _, name := range []string{"text/x", "fifo/x", "a.zip/d/b/x"} {
		if _, err := tree.Open(name); !strings.Contains(fmt.Sprint(err), "not a folder, an archive") {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := tree.ReadLink("a.zip/d/b"); !errors.Is(err, fs.ErrInvalid) || tree.Holder("a.zip/d/b") != "a.zip" {
		t.Error(err)
	}
}

func TestALargeArchiveIsReadInPieces(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "x"), tarWith(tar.Header{Name: "big", Size: 65 << 20}, tar.Header{Name: "a", Size: 2}), 0o666); err != nil {
		t.Fatal(err)
	}
	tree := container.NewTree(os.DirFS(folder), nil)
	if data, err := tree.ReadFile("x/a"); string(data) != "xx" {
		t.Error(err)
	}
	if _, err := tree.Container("x/big"); !strings.Contains(fmt.Sprint(err), "limit of 64 MiB") {
		t.Error(err)
	}
}

// The program of an Atari states its size, and may have its code behind the archive.
func TestTheCodeOfAProgramIsToldFromOtherBytes(t *testing.T) {
	archive := join(lzhMember("-lh0-", "A", "a"), "\x00code")
	for size, isProgram := range map[int]bool{len(archive): true, 1: false} {
		c, _ := open(join("\x60\x1A\x00\x00\x00", byte(size), make([]byte, 22), archive), "x")
		if pieces := c.Unread(); len(pieces) != 2 || !pieces[0].IsProgram || pieces[1].IsProgram != isProgram {
			t.Errorf("%+v", pieces)
		}
	}
}
