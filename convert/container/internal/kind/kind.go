// Package kind is the contract between package container and the kinds of archive and image. It
// names none of them.
package kind

import (
	"bytes"
	"io"
	"io/fs"

	"github.com/forthstr/forthstr/convert/internal/disk/fat"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Definition describes one kind of container.
type Definition struct {
	Name       string   // one word, such as "zip"
	What       string   // for a sentence, such as "a ZIP archive"
	Extensions []string // in lower case, with their dots; they never decide what a file is
	IsImage    bool     // of a disk
	Tool       string   // if it is known but not opened, a program that can open it, or NoTool
	IsPacked   bool     // such a kind is no archive, but one packed program or file

	// Match takes the start of a file, and its size.
	Match func(head []byte, size int64) bool
	Open  func(File) (fs.FS, error) // nil if Tool is set
	// Edit returns original with changes. It is nil for a kind that is only read.
	Edit func(f File, original []byte, changes []Change) ([]byte, error)
}

// NoTool stands where the name of one would.
const NoTool = "no tool that we have tried"

// HeadSize is how much of a large file Match is given.
const HeadSize = 4 << 20

// A HardDisk is what Open returns for the image of one.
type HardDisk interface {
	Volumes() []Volume
	// Machine returns the charset that the disk suggests, or nil if it has no volume.
	Machine() *charset.Charset
	// Edited returns the image with changes. Each that does not fit is a [*fs.PathError] in the joined error.
	Edited(changes []Change) (*io.SectionReader, error)
}

// A Volume is a partition with a file system.
type Volume struct {
	Folder string // "." if it is the whole image
	*fat.Volume
}

// A File is a container that is to be opened.
type File struct {
	*io.SectionReader
	Name  string
	Names *charset.Charset // of its members; nil if nothing tells
}

// A Change is an edit of one member.
type Change = filetree.Change

// Section returns a reader of a container that is in memory.
func Section(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// ByHead returns the Match of a kind for which the size does not count.
func ByHead(match func(head []byte) bool) func([]byte, int64) bool {
	return func(head []byte, _ int64) bool { return match(head) }
}
