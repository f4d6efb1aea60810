package container

import (
	"io"

	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/sniff"
)

// maxUnread bounds the pieces of one archive. The last takes in all that would follow.
const maxUnread = 99

// An Unread is a piece of an archive that no member accounts for, and that is no padding: a second
// archive, a note at its end, or what follows a false end mark.
type Unread struct {
	Offset, Size int64
	IsProgram    bool // it stands first, and unpacks the archive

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
		var mark [2]byte
		_, _ = piece.Open().Read(mark[:]) // whoever reads the piece meets the error
		piece.IsProgram = gap.Start == 0 && startsLikeProgram(mark)
		pieces = append(pieces, piece)
	}
	return pieces
}

// startsLikeProgram knows the EXE and PRG files, and the jumps with which a COM file starts.
func startsLikeProgram(mark [2]byte) bool {
	return string(mark[:]) == "MZ" || string(mark[:]) == "\x60\x1A" || mark[0] == 0xE9 || mark[0] == 0xEB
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
