package record

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/table/decimal"
)

// An oldFloat is a number of Microsoft's BASIC or of Turbo Pascal. Its mantissa is
// little-endian, from 0.5 up to 1, and has the sign in the place of its top bit. The
// exponent is a byte with a bias of 128, and 0 there makes the number 0.
type oldFloat struct {
	bytes         int
	exponentFirst bool
}

func (t oldFloat) traits() traits { return traits{size: t.bytes, isNumber: true, loose: true} }

func (t oldFloat) bits() int { return 8 * (t.bytes - 1) }

func (t oldFloat) split(slot []byte) (exponent *byte, mantissa []byte) {
	if t.exponentFirst {
		return &slot[0], slot[1:t.bytes]
	}
	return &slot[t.bytes-1], slot[:t.bytes-1]
}

func (t oldFloat) format(_ *Codec, dst, slot []byte, _ *Field) ([]byte, bool) {
	exponent, stored := t.split(slot)
	if *exponent == 0 {
		return append(dst, '0'), true
	}
	var room [8]byte
	copy(room[:], stored)
	mantissa, top := binary.LittleEndian.Uint64(room[:]), uint64(1)<<(t.bits()-1)
	x := new(big.Float).SetPrec(uint(t.bits())).SetUint64(mantissa | top)
	x.SetMantExp(x, int(*exponent)-128-t.bits())
	if mantissa&top != 0 {
		x.Neg(x)
	}
	return appendShortest(dst, x), true
}

// appendShortest appends the shortest number that reads back as x.
func appendShortest(dst []byte, x *big.Float) []byte {
	text := x.Text('e', -1)
	// At a power of two, Text may take a number that is nearer to the one below.
	for digits := 1; !readsAs(text, x); digits++ {
		text = x.Text('e', digits)
	}
	return appendPlainly(dst, text)
}

func readsAs(text string, x *big.Float) bool {
	exact, _ := new(big.Rat).SetString(text)
	return new(big.Float).SetPrec(x.Prec()).SetRat(exact).Cmp(x) == 0
}

// appendPlainly appends a number such as 1.5e+02 without its exponent, unless that
// would take many zeros.
func appendPlainly(dst []byte, text string) []byte {
	mantissa, power, _ := strings.Cut(text, "e")
	exponent, _ := strconv.Atoi(power)
	if exponent < -7 || exponent > 15 {
		return append(dst, text...)
	}
	if mantissa[0] == '-' {
		dst, mantissa = append(dst, '-'), mantissa[1:]
	}
	digits, point := strings.Replace(mantissa, ".", "", 1), exponent+1
	switch {
	case point <= 0:
		return append(dst, "0."+strings.Repeat("0", -point)+digits...)
	case point >= len(digits):
		return append(dst, digits+strings.Repeat("0", point-len(digits))...)
	}
	return append(dst, digits[:point]+"."+digits[point:]...)
}

func (t oldFloat) parse(_ *Codec, slot []byte, f *Field, value string) *fault.Error {
	text, err := plainFloat(value)
	if err != nil {
		return err
	}
	exact, _ := new(big.Rat).SetString(text) // plainFloat has checked it
	x := new(big.Float).SetPrec(uint(t.bits())).SetRat(exact)
	stored, _ := x.Rat(nil)
	shown := appendShortest(nil, x)
	power := x.MantExp(x)
	if power < -127 || power > 127 {
		return badValue(fault.OutOfRange, value, "is out of the range of "+string(f.Type))
	}
	if err := checkDigits(text, stored, string(shown), f); err != nil {
		return err
	}
	clear(slot)
	if x.Sign() == 0 {
		return nil
	}
	negative := x.Sign() < 0
	mantissa, _ := x.SetMantExp(x.Abs(x), t.bits()).Uint64()
	if !negative {
		mantissa &^= 1 << (t.bits() - 1)
	}
	exponent, rest := t.split(slot)
	*exponent = byte(power + 128)
	copy(rest, binary.LittleEndian.AppendUint64(nil, mantissa))
	return nil
}

var floatSpelling = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?$`)
})

var thousands = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`) })

// plainFloat returns value with a point for its decimal mark.
func plainFloat(value string) (string, *fault.Error) {
	text := strings.Replace(value, "−", "-", 1)
	switch {
	case len(text) > 100 || !floatSpelling().MatchString(text):
		return "", badValue(fault.Syntax, value, "is not a plain number, such as -1234.5 or 1.5e20")
	case thousands().MatchString(text):
		return "", badValue(fault.Syntax, value, "could have a decimal mark or a thousands separator").Try("write it with a point, or with neither")
	}
	return strings.Replace(text, ",", ".", 1), nil
}

type ieee struct{ bytes int }

func (t ieee) traits() traits { return traits{size: t.bytes, isNumber: true, ordered: true} }

func (t ieee) format(c *Codec, dst, slot []byte, _ *Field) ([]byte, bool) {
	x := float64(math.Float32frombits(c.order.Uint32(slot)))
	if t.bytes == 8 {
		x = math.Float64frombits(c.order.Uint64(slot))
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return dst, false
	}
	return appendPlainly(dst, strconv.FormatFloat(x, 'e', -1, 8*t.bytes)), true
}

func (t ieee) parse(c *Codec, slot []byte, f *Field, value string) *fault.Error {
	text, err := plainFloat(value)
	if err != nil {
		return err
	}
	x, rangeErr := strconv.ParseFloat(text, 8*t.bytes)
	mantissa, _, _ := strings.Cut(strings.ToLower(text), "e")
	if rangeErr != nil || (x == 0 && strings.ContainsAny(mantissa, "123456789")) {
		return badValue(fault.OutOfRange, value, "is out of the range of "+string(f.Type))
	}
	shown := appendPlainly(nil, strconv.FormatFloat(x, 'e', -1, 8*t.bytes))
	if err := checkDigits(text, new(big.Rat).SetFloat64(x), string(shown), f); err != nil {
		return err
	}
	if t.bytes == 8 {
		c.order.PutUint64(slot, math.Float64bits(x))
	} else {
		c.order.PutUint32(slot, math.Float32bits(float32(x)))
	}
	return nil
}

// checkDigits refuses a number with more digits than its float holds. stored is the nearest float, and shown its text in a table.
func checkDigits(text string, stored *big.Rat, shown string, f *Field) *fault.Error {
	if text == shown {
		return nil
	}
	given, _ := decimal.Parse(text) // plainFloat has checked it
	readBack, _ := decimal.Parse(shown)
	if given.Equal(readBack) || given.WithoutZeros().IsRoundingOf(stored) {
		return nil
	}
	return badValue(fault.OutOfRange, text, fmt.Sprintf("has more digits than %s holds, and would become %s", f.Type, shown)).Try("round it")
}
