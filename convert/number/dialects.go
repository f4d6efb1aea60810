package number

import (
	"bytes"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/xchar"
)

// A scanner takes a number from the front of rest.
type scanner struct {
	rest  []byte
	base  int
	lower bool // lower-case letters are digits too

	magnitude       Double
	negative, carry bool // carry: the magnitude has passed 128 bits
	dpl             int
}

func (s *scanner) f83() bool {
	// A digit anywhere will do, even past the blank that ends the number.
	if !slices.ContainsFunc(s.rest, func(c byte) bool { _, ok := digit(c, s.base, s.lower); return ok }) {
		return false
	}
	s.negative = s.take("-")
	for s.digits(); s.take(",-./"); s.digits() {
		s.dpl = 0
	}
	return len(s.rest) == 0 || s.rest[0] == ' '
}

func (s *scanner) volks() bool {
	s.negative = s.take("-")
	s.prefix("$Hh", "&")
	return s.groups(".,")
}

func (s *scanner) gforth() bool {
	s.negative = s.take("-")
	if s.take("'") {
		// The closing quote is optional.
		r, rest := xchar.Fetch(s.rest)
		s.magnitude.Low = uint64(r)
		return len(s.rest) > 0 && len(s.rest)-len(rest) == xchar.Size(r) && (len(rest) == 0 || string(rest) == "'")
	}
	const valueOfX = 33
	if s.base <= valueOfX && (bytes.HasPrefix(s.rest, []byte("0x")) || bytes.HasPrefix(s.rest, []byte("0X"))) {
		s.rest, s.base = s.rest[2:], 16
	}
	s.prefix("$", "#&")
	s.negative = s.negative != s.take("-")
	return s.groups(".")
}

// take takes one byte if it is among those of set.
func (s *scanner) take(set string) bool {
	if len(s.rest) == 0 || strings.IndexByte(set, s.rest[0]) < 0 {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *scanner) prefix(hex, decimal string) {
	switch {
	case s.take(hex):
		s.base = 16
	case s.take(decimal):
		s.base = 10
	case s.take("%"):
		s.base = 2
	}
}

// groups takes all the rest as runs of digits, each perhaps followed by a mark.
func (s *scanner) groups(marks string) bool {
	for s.digits() {
		if s.take(marks) {
			s.dpl = 0
		}
		if len(s.rest) == 0 {
			return true
		}
	}
	return false
}

// digits takes a run of digits, and reports whether there was one.
func (s *scanner) digits() bool {
	before := len(s.rest)
	for ; len(s.rest) > 0; s.rest = s.rest[1:] {
		n, ok := digit(s.rest[0], s.base, s.lower)
		if !ok {
			break
		}
		s.carry = s.magnitude.accumulate(s.base, n) || s.carry
		if s.dpl >= 0 {
			s.dpl++
		}
	}
	return len(s.rest) < before
}

// number returns what has been taken, wrapped to so many bits.
func (s *scanner) number(bits int) Number {
	exact := s.magnitude
	if s.negative {
		exact = exact.negate()
	}
	value := exact
	if bits < 64 {
		low := int64(exact.Low) << (64 - bits) >> (64 - bits)
		value = Double{low >> 63, uint64(low)}
	}
	wrongSign := exact != Double{} && exact.High < 0 != s.negative
	return Number{value, s.dpl, s.carry || wrongSign || value != exact}
}
