package container_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/container/internal/arc"
	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/lzh"
)

func list(data []byte) ([]container.Entry, error) {
	return container.NewTree(fstest.MapFS{"x": {Data: data}}, nil).List("x")
}

// storedZip does not compress its one member.
func storedZip(data []byte) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	f, _ := w.CreateHeader(&zip.FileHeader{Name: "a"})
	f.Write(data)
	w.Close()
	return out.Bytes()
}

func TestTheLimitOfNestedBytes(t *testing.T) {
	for size, isPast := range map[int]bool{47 << 20: false, 49 << 20: true} {
		_, err := list(storedZip(storedZip(storedZip(make([]byte, size)))))
		if strings.Contains(fmt.Sprint(err), "96 MiB") != isPast || errors.Is(err, container.ErrLimit) != isPast {
			t.Errorf("two containers of %d bytes: %v", size, err)
		}
	}
}

func TestALongNameIsCutToLeaveRoomForAnExtension(t *testing.T) {
	c, _ := open(zipOf(nil, strings.Repeat("n", 300)), "x")
	if _, err := fs.Stat(c, strings.Repeat("n", 240)); err != nil {
		t.Error(err)
	}
}

func TestTheLimitOfFoldersInARC(t *testing.T) {
	const folder = 30
	for levels, isRead := range map[int]bool{32: true, 33: false} {
		data := arcMember(2, "A", "a")
		for range levels {
			data = arcMember(folder, "D", string(data)+"\x1A\x1F")
		}
		c, _ := open(join(arcMember(2, "B", "b"), data, "\x1A\x00"), "x")
		if _, err := fs.Stat(c, strings.Repeat("D/", levels)+"A"); (err == nil) != isRead {
			t.Errorf("%d levels: %v", levels, err)
		}
	}
}

func TestAZipThatIsNotListedWholeIsNotWrittenAnew(t *testing.T) {
	names := make([]string, 100_001)
	for i := range names {
		names[i] = fmt.Sprint(i, "/")
	}
	_, err := container.Edit(zipOf(nil, names...), "x", nil, []container.Change{{Path: "new"}})
	if !strings.Contains(fmt.Sprint(err), "too many members to be rewritten") {
		t.Error(err)
	}
}

// Package archive/zip reads this archive, but its records of ZIP64 overlap and could not be rewritten.
func TestAZipWithATangledEndIsNotWrittenAnew(t *testing.T) {
	data := looseZip("", "", true)
	locator := bytes.LastIndex(data, []byte("PK\x06\x07"))
	record := bytes.LastIndex(data, []byte("PK\x06\x06"))
	// The record now stands in the comment.
	moved := join(data[:record], data[locator:locator+8], uint64(record+20+22), data[locator+16:locator+20+20], uint16(56), data[record:locator])
	if _, err := zip.NewReader(bytes.NewReader(moved), int64(len(moved))); err != nil {
		t.Fatal(err)
	}
	if edited, err := container.Edit(moved, "x", nil, []container.Change{{Path: "new"}}); edited != nil || !strings.Contains(fmt.Sprint(err), "damaged, and cannot be rewritten") {
		t.Error(err)
	}
}

func TestTheOpenOfAKindRefusesAnotherKind(t *testing.T) {
	text := kind.Section([]byte("no archive"))
	_, noARC := arc.Definition.Open(kind.File{SectionReader: text})
	_, noLZH := lzh.Definition.Open(kind.File{SectionReader: text})
	if got := fmt.Sprint(noARC, noLZH); !strings.Contains(got, "not an ARC") || !strings.Contains(got, "not an LZH") {
		t.Error(got)
	}
}

func TestWhatIsLeftOfADamagedContainerInAnotherOpens(t *testing.T) {
	inner := join(arcMember(2, "A", "a"), arcMember(2, "B", "b"))
	cut := rawZip(zip.FileHeader{Name: "i", UncompressedSize64: uint64(len(inner))}, string(inner[:len(inner)-1]))
	if got, err := container.NewTree(fstest.MapFS{"x": {Data: cut}}, nil).ReadFile("x/i/A"); string(got) != "a" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}
