package fat

import (
	"fmt"
	"path"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// This file finds the faults that no single chain shows.

// checkDots reports whether the entries of a folder can be trusted. Every
// system starts a folder with ".", so without it the cluster may hold anything.
func (w *walker) checkDots(folder *node, entries []dirEntry) bool {
	if sizeOf(folder.parts) == 0 {
		return false // already reported
	}
	if len(entries) > 0 && entries[0].isDots() {
		return true
	}
	w.contradictions++
	if len(entries) > 0 && !slices.ContainsFunc(entries, func(e dirEntry) bool { return !e.isWellFormed() }) {
		w.warn(fault.Syntax, folder.offset, fmt.Sprintf(`the folder %s has no "." entry; its other entries look intact`, folder.path()))
		return true
	}
	folder.damage(fault.Syntax, `the folder has no "." entry, and its cluster holds no list of files`)
	return false
}

// hasStrayEntries reports whether what follows the last entry of a folder is
// other than the free entries that formatting leaves.
func hasStrayEntries(rest []byte) bool {
	for entry := range slices.Chunk(dirEntry(rest), entrySize) {
		if !entry.isEnd() && !entry.isDeleted() {
			return true
		}
	}
	return false
}

// checkSharedClusters marks the files that share a cluster as damaged. If the
// chain fits the size of only one of them, that one is taken for the owner.
func (w *walker) checkSharedClusters() {
	warned := make(map[*node]bool)
	for cluster, owners := range w.owners {
		if len(owners) < 2 {
			continue
		}
		w.contradictions++
		fitting := slices.DeleteFunc(slices.Clone(owners), func(n *node) bool { return !n.fits })
		for i, n := range owners {
			other := owners[(i+1)%len(owners)]
			switch {
			case warned[n] && len(fitting) < 2:
				continue
			case n.fits && len(fitting) == 1:
				warned[n] = true
				w.warn(fault.Syntax, n.offset, fmt.Sprintf("%s shares cluster %d with %s; it is taken for the owner, since only its size fits, but check its content", n.path(), cluster, other.path()))
			default:
				warned[n] = true
				n.err = nil // this is the cause of any other fault
				n.damage(fault.Syntax, fmt.Sprintf("it shares cluster %d with %s, so its bytes may be those of that file", cluster, other.path()))
			}
		}
	}
}

// collectUnowned finds the chains that no file has reached.
func (w *walker) collectUnowned() {
	// Past the stated size, a FAT may hold whatever the formatter had in memory.
	limit := w.clusterLimit(w.size)
	taken, linkedTo := make([]bool, limit), make([]bool, limit)
	isLoose := func(cluster int) bool {
		isOnDisk := cluster >= firstCluster && cluster < limit
		return isOnDisk && w.main.inUse(cluster) && w.owners[cluster] == nil && !taken[cluster]
	}
	for cluster := range limit {
		if isLoose(cluster) && isLoose(int(w.main[cluster])) {
			linkedTo[w.main[cluster]] = true
		}
	}
	// First the chains that have a start, and then the loops.
	for _, inLoop := range []bool{false, true} {
		for first := range limit {
			if !isLoose(first) || linkedTo[first] != inLoop {
				continue
			}
			n := &node{first: first}
			for cluster := first; isLoose(cluster); cluster = int(w.main[cluster]) {
				taken[cluster] = true
				n.parts = appendExtent(n.parts, w.image.present(w.offsetOf(cluster), w.cluster))
			}
			w.unowned = append(w.unowned, n)
			w.contradictions++
		}
	}
	slices.SortFunc(w.unowned, func(a, b *node) int { return a.first - b.first })
}

func (n *node) path() string {
	if n.parent == nil {
		return n.name
	}
	return path.Join(n.parent.path(), n.name)
}
