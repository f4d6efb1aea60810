package source

import (
	"bytes"
	"strings"

	"github.com/forthstr/forthstr/convert/number"
)

// readNumber reads a word as Gforth or volksFORTH does. F83 would take names such as 2- for numbers too.
func readNumber(word []byte, base int) (n number.Number, ok bool) {
	for _, dialect := range []number.Dialect{number.Gforth, number.Volks} {
		if n, ok = dialect.Interpret(word, base); ok {
			break
		}
	}
	return n, ok
}

// isNumber reads a word that starts with 0 in base 16, which the file that loads a source may have set.
func isNumber(word []byte, base int) bool {
	if bytes.HasPrefix(word, []byte("0")) {
		base = 16
	}
	_, ok := readNumber(word, max(base, 10))
	return ok && (word[0] != '\'' || len(word) == len("'c'"))
}

// looksLikeNumber is for a word whose base is not known.
func looksLikeNumber(word string) bool {
	return strings.ContainsAny(word, "0123456789") && isNumber([]byte(word), 16)
}
