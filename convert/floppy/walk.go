package floppy

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	maxDepth   = 32
	maxEntries = 20000
	endOfChain = 0xFF8
	deleted    = 0xE5

	isLabel    = 0x08
	isFolder   = 0x10
	isLongName = 0x0F
)

// A walker builds the tree of a disk.
type walker struct {
	image
	geometry
	codec   *transcode.Codec
	owner   []*node // the last whose chain had each cluster
	folders []bool  // the clusters that hold a folder
	// Entries can share clusters, and so name far more than the disk holds.
	clustersLeft, entriesLeft int
}

func newWalker(m image, g geometry, c *charset.Charset) *walker {
	n := firstCluster + max(g.clusters, 0)
	return &walker{m, g, transcode.New(c, charset.UTF8), make([]*node, n), make([]bool, n), 3 * min(n, len(m.data)/g.cluster+1), maxEntries}
}

func (w *walker) root() *node {
	entries := w.slice(w.geometry.root, w.rootSize)
	root := &node{name: ".", folder: true, offset: w.geometry.root, parts: [][]byte{entries}}
	if len(entries) < w.rootSize {
		root.damage(fault.Truncated, "part of the root folder is missing from the image")
	}
	w.list(root, 0)
	return root
}

func (n *node) damage(code fault.Code, message string) {
	if n.err == nil {
		n.err = fault.New(code, message).At(int64(n.offset), 0)
	}
}

// follow collects the clusters of n, from the given one.
func (w *walker) follow(n *node, cluster int) {
	left := n.size
	for ; cluster < endOfChain; cluster = w.next(cluster) {
		switch {
		case cluster < firstCluster || cluster >= len(w.owner):
			if n.folder || left > 0 {
				n.damage(fault.OutOfRange, fmt.Sprintf("the cluster chain leads to cluster %d, which the disk does not have", cluster))
			}
			return
		case w.owner[cluster] == n:
			n.damage(fault.Syntax, fmt.Sprintf("the cluster chain loops at cluster %d", cluster))
			return
		case n.folder && w.folders[cluster]:
			n.damage(fault.Syntax, fmt.Sprintf("cluster %d already holds a folder; this one contains itself, or is cross-linked", cluster))
			return
		}
		w.owner[cluster], w.folders[cluster] = n, w.folders[cluster] || n.folder
		want := w.cluster
		if !n.folder {
			want = int(min(left, int64(want)))
		}
		if want == 0 {
			continue // past the end of the file; only a loop still matters
		}
		if w.clustersLeft--; w.clustersLeft < 0 {
			n.damage(fault.Limit, "the files of this disk are cross-linked past the limit of three times its size")
			return
		}
		part := w.slice(w.geometry.data+(cluster-firstCluster)*w.cluster, want)
		if n.parts, left = append(n.parts, part), left-int64(want); len(part) < want {
			n.damage(fault.Truncated, fmt.Sprintf("cluster %d is missing from the image, which is cut or damaged", cluster))
			return
		}
	}
	if left > 0 {
		n.damage(fault.Truncated, fmt.Sprintf("the cluster chain ends %d bytes before the file does", left))
	}
}

func (w *walker) next(cluster int) int {
	pair := w.slice(w.fat+cluster*3/2, 2)
	if len(pair) < 2 {
		return 0
	}
	return int(binary.LittleEndian.Uint16(pair)) >> (cluster % 2 * 4) & 0xFFF
}

// list reads the entries of a folder, and of those in it.
func (w *walker) list(folder *node, depth int) {
	names := namer{codec: w.codec, taken: make(map[string]int)}
	for entry := range slices.Chunk(slices.Concat(folder.parts...), entrySize) {
		if len(entry) < entrySize || entry[0] == 0 {
			break
		}
		attributes := entry[11]
		if entry[0] != deleted && attributes&0x3F == isLongName {
			names.addLong(entry)
			continue
		}
		if base := string(entry[:11]); entry[0] == deleted || attributes&isLabel != 0 || attributes&isFolder != 0 && (base == ".          " || base == "..         ") {
			continue
		}
		if w.entriesLeft--; w.entriesLeft < 0 || depth == maxDepth {
			folder.damage(fault.Limit, fmt.Sprintf("the disk is past the limit of %d entries and %d levels of folders", maxEntries, maxDepth))
			break
		}
		le := binary.LittleEndian
		first := int(le.Uint16(entry[26:]))
		n := &node{name: names.name(entry), folder: attributes&isFolder != 0, modified: dosTime(le.Uint16(entry[24:]), le.Uint16(entry[22:])), offset: folder.offset}
		if first >= firstCluster && first < len(w.owner) {
			n.offset = w.geometry.data + (first-firstCluster)*w.cluster
		}
		if !n.folder {
			n.size = int64(le.Uint32(entry[28:]))
		}
		if n.folder || n.size > 0 {
			w.follow(n, first)
		}
		if folder.children = append(folder.children, n); n.folder {
			w.list(n, depth+1)
		}
	}
	slices.SortFunc(folder.children, func(a, b *node) int { return strings.Compare(a.name, b.name) })
}

// dosTime is local time, since the machines knew no zones.
func dosTime(date, clock uint16) time.Time {
	return time.Date(1980+int(date>>9), time.Month(max(date>>5&15, 1)), int(max(date&31, 1)),
		int(clock>>11), int(clock>>5&63), int(clock&31)*2, 0, time.Local)
}
