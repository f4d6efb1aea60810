package zip

import (
	"archive/zip"
	"bytes"
	"hash/crc32"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/kindtest"
	"github.com/forthstr/forthstr/convert/container/internal/members"
)

// old returns an archive of version 1.0 whose members each hold their name, and whose offsets count from base.
func old(base int64, headers ...zip.FileHeader) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	w.SetOffset(base)
	for _, h := range headers {
		data := []byte(h.Name)
		if h.ExternalAttrs == 8 {
			data = nil
		}
		h.ReaderVersion, h.CRC32, h.CompressedSize64, h.UncompressedSize64 = 10, crc32.ChecksumIEEE(data), uint64(len(data)), uint64(len(data))
		f, _ := w.CreateRaw(&h)
		f.Write(data)
	}
	w.Close()
	return out.Bytes()
}

func unicodePath(stored, name string) []byte {
	return append(le.AppendUint32([]byte{0x75, 0x70, byte(5 + len(name)), 0, 1}, crc32.ChecksumIEEE([]byte(stored))), name...)
}

func TestReduce(t *testing.T) {
	kindtest.Check(t, Definition, "reduced.zip", kindtest.Read(t, "testdata/reduced.zip"), "R1", "R2", "R3", "R4")
}

func TestOddArchives(t *testing.T) {
	a, stub := zip.FileHeader{Name: "A"}, kindtest.Program(nil)
	withListAt := func(archive []byte, shift int) []byte {
		offset := fieldsOfEnd(archive[len(archive)-endSize:]).listOffset
		offset.set(offset.get() + int64(shift))
		return archive
	}
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"a span mark":                    {append([]byte("PK\x07\x08"), old(4, a)...), "A"},
		"the Atari":                      {old(0, zip.FileHeader{Name: "GR\x99\x9EE", CreatorVersion: 5 << 8}), "GRÖßE"},
		"a Unicode path":                 {old(0, zip.FileHeader{Name: "\x8F", Extra: unicodePath("\x8F", "П")}), "П"},
		"one for an earlier name":        {old(0, zip.FileHeader{Name: "\x8F", Extra: unicodePath("B", "П")}), "Å"},
		"a label":                        {old(0, zip.FileHeader{Name: "DISK1", ExternalAttrs: 8}, a), "A"},
		"only the list counts the stub":  {kindtest.Program(withListAt(old(int64(len(stub)), a), -len(stub))), "A"},
		"only the end counts the stub":   {kindtest.Program(withListAt(old(0, a), len(stub))), "A"},
		"the offsets count another stub": {kindtest.Program(old(9000, a)), "A"},
	} {
		files := kindtest.Open(t, Definition, c.data)
		entries, err := fs.ReadDir(files, ".")
		if _, damage := fs.ReadFile(files, c.want); len(entries) != 1 || err != nil || damage != nil {
			t.Errorf("%s: %v, %v, %v", name, entries, err, damage)
		}
		for _, gap := range files.(*members.FS).Unclaimed(int64(len(c.data))) {
			if gap != (members.Span{End: int64(len(stub))}) {
				t.Errorf("%s: nothing accounts for %v", name, gap)
			}
		}
	}
}

func edit(original []byte, names ...string) ([]byte, error) {
	var changes []kind.Change
	for _, name := range names {
		changes = append(changes, kind.Change{Path: name, Data: bytes.Repeat([]byte("new "), 99), Modified: kindtest.Christmas})
	}
	return Definition.Edit(kind.File{}, original, changes)
}

func TestAnEditNeedsNoNewerReader(t *testing.T) {
	original := old(0, zip.FileHeader{Name: "A", CreatorVersion: 5<<8 | 10}, zip.FileHeader{Name: "\x8F", Extra: unicodePath("\x8F", "П")})
	edited, err := edit(original, "A", "П", "GRÜßE")
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, f := range readList(kind.Section(edited)).File {
		names = append(names, f.Name+string(f.Extra))
		if f.ReaderVersion != 10 || f.Method != zip.Store || f.Flags != 0 || f.UncompressedSize64 != 396 || f.Modified.Format(time.DateTime) != "1991-12-24 18:30:00" {
			t.Errorf("%+v", f.FileHeader)
		}
	}
	if !slices.Equal(names, []string{"A", "\x8F" + string(unicodePath("\x8F", "П")), "GR\x9A\x9EE"}) {
		t.Errorf("the names are %q", names)
	}
	for name, want := range map[string]string{"日本": "cannot hold 日本", "Å": "under another name"} {
		if _, err := edit(original, name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func FuzzOpen(f *testing.F) {
	kindtest.Fuzz(f, Definition, kindtest.Read(f, "testdata/reduced.zip")[:3000], old(7, zip.FileHeader{Name: "A", Extra: unicodePath("A", "П")}))
}
