package fat

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// freeCluster is the entry of a cluster that nothing uses.
const freeCluster = 0

// A fat holds the number of the next cluster for each cluster of a disk. As on a disk, its entry 1,
// which belongs to no cluster, has all 12 or 16 bits set.
type fat []uint16

// lastMark returns the entry that is written to end a chain.
func (t fat) lastMark() uint16 { return t[1] }

// ends reports whether an entry is one of the eight that end a chain.
func (t fat) ends(entry uint16) bool { return entry >= t.lastMark()-7 }

// entryOf returns the word that holds the bits for a cluster in one copy of the FAT, and where in it they start.
func (g geometry) entryOf(copy, cluster int) (offset, shift int) {
	bit := cluster * g.width
	return g.fat + copy*g.fatSize + bit/8, bit % 8
}

// readFAT reads one copy, from 0. An entry that the image lacks is free.
func readFAT(m Image, g geometry, copy int) fat {
	// Atari formatters get the total wrong, so the image has a say too.
	table := make(fat, g.clusterLimit(max(g.size, m.length())))
	table[1] = uint16(1<<g.width - 1)
	if m.partition != nil {
		m = Image{Data: m.slice(0, g.root)} // in one read
	}
	for cluster := firstCluster; cluster < len(table); cluster++ {
		at, shift := g.entryOf(copy, cluster)
		if pair := word(m.slice(at, 2)); len(pair) == 2 {
			table[cluster] = uint16(pair.get()>>shift) & table.lastMark()
		}
	}
	return table
}

func (t fat) has(cluster int) bool { return cluster >= firstCluster && cluster < len(t) }

// inUse reports whether a cluster is marked as part of a chain.
func (t fat) inUse(cluster int) bool {
	entry := t[cluster]
	isBadOrReserved := entry >= t.lastMark()-15 && !t.ends(entry) && !t.has(int(entry))
	return entry != freeCluster && !isBadOrReserved
}

// A chain is the clusters of a file, as far as they can be followed.
type chain struct {
	clusters []uint16
	problem  *fault.Error // why it does not end as it should
}

// follow returns the chain from the given cluster on.
func (t fat) follow(cluster int) (c chain) {
	var seen []bool // made at the first step back, without which there is no loop
	for ; !t.ends(uint16(cluster)); cluster = int(t[cluster]) {
		if last := len(c.clusters) - 1; seen == nil && last >= 0 && cluster <= int(c.clusters[last]) {
			seen = make([]bool, len(t))
			for _, earlier := range c.clusters {
				seen[earlier] = true
			}
		}
		switch {
		case cluster == freeCluster && len(c.clusters) > 0:
			c.problem = fault.New(fault.OutOfRange, fmt.Sprintf("the FAT marks its cluster %d as free", c.clusters[len(c.clusters)-1]))
		case !t.has(cluster):
			c.problem = fault.New(fault.OutOfRange, fmt.Sprintf("the cluster chain leads to cluster %d, which the disk does not have", cluster))
		case seen != nil && seen[cluster]:
			c.problem = fault.New(fault.Syntax, fmt.Sprintf("the cluster chain loops at cluster %d", cluster))
		}
		if c.problem != nil {
			break
		}
		if seen != nil {
			seen[cluster] = true
		}
		c.clusters = append(c.clusters, uint16(cluster))
	}
	return c
}

// followFor is follow for a file or folder, whose size the chain must match.
func (t fat) followFor(n *node, clusterSize int) chain {
	c := t.follow(n.first)
	spare := int64(len(c.clusters))*int64(clusterSize) - n.size
	switch {
	case n.folder || c.problem != nil:
		return c
	case spare < 0:
		c.problem = fault.New(fault.Truncated, fmt.Sprintf("the cluster chain ends %d bytes before the file does", -spare))
	case spare >= int64(clusterSize):
		c.problem = fault.New(fault.TooLong, fmt.Sprintf("its entry states %d bytes, but its cluster chain holds %d", n.size, n.size+spare))
	}
	return c
}
