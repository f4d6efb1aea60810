package fat

import (
	"path"
	"slices"
)

// An erasedEntry is that of a deleted file or folder.
type erasedEntry struct {
	folder string
	entry  dirEntry
}

// Recover returns the deleted files whose clusters are all still free, those in deleted folders too.
func (v *Volume) Recover() (files []Stray) {
	const maxPath = maxDepth * len("12345678.123/")
	w, queue, opened := v.walker, slices.Clone(v.erased), make(map[int]bool)
	room := maxOverlap * int64(w.image.length()) // entries can all name the whole disk
	for i := 0; i < min(len(queue), w.maxEntries()); i++ {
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
			f := v.strayOf(first, w.freeRun(first, int(entry.size())))
			if f.Size > 0 && f.Size <= room {
				room -= f.Size
				f.Path, f.Modified = name, entry.modified()
				files = append(files, f)
			}
		case !opened[first] && len(name) < maxPath:
			opened[first] = true
			run := w.freeRun(first, w.cluster)
			inner, _ := splitEntries(w.image.slice(run.offset, run.size))
			for j := 0; j < len(inner) && inner[0].isDots(); j++ {
				queue = append(queue, erasedEntry{name, inner[j]})
			}
		}
	}
	return files
}

// freeRun returns size bytes from a cluster on, or none unless all are there and free.
func (w *walker) freeRun(first, size int) extent {
	for cluster := first; cluster < first+(size+w.cluster-1)/w.cluster; cluster++ {
		if !w.main.has(cluster) || w.main[cluster] != freeCluster || w.owners[cluster] != nil {
			return extent{}
		}
	}
	if run := w.image.present(w.offsetOf(first), size); run.size == size {
		return run
	}
	return extent{}
}
