package floppy

import (
	"bytes"
	"encoding/binary"
	"path"
	"time"

	"github.com/forthstr/forthstr/convert/internal/dostime"
)

// An erasedEntry is that of a deleted file or folder.
type erasedEntry struct {
	folder string
	entry  []byte
}

// A Recovered is a deleted file. Deleting wipes its chain, so it is taken to lie in one piece.
// Nothing proves that, or that a later file has not come and gone in its place.
type Recovered struct {
	Path     string // with "_" for the first character of a name, which is lost
	Modified time.Time
	Data     []byte // it must not be changed
}

// Recover returns the deleted files whose clusters are all still free, those in deleted folders
// too. Their paths may repeat.
func (d *Disk) Recover() (files []Recovered) {
	w, le := d.walker, binary.LittleEndian
	queue, opened := append([]erasedEntry(nil), d.erased...), make(map[int]bool)
	room := 3 * len(w.image.data) // entries can all name the whole disk
	for i := 0; i < min(len(queue), maxEntries); i++ {
		entry := bytes.Clone(queue[i].entry)
		if entry[0] == deleted {
			entry[0] = '_'
		}
		names := namer{codec: w.names, taken: make(map[string]int)}
		name, first := path.Join(queue[i].folder, names.name(entry)), int(le.Uint16(entry[26:]))
		switch {
		case entry[11]&isLabel != 0 || !isWellFormed(entry) || isDots(entry):
		case entry[11]&isFolder == 0:
			if data := w.freeBytes(first, int(le.Uint32(entry[28:]))); len(data) > 0 && len(data) <= room {
				room -= len(data)
				files = append(files, Recovered{name, dostime.Of(le.Uint16(entry[24:]), le.Uint16(entry[22:])), data})
			}
		case !opened[first] && len(name) < 13*maxDepth:
			opened[first] = true
			inner, _ := splitEntries(w.freeBytes(first, w.cluster))
			for j := 0; j < len(inner) && isDots(inner[0]); j++ {
				queue = append(queue, erasedEntry{name, inner[j]})
			}
		}
	}
	return files
}

// freeBytes returns size bytes from a cluster on, or nil unless all are there and free.
func (w *walker) freeBytes(first, size int) []byte {
	for cluster := first; cluster < first+(size+w.cluster-1)/w.cluster; cluster++ {
		if !w.main.has(cluster) || w.main[cluster] != freeCluster || w.owners[cluster] != nil {
			return nil
		}
	}
	if size == 0 {
		return nil
	}
	if data := w.image.slice(w.offsetOf(first), size); len(data) == size {
		return data
	}
	return nil
}
