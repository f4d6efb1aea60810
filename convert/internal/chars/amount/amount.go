// Package amount reads the numbers of specs and layouts, in which k is a block.
package amount

import (
	"strconv"
	"strings"
)

const (
	blockSize = 1024
	// maxTerm is past any file, and so far from the limit of an int64 that no sum overflows.
	maxTerm = 1 << 44
	maxText = 64
)

// Parse reads 31, 0x1F or $1F, and sums such as 20k+70 and 6k-70. The result is not negative.
func Parse(s string) (n int64, ok bool) {
	if len(s) > maxText {
		return 0, false
	}
	for sign := int64(1); ; {
		end := strings.IndexAny(s, "+-")
		if end < 0 {
			end = len(s)
		}
		term, ok := parseTerm(strings.ToLower(s[:end]))
		n += sign * term
		if !ok || end == len(s) {
			return n, ok && n >= 0
		}
		sign = 1
		if s[end] == '-' {
			sign = -1
		}
		s = s[end+1:]
	}
}

func parseTerm(s string) (n int64, ok bool) {
	digits, isBlocks := strings.CutSuffix(s, "k")
	base := 10
	for _, prefix := range []string{"0x", "$"} {
		if rest, found := strings.CutPrefix(digits, prefix); found && base == 10 {
			digits, base = rest, 16
		}
	}
	u, err := strconv.ParseUint(digits, base, 63)
	if err != nil || u > maxTerm {
		return 0, false
	}
	if isBlocks {
		u *= blockSize
	}
	return int64(u), true
}
