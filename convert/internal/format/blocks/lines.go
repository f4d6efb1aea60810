package blocks

import (
	"bytes"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/cstr"
)

// This file reads and writes the lines of blocks as strings.

// A lineCodec is both the splitter and the encoder.
type lineCodec struct {
	format.InOrder
	*options
	shape   block.Format
	limit   frame.Limit
	written int64
	// Of the line that was last written:
	endsInWord, isInComment bool
}

func (o *options) newLineCodec(env format.Env) *lineCodec {
	return &lineCodec{options: o, shape: o.Shape(env), limit: frame.Limit{Name: fmt.Sprintf("a line of cols=%d", o.cols), Charset: env.Charset}}
}

func (o *options) ReadStrings(r io.Reader, env format.Env) format.Source {
	c, layout := o.newLineCodec(env), frame.Defaults()
	layout.Range = o.extent(o.rows)
	return frame.NewSource(r, layout, frame.Traits{Naming: format.Naming{Within: c.nameLine}}, c)
}

func (o *options) WriteStrings(env format.Env) format.Encoder { return o.newLineCodec(env) }

func (c *lineCodec) nameLine(n int64) string {
	return fmt.Sprintf("screen %d, line %d", c.shape.First+(n-1)/c.rows, (n-1)%c.rows+1)
}

// measure returns the characters that a line holds, and the bytes up to the next.
// The last of a block may be short, or have spare bytes after it.
func (o *options) measure(row int64) (width, stride int) {
	if row < o.rows-1 {
		return int(o.cols), int(o.cols)
	}
	rest := o.blockSize() - row*o.cols
	return int(min(o.cols, rest)), int(rest)
}

// Split takes a short last line as it is, since real files end anywhere. CheckEnd
// warns of that.
func (c *lineCodec) Split(data []byte, offset int64, atEOF bool) (frame.Frame, bool) {
	width, stride := c.measure((offset - c.shape.Offset) % c.blockSize() / c.cols)
	if len(data) < stride && !atEOF {
		return frame.Frame{}, false
	}
	line := data[:min(len(data), width)]
	f := frame.Plain(len(cstr.DashTrailing(line)))
	f.Size = min(len(data), stride)
	f.Cut = len(data) < width && len(sniff.TrimFiller(data)) == 0
	if spare := data[len(line):f.Size]; len(spare) > 0 && !sniff.AllOf(spare, ' ') {
		f.Problem = fault.Warn(fault.Padding, "the bytes after the last line hold "+fault.Quote(spare)).Try("the format screens shows them")
	}
	return f, true
}

func (c *lineCodec) CheckEnd(size int64) *format.Error {
	if last := (size - c.shape.Offset) % c.blockSize(); last > 0 {
		return fault.Warn(fault.Truncated, fmt.Sprintf("the last block has %d of %d bytes", last, c.blockSize())).At(size-last, 0)
	}
	return nil
}

func (c *lineCodec) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	width, stride := c.measure(c.written % c.rows)
	c.limit.Bytes = width
	text, err := c.limit.Fit(it)
	if err != nil {
		return dst, err
	}
	c.written++
	return format.AppendRepeat(append(dst, text...), ' ', stride-len(text)), c.checkSource(text, width)
}

// checkSource warns of a line that Forth would read otherwise in a block than in a text.
func (c *lineCodec) checkSource(line []byte, width int) *format.Error {
	joins := c.endsInWord && len(line) > 0 && line[0] > ' '
	isLast := c.written%c.rows == 0
	c.endsInWord = len(line) == width && line[width-1] > ' ' && !isLast
	if start := bytes.LastIndexByte(line, '('); start > bytes.LastIndexByte(line, ')') {
		c.isInComment = standsAlone(line, start) && bytes.IndexByte(line[:start], '\\') < 0 && bytes.IndexByte(line[:start], '"') < 0
	} else if c.isInComment {
		c.isInComment = bytes.IndexByte(line, ')') < 0
	}
	cause := ""
	switch {
	case joins:
		cause = "its first word joins the last of the line before"
	case len(line) >= width-1 && len(line) > 0 && line[len(line)-1] == '\\' && standsAlone(line, len(line)-1) && !isLast:
		cause = `its \ stands so far right that it takes the next line too`
	case isLast && c.isInComment:
		cause, c.isInComment = "a comment is cut at the end of its screen", false
	default:
		return nil
	}
	return fault.Warn(fault.Syntax, "as source this line would not load: "+cause).Try("--from source lays a text out as screens that load")
}

func standsAlone(line []byte, at int) bool {
	return (at == 0 || line[at-1] <= ' ') && (at+1 == len(line) || line[at+1] <= ' ')
}

// Finish fills the last block with blank lines.
func (c *lineCodec) Finish(w io.Writer) (err error) {
	if rows := c.written % c.rows; rows > 0 {
		_, err = w.Write(format.AppendRepeat(nil, ' ', int(c.blockSize()-rows*c.cols)))
	}
	return err
}
