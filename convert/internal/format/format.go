// Package format is the contract between the formats and the engine. It names
// no format.
//
// A format is a package with one [Definition], which package all lists. Its
// [Format] is a struct of its options, and implements [Strings], [Rows] or
// [Blocks]; two formats convert if they implement the same one. Whatever else a
// format can do is an optional interface, found as [io.WriterTo] is.
package format

import (
	"cmp"
	"encoding/binary"
	"io"
	"sync"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

// An Error is a problem in the data.
type Error = fault.Error

// A Definition describes a format, whatever its options.
type Definition struct {
	Name      string
	Aliases   []string
	Summary   string // what is on disk
	Noun      string // what a message calls such a file, if it is unmistakable: "a block file"
	Extension string // for the names of files, with its dot
	Legacy    bool   // it holds bytes in a legacy charset, not UTF-8

	// WriteOnly is set if nothing converts back from it.
	WriteOnly bool
	// InSpreadsheets is set if its files go through programs that change line ends, and respell numbers.
	InSpreadsheets bool

	Items Items
	// EditAs lists the specs of the modern forms that migrate tries, the most
	// readable first.
	EditAs []string
	// Controls holds the control characters that belong in its strings. Validation
	// warns of any other.
	Controls string
	// Glyphs is set if the control bytes in its strings are the characters that a PC shows for them.
	Glyphs bool
	// Overprints is set if a CR inside a string prints over the line, and does not end it.
	Overprints bool
	// Scattered is set if the parts of a string lie apart, so that the strings do
	// not cover the file one after another.
	Scattered bool

	// New returns the format with its default options.
	New func() Format
	// Probe returns the ways in which a legacy format could read a file, if any. It
	// gives up at the first evidence against them.
	Probe func(*Sample) []Guess
	// ProbeFirst is set if the probe is quick, and either makes a conclusive guess or can
	// beat one.
	ProbeFirst bool
	// Find, if set, looks for the format among other bytes. It is asked only if no format reads the whole file.
	Find func(*Sample) []Guess
	// Recognise reports whether a file that starts with head is in a modern format.
	Recognise func(head []byte) bool

	defaultsOnce  sync.Once
	defaultValues []string
}

// Items says what a format holds.
type Items int

// Package convert documents each.
const (
	OfStrings Items = iota
	OfLines
	OfParagraphs
	OfRecords
	OfScreens
	OfRegions
)

// String returns what messages call one item.
func (i Items) String() string {
	return [...]string{"string", "line", "paragraph", "record", "screen", "item"}[i]
}

// EditAsStrings is the EditAs of a list of strings, which may hold line ends.
var EditAsStrings = []string{"lines:pictures", "jsonl"}

// A Format is a pointer to a struct that holds the options of one format.
type Format interface {
	// Options binds the fields of the struct, as one does with a flag.FlagSet.
	// Parsing, printing, help and completion all follow from that.
	Options(*OptionSet)
}

// A checker is a format whose options can contradict one another, or its [Env].
type checker interface{ Check(Env) error }

// An Env is what a format needs beside its own options. Each pointer may be nil.
type Env struct {
	Charset *charset.Charset
	Order   binary.ByteOrder // binary.LittleEndian or binary.BigEndian
	Layout  *record.Layout
	// Machine is the charset of the legacy data that a modern file stands for.
	Machine *charset.Charset
	// Overprints tells an encoder that its strings come from such a format.
	Overprints bool
	// Glyphs tells an encoder that the control bytes in its strings are such characters.
	Glyphs bool
	// IsConversion tells a source that only the first warning of each code is heard.
	IsConversion bool
	// OnDamage tells a source what to do about strings or records that are out of step.
	OnDamage OnDamage

	Region       *Region // that the data is
	SourceRegion *Region // whose rows an encoder writes
	Beside       *File   // the files that a record may refer to
}

// OnDamage says what a source does about damage.
type OnDamage int

const (
	// IgnoreDamage takes the items as they come.
	IgnoreDamage OnDamage = iota
	// WarnOfDamage does so too, but warns of the first that are out of step.
	WarnOfDamage
	// SkipDamage makes a lost item of each damage, and goes on in step.
	SkipDamage
)

// ByteOrder returns the byte order, which is little-endian if none is named.
func (e Env) ByteOrder() binary.ByteOrder {
	return cmp.Or[binary.ByteOrder](e.Order, binary.LittleEndian)
}

// Strings is a format whose items are strings.
type Strings interface {
	ReadStrings(io.Reader, Env) Source
	WriteStrings(Env) Encoder
}

// Rows is a format whose items are records, as they are on disk. One of the two
// formats of a conversion is also [Tabular], and gives the table.
type Rows interface {
	ReadRows(io.Reader, RowTaker, Env) Source
	WriteRows(Table, Env) Encoder
}

// Tabular is a format that knows the fields of its records.
type Tabular interface {
	Rows
	Table(Env) Table
}

// A TableChecker is a modern format that cannot hold every table.
type TableChecker interface {
	CheckTable(Table) error
}

// LaidOut is a format that a layout describes.
type LaidOut interface {
	// LayoutFile returns the file from which Env.Layout is to be read.
	LayoutFile() string
}

// Blocks is a format whose items are whole blocks, as they are on disk. One of
// the two formats of a conversion is also [Shaped].
type Blocks interface {
	ReadBlocks(io.Reader, block.Format) Source
	WriteBlocks(block.Format) (Encoder, error)
}

// Shaped is a format that knows the columns, rows and charset of its blocks.
type Shaped interface {
	Blocks
	Shape(Env) block.Format
}

// A Validator is a format that converts only with a partner, and can yet be
// checked alone.
type Validator interface {
	ReadToValidate(io.Reader, Env) Source
}

// Ordered is a format that may hold numbers wider than a byte.
type Ordered interface {
	NeedsByteOrder(Env) bool
}

// Partial is a format whose data may be only a part of the file.
type Partial interface {
	Extent() Extent
}

// Sized is a format whose options may say how many bytes its data takes, in another way than by length.
type Sized interface {
	// Size returns 0 if they do not.
	Size(Env) int64
}

// A Walker is a format that may have to read its file out of order.
type Walker interface {
	// MustWalk reports whether it has to even if its data is all of a file.
	MustWalk(Env) bool
	// Walk is the source of an instance that [Instance.IsAddressed].
	Walk(*io.SectionReader, Bounds, Env) Source
}

// A Source cuts input into items. If it is an [io.Closer], the engine closes it.
type Source interface {
	// Next fills b, which is empty. It returns what follows those items: nil for
	// more, [io.EOF], or a failure.
	Next(b *Batch) error
}

// Failure returns the source that has only an error.
func Failure(err error) Source { return failure{err} }

type failure struct{ err error }

func (s failure) Next(*Batch) error { return s.err }
