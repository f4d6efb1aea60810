// Package decimal compares numbers as they are written, with no rounding error.
package decimal

import (
	"cmp"
	"math/big"
	"strconv"
	"strings"
)

// A Number is Digits times ten to the power Exponent. So 1.50 has the digits 150 and the exponent -2.
type Number struct {
	IsNegative bool
	Digits     string // with no 0 at their start, and so empty for zero
	Exponent   int
}

// maxExponent is beyond that of any float, and keeps the arithmetic small.
const maxExponent = 999

// Parse reads a number such as -12.50 or 1.5e20.
func Parse(text string) (n Number, ok bool) {
	mantissa, power, hasPower := strings.Cut(strings.ToLower(text), "e")
	if hasPower {
		var err error
		if n.Exponent, err = strconv.Atoi(power); err != nil || n.Exponent > maxExponent || n.Exponent < -maxExponent {
			return n, false
		}
	}
	mantissa, n.IsNegative = strings.CutPrefix(strings.TrimPrefix(mantissa, "+"), "-")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := whole + fraction
	n.Digits, n.Exponent = strings.TrimLeft(digits, "0"), n.Exponent-len(fraction)
	return n, digits != "" && strings.Trim(digits, "0123456789") == ""
}

// WithoutZeros returns n with no 0 at the end of its digits. Equal numbers then are ==.
func (n Number) WithoutZeros() Number {
	digits := strings.TrimRight(n.Digits, "0")
	if digits == "" {
		return Number{}
	}
	return Number{n.IsNegative, digits, n.Exponent + len(n.Digits) - len(digits)}
}

// Equal reports whether two numbers have the same value.
func (n Number) Equal(other Number) bool { return n.WithoutZeros() == other.WithoutZeros() }

// String returns n with no point, as in 150e-2.
func (n Number) String() string {
	text := cmp.Or(n.Digits, "0")
	if n.Exponent != 0 {
		text += "e" + strconv.Itoa(n.Exponent)
	}
	if n.IsNegative {
		return "-" + text
	}
	return text
}

// Rat returns the value of n.
func (n Number) Rat() *big.Rat {
	value, _ := new(big.Rat).SetString(n.String()) // that is a number
	return value
}

// IsRoundingOf reports whether exact, rounded at the last digit of n, may give n.
func (n Number) IsRoundingOf(exact *big.Rat) bool {
	half := Number{Digits: "5", Exponent: n.Exponent - 1}
	difference := new(big.Rat).Sub(exact, n.Rat())
	return difference.Abs(difference).Cmp(half.Rat()) <= 0
}
