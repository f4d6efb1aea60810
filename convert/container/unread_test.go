package container_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"io"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/disk/floppytest"
)

func join(parts ...any) (all []byte) {
	for _, part := range parts {
		if text, ok := part.(string); ok {
			part = []byte(text)
		}
		all, _ = binary.Append(all, binary.LittleEndian, part)
	}
	return all
}

func arcMember(method byte, name, text string) []byte {
	size := uint32(len(text))
	return join("\x1A", method, name+strings.Repeat("\x00", 13-len(name)), size, "\x21\x14\x00\x00", members.CRC16([]byte(text)), size, text)
}

// looseZip returns an archive of the stored members A and B, with gap before the second and before
// the list. It follows PKWARE's APPNOTE, also for the records of ZIP64.
func looseZip(prefix, gap string, zip64 bool) []byte {
	const common = "\x0A\x00\x00\x00\x00\x00\x00\x60\x21\x14\x43\xBE\xB7\xE8\x01\x00\x00\x00\x01\x00\x00\x00\x01\x00" // up to the size of the name
	file, list := []byte(prefix), []byte(nil)
	for _, name := range []string{"A", "B"} {
		offset, extra := uint32(len(file)), []byte(nil)
		if zip64 {
			offset, extra = 0xFFFFFFFF, join("\x01\x00\x08\x00", uint64(len(file)))
		}
		list = join(list, "PK\x01\x02\x0A\x00", common, uint16(len(extra)), make([]byte, 10), offset, name, extra)
		file = join(file, "PK\x03\x04", common, "\x00\x00", name, "a", gap)
	}
	size, offset := len(list), len(file)
	if !zip64 {
		return join(file, list, "PK\x05\x06\x00\x00\x00\x00\x02\x00\x02\x00", uint32(size), uint32(offset), "\x02\x00hi")
	}
	return join(file, list, "PK\x06\x06", uint64(44), "\x2D\x00\x2D\x00", uint64(0), uint64(2), uint64(2), uint64(size), uint64(offset),
		"PK\x06\x07", uint32(0), uint64(offset+size), uint32(1), "PK\x05\x06\x00\x00\x00\x00", strings.Repeat("\xFF", 12), "\x02\x00hi")
}

func unreadOf(t *testing.T, data []byte) (pieces []string) {
	t.Helper()
	c, err := open(data, "x.gz")
	if c == nil {
		t.Fatal("not opened:", err)
	}
	for _, piece := range c.Unread() {
		text, _ := io.ReadAll(piece.Open())
		if !bytes.HasPrefix(data[piece.Offset:], text) || piece.IsProgram != bytes.HasPrefix(text, []byte("MZ")) {
			t.Errorf("%+v holds %q", piece, text)
		}
		pieces = append(pieces, string(text))
	}
	return pieces
}

