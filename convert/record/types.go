package record

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/cstr"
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

	ZPadded Type = "zpadded" // the characters, and NUL unless they fill the field
	SByte   Type = "sbyte"   // 8 bits, signed
	Flag    Type = "flag"    // 0 or, for true, all bits set, as in Forth
	Boolean Type = "boolean" // a byte of 0 or 1, as in Pascal
	Digits  Type = "digits"  // a number as text, with blanks before it
	ZDigits Type = "zdigits" // the same with zeros
	BCD     Type = "bcd"     // two digits a byte, the high ones first
	Real48  Type = "real48"  // the real of Turbo Pascal
	MBF32   Type = "mbf32"   // Microsoft Binary Format, of BASIC's MKS$
	MBF64   Type = "mbf64"   // and of MKD$
	Float32 Type = "float32" // IEEE 754, in the machine's order
	Float64 Type = "float64"
	Date    Type = "date" // packed into 16 bits, as DOS and TOS do
	Time    Type = "time"
	YMD     Type = "ymd" // a date as 8 digits, as in dBase

	HiBit Type = "hibit" // the characters, of which the last has bit 7 set
	Days  Type = "days"  // a date as a count of days
	Memo  Type = "memo"  // the number of a block of dBase's memo file, which has the text

	Currency Type = "currency" // 64 bits with four decimals, as in FoxPro
	DateTime Type = "datetime" // a Julian day and the milliseconds since midnight, as in FoxPro
)

// fieldTypes is the one list of types, in the order in which messages name them.
var fieldTypes = []typeRow{
	{Counted, text{countedText{width: 1, mask: cstr.MaxCount}}},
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
	{ZPadded, text{terminatedText{mayFill: true}}},
	{SByte, integer{bytes: 1, signed: true}},
	{Flag, orHex{flag{}}},
	{Boolean, orHex{flag{pascal: true}}},
	{Digits, orHex{digits{fill: ' '}}},
	{ZDigits, orHex{digits{fill: '0'}}},
	{BCD, orHex{bcd{}}},
	{Real48, orHex{oldFloat{bytes: 6, exponentFirst: true}}},
	{MBF32, orHex{oldFloat{bytes: 4}}},
	{MBF64, orHex{oldFloat{bytes: 8}}},
	{Float32, orHex{ieee{bytes: 4}}},
	{Float64, orHex{ieee{bytes: 8}}},
	{Date, orHex{packedDate{}}},
	{Time, orHex{packedTime{}}},
	{YMD, orHex{digitDate{}}},
	{HiBit, text{markedText{}}},
	{Days, orHex{dayCount{}}},
	{Memo, text{memoText{}}},
	{Currency, orHex{currency{}}},
	{DateTime, orHex{dateTime{}}},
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
	appendValue(c *Codec, dst, slot []byte, f *Field) ([]byte, *fault.Error)
	setValue(c *Codec, slot []byte, f *Field, value []byte) *fault.Error
}

// traits say what a type is, and so what its number in a layout means.
type traits struct {
	size      int      // in bytes; 0 if the layout gives it
	maxSize   int      // that the layout may give; 0 for that of a record
	usualSize int      // if the layout need give none
	mayVary   bool     // with no size, it takes only the bytes that it needs
	options   []string // the NAME=VALUE words that it takes
	decimals  bool     // the layout may give decimals
	groups    bool     // the layout may give the size of a group of digits
	loose     bool     // one value may be stored in several ways
	isText    bool
	isNumber  bool
	isDate    bool
	ordered   bool // reading it takes a byte order
	// words and letters are what its values can show beside digits and signs, though its bytes do not.
	words   []string
	letters string
}

// sizeLimit returns the most bytes that a layout may give to a field.
func (t traits) sizeLimit() int { return cmp.Or(t.maxSize, MaxSize) }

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

var typesByName = sync.OnceValue(func() map[Type]fieldType {
	byName := make(map[Type]fieldType)
	for _, row := range fieldTypes {
		byName[row.name] = row.fieldType
	}
	return byName
})

// lookup returns nil for an unknown type.
func (t Type) lookup() fieldType { return typesByName()[t] }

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

// IsDate reports whether t holds a day.
func (t Type) IsDate() bool { return t.traits().isDate }

// HasDecimals reports whether t is a number with a fixed point, which may have no digit after it.
func (t Type) HasDecimals() bool { return t.traits().decimals }

// NeedsByteOrder reports whether t reads differently on the two machines.
func (t Type) NeedsByteOrder() bool { return t.traits().ordered }

// MaySpell reports whether a value of some type can have a run of lower-case letters that its
// bytes do not, as a flag has "true".
func MaySpell(letters string) bool {
	return slices.ContainsFunc(fieldTypes, func(row typeRow) bool {
		t := row.traits()
		return strings.Trim(letters, t.letters) == "" || slices.ContainsFunc(t.words, func(word string) bool { return strings.Contains(word, letters) })
	})
}

// IsWhole reports whether t is a binary number, which can hold an address, a length or a count.
func (t Type) IsWhole() bool {
	_, ok := t.lookup().(integer)
	return ok
}
