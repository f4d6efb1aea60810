package fat

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// The entries of a FAT that name no next cluster.
const (
	freeCluster = 0
	badClusters = 0xFF0 // from here up to endOfChain: reserved, or not usable
	endOfChain  = 0xFF8
	entryMask   = 0xFFF
)

// A fat holds the number of the next cluster for each cluster of a disk.
type fat []uint16

// entryOf returns the word that holds the 12 bits for a cluster in one copy of the FAT, and where in it they start.
func (g geometry) entryOf(copy, cluster int) (offset, shift int) {
	return g.fat + copy*g.fatSize + cluster*3/2, cluster % 2 * 4
}

// readFAT reads one copy, from 0. An entry that the image lacks is free.
func readFAT(m Image, g geometry, copy int) fat {
	// Atari formatters get the total wrong, so the image has a say too.
	table := make(fat, g.clusterLimit(max(g.size, len(m.Data))))
	for cluster := firstCluster; cluster < len(table); cluster++ {
		at, shift := g.entryOf(copy, cluster)
		if pair := word(m.slice(at, 2)); len(pair) == 2 {
			table[cluster] = uint16(pair.get() >> shift & entryMask)
		}
	}
	return table
}

func (t fat) has(cluster int) bool { return cluster >= firstCluster && cluster < len(t) }

// inUse reports whether a cluster is marked as part of a chain.
func (t fat) inUse(cluster int) bool {
	return t[cluster] != freeCluster && (t[cluster] < badClusters || t[cluster] >= endOfChain)
}

// A chain is the clusters of a file, as far as they can be followed.
type chain struct {
	clusters []uint16
	problem  *fault.Error // why it does not end as it should
}

// follow returns the chain from the given cluster on.
func (t fat) follow(cluster int) (c chain) {
	var seen [endOfChain]bool
	for ; cluster < endOfChain; cluster = int(t[cluster]) {
		switch {
		case cluster == freeCluster && len(c.clusters) > 0:
			c.problem = fault.New(fault.OutOfRange, fmt.Sprintf("the FAT marks its cluster %d as free", c.clusters[len(c.clusters)-1]))
		case !t.has(cluster):
			c.problem = fault.New(fault.OutOfRange, fmt.Sprintf("the cluster chain leads to cluster %d, which the disk does not have", cluster))
		case seen[cluster]:
			c.problem = fault.New(fault.Syntax, fmt.Sprintf("the cluster chain loops at cluster %d", cluster))
		}
		if c.problem != nil {
			break
		}
		seen[cluster] = true
		c.clusters = append(c.clusters, uint16(cluster))
	}
	return c
}

// followFor is follow for a file or folder, whose size the chain must match.
func (t fat) followFor(n *node, clusterSize int) chain {
	c := t.follow(n.first)
	spare := int64(len(c.clusters)*clusterSize) - n.size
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
