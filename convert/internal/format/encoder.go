package format

import (
	"io"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
)

// An Item is one string, record or block to write.
type Item struct {
	Text   []byte // in the charset of the target
	Offset int64  // what modern formats write as the offset
	Number int64  // from 1, or that of its record
	// Replace asks the encoder to cut or change Text if it does not fit.
	Replace bool
}

// An Encoder lays items down. Unless it is [Sequential] or a [Forker], several goroutines use
// it at once. If it is an [io.Closer], the engine closes it.
type Encoder interface {
	// Append appends one item. If it cannot, it returns dst as it was and an error.
	// A warning comes with the item appended.
	Append(dst []byte, it Item) ([]byte, *Error)
}

// A Header is an encoder that writes something before the first item.
type Header interface {
	// Header is given the first output, which is empty if there is none.
	Header(first []byte) []byte
}

// A Finisher is an encoder that writes something after the last item.
type Finisher interface {
	Finish(io.Writer) error
}

// A Concluder is an encoder that needs a whole input before it writes.
type Concluder interface {
	// Conclude is called after each input, and returns its output. isWhole is false if reading
	// it has failed.
	Conclude(isWhole bool, warn func(*Error)) ([]byte, error)
}

// A Forker is an encoder with buffers of its own, so that each goroutine needs a copy.
type Forker interface {
	Fork() Encoder
}

// Sequential is an encoder that keeps state, and must get its items in order.
// Embed [InOrder] to implement it.
type Sequential interface{ sequential() }

// InOrder makes an encoder [Sequential].
type InOrder struct{}

func (InOrder) sequential() {}

// A BatchEncoder has a fast path for a whole batch. Append defines the result.
type BatchEncoder interface {
	// EncodeBatch returns the output for all of j, which may lie in j's buffers.
	// If any string needs a closer look it reports false, and has changed nothing.
	EncodeBatch(j *Joined) (out []byte, ok bool)
}

// Joined holds the strings of a batch in the charset of the target. None holds LF.
type Joined struct {
	// Buffer is one spare byte, and then each string with LF after it.
	Buffer []byte
	Items  []Span // for their offsets
	Spare  []byte // room that an encoder may use and grow
	// HasNoControls is as in [Batch].
	HasNoControls bool

	ends, stops  []int32
	mask, quoted byteset.Mask
}

// Reset makes j ready for the strings of b, which the caller appends to Buffer.
func (j *Joined) Reset(b *Batch) {
	j.Buffer, j.ends = append(j.Buffer[:0], 0), j.ends[:0]
	j.Items, j.HasNoControls = b.Items, b.HasNoControls
}

// Text returns the strings with their LFs.
func (j *Joined) Text() []byte { return j.Buffer[1:] }

var lineFeeds = byteset.New(func(c byte) bool { return c == '\n' })

// Ends returns the index in Text of each LF.
func (j *Joined) Ends() []int32 {
	if len(j.ends) == 0 {
		j.mask = lineFeeds.Mask(j.mask, j.Text())
		j.ends = j.mask.AppendIndexes(j.ends)
	}
	return j.ends
}

// Verbatim is the encoder that writes items as they are.
type Verbatim struct{}

// Append appends the item.
func (Verbatim) Append(dst []byte, it Item) ([]byte, *Error) { return append(dst, it.Text...), nil }
