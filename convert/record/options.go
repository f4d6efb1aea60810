package record

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// Options are the NAME=VALUE words after the type of a field. The zero value has none.
type Options struct {
	Width   int  // of a count, in bytes; 0 for one
	Mask    int  // the bits of a count that are no flags; 0 for all
	End     byte // the terminator
	Fill    byte // the padding, if HasFill is set
	HasFill bool
	Since   time.Time // the first day, if not that of the type
	Packing Packing   // of a date, if not that of MS-DOS

	// At names the field that has the address of the text, and Length any that has its length.
	// After, in the place of At, names the text that this one follows.
	At, Length, After string
	// The text lies at byte (address - Base) * Unit + From. A Unit of 0 is 1.
	Unit       int
	From, Base int64
	// Max, if above 0, is the most bytes that the text takes. An address that leads to more is junk.
	Max int
	// File is the extension, with its dot, of the file of the same name that holds the text.
	File string

	// Deleted, if set, is the value of this field in a record that is deleted, as a table shows it.
	Deleted string
	// Refers, if set, is the region in which the value of this field is the number of a record.
	Refers string
	// NullBit and ShortBit, if above 0, are bits of the record, counted from the lowest of its first byte.
	// While NullBit is set the field has no value. While ShortBit is, its last byte is the length of its text.
	NullBit, ShortBit int
}

// words returns o as a layout has it.
func (o Options) words() (words []string) {
	add := func(isGiven bool, name, value string) {
		if isGiven {
			words = append(words, name+"="+value)
		}
	}
	add(o.Width > 1, "width", strconv.Itoa(o.Width))
	add(o.Mask != 0, "mask", fmt.Sprintf("0x%02X", o.Mask))
	add(o.End != 0, "end", fmt.Sprintf("0x%02X", o.End))
	add(o.HasFill, "fill", fmt.Sprintf("0x%02X", o.Fill))
	add(!o.Since.IsZero(), "since", strings.TrimSuffix(o.Since.Format(time.DateOnly), "-01-01"))
	add(o.Packing != Packing{}, "packing", o.Packing.String())
	add(o.At != "", "at", o.At)
	add(o.After != "", "after", o.After)
	add(o.Length != "", "length", o.Length)
	add(o.Unit != 0, "unit", strconv.Itoa(o.Unit))
	add(o.From != 0, "from", strconv.FormatInt(o.From, 10))
	add(o.Base != 0, "base", strconv.FormatInt(o.Base, 10))
	add(o.Max != 0, "max", strconv.Itoa(o.Max))
	add(o.File != "", "file", o.File)
	add(o.Deleted != "", "deleted", o.Deleted)
	add(o.Refers != "", "refers", o.Refers)
	add(o.NullBit != 0, "null", strconv.Itoa(o.NullBit))
	add(o.ShortBit != 0, "short", strconv.Itoa(o.ShortBit))
	return words
}

// setOptions takes the NAME=VALUE words of f, which has its type.
func (f *Field) setOptions(words []string) *fault.Error {
	known := slices.Clone(f.Type.traits().options)
	if f.Type != Skip {
		known = append(known, "deleted", "null")
	}
	if f.Type.IsWhole() {
		known = append(known, "refers")
	}
	var given []string
	for _, word := range words {
		name, value, _ := strings.Cut(word, "=")
		switch name = strings.ToLower(name); {
		case name == "" || value == "":
			return badLine(fmt.Sprintf("%.40q is not NAME=VALUE", word), "write no blank around the =")
		case len(known) == 0:
			return badLine(fmt.Sprintf("%s takes no option, such as %.40q", f.Type, word), "")
		case !slices.Contains(known, name):
			return badLine(fmt.Sprintf("%s has no option %.40q", f.Type, name), "its options are "+strings.Join(known, ", "))
		case slices.Contains(given, name):
			return badLine(name+" is given twice", "remove one")
		}
		given = append(given, name)
		if err := f.setOption(name, value); err != nil {
			return err
		}
	}
	return f.checkOptions(given)
}

var extensionShape = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\.[0-9a-z_$~!#&-]{1,8}$`)
})

func (f *Field) setOption(name, value string) (err *fault.Error) {
	number := func(least, most int) (n int) {
		n, err = parseCount(value, name+" takes a number", least, most)
		return n
	}
	switch name {
	case "width":
		if number(1, 2) == 2 {
			f.Width = 2
		}
	case "mask":
		f.Mask = number(1, math.MaxUint16)
	case "end":
		f.End = byte(number(0, math.MaxUint8))
	case "fill":
		f.Fill, f.HasFill = byte(number(0, math.MaxUint8)), true
	case "since":
		return f.setSince(value)
	case "packing":
		return f.setPacking(value)
	case "refers":
		f.Refers = value
	case "at":
		f.At = value
	case "length":
		f.Length = value
	case "after":
		f.After = value
	case "unit":
		f.Unit = number(1, MaxSize)
	case "max":
		f.Max = number(1, fault.MaxString)
	case "from":
		f.From = int64(number(0, math.MaxInt32))
	case "base":
		f.Base = int64(number(0, math.MaxInt32))
	case "deleted":
		f.Deleted = value
	case "null":
		f.NullBit = number(1, 8*MaxSize)
	case "short":
		f.ShortBit = number(1, 8*MaxSize)
	case "file":
		if f.File = "." + strings.ToLower(strings.TrimPrefix(value, ".")); !extensionShape().MatchString(f.File) {
			return badLine(fmt.Sprintf("file takes an extension, such as .tex, not %.40q", value), "the file must have the name of the one with the records")
		}
	}
	return err
}

func (f *Field) setSince(value string) *fault.Error {
	const firstYear = 1000 // an earlier one is more likely short for one of ours
	day, err := parseDate(value)
	if err != nil {
		day, err = parseDate(value + "-1-1")
	}
	switch {
	case err != nil || day.Year() < firstYear:
		return badLine(fmt.Sprintf("since takes a year or a day, such as 1900 or 1900-03-01, not %.40q", value), "")
	case f.Type == Date && day.YearDay() != 1:
		return badLine("a date counts its years, so since takes a year", "the type days counts from any day")
	}
	f.Since = day
	return nil
}

// checkOptions returns an error if the given options contradict one another.
func (f *Field) checkOptions(given []string) *fault.Error {
	for _, name := range []string{"length", "unit", "from", "base", "max", "file"} {
		if slices.Contains(given, name) && f.At == "" && f.Type != Memo {
			return badLine(name+" is for a text that lies at an address", "add at=FIELD")
		}
	}
	hasOwnEnd := f.Type == Counted || f.Type == HiBit
	isLowBits := f.Mask&(f.Mask+1) == 0 && f.Mask>>(8*max(f.Width, 1)) == 0
	switch {
	case f.At != "" && f.After != "":
		return badLine("a text lies at an address or after another text", "give at or after, not both")
	case f.From != 0 && f.Base != 0:
		return badLine("from and base both say where the addresses start", "give one")
	case f.Length != "" && hasOwnEnd:
		return badLine(string(f.Type)+" has its own length", "with length, use the type padded")
	case !isLowBits:
		return badLine(fmt.Sprintf("mask=0x%02X is not the low bits of the count", f.Mask), "write one such as 0x1F or 0x7F")
	case f.Type == Memo && f.File == "":
		f.File = ".dbt"
	}
	return nil
}
