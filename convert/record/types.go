package record

import (
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// A Type says how a field is stored.
type Type string

// The types, as a layout spells them.
const (
	Counted Type = "counted" // a count byte, the characters, padding
	ZString Type = "zstring" // the characters, NUL, padding
	Padded  Type = "padded"  // the characters, blanks
	Byte    Type = "byte"    // 8 bits, unsigned
	Cell    Type = "cell"    // 16 bits
	UCell   Type = "ucell"
	Double  Type = "double" // two cells, the high one first
	UDouble Type = "udouble"
	Long    Type = "long" // 32 bits in the machine's order
	ULong   Type = "ulong"
	Bytes   Type = "bytes" // any bytes, shown in hex
	Skip    Type = "skip"  // bytes with no name and no value
)

// fieldTypes is the one list of types, in the order in which messages name them.
var fieldTypes = []typeRow{
	{Counted, text{countedText{}}},
	{ZString, text{terminatedText{}}},
	{Padded, text{paddedText{fill: ' '}}},
	{Byte, integer{bytes: 1}},
	{Cell, integer{bytes: 2, signed: true}},
	{UCell, integer{bytes: 2}},
	{Double, integer{bytes: 4, signed: true, highCellFirst: true}},
	{UDouble, integer{bytes: 4, highCellFirst: true}},
	{Long, integer{bytes: 4, signed: true}},
	{ULong, integer{bytes: 4}},
	{Bytes, hexBytes{}},
	{Skip, skipped{}},
}

type typeRow struct {
	name Type
	fieldType
}

// A fieldType is all that the package knows of one type. A slot is the bytes of
// one field.
type fieldType interface {
	traits() traits
	// span is [Field.Span], counted from the start of slot.
	span(slot []byte) (start, end, gap int)
	// appendValue is [Codec.AppendValue], and setValue is [Codec.SetValue].
	appendValue(c *Codec, dst, slot []byte, f Field) ([]byte, *fault.Error)
	setValue(c *Codec, slot []byte, f Field, value []byte) *fault.Error
}

// traits say what a type is, and so what its number in a layout means.
type traits struct {
	size     int  // in bytes; 0 if the layout gives it
	decimals bool // the layout may give decimals
	isText   bool
	isNumber bool
	ordered  bool // reading it takes a byte order
}

// wholeSlot is embedded by the types whose value takes all of their bytes.
type wholeSlot struct{}

func (wholeSlot) span(slot []byte) (start, end, gap int) { return 0, len(slot), len(slot) }

// Types returns every type.
func Types() []Type {
	names := make([]Type, len(fieldTypes))
	for i, row := range fieldTypes {
		names[i] = row.name
	}
	return names
}

// lookup returns nil for an unknown type.
func (t Type) lookup() fieldType {
	if i := slices.IndexFunc(fieldTypes, func(row typeRow) bool { return row.name == t }); i >= 0 {
		return fieldTypes[i].fieldType
	}
	return nil
}

func (t Type) traits() traits {
	if ft := t.lookup(); ft != nil {
		return ft.traits()
	}
	return traits{}
}

// typeOf returns the type that a word of a layout names, or "".
func typeOf(word string) Type {
	if t := Type(strings.ToLower(word)); t.lookup() != nil {
		return t
	}
	return ""
}

// IsText reports whether t holds characters.
func (t Type) IsText() bool { return t.traits().isText }

// IsNumber reports whether t holds a number.
func (t Type) IsNumber() bool { return t.traits().isNumber }

// NeedsByteOrder reports whether t reads differently on the two machines.
func (t Type) NeedsByteOrder() bool { return t.traits().ordered }
