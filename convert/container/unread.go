package container

import (
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// maxUnread bounds the pieces of one archive. The last takes in all that would follow.
const maxUnread = 99

// An Unread is a piece of an archive that no member accounts for, and that is no padding: a second
// archive, a note at its end, or what follows a false end mark.
type Unread struct {
	Offset, Size int64
	IsProgram    bool // it is code that unpacks the archive

	archive io.ReaderAt
}

// Open returns a reader of the piece.
func (u Unread) Open() *io.SectionReader { return io.NewSectionReader(u.archive, u.Offset, u.Size) }

// Unread returns those pieces of an archive, in their order. For a disk, see [floppy.Disk.Unowned].
func (c *Container) Unread() (pieces []Unread) {
	files, isArchive := c.FS.(*members.FS)
	if !isArchive || c.Kind.IsImage {
		return nil
	}
	for _, gap := range files.Unclaimed(c.file.Size()) {
		piece := Unread{Offset: gap.Start, Size: gap.End - gap.Start, archive: c.file}
		if isPadding(piece.Open()) {
			continue
		}
		if len(pieces) == maxUnread {
			pieces[maxUnread-1].Size = gap.End - pieces[maxUnread-1].Offset
			continue
		}
		piece.IsProgram = gap.Start < programSize(c.file)
		pieces = append(pieces, piece)
	}
	return pieces
}

// programSize returns how much of a file is known to be a program. Only that of an Atari says
// so, and may have its code behind the archive. Of an EXE or COM file, it counts the mark.
func programSize(r io.ReaderAt) int64 {
	const prgHeader = 28
	var head [prgHeader]byte
	_, _ = r.ReadAt(head[:], 0) // whoever reads a piece meets the error
	switch members.ProgramMark(head[:]) {
	case members.PRG:
		return prgHeader + int64(binary.BigEndian.Uint32(head[2:])) + int64(binary.BigEndian.Uint32(head[6:]))
	case members.EXE, members.Jump:
		return 1
	}
	return 0
}

func isPadding(r *io.SectionReader) bool {
	check := sniff.FillerCheck{Also: "\x1A"}
	buffer := make([]byte, min(r.Size(), 32<<10))
	for !check.IsRuledOut() {
		n, err := r.Read(buffer)
		check.Add(buffer[:n])
		if err != nil {
			return err == io.EOF && check.IsFiller()
		}
	}
	return false
}

// An Extra is something that an archive holds beside its members, as a file.
type Extra struct {
	Name  string // that no member has, and that fits on a disk
	About string
	// IsComment is set for the comments of the archive and its members. Any other is an [Unread] piece.
	IsComment bool
	Content   *io.SectionReader
}

// Extras returns the comments of an archive, and each piece that [Container.Unread] returns.
func (c *Container) Extras() (extras []Extra) {
	freeName := func(name string) string {
		for _, err := fs.Stat(c.FS, name); err == nil; _, err = fs.Stat(c.FS, name) {
			name = "_" + name
		}
		return name
	}
	if files, isArchive := c.FS.(*members.FS); isArchive && files.Comments != nil {
		extras = append(extras, Extra{freeName("comment.txt"), "the comments of the archive", true, kind.Section(files.Comments)})
	}
	for i, piece := range c.Unread() {
		what := ", which belong to no member"
		if piece.IsProgram {
			what = ": the program that unpacks it"
		}
		about := fmt.Sprintf("%s at offset %d of the archive%s", fault.Count(piece.Size, "byte"), piece.Offset, what)
		extras = append(extras, Extra{freeName(fmt.Sprintf("unread%02d.bin", i+1)), about, false, piece.Open()})
	}
	return extras
}
