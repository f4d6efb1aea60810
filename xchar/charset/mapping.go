package charset

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxMapping is many times the size of a table of 256 lines with long comments.
const maxMapping = 1 << 20

// ReadMapping reads a table in the format of Unicode's mapping files, and returns
// it as a charset with the given name. A line is a byte and its character, both in
// hex, and # starts a comment:
//
//	0x80	0x00C7	# LATIN CAPITAL LETTER C WITH CEDILLA
//	0x81		# undefined
//
// A byte that has no line is as in ASCII, and so has no character from 0x80 up.
// No two bytes may have the same character, since text could not tell them apart.
func ReadMapping(name string, r io.Reader) (*Charset, error) {
	anyUnicode := unicode.BOMOverride(transform.Nop)
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(r, anyUnicode), maxMapping+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxMapping {
		return nil, fmt.Errorf("the table is larger than the limit of %d MiB", maxMapping>>20)
	}
	t := asciiTable()
	var lineOf [256]int
	oneLineEnd := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x1A", "")
	for i, line := range strings.Split(oneLineEnd.Replace(string(text)), "\n") {
		line, _, _ = strings.Cut(line, "#")
		fields := strings.Fields(line)
		if len(fields) == 0 {
			continue
		}
		b, r, err := parseMappingLine(fields)
		if err == nil && lineOf[b] > 0 {
			err = fmt.Errorf("0x%02X has been given in line %d; remove one of the two", b, lineOf[b])
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		}
		t[b], lineOf[b] = r, i+1
	}
	if lineOf == [256]int{} {
		return nil, errors.New("the table maps no byte; write lines such as: 0x80 0x00C7")
	}
	for b, r := range t {
		if other := slices.Index(t[:b], r); other >= 0 && r != lacking {
			return nil, fmt.Errorf("line %d: 0x%02X and 0x%02X are both %U, and text could not tell them apart; give one another character, such as U+E0%02[3]X",
				max(lineOf[b], lineOf[other]), other, b, r)
		}
	}
	return &Charset{name: name, description: "a table of the user's", runes: func() table { return t }}, nil
}

func parseMappingLine(fields []string) (b byte, r rune, err error) {
	n, ok := parseHex(fields[0])
	if !ok || n > 0xFF {
		return 0, 0, fmt.Errorf("%.20q is not a byte from 0x00 to 0xFF; a line is a byte and its character, as in: 0x80 0x00C7", fields[0])
	}
	if len(fields) == 1 {
		return byte(n), lacking, nil
	}
	r, ok = parseHex(fields[1])
	if !ok || !utf8.ValidRune(r) || len(fields) > 2 {
		return 0, 0, fmt.Errorf("%.40q is not one character, such as 0x00C7 or U+00C7; a comment starts with #", strings.Join(fields[1:], " "))
	}
	return byte(n), r, nil
}

func parseHex(field string) (n rune, ok bool) {
	field = strings.ToLower(field)
	if !strings.HasPrefix(field, "0x") && !strings.HasPrefix(field, "u+") {
		return 0, false
	}
	u, err := strconv.ParseUint(field[2:], 16, 31)
	return rune(u), err == nil
}

// Mapping returns the table of c as [ReadMapping] reads it, with a line for each
// byte that is not as in ASCII.
func (c *Charset) Mapping() string {
	var text strings.Builder
	ascii := asciiTable()
	for b, plain := range ascii {
		switch r, ok := c.DecodeByte(byte(b)); {
		case r == plain && b > 0: // NUL keeps the table from being empty
			continue
		case ok:
			fmt.Fprintf(&text, "0x%02X 0x%04X\n", b, r)
		default:
			fmt.Fprintf(&text, "0x%02X\n", b)
		}
	}
	return text.String()
}
