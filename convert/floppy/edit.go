package floppy

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"time"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// A Change writes or removes one file, or makes or removes a folder.
type Change struct {
	Path     string
	Data     []byte
	Modified time.Time
	Folder   bool
	Remove   bool // a folder goes only if that leaves it empty
}

// Edit returns the image of d with changes, as one of the kind [Plain] or [MSA]. It touches only
// their entries, chains and clusters. A new file gets the folders that it needs, and its name in
// capitals. Each change that does not fit is a [*fs.PathError] in the joined error.
func (d *Disk) Edit(changes []Change, to Kind) ([]byte, error) {
	w := d.walker
	if w.image.isMapped {
		return nil, fault.New(fault.Syntax, "the image has another shape than its boot sector states, and is not written").
			Try("restore into a folder, and copy the files with an emulator")
	}
	e := newEditor(d)
	// What gives room goes first, and the files in a folder before it.
	changes = slices.Clone(changes)
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(e.rank(a), e.rank(b)) })
	var refusals []error
	for _, c := range changes {
		if err := e.apply(c); err != nil {
			refusals = append(refusals, &fs.PathError{Op: "write", Path: c.Path, Err: err})
		}
	}
	if refusals != nil {
		return nil, errors.Join(refusals...)
	}
	return store(image{data: e.data, tracks: w.image.tracks, trailer: w.image.trailer}, to)
}

// An editor changes a copy of the sectors of a disk.
type editor struct {
	*Disk
	geometry
	data    []byte
	table   fat
	folders map[string]*node // copies of those that it has met, and new ones
}

func newEditor(d *Disk) *editor {
	w := d.walker
	return &editor{d, w.geometry, bytes.Clone(w.image.data), slices.Clone(w.main), make(map[string]*node)}
}

func (e *editor) rank(c Change) int {
	switch n := e.find(c.Path); {
	case c.Remove:
		return -1 - len(c.Path)
	case n != nil && int64(len(c.Data)) <= n.size:
		return 0
	case n != nil:
		return 1
	}
	return 2
}

func (e *editor) apply(c Change) error {
	n := e.find(c.Path)
	switch {
	case !fs.ValidPath(c.Path) || c.Path == ".":
		return refusal("that is no path on a disk", "")
	case n != nil && n.err != nil:
		return refusal("it is damaged on the disk, and is left alone", "give it another name")
	case c.Remove:
		if n != nil {
			e.remove(n)
		}
		return nil
	case c.Folder:
		_, err := e.folder(c.Path, c.Modified)
		return err
	case n != nil && n.folder:
		return refusal("a folder has its name", "rename it")
	case n != nil:
		return e.store(e.entryOffset(n.parent, n.slot), n.clusters, c)
	}
	parent, err := e.folder(path.Dir(c.Path), c.Modified)
	if err != nil {
		return err
	}
	at, err := e.newEntry(parent, path.Base(c.Path))
	if err != nil {
		return err
	}
	return e.store(at, nil, c)
}

func refusal(cause, hint string) error { return fault.Whole(fault.New(fault.Limit, cause).Try(hint)) }

// store writes a file whose entry is at an offset, into its old clusters as far as they go.
func (e *editor) store(entry int, old []uint16, c Change) error {
	const isArchived = 0x20
	chain, err := e.resize(old, (len(c.Data)+e.cluster-1)/e.cluster)
	if err != nil {
		return err
	}
	for i, cluster := range chain {
		copy(e.data[e.offsetOf(int(cluster)):][:e.cluster], c.Data[i*e.cluster:])
	}
	e.data[entry+11] |= isArchived
	describe(e.data[entry:], chain, len(c.Data), c.Modified)
	return nil
}

func (e *editor) remove(n *node) {
	if n.folder {
		inUse := func(at int) bool { return e.data[at] != deleted && !isDots(e.data[at:]) }
		if used, _ := e.slots(n); slices.ContainsFunc(used, inUse) {
			return
		}
	}
	_, _ = e.resize(n.clusters, 0) // that takes no room
	for slot := n.slot - n.longSlots; slot <= n.slot; slot++ {
		e.data[e.entryOffset(n.parent, slot)] = deleted
	}
}

// resize returns a chain with so many clusters, and links it.
func (e *editor) resize(old []uint16, clusters int) ([]uint16, error) {
	chain := slices.Clone(old[:min(len(old), clusters)])
	if needed := clusters - len(chain); needed > 0 {
		free := e.freeClusters()
		if len(free) < needed {
			return nil, refusal(fmt.Sprintf("it needs %d more bytes on the disk, which has %d free", needed*e.cluster, len(free)*e.cluster), "remove or shorten a file")
		}
		chain = append(chain, free[:needed]...)
	}
	for _, cluster := range old[min(len(old), clusters):] {
		if len(e.walker.owners[cluster]) < 2 { // else a damaged file has it too
			e.link(cluster, freeCluster)
		}
	}
	for i, cluster := range chain {
		if i+1 < len(chain) {
			e.link(cluster, chain[i+1])
		} else if e.table[cluster] < endOfChain {
			e.link(cluster, 0xFFF)
		}
		if end := e.offsetOf(int(cluster)) + e.cluster; end > len(e.data) { // the image lacks its unused end
			e.data = append(e.data, make([]byte, max(end, e.size)-len(e.data))...)
		}
	}
	return chain, nil
}

// freeClusters returns first those that hold nothing, which spares deleted files.
func (e *editor) freeClusters() []uint16 {
	var blank, stale []uint16
	w := e.walker
	for cluster := firstCluster; cluster < min(e.clusterLimit(e.size), len(e.table)); cluster++ {
		wasFreed := w.main[cluster] != freeCluster
		if e.table[cluster] != freeCluster || !wasFreed && w.owners[cluster] != nil {
			continue
		}
		if sector := e.offsetOf(cluster) / sectorSize; w.image.hasData(sector) {
			stale = append(stale, uint16(cluster))
		} else {
			blank = append(blank, uint16(cluster))
		}
	}
	return append(blank, stale...)
}

// link sets an entry in each FAT.
func (e *editor) link(cluster, next uint16) {
	if e.table[cluster] == next {
		return
	}
	e.table[cluster] = next
	shift := cluster % 2 * 4
	for i := range e.fats {
		pair := e.data[e.fat+i*e.fatSize+int(cluster)*3/2:]
		both := (uint16(pair[0])|uint16(pair[1])<<8)&^(0xFFF<<shift) | next<<shift
		pair[0], pair[1] = byte(both), byte(both>>8)
	}
}
