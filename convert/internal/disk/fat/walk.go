package fat

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

const (
	maxDepth = 32
	// maxLinks bounds the work on chains that entries share. An intact disk has a small part of it.
	maxLinks = 8 << 20
	// maxOverlap is how many times the clusters of a disk its files may name.
	maxOverlap = 3
)

var crossLinked = fmt.Sprintf("the files of this disk are cross-linked past the limit of %d times its size", maxOverlap)

// A walker builds a Volume.
type walker struct {
	*Volume
	image Image
	geometry
	names       *transcode.Codec
	main, spare fat       // the spare one is for a file that the main one does not fit
	owners      [][]*node // of each cluster
	// Entries can share clusters, and so name far more than the disk holds.
	clustersLeft, entriesLeft, linksLeft int
}

// readTree reads the folders of m, with the FAT that fits them better.
func readTree(m Image, g geometry, names *transcode.Codec) *Volume {
	first, second := readFAT(m, g, 0), readFAT(m, g, g.fats-1)
	t := walk(m, g, names, first, second)
	// Past the stated size, a FAT may hold whatever the formatter had in memory.
	stated := g.clusterLimit(g.size)
	if slices.Equal(first[:stated], second[:stated]) {
		return t
	}
	used := "first"
	if other := walk(m, g, names, second, first); other.contradictions < t.contradictions {
		t, used = other, "second"
	}
	t.contradictions++
	t.warn(fault.Syntax, m.start+g.fat, "the two FATs differ; the "+used+" is used, and the other only for a file that it does not fit")
	return t
}

func walk(m Image, g geometry, names *transcode.Codec, main, spare fat) *Volume {
	w := walker{Volume: new(Volume), image: m, geometry: g, names: names, main: main, spare: spare, entriesLeft: g.maxEntries(), linksLeft: maxLinks}
	w.owners = make([][]*node, len(main))
	w.clustersLeft = maxOverlap * min(len(main), m.length()/g.cluster+1)
	entries := m.slice(g.root, g.rootSize)
	root := &node{name: ".", folder: true, offset: m.start + g.root, parts: []extent{{g.root, len(entries)}}}
	if _, rest := splitEntries(entries); len(entries) < g.rootSize && len(rest) < entrySize {
		root.damage(fault.Truncated, "part of the root folder is missing from the image")
	}
	w.Volume.root, w.walker = root, &w
	w.list(root, 0)
	w.checkSharedClusters()
	w.collectUnowned()
	return w.Volume
}

func (n *node) damage(code fault.Code, message string) {
	if n.err == nil {
		n.err = fault.New(code, message).At(int64(n.offset), 0)
	}
}

// chainOf returns the clusters of n, by the FAT that fits it.
func (w *walker) chainOf(n *node) chain {
	c, other := w.main.followFor(n, w.cluster), w.spare.followFor(n, w.cluster)
	w.linksLeft -= max(len(c.clusters), len(other.clusters))
	switch {
	case c.problem != nil:
		w.contradictions++
		if other.problem == nil {
			return other
		}
	case other.problem == nil && !n.folder && !slices.Equal(c.clusters, other.clusters):
		c.problem = fault.New(fault.Syntax, "the two FATs give it different clusters, and either could be right")
	}
	return c
}

// collect gives n the bytes of its clusters.
func (w *walker) collect(n *node) {
	if w.linksLeft < 0 {
		n.damage(fault.Limit, crossLinked)
		return
	}
	c := w.chainOf(n)
	// Of a damaged file, the bytes after its stated size are worth saving too.
	left := n.size
	if n.folder || c.problem != nil {
		left = int64(len(c.clusters)) * int64(w.cluster)
	}
	n.fits, n.clusters = c.problem == nil, c.clusters
	for _, cluster := range c.clusters {
		if n.folder && slices.ContainsFunc(w.owners[cluster], func(owner *node) bool { return owner.folder }) {
			w.contradictions++
			n.damage(fault.Syntax, fmt.Sprintf("cluster %d already holds a folder; this one contains itself, or is cross-linked", cluster))
			return
		}
		w.clustersLeft--
		if w.clustersLeft < 0 {
			n.damage(fault.Limit, crossLinked)
			return
		}
		w.owners[cluster] = append(w.owners[cluster], n)
		if n.err != nil {
			continue // what follows a gap is still its own
		}
		want := int(min(left, int64(w.cluster)))
		part := w.image.present(w.offsetOf(int(cluster)), want)
		n.parts = appendExtent(n.parts, part)
		left -= int64(want)
		if part.size < want {
			n.damage(fault.Truncated, fmt.Sprintf("cluster %d %s", cluster, cmp.Or(w.image.WhyLost, "is missing from the image, which is cut or damaged")))
		}
	}
	if c.problem != nil {
		n.damage(c.problem.Code, c.problem.Message)
	}
}

// list reads the entries of a folder, and of those in it.
func (w *walker) list(folder *node, depth int) {
	data, err := w.image.read(folder.parts...)
	if err != nil {
		folder.damage(fault.Truncated, "the folder cannot be read: "+err.Error())
	}
	entries, rest := splitEntries(data)
	if hasStrayEntries(rest) {
		w.contradictions++
	}
	if depth > 0 && !w.checkDots(folder, entries) {
		return
	}
	names := namer{codec: w.names, taken: make(map[string]int)}
	for slot, entry := range entries {
		switch {
		case entry.isDeleted():
			if !entry.isLongPart() && entry.isWellFormed() {
				w.erased = append(w.erased, erasedEntry{folder.path(), slices.Clone(entry)})
			}
		case entry.isLongPart():
			names.addLong(entry)
		case entry.has(isLabel):
			if depth == 0 && w.Label == "" {
				w.Label = names.label(entry)
			}
		case entry.isDots():
			continue
		case w.entriesLeft == 0 || depth == maxDepth:
			folder.damage(fault.Limit, fmt.Sprintf("the disk is past the limit of %d entries and %d levels of folders", w.maxEntries(), maxDepth))
		default:
			w.entriesLeft--
			longSlots := len(names.long) / longPart
			child := w.read(entry, names.name(entry), folder, depth)
			child.slot, child.longSlots = slot, longSlots
			folder.children = append(folder.children, child)
		}
	}
	slices.SortFunc(folder.children, func(a, b *node) int { return strings.Compare(a.name, b.name) })
}

// read returns the file or folder of one entry.
func (w *walker) read(entry dirEntry, name string, parent *node, depth int) *node {
	n := &node{name: name, parent: parent, folder: entry.has(isFolder), first: entry.firstCluster().get(), modified: entry.modified(), offset: parent.offset}
	if w.main.has(n.first) {
		n.offset = w.image.start + w.offsetOf(n.first)
	}
	if !n.folder {
		n.size = entry.size()
	}
	// An empty file may name any cluster; a chain there is found as unowned.
	if n.folder || n.size > 0 {
		w.collect(n)
	}
	if n.folder {
		w.list(n, depth+1)
	}
	return n
}
