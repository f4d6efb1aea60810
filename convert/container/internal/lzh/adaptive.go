package lzh

import "github.com/forthstr/forthstr/convert/container/internal/bitstream"

// This file reads -lh1-: bytes and copies from the last 4 KiB, in a code of Huffman that
// changes with each symbol.

const (
	adaptiveSymbols = 256 + 58 // the bytes, and the lengths from 3 to 60
	adaptiveNodes   = 2*adaptiveSymbols - 1
	root            = adaptiveNodes - 1
	maxWeight       = 0x8000
)

// An adaptiveTree keeps its nodes in the order of their weights. Siblings are neighbours.
type adaptiveTree struct {
	weight [adaptiveNodes + 1]int // the last is a stop
	// child is the first of two, or for a leaf its symbol plus adaptiveNodes. parent is
	// indexed in the same way.
	child  [adaptiveNodes]int
	parent [adaptiveNodes + adaptiveSymbols]int
}

func newAdaptiveTree() *adaptiveTree {
	t := new(adaptiveTree)
	for i := range adaptiveSymbols {
		t.weight[i], t.child[i] = 1, i+adaptiveNodes
	}
	t.weight[adaptiveNodes] = 2 * maxWeight
	t.build()
	return t
}

// build makes the inner nodes, from the leaves at the start.
func (t *adaptiveTree) build() {
	for first, n := 0, adaptiveSymbols; n < adaptiveNodes; first, n = first+2, n+1 {
		weight, at := t.weight[first]+t.weight[first+1], n
		for ; t.weight[at-1] > weight; at-- {
			t.weight[at], t.child[at] = t.weight[at-1], t.child[at-1]
		}
		t.weight[at], t.child[at] = weight, first
	}
	for node := range adaptiveNodes {
		t.adopt(node)
	}
}

func (t *adaptiveTree) adopt(node int) {
	child := t.child[node]
	t.parent[child] = node
	if child < adaptiveNodes {
		t.parent[child+1] = node
	}
}

// halve makes old symbols count less.
func (t *adaptiveTree) halve() {
	n := 0
	for node, child := range t.child {
		if child >= adaptiveNodes {
			t.weight[n], t.child[n] = (t.weight[node]+1)/2, child
			n++
		}
	}
	t.build()
}

// read returns the next symbol, and counts it.
func (t *adaptiveTree) read(bits *bitstream.Reader) int {
	leaf := t.child[root]
	for ahead := bits.PeekHigh(); leaf < adaptiveNodes; ahead <<= 1 { // the weights bound the depth
		leaf = t.child[leaf+int(ahead>>63)]
		bits.At++
	}
	if t.weight[root] == maxWeight {
		t.halve()
	}
	for node := t.parent[leaf]; ; node = t.parent[node] {
		last := node // of those with its weight, with which it changes places
		for t.weight[last+1] == t.weight[node] {
			last++
		}
		if last != node {
			t.child[node], t.child[last] = t.child[last], t.child[node]
			t.adopt(node)
			t.adopt(last)
			node = last
		}
		t.weight[node]++
		if node == root {
			return leaf - adaptiveNodes
		}
	}
}

// readDistance reads the upper six bits in a fixed code, and the lower six as they are.
func readDistance(bits *bitstream.Reader) int {
	value, first, upper := bits.High(3), 0, 0
	for _, count := range [...]int{1, 3, 8, 12, 24, 16} { // of the codes of 3 to 8 bits
		if value-first < count {
			break
		}
		upper += count
		first = (first + count) << 1
		value = value<<1 | bits.High(1)
	}
	return (upper+value-first)<<6 | bits.High(6)
}

func unpackAdaptive(packed []byte, size int) []byte {
	bits, tree := &bitstream.Reader{Data: packed}, newAdaptiveTree()
	out := make([]byte, 0, size)
	for len(out) < size {
		start := len(out)
		if symbol := tree.read(bits); symbol < 256 {
			out = append(out, byte(symbol))
		} else {
			out = bitstream.AppendCopy(out, readDistance(bits)+1, min(symbol-256+minCopy, size-start), ' ')
		}
		if bits.IsPast() {
			return out[:start]
		}
	}
	return out
}
