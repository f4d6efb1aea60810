package scan

import "slices"

// sift returns, in the room of places, where in data a find could start at
// all. In code that is one byte in ten, and it takes no branch on the data to
// leave out the others. Nothing starts in the midst of lower-case words, but
// right after another find.
func (t *classes) sift(places []int32, data []byte) []int32 {
	places = slices.Grow(places[:0], len(data)+1)[:len(data)+1]
	first := int32(len(data))
	// Of the bytes after p: how many could be in a compiled message, how many in
	// other text, and whether a NUL follows those.
	var message, text, ended int32
	const manyLines = 8
	var lines int32 // the LFs in message; with many it is plain text, and they are no counts
	for p := len(data) - 1; p >= 0; p-- {
		c := data[p]
		length, isText := int32(c&countMask), bit(t[c] >= accent)|bit(t[c] == layout)
		counted := bit(c > 0) & bit(message >= int32(c))
		name := bit(length > 0) & bit(text >= length-1)
		places[first] = int32(p)
		inWords := isWordy(t[c]) & isWordy(t[data[max(p-1, 0)]]) & isWordy(t[data[max(p-2, 0)]]) & bit(p >= cell)
		first -= ((counted|name)&bit(lines < manyLines) | isText&ended&bit(text < lookAhead)) &^ inWords
		if lines = (lines + bit(c == '\n')) * bit(t[c] >= layout); lines == manyLines && c == '\n' {
			for int(first) < len(data) && places[first+1] < int32(p)+message {
				first++
			}
		}
		message, text, ended = (message+1)*bit(t[c] >= layout), (text+1)*isText, isText&ended|bit(c == 0)
	}
	return append(places[:0], places[first+1:]...)
}

func isWordy(c class) int32 { return 1 & ((1<<lower | 1<<blank) >> c) }

func bit(b bool) (n int32) {
	if b {
		n = 1
	}
	return n
}
