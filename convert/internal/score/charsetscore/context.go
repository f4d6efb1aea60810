package charsetscore

import (
	"bytes"
	"math"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// maxContexts bounds the work for one text.
const maxContexts = 400

// A context is a byte above 0x7F with its neighbours. An ASCII neighbour stands for
// all of its kind.
type context struct {
	before, b, after byte
	nearYear         bool // as © is
	// weight grows slowly with the count, since a text repeats its words and its boxes.
	weight float64
}

// contextsOf returns the contexts in text, and all its bytes above 0x7F.
func contextsOf(text []byte) (contexts []context, used []byte) {
	var seen [256]bool
	index := make(map[context]int)
	for i := 0; i < len(text); i++ {
		if text[i] < 0x80 {
			n := sniff.IndexHigh(text[i:])
			if n < 0 {
				break
			}
			i += n
		}
		b, isNew := text[i], !seen[text[i]]
		if isNew {
			seen[b], used = true, append(used, b)
		}
		inLongRun := i >= 3 && i+1 < len(text) && sniff.AllOf(text[i-3:i+2], b)
		isOneTooMany := len(contexts) >= maxContexts && !isNew
		if inLongRun || isInTable(text, i) || isOneTooMany {
			continue
		}
		c := context{before: neighbour(text, i-1), b: b, after: neighbour(text, i+1)}
		c.nearYear = c.before == ' ' && isNearYear(text, i)
		at, known := index[c]
		if !known {
			at, index[c], contexts = len(contexts), len(contexts), append(contexts, c)
		}
		contexts[at].weight++
	}
	for i := range contexts {
		contexts[i].weight = 1 + math.Log2(contexts[i].weight)/2
	}
	return contexts, used
}

// isInTable reports whether the byte at i is one of three that count up, evenly spaced.
// A table of all characters reads equally well in every charset.
func isInTable(text []byte, i int) bool {
	countsUp := func(first, step int) bool {
		return first >= 0 && first+2*step < len(text) && text[first]+1 == text[first+step] && text[first]+2 == text[first+2*step]
	}
	for step := 1; step <= 4; step++ {
		if countsUp(i, step) || countsUp(i-step, step) || countsUp(i-2*step, step) {
			return true
		}
	}
	return false
}

func neighbour(text []byte, i int) byte {
	if i < 0 || i >= len(text) {
		return ' '
	}
	switch c := text[i]; {
	case c >= 0x80:
		return c
	case strings.IndexByte("aeiouy", c|0x20) >= 0 && c >= 'A':
		return c&0x20 | 'A'
	case 'a' <= c|0x20 && c|0x20 <= 'z':
		return c&0x20 | 'B'
	case '0' <= c && c <= '9':
		return '0'
	case c <= ' ':
		return ' '
	}
	return '.'
}

// isNearYear reports whether a year follows the byte at i, or "Copyright" comes before.
func isNearYear(text []byte, i int) bool {
	after, before := bytes.TrimLeft(text[i+1:min(len(text), i+8)], " "), bytes.TrimRight(text[max(i-12, 0):i], " ")
	isYear := len(after) >= 4 && (bytes.HasPrefix(after, []byte("19")) || bytes.HasPrefix(after, []byte("20"))) && len(bytes.Trim(after[:4], "0123456789")) == 0
	return isYear || bytes.HasSuffix(bytes.ToLower(before), []byte("right"))
}
