// Package records is the format of records, whose fields a layout describes. They may be packed
// into blocks so that none crosses a boundary. Records of one size that follow one another are read
// as a stream, and all others by package store.
package records

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/table/store"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "records", Legacy: true, Extension: ".dat",
	Summary:    "records, as a layout file describes them",
	Items:      format.OfRecords,
	EditAs:     []string{"csv", "jsonl"},
	New:        func() format.Format { return newOptions() },
	Probe:      probe,
	ProbeFirst: true, // since a table may lie among screens
}

type options struct {
	extent                          format.Extent
	layoutFile, recordLength        string
	block, perBlock, blockAt, first int64
	unused                          int64 // a byte, noneUnused or blankUnused
	numbered                        bool
}

func newOptions() *options { return &options{extent: format.Extent{Count: format.All}, first: 1} }

func (o *options) Options(set *format.OptionSet) {
	set.Text(&o.layoutFile, "layout", "FILE", "the layout; without it, the command infers one")
	set.Number(&o.block, "block", 1, format.MaxSlot, "no record crosses a multiple of N in the file")
	set.Number(&o.perBlock, "per-block", 1, format.MaxSlot, "a block has only N records, though more would fit")
	set.Number(&o.blockAt, "block-at", 0, format.MaxOffset, "a block starts at byte N, since the file starts inside one")
	set.Byte(&o.extent.Fill, "fill", "the byte in the gaps (0)")
	set.ByteOrWord(&o.unused, "unused", "the byte that an empty row is written with (0); none if the program would show that row; blank if it skips blank ones", "none", "blank")
	set.Text(&o.recordLength, "record-length", "FIELD", "that field holds the length of its record")
	set.Switch(&o.numbered, "numbered", "rows start with the number of their record, as in a region")
	set.Number(&o.first, "first", 0, math.MaxInt32, "the number of the first (1)")
	set.Extent(&o.extent)
	set.Charset()
}

// The values of the option unused that are words.
const noneUnused, blankUnused = -1, -2

func (o *options) Check(env format.Env) error {
	if o.unused > 0 && o.unused != ' ' && o.unused != 0xE5 {
		return errors.New("unused is 0, 0x20 or 0xE5, since no other record would read as unused")
	}
	if o.perBlock > 0 && o.block == 0 {
		return errors.New("per-block needs the option block")
	}
	l, name := env.Layout, format.LayoutName(o.layoutFile)
	if l == nil {
		return nil
	}
	namesake, line := l.Find(format.NumberName)
	switch {
	case l.Regions() != nil:
		return problem.WithHint(errors.New(name+" has regions, each with options of its own"), "name it in the format regions")
	case o.block > 0 && int64(l.Size()) > o.block:
		return fmt.Errorf("a record of %s takes %d bytes, which is more than block=%d", name, l.Size(), o.block)
	case o.perBlock*int64(l.Size()) > o.block:
		return fmt.Errorf("%d records of %s do not fit into block=%d", o.perBlock, name, o.block)
	case o.block > 0 && (l.Varies() || o.recordLength != ""):
		return errors.New("block is for records of one size, and those of " + name + " vary")
	case o.isNumbered(env) && namesake >= 0:
		return problem.WithHint(fmt.Errorf("the field in line %d of %s has the name of the column with the number of each record", line, name), "rename it")
	case o.recordLength == "":
		return nil
	}
	if err := l.CheckRecordLength(o.recordLength); err != nil {
		return problem.WithHint(errors.New(err.Error()), problem.Hint(err)) // it is a mistake in the spec, and not in the data
	}
	return nil
}

func (o *options) LayoutFile() string    { return o.layoutFile }
func (o *options) Extent() format.Extent { return o.extent }

func (o *options) isNumbered(env format.Env) bool { return o.numbered || env.Region != nil }

func (o *options) MustWalk(env format.Env) bool {
	l := env.Layout
	hasOwnPlaces := l != nil && (l.Varies() || l.HasReferences())
	return hasOwnPlaces || o.numbered || o.first != 1 || o.blockAt > 0 || o.perBlock > 0 || o.recordLength != ""
}

// Size is that of so many records of one size as the option count names.
func (o *options) Size(env format.Env) int64 {
	count, size := o.extent.Count, int64(env.Layout.Size())
	if count <= 0 || env.Layout.Varies() || o.recordLength != "" {
		return 0
	}
	if o.block == 0 {
		return count * size
	}
	rest := o.storeOptions().RestOfBlock(o.extent.Offset)
	perBlock := cmp.Or(o.perBlock, o.block/size)
	inFirstBlock := rest / size
	if o.perBlock > 0 {
		inFirstBlock = max(perBlock-(o.block-rest)/size, 0)
	}
	if count <= inFirstBlock {
		return count * size
	}
	beforeLast := count - inFirstBlock - 1
	return rest + beforeLast/perBlock*o.block + (beforeLast%perBlock+1)*size
}

func (o *options) NeedsByteOrder(env format.Env) bool {
	return env.Layout == nil || slices.ContainsFunc(env.Layout.Fields(), record.Field.NeedsByteOrder)
}

func (o *options) Table(env format.Env) format.Table { return o.newTable(env) }

func (o *options) storeOptions() store.Options {
	opts := store.Options{
		First: o.first, Block: o.block, PerBlock: o.perBlock, BlockAt: o.blockAt, RecordLength: o.recordLength,
		Fill: byte(o.extent.Fill), Unused: byte(max(o.unused, 0)), ShowsUnused: o.unused == noneUnused,
	}
	if o.unused == blankUnused {
		opts.Unused, opts.SkipsBlank = ' ', true
	}
	return opts
}

func (o *options) Store(env format.Env) *store.Table { return store.New(o.storeOptions(), env) }

func (o *options) ReadRows(r io.Reader, _ format.RowTaker, env format.Env) format.Source {
	t := o.newTable(env)
	layout := frame.Defaults()
	layout.Range = o.extent
	traits := frame.Traits{
		Naming:   format.Naming{Unit: "record"},
		Skip:     int64(t.gapAt(o.extent.Offset)),
		NoFiller: t.size <= 4, // in a record of a few bytes, 0x1A is as likely a value as any
		OnDamage: env.OnDamage,
	}
	return frame.NewSource(r, layout, traits, &splitter{t, newLossCheck(t, env)})
}

func (o *options) WriteRows(_ format.Table, env format.Env) format.Encoder {
	t := o.newTable(env)
	return &encoder{table: t, offset: o.extent.Offset + int64(t.gapAt(o.extent.Offset))}
}

type encoder struct {
	format.InOrder
	*table
	offset int64 // of the next record
}

func (e *encoder) Header([]byte) []byte {
	return format.AppendRepeat(nil, e.fill(), e.gapAt(e.extent.Offset))
}

func (e *encoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	gap := e.gapAt(e.offset + int64(len(it.Text)))
	e.offset += int64(len(it.Text) + gap)
	return format.AppendRepeat(append(dst, it.Text...), e.fill(), gap), nil
}