func TestBytesThatNoMemberAccountsFor(t *testing.T) {
	text := []byte("some text")
	first, second, longer := zipOf(text, "a"), zipOf(text, "b"), zipOf(text, "b", "c")
	flipped := join("\x1E", gzipOf(text)[1:])
	a, c := arcMember(2, "A.TXT", "a"), arcMember(2, "C.TXT", "c")
	afterFalseEnd := join(arcMember(0, "B.TXT", "b"), c, "\x1A\x00")
	for _, c := range []struct {
		name string
		data []byte
		want []string
	}{
		{"zip", longer, nil},
		{"zip, for several disks", looseZip("PK00", "", false), nil},
		{"zip64", looseZip("", "", true), nil},
		{"zip, padded", join(first, "\x1A\x1A\x00\x00"), nil},
		{"zip, with gaps", looseZip("", "gap", false), []string{"gap", "gap"}},
		{"zip, with a note", join(first, "note"), []string{"note"}},
		{"zip, after another", join(first, longer), []string{string(first)}},
		{"zip, before its twin", join(first, second), []string{string(second)}},
		{"zip, in a program", program(first), []string{string(program(nil))}},
		{"zip, without its list", join(first[:bytes.Index(first, []byte("PK\x01\x02"))], "rest"), []string{"rest"}},
		{"gzip", join(gzipOf(text), gzipOf(text), "\x00\x00"), nil},
		{"gzip, with a damaged start", join(gzipOf(text), flipped), []string{string(flipped)}},
		{"tar", tarOf(text, "a", "b"), nil},
		{"tar, with more after its end", join(tarOf(text, "a"), "more"), []string{string(make([]byte, 1024)) + "more"}},
		{"arc", join(a, c, "\x1A\x00\x1A\x1A"), nil},
		{"arc, with a folder", join(arcMember(30, "DIR", string(a)+"\x1A\x1F"), "\x1A\x00"), nil},
		{"arc, with a false end", join(a, afterFalseEnd), []string{string(afterFalseEnd)}},
		{"arc, with an unknown method", join(a, arcMember(24, "B.TXT", "b"), c, "\x1A\x00"), []string{string(arcMember(24, "B.TXT", "b"))}},
		{"lzh", sample(t, "lh5.lzh"), nil},
		{"lzh, with a note", join(sample(t, "lh5.lzh"), "note"), []string{"\x00note"}},
		{"a disk", floppytest.Disk(1), nil},
	} {
		if got := unreadOf(t, c.data); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestTheLastOfManyPiecesTakesInTheRest(t *testing.T) {
	data := join(bytes.Repeat(join(arcMember(2, "A.TXT", "a"), arcMember(24, "B", "b")), 120), "\x1A\x00")
	if pieces := unreadOf(t, data); len(pieces) != 99 || strings.Count(pieces[98], "\x1A\x18B") != 22 {
		t.Errorf("got %d pieces", len(pieces))
	}
}

func TestAnEditKeepsWhatLiesAroundTheMembers(t *testing.T) {
	text := []byte("some text")
	for _, c := range []struct {
		name, member string
		data         []byte
		keeps        []string
	}{
		{"gaps and a note", "A", join(looseZip("MZ\x00", "gap", false), "note"), []string{"MZ\x00", "gap", "agap", "hinote"}},
		{"zip64", "A", looseZip("", "gap", true), []string{"gap", "agap", "hi"}},
		{"an archive before", "b", join(zipOf(text, "a"), zipOf(text, "b", "c")), []string{string(zipOf(text, "a"))}},
		{"an archive behind", "a", join(zipOf(text, "a"), zipOf(text, "b")), []string{string(zipOf(text, "b"))}},
		{"gzip", "x", join(gzipOf(text), "note"), []string{"note"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			changes := []container.Change{{Path: c.member, Data: []byte("another text")}}
			if c.name != "gzip" {
				changes = append(changes, container.Change{Path: "new/file", Data: text}, container.Change{Path: "empty", Folder: true})
			}
			edited, err := container.Edit(c.data, "x.gz", nil, changes)
			if err != nil {
				t.Fatal(err)
			}
			rest := string(edited)
			for _, kept := range c.keeps {
				var found bool
				if _, rest, found = strings.Cut(rest, kept); !found {
					t.Fatalf("%q is lost from %q", kept, edited)
				}
			}
			if c.name == "gzip" {
				return
			}
			archive, err := zip.NewReader(bytes.NewReader(edited), int64(len(edited)))
			if err != nil {
				t.Fatal(err)
			}
			for _, f := range archive.File {
				if _, err := fs.ReadFile(archive, f.Name); err != nil && f.Name != "empty/" {
					t.Errorf("%s: %v", f.Name, err)
				}
			}
			data, _ := fs.ReadFile(archive, c.member)
			if info, err := fs.Stat(archive, "empty"); string(data) != "another text" || err != nil || !info.IsDir() {
				t.Errorf("got %q, %v", data, err)
			}
		})
	}
}

func TestEditsThatAreRefused(t *testing.T) {
	text := []byte("some text")
	twice := looseZip("", "", false)
	clear(twice[bytes.LastIndex(twice, []byte("PK\x01\x02"))+42:][:4])
	msa, _ := floppy.Convert(floppytest.Disk(2), floppy.MSA)
	msa[bytes.LastIndex(msa, []byte("\xE5\x00\x12\x00"))+2]++ // the last track is now too long
	msa[len(msa)-2] += 4
	for _, c := range []struct {
		name, member string
		data         []byte
		says         string
	}{
		{"members that overlap", "A", twice, "overlap"},
		{"a zip with no list", "a", zipOf(text, "a")[:60], "damaged"},
		{"a file in the place of a folder", "d", zipOf(text, "d/a"), "would not contain d"},
		{"a damaged gzip", "x", gzipOf(text)[:20], "damaged"},
		{"a second file in a gzip", "y", gzipOf(text), "no other file than x"},
		{"a damaged track", "A.TXT", msa, "damaged sectors"},
		{"a kind that is only read", "a", tarOf(text, "a"), "read but not writ"},
		{"no container", "a", text, "read but not writ"},
	} {
		if edited, err := container.Edit(c.data, "x.gz", nil, []container.Change{{Path: c.member, Data: text}}); edited != nil || err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}
