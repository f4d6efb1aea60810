// Package pairs is the format of a table of addr/len cells, followed by the
// characters that they point to. Unless a count is given, the table ends where
// the first of those characters stand.
package pairs

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/forthstr/forthstr/convert/internal/format"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "pairs", Legacy: true, Extension: ".dat",
	Summary:   "a table of addr/len cells, then the characters that they point to",
	EditAs:    format.EditAsStrings,
	Scattered: true,
	New: func() format.Format {
		return &options{extent: format.Extent{Count: format.All}, cell: 2, first: "addr"}
	},
}

type options struct {
	extent     format.Extent
	cell, base int64
	first      string
}

func (o *options) Options(set *format.OptionSet) {
	set.Size(&o.cell, "cell", "2|4", "bytes in a cell (2)")
	set.Choice(&o.first, "first", "addr|len", "the first cell of a pair (addr); 2! stores len first")
	set.Number(&o.base, "base", 0, math.MaxUint32, "the address of the file's first byte (0)")
	set.Extent(&o.extent)
	set.Charset()
}

func (o *options) Extent() format.Extent          { return o.extent }
func (o *options) NeedsByteOrder(format.Env) bool { return true }

func (o *options) ReadStrings(r io.Reader, env format.Env) format.Source {
	return &source{options: o, order: env.ByteOrder(), r: r, onDamage: env.OnDamage}
}

func (o *options) WriteStrings(env format.Env) format.Encoder {
	return &encoder{options: o, order: env.ByteOrder()}
}

func (o *options) pairSize() int64 { return 2 * o.cell }

// readPair returns the address and the length in the cells of one pair.
func (o *options) readPair(cells []byte, order binary.ByteOrder) (addr, length int64) {
	addr, length = format.ReadNumber(cells[:o.cell], order), format.ReadNumber(cells[o.cell:o.pairSize()], order)
	if o.first == "len" {
		return length, addr
	}
	return addr, length
}

func (o *options) appendPair(dst []byte, addr, length int64, order binary.ByteOrder) []byte {
	first, second := addr, length
	if o.first == "len" {
		first, second = length, addr
	}
	dst = format.AppendNumber(dst, first, int(o.cell), order)
	return format.AppendNumber(dst, second, int(o.cell), order)
}

// Size is that of the table. The characters may lie anywhere.
func (o *options) Size(format.Env) int64 { return max(o.extent.Count, 0) * o.pairSize() }
