package blocks

import (
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/sniff"
)

// This file reads and writes the lines of blocks as strings.

// A lineCodec is both the splitter and the encoder.
type lineCodec struct {
	format.InOrder
	*options
	slots   frame.Options
	limit   frame.Limit
	written int64
}

func (o *options) newLineCodec(env format.Env) *lineCodec {
	c := &lineCodec{options: o, slots: frame.Defaults()}
	c.slots.Slot, c.slots.Range.Fill = o.cols, ' '
	c.limit = frame.Limit{Bytes: int(o.cols), Name: fmt.Sprintf("a line of cols=%d", o.cols), Charset: env.Charset}
	return c
}

func (o *options) ReadStrings(r io.Reader, env format.Env) format.Source {
	c := o.newLineCodec(env)
	return frame.NewSource(r, c.slots, frame.Traits{Naming: format.Naming{Within: o.nameLine}}, c)
}

func (o *options) WriteStrings(env format.Env) format.Encoder { return o.newLineCodec(env) }

func (o *options) nameLine(n int64) string {
	return fmt.Sprintf("screen %d, line %d", (n-1)/o.rows, (n-1)%o.rows+1)
}

func (c *lineCodec) Split(data []byte, _ int64, atEOF bool) (frame.Frame, bool) {
	f, ok := c.slots.SplitPadded(data, atEOF)
	if f.Cut && len(sniff.TrimFiller(data)) > 0 {
		f.Problem, f.Cut = nil, false // real files end anywhere; CheckEnd warns of it
	}
	return f, ok
}

func (c *lineCodec) CheckEnd(size int64) *format.Error {
	blockSize := c.rows * c.cols
	if last := size % blockSize; last > 0 {
		return fault.Warn(fault.Truncated, fmt.Sprintf("the last block has %d of %d bytes", last, blockSize)).At(size-last, 0)
	}
	return nil
}

func (c *lineCodec) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	text, err := c.slots.Fit(it, &c.limit)
	if err != nil {
		return dst, err
	}
	c.written++
	return c.slots.AppendPadding(append(dst, text...), len(text)), nil
}

// Finish fills the last block with blank lines.
func (c *lineCodec) Finish(w io.Writer) error {
	missing := (c.rows - c.written%c.rows) % c.rows
	_, err := w.Write(format.AppendRepeat(nil, ' ', int(missing*c.cols)))
	return err
}
