package sql

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/table/decimal"
	"github.com/forthstr/forthstr/convert/record"
)

// A literal is a way to write a value.
type literal uint8

const (
	textLiteral literal = iota
	numberLiteral
	longLiteral   // a number that may have more digits than SQLite keeps
	momentLiteral // a date or a time
	flagLiteral
)

type column struct {
	name, declaration string
	literal           literal
	isNullable        bool // though it is a text
}

const (
	// usualDigits is the precision of a NUMERIC column, unless its field holds more.
	usualDigits = 19
	// exactDigits are those that SQLite keeps of a number that is no integer of 64 bits.
	exactDigits, exactWholeDigits = 15, 18
	// keptAsGiven stands in the type of a column, where PostgreSQL takes it for a comment. The word BLOB
	// tells SQLite not to turn the text of a long number into a float.
	keptAsGiven = "/* BLOB for SQLite, to keep all digits */"
)

func newColumn(name string, f record.Field) column {
	c := column{name: name, isNullable: f.NullBit > 0}
	c.declaration, c.literal = typeOf(f)
	return c
}

func typeOf(f record.Field) (declaration string, _ literal) {
	digits, decimals := digitsOf(f)
	switch {
	case digits > exactWholeDigits || (digits > exactDigits && decimals > 0):
		return fmt.Sprintf("NUMERIC %s (%d,%d)", keptAsGiven, max(digits, usualDigits, decimals), decimals), longLiteral
	case digits > 0 && decimals > 0:
		return fmt.Sprintf("NUMERIC(%d,%d)", usualDigits, decimals), numberLiteral
	case f.Type.IsWhole() && f.Size <= 2:
		return "INTEGER", numberLiteral
	case digits > 0:
		return "BIGINT", numberLiteral
	case f.Type.IsNumber():
		return "DOUBLE PRECISION", numberLiteral
	case f.Type.IsDate():
		return "DATE", momentLiteral
	case f.Type == record.Time:
		return "TIME", momentLiteral
	case f.Type == record.DateTime:
		return "TIMESTAMP", momentLiteral
	case f.Type == record.Flag || f.Type == record.Boolean:
		return "BOOLEAN", flagLiteral
	}
	return "TEXT", textLiteral
}

// digitsOf returns the most digits of a number with a fixed point, and how many of them follow that. They are 0 for any other field.
func digitsOf(f record.Field) (digits, decimals int) {
	switch {
	case f.Type == record.Currency:
		return 19, 4
	case f.Type.IsWhole():
		return 10, f.Decimals
	case f.Type == record.BCD:
		return 2 * f.Size, f.Decimals
	case f.Type.HasDecimals():
		return f.Size, f.Decimals
	}
	return 0, 0
}

// append returns why the column cannot hold a value as it is, or "".
func (c *column) append(dst, value []byte) (_ []byte, change string) {
	switch {
	case c.literal == textLiteral:
		return appendText(dst, value)
	case len(value) == 0:
		return append(dst, "NULL"...), ""
	case value[0] == '#' || (c.literal == momentLiteral && isInYearZero(value)):
		return append(dst, "NULL"...), fault.Quote(value) + " is not a valid value of its type, and is written as NULL"
	case c.literal == momentLiteral || (c.literal == longLiteral && len(value) > exactDigits && !isExact(value)):
		return append(append(append(dst, '\''), value...), '\''), ""
	case c.literal == flagLiteral && string(value) != "true" && string(value) != "false":
		return append(dst, "true"...), fault.Quote(value) + " is neither 0 nor the usual value for true, and is written as true"
	}
	return append(dst, value...), ""
}

// isExact reports whether SQLite keeps all the digits of a number.
func isExact(number []byte) bool {
	if _, err := strconv.ParseInt(string(number), 10, 64); err == nil {
		return true
	}
	n, _ := decimal.Parse(string(number))
	return len(n.WithoutZeros().Digits) <= exactDigits
}

// isInYearZero is for the one year that PostgreSQL lacks.
func isInYearZero(date []byte) bool { return bytes.HasPrefix(date, []byte("0000")) }

// nulPicture stands for the one character that neither database has in a text.
const nulPicture = "\u2400"

func appendText(dst, text []byte) (_ []byte, change string) {
	if transcode.Lacks(text, '\'', '\'', '\'') {
		return append(append(append(dst, '\''), text...), '\''), ""
	}
	// sqlite3 drops a CR at the end of a line. So each gets a dot behind it, which the database takes away.
	hasCRLF := bytes.Contains(text, []byte("\r\n"))
	if hasCRLF {
		dst = append(dst, "replace("...)
	}
	dst = append(dst, '\'')
	for _, c := range text {
		switch {
		case c == '\'':
			dst = append(dst, "''"...)
		case c == 0:
			dst, change = append(dst, nulPicture...), "the text holds NUL, which is written as "+nulPicture
		case c == '\r' && hasCRLF:
			dst = append(dst, "\r."...)
		default:
			dst = append(dst, c)
		}
	}
	if dst = append(dst, '\''); hasCRLF {
		dst = append(dst, ",'\r.','\r')"...)
	}
	return dst, change
}
