package cstr

// A Buffer is a bounded string as volksFORTH lays it out: a byte for the
// capacity, then a counted string with room for that many characters.
// Convert a slice of a memory image to work on a buffer inside it.
//
// Forth: String: ( max -- )
type Buffer []byte

// NewBuffer allocates an empty buffer for up to capacity characters.
func NewBuffer(capacity uint8) Buffer {
	b := make(Buffer, 2+int(capacity))
	b[0] = capacity
	return b
}

// Counted returns the counted string of b with its spare room and no more, so
// that [Place], [Attach] and [Append] on the result keep to the capacity.
// It is nil, which they refuse, if b is shorter than its capacity says.
func (b Buffer) Counted() []byte {
	if len(b) == 0 || len(b) < 2+int(b[0]) {
		return nil
	}
	end := 2 + int(b[0])
	return b[1:end:end]
}

// Bytes returns the characters in b, as the buffer's name does in Forth.
// The result aliases b.
func (b Buffer) Bytes() ([]byte, error) { return Count(b.Counted()) }
