// Package huffman opens the files that COMPRESS of Laxen and Perry's F83 writes, in which that Forth was
// distributed. Such a file holds one other, with no name, date or checksum.
//
// All is a stream of bits, the highest first: the number 12345 in 16, and the size in 32. For each of the 256
// bytes follows one bit that says whether it occurs, and if so the length of its code in 7 bits, and the code.
// The rest is the codes of the file's bytes, and filler up to a multiple of 128 bytes.
package huffman

import (
	"io/fs"
	"path"
	"strings"

	"github.com/forthstr/forthstr/convert/container/internal/bitstream"
	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// Definition describes the kind to package container.
var Definition = &kind.Definition{
	Name: "huffman", What: what, Extensions: []string{".huf"},
	Match: kind.ByHead(func(head []byte) bool {
		_, ok := readHeader(head)
		return ok
	}),
	Open: open,
}

const what, mark = "a file compressed by F83", 12345

// A node of the code is a leaf, or has the indexes of its children. Index 0 is the root, and so stands for none.
type node struct {
	children [2]int
	isLeaf   bool
	value    byte
}

type header struct {
	size int64
	tree []node
	bits bitstream.Reader // at the first code of the data
}

// readHeader wants a code with no gap and no overlap, as Huffman's method gives. That tells it from text that starts with "09".
func readHeader(data []byte) (h header, ok bool) {
	h.bits.Data = data
	if h.bits.High(16) != mark {
		return h, false
	}
	h.size = int64(h.bits.High(16))<<16 | int64(h.bits.High(16))
	h.tree = make([]node, 1)
	leaves := 0
	for value := range 256 {
		if h.bits.High(1) == 0 {
			continue
		}
		if !h.addCode(byte(value)) {
			return h, false
		}
		leaves++
	}
	return h, leaves > 1 && len(h.tree) == 2*leaves-1 && !h.bits.IsPast()
}

// addCode reads the code of a byte, and reports whether it is no part of another, nor another of it.
func (h *header) addCode(value byte) bool {
	at, isNew := 0, false
	for range h.bits.High(7) {
		if h.tree[at].isLeaf {
			return false
		}
		bit := h.bits.High(1)
		if isNew = h.tree[at].children[bit] == 0; isNew {
			h.tree = append(h.tree, node{})
			h.tree[at].children[bit] = len(h.tree) - 1
		}
		at = h.tree[at].children[bit]
	}
	h.tree[at].isLeaf, h.tree[at].value = true, value
	return isNew
}

// expand returns the file, as far as the bits go, and the offset behind them.
func (h header) expand() (data []byte, end int64) {
	for at := 0; int64(len(data)) < min(h.size, members.MaxSize); {
		if at = h.tree[at].children[h.bits.High(1)]; h.bits.IsPast() {
			break
		}
		if h.tree[at].isLeaf {
			data, at = append(data, h.tree[at].value), 0
		}
	}
	return data, int64(h.bits.At+7) / 8
}

// open names the member as the file is named, without the extension.
func open(f kind.File) (fs.FS, error) {
	packed, err := members.ReadAll(f.SectionReader)
	if err != nil {
		return nil, err
	}
	h, ok := readHeader(packed)
	if !ok {
		return nil, fault.New(fault.Syntax, "not "+what)
	}
	name, files := path.Base(f.Name), members.New()
	files.Add(members.Member{Name: strings.TrimSuffix(name, path.Ext(name)), Size: h.size, Unpack: func() ([]byte, *fault.Error) {
		data, _ := h.expand()
		return members.Verify(data, h.size, true)
	}})
	files.ClaimLater(func() []members.Span {
		const record = 128 // the last is filled with what the one before it held
		_, end := h.expand()
		return []members.Span{{End: (end + record - 1) / record * record}}
	})
	return files, nil
}
