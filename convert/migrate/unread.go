package migrate

import (
	"fmt"
	"io/fs"
	"slices"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/problem"
)

// This file accounts for the bytes of an archive that belong to no member.

// unreadFiles returns a job for each such piece of an archive that is the source. No copy holds them.
func unreadFiles(archive *container.Container) (files []*job) {
	for i, piece := range archive.Unread() {
		name := fmt.Sprintf("unread%02d.bin", i+1) // which fits on a disk
		for _, err := fs.Stat(archive, name); err == nil; _, err = fs.Stat(archive, name) {
			name = "_" + name
		}
		j := &job{entry: newEntry(name), piece: &piece}
		j.Size, j.Outcome = piece.Size, Copied
		j.Reason = fmt.Sprintf("%s at offset %d of the archive", problem.Count(piece.Size, "byte"), piece.Offset)
		if piece.IsProgram {
			j.Reason += ": the program that unpacks it"
		} else {
			j.Reason += ", which no member accounts for"
		}
		j.warning = "this file holds " + j.Reason
		files = append(files, j)
	}
	return files
}

// unreadWarning describes those pieces of an archive in the source, or is empty.
func unreadWarning(archive *container.Container) string {
	pieces := slices.DeleteFunc(archive.Unread(), func(piece container.Unread) bool { return piece.IsProgram })
	if len(pieces) == 0 {
		return ""
	}
	var size int64
	for _, piece := range pieces {
		size += piece.Size
	}
	return fmt.Sprintf("no member accounts for %s, from offset %d on; only the copy of the archive holds them, and migrating the archive alone saves them as files",
		problem.Count(size, "byte"), pieces[0].Offset)
}
