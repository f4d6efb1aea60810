package fat

import (
	"path"
	"slices"
	"time"
)

// An erasedEntry is that of a deleted file or folder.
type erasedEntry struct {
	folder string
	entry  dirEntry
}

// A Recovered is a deleted file, as package floppy describes it.
type Recovered struct {
	Path     string
	Modified time.Time
	Data     []byte
}

// Recover returns the deleted files whose clusters are all still free, those in deleted folders too.
func (v *Volume) Recover() (files []Recovered) {
	const maxPath = maxDepth * len("12345678.123/")
	w, queue, opened := v.walker, slices.Clone(v.erased), make(map[int]bool)
	room := maxOverlap * len(w.image.Data) // entries can all name the whole disk
	for i := 0; i < min(len(queue), maxEntries); i++ {
		entry := slices.Clone(queue[i].entry)
		if entry.isDeleted() {
			entry[0] = '_'
		}
		names := namer{codec: w.names, taken: make(map[string]int)}
		name, first := path.Join(queue[i].folder, names.name(entry)), entry.firstCluster().get()
		switch {
		case entry.has(isLabel) || !entry.isWellFormed() || entry.isDots():
			continue
		case !entry.has(isFolder):
			if data := w.freeBytes(first, int(entry.size())); len(data) > 0 && len(data) <= room {
				room -= len(data)
				files = append(files, Recovered{name, entry.modified(), data})
			}
		case !opened[first] && len(name) < maxPath:
			opened[first] = true
			inner, _ := splitEntries(w.freeBytes(first, w.cluster))
			for j := 0; j < len(inner) && inner[0].isDots(); j++ {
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
	if data := w.image.slice(w.offsetOf(first), size); len(data) == size {
		return data
	}
	return nil
}
