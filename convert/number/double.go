package number

import (
	"math/big"
	"math/bits"
	"strconv"
)

// A Double is a signed integer of two 64-bit cells, as Gforth has it. The
// values of the 16-bit systems always fit [Double.Int64].
type Double struct {
	High int64
	Low  uint64
}

// Int64 returns the low cell of d, and whether that is all of its value.
func (d Double) Int64() (n int64, exact bool) {
	return int64(d.Low), d.High == int64(d.Low)>>63
}

// String returns d in decimal.
func (d Double) String() string {
	if n, exact := d.Int64(); exact {
		return strconv.FormatInt(n, 10)
	}
	n := big.NewInt(d.High)
	return n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(d.Low)).String()
}

// MarshalJSON writes d as a JSON number, with all its digits.
func (d Double) MarshalJSON() ([]byte, error) { return []byte(d.String()), nil }

func (d Double) negate() Double {
	low, borrow := bits.Sub64(0, d.Low, 0)
	return Double{-d.High - int64(borrow), low}
}

// accumulate adds a digit to d, taken as unsigned, and reports a carry out of it.
func (d *Double) accumulate(base, digit int) (carried bool) {
	up, low := bits.Mul64(d.Low, uint64(base))
	out, high := bits.Mul64(uint64(d.High), uint64(base))
	low, carry := bits.Add64(low, uint64(digit), 0)
	high, carry = bits.Add64(high, up, carry)
	*d = Double{int64(high), low}
	return out|carry != 0
}

// Digit returns the value of c as a digit of base. As on the legacy systems, a
// lower-case letter is none.
//
// Forth: DIGIT? ( char -- digit true | false )
func Digit(c byte, base int) (n int, ok bool) { return digit(c, base, false) }

func digit(c byte, base int, lower bool) (n int, ok bool) {
	switch {
	case '0' <= c && c <= '9':
		n = int(c - '0')
	case 'A' <= c && c <= 'Z':
		n = int(c-'A') + 10
	case 'a' <= c && c <= 'z' && lower:
		n = int(c-'a') + 10
	default:
		return 0, false
	}
	if n >= base || base < MinBase || base > MaxBase {
		return 0, false
	}
	return n, true
}

// ToNumber adds the digits at the start of s to ud, which is unsigned, and
// returns the rest of s. It wraps at 32 bits, or for Gforth at 128, and reports
// whether it did.
//
// Forth: >NUMBER ( ud1 addr1 len1 -- ud2 addr2 len2 )
func (d Dialect) ToNumber(ud Double, s []byte, base int) (sum Double, rest []byte, overflow bool) {
	scan := scanner{rest: s, base: base, lower: d == Gforth, magnitude: ud}
	scan.digits()
	if sum = scan.magnitude; d != Gforth {
		sum = Double{Low: uint64(uint32(sum.Low))}
	}
	return sum, scan.rest, scan.carry || sum != scan.magnitude
}
