// Package number reads numbers as Forth systems do.
//
// Each [Dialect] takes its own signs, prefixes and punctuation, and wraps at
// its own size. Punctuation does not scale a number: "12.50" is the double
// 1250, with a DPL of 2. Digits past 9 are letters. A base outside 2 to 36 has
// no digits, so that nothing is a number in it.
//
// Nothing here allocates, but for errors and [Double.String].
package number

import (
	"bytes"
	"fmt"
	"strings"
)

// The bases that have digits.
const (
	MinBase = 2
	MaxBase = 36
)

// A Dialect is one system's NUMBER?.
type Dialect int

const (
	// F83 is Laxen and Perry's: an optional "-", then digits and the marks
	// , - . / in any order, with at least one digit. It stops with success at a
	// blank. The value has 32 bits.
	F83 Dialect = iota
	// Volks is volksFORTH's: an optional "-", an optional prefix ($ or H, & or
	// %), a digit, then digits and the marks . and , never two in a row. The
	// value has 32 bits with a mark, and 16 without.
	Volks
	// Gforth is S>NUMBER? with 64-bit cells: the prefixes # $ % & 0x and 'c',
	// a "-" on either side of the prefix, digits in either case, and the mark
	// ".". The value has 128 bits.
	Gforth
)

var dialectNames = [...]string{"f83", "volks", "gforth"}

// ParseDialect returns the dialect with the given name, in any letter case.
func ParseDialect(name string) (Dialect, error) {
	for d, known := range dialectNames {
		if strings.EqualFold(name, known) {
			return Dialect(d), nil
		}
	}
	return 0, fmt.Errorf("unknown dialect %q; the dialects are f83, volks and gforth", name)
}

func (d Dialect) String() string {
	if d < 0 || int(d) >= len(dialectNames) {
		return fmt.Sprintf("Dialect(%d)", int(d))
	}
	return dialectNames[d]
}

// A Number is the result of a conversion. Text that is no number gives the
// value 0 and a DPL of -1.
type Number struct {
	Value    Double
	DPL      int  // digits after the last punctuation mark, or -1 if there is none
	Overflow bool // Value has wrapped, and is not what the digits say
}

// IsDouble reports whether the system would take n for a double.
func (n Number) IsDouble() bool { return n.DPL >= 0 }

var none = Number{DPL: -1}

// Number is the exact word: F83 and Volks take only upper-case digits.
//
// Forth: NUMBER? ( string -- d flag )
func (d Dialect) Number(s []byte, base int) (Number, bool) {
	return d.read(scanner{rest: s, base: base, lower: d == Gforth})
}

// Interpret reads s as the system's interpreter reads a word: white space
// around it and letter case do not count, and with white space inside it is no
// number.
func (d Dialect) Interpret(s []byte, base int) (Number, bool) {
	isWhite := func(r rune) bool { return r <= ' ' }
	if s = bytes.TrimFunc(s, isWhite); bytes.ContainsFunc(s, isWhite) {
		return none, false
	}
	return d.read(scanner{rest: s, base: base, lower: true})
}

// F83Number is volksFORTH's NUMBER? in the shape of F83's: a single is
// sign-extended, and failure gives 0.
//
// Forth: F83-NUMBER? ( string -- d flag )
func F83Number(s []byte, base int) (d int32, ok bool) {
	n, ok := Volks.Number(s, base)
	return int32(n.Value.Low), ok
}

func (d Dialect) read(s scanner) (Number, bool) {
	s.dpl = -1
	switch {
	case s.base < MinBase || s.base > MaxBase:
		return none, false
	case d == F83 && s.f83():
		return s.number(32), true
	case d == Volks && s.volks():
		if s.dpl < 0 {
			return s.number(16), true
		}
		return s.number(32), true
	case d == Gforth && s.gforth():
		return s.number(128), true
	}
	return none, false
}
