package fat

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// Edit returns the sectors of a floppy with changes. Each change that does not fit is a [*fs.PathError] in the joined error.
func (v *Volume) Edit(changes []filetree.Change) (Image, error) {
	original := v.walker.image
	if original.isMapped {
		return Image{}, fault.New(fault.Syntax, "the image has another shape than its boot sector states, and is not written").
			Try("restore into a folder, and copy the files with an emulator")
	}
	e, err := v.edit(changes)
	data := make([]byte, e.length)
	copy(data, original.Data)
	for number, sector := range e.sectors {
		copy(data[min(number*SectorSize, len(data)):], sector)
	}
	return Image{Data: data, Tracks: original.Tracks, Trailer: original.Trailer}, err
}

// EditedSectors is [Volume.Edit] for a partition. It returns only the sectors that may have changed, by their number.
func (v *Volume) EditedSectors(changes []filetree.Change) (map[int][]byte, error) {
	e, err := v.edit(changes)
	return e.sectors, err
}

func (v *Volume) edit(changes []filetree.Change) (*editor, error) {
	w := v.walker
	e := &editor{
		Volume: v, geometry: w.geometry, length: w.image.length(), table: slices.Clone(w.main),
		sectors: make(map[int][]byte), folders: make(map[string]*node), isStale: make(map[int]bool),
	}
	if w.image.partition != nil { // it cannot grow
		e.size = min(e.size, e.length)
	}
	// What gives room goes first, and the files in a folder before it.
	changes = slices.Clone(changes)
	slices.SortStableFunc(changes, func(a, b filetree.Change) int { return cmp.Compare(e.rank(a), e.rank(b)) })
	var refusals []error
	for _, c := range changes {
		if err := e.apply(c); err != nil {
			refusals = append(refusals, &fs.PathError{Op: "write", Path: c.Path, Err: err})
		}
	}
	return e, cmp.Or(e.readErr, errors.Join(refusals...))
}

// An editor changes copies of the sectors of a disk.
type editor struct {
	*Volume
	geometry
	sectors map[int][]byte // those that it has met, by their number
	readErr error          // the first in reading them
	length  int            // of the image
	table   fat
	folders map[string]*node // copies of those that it has met, and new ones
	isStale map[int]bool     // for the free clusters that it has met, whether they hold anything
}

// at returns the bytes from an offset to the end of its sector, to be changed.
func (e *editor) at(offset int) []byte {
	number := offset / SectorSize
	if e.sectors[number] == nil {
		m := e.walker.image
		m.Lost = nil // NULs stand for those
		data, err := m.read(m.present(number*SectorSize, SectorSize))
		e.sectors[number], e.readErr = append(data, make([]byte, SectorSize-len(data))...), cmp.Or(e.readErr, err)
	}
	return e.sectors[number][offset%SectorSize:]
}

// fill writes the start of data into a cluster.
func (e *editor) fill(cluster uint16, data []byte) {
	data = data[:min(len(data), e.cluster)]
	for done := 0; done < len(data); {
		done += copy(e.at(e.offsetOf(int(cluster))+done), data[done:])
	}
}

func (e *editor) rank(c filetree.Change) int {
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

func (e *editor) apply(c filetree.Change) error {
	n := e.find(c.Path)
	switch {
	case !fs.ValidPath(c.Path) || c.Path == ".":
		return refusal("that is not a valid path on a disk", "")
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
func (e *editor) store(entry int, old []uint16, c filetree.Change) error {
	chain, err := e.resize(old, (len(c.Data)+e.cluster-1)/e.cluster)
	if err != nil {
		return err
	}
	for i, cluster := range chain {
		e.fill(cluster, c.Data[i*e.cluster:])
	}
	*e.entryAt(entry).attributes() |= isArchived
	e.entryAt(entry).describe(chain, len(c.Data), c.Modified)
	return nil
}

func (e *editor) remove(n *node) {
	if n.folder {
		inUse := func(at int) bool { return !e.entryAt(at).isDeleted() && !e.entryAt(at).isDots() }
		if used, _ := e.slots(n); slices.ContainsFunc(used, inUse) {
			return
		}
	}
	_, _ = e.resize(n.clusters, 0) // that takes no room
	for slot := n.slot - n.longSlots; slot <= n.slot; slot++ {
		e.at(e.entryOffset(n.parent, slot))[0] = deleted
	}
}

// resize returns a chain with so many clusters, and links it.
func (e *editor) resize(old []uint16, clusters int) ([]uint16, error) {
	chain := slices.Clone(old[:min(len(old), clusters)])
	if needed := clusters - len(chain); needed > 0 {
		free := e.freeClusters(needed)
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
		} else if !e.table.ends(e.table[cluster]) {
			e.link(cluster, e.table.lastMark())
		}
		if end := e.offsetOf(int(cluster)) + e.cluster; end > e.length { // the image lacks its unused end
			e.length = max(end, e.size)
		}
	}
	return chain, nil
}

// freeClusters returns first those that hold nothing, which spares deleted files. It stops when those are enough.
func (e *editor) freeClusters(needed int) []uint16 {
	var blank, stale []uint16
	w := e.walker
	for cluster := firstCluster; cluster < min(e.clusterLimit(e.size), len(e.table)) && len(blank) < needed; cluster++ {
		isOfDamagedFile := w.main[cluster] == freeCluster && w.owners[cluster] != nil
		if e.table[cluster] != freeCluster || isOfDamagedFile {
			continue
		}
		if _, isKnown := e.isStale[cluster]; !isKnown {
			e.isStale[cluster] = w.image.hasData(e.offsetOf(cluster) / SectorSize)
		}
		if e.isStale[cluster] {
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
	for i := range e.fats {
		at, shift := e.entryOf(i, int(cluster))
		pair := word{e.at(at)[0], e.at(at + 1)[0]} // they may lie in two sectors
		pair.set(pair.get()&^(int(e.table.lastMark())<<shift) | int(next)<<shift)
		e.at(at)[0], e.at(at + 1)[0] = pair[0], pair[1]
	}
}
