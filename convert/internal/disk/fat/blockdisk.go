package fat

import (
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file knows the disks on which a Forth has kept a boot sector, and has written its screens over the rest.

// Screens returns the text of such a disk, and nil for any other file.
func Screens(data []byte) []byte {
	if g, err := readParameters(data); err == nil && g.width == 12 {
		return g.screensIn(data)
	}
	return nil
}

// screensIn returns the sectors of text with no line ends, if there is no file system and they are most of the disk.
func (g geometry) screensIn(data []byte) (text []byte) {
	const leastText = 8 << 10
	if !g.lacksFileSystem(Image{Data: data}) {
		return nil
	}
	others := 0
	for sector := range slices.Chunk(data, SectorSize) {
		switch {
		case sniff.AllOf(sector, sector[0]):
			continue
		case slices.ContainsFunc(sector, func(c byte) bool { return c < ' ' && c != '\n' }): // some end each line of 64 so
			others += len(sector)
		default:
			text = append(text, sector...)
		}
	}
	if len(text) < max(leastText, others) {
		return nil
	}
	return text
}

// lacksFileSystem reports whether neither the root folder nor a FAT makes sense.
func (g geometry) lacksFileSystem(m Image) bool {
	return g.root < len(m.Data) && !g.hasSoundRoot(m) && readFAT(m, g, 0).isNonsense() && readFAT(m, g, g.fats-1).isNonsense()
}

// isNonsense reports whether most of the links of t lead off the disk, or where another does.
func (t fat) isNonsense() bool {
	var links, wrong int
	isTarget := make([]bool, len(t))
	for _, next := range t[firstCluster:] {
		if next == freeCluster || next >= t.lastMark()-8 { // the mark of a bad cluster is before those of an end
			continue
		}
		if links++; !t.has(int(next)) || isTarget[next] {
			wrong++
		} else {
			isTarget[next] = true
		}
	}
	return 2*wrong > links
}

// hasSoundRoot reports whether most entries of the root folder could be those of files.
func (g geometry) hasSoundRoot(m Image) bool {
	entries, _ := splitEntries(m.slice(g.root, g.rootSize))
	intact := 0
	for _, entry := range entries {
		if entry.isWellFormed() {
			intact++
		}
	}
	return 2*intact > len(entries)
}
