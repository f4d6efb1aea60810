package block

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/textin"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/cstr"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Reader turns screens into blocks.
type Reader struct {
	r      io.Reader
	format Format
	codec  *transcode.Codec
	lines  *textin.Lines

	line  []byte // read, and not yet used
	err   error  // in the place of line
	want  int64  // the number of the next screen
	short bool   // the last screen was short
	block []byte
	row   []byte
}

// NewReader returns a reader of the screens in r, for blocks of format f.
func NewReader(r io.Reader, f Format) (*Reader, error) {
	f, err := f.withDefaults()
	if err != nil {
		return nil, err
	}
	return &Reader{r: r, format: f, codec: transcode.New(charset.UTF8, f.Charset)}, nil
}

// Read returns the next block, which is valid until the next call, or
// [io.EOF]. A bad screen gives an error, which is about a character only if all
// else is right, and reading can go on. Any other error is followed by io.EOF.
func (r *Reader) Read() ([]byte, error) {
	if r.lines == nil {
		r.lines = textin.NewLines(r.r)
		r.advance()
	}
	for r.err == nil && len(bytes.TrimSpace(r.line)) == 0 {
		r.advance()
	}
	if err := r.err; err != nil {
		r.err = io.EOF
		return nil, err
	}
	h, flaw := r.header()
	r.block = r.block[:0]
	for range cmp.Or(h.size, r.format.size()) {
		r.block = append(r.block, ' ')
	}
	for row := 0; r.advance(); row++ {
		if _, found := cutHeader(r.line); found {
			break
		}
		if err := r.putRow(h, row); err != nil && (flaw == nil || flaw.Code == fault.Charset && err.Code != fault.Charset) {
			flaw = r.here(err.Within(fmt.Sprintf("screen %d, line %d", h.number, row+1)))
		}
	}
	for i := 0; h.fill != mixed && h.fill != ' ' && i < len(r.block); i++ {
		r.block[i] = byte(h.fill)
	}
	if err := r.err; err != nil && err != io.EOF {
		r.err = io.EOF
		return nil, err
	}
	if flaw != nil {
		return nil, flaw
	}
	return r.block, nil
}

func (r *Reader) advance() bool {
	r.line, r.err = r.lines.Next()
	return r.err == nil
}

func (r *Reader) here(err *fault.Error) *fault.Error { return err.At(r.lines.Offset, r.lines.Number) }

// header reads the current line as a header. After an error it still returns
// one that the lines below can be checked with.
func (r *Reader) header() (header, *fault.Error) {
	rest, found := cutHeader(r.line)
	h, ok := parseHeader(rest)
	var problem string
	switch {
	case !found || !ok:
		problem = fmt.Sprintf(`%s is not the header \ ---- screen %d ----, which must stand here%s`, fault.Quote(r.line), r.want, textin.WideHint(r.line))
		h = header{number: r.want, fill: mixed}
	case h.size >= r.format.size():
		problem = fmt.Sprintf("screen %d is given %d bytes, but a short block has fewer than %d", h.number, h.size, r.format.size())
		h.size = 0
	case h.number != r.want:
		problem = fmt.Sprintf("screen %d stands where screen %d should; screens count up from 0, and none can be left out", h.number, r.want)
	case r.short:
		problem = fmt.Sprintf("screen %d follows a short one; remove the size from the header of screen %d", h.number, h.number-1)
	}
	if found {
		r.want, r.short = h.number+1, h.size > 0
	}
	if problem != "" {
		return h, r.here(fault.New(fault.Syntax, problem))
	}
	return h, nil
}

// putRow puts the current line into the block.
func (r *Reader) putRow(h header, row int) *fault.Error {
	flaw := r.encodeLine()
	text := cstr.DashTrailing(r.row)
	switch {
	case flaw != nil && flaw.Code != fault.Charset:
		return flaw
	case len(text) == 0:
		return nil
	case h.fill != mixed && h.fill != ' ':
		return fault.New(fault.Syntax, fmt.Sprintf(`the header says "all 0x%02X"; remove that to give the screen text`, h.fill))
	case row >= r.format.Rows:
		return fault.New(fault.TooLong, fmt.Sprintf("a screen has only %d lines; move this one to another screen", r.format.Rows))
	case len(text) > r.format.Columns:
		return fault.New(fault.TooLong, fmt.Sprintf("the line has %d characters but a screen has only %d columns; shorten or split it", len(text), r.format.Columns))
	case row*r.format.Columns+len(text) > len(r.block):
		return fault.New(fault.TooLong, fmt.Sprintf("the text runs past the %d bytes of this short block; remove the size from its header", h.size))
	}
	copy(r.block[row*r.format.Columns:], text)
	return flaw
}

// encodeLine turns the current line into the bytes of r.row.
func (r *Reader) encodeLine() (flaw *fault.Error) {
	r.row = r.row[:0]
	plain := 0
	flush := func(end int) {
		var err *fault.Error
		r.row, err = r.codec.Append(r.row, r.line[plain:end])
		flaw = cmp.Or(flaw, err)
	}
	for i := 0; i < len(r.line); {
		c, size := utf8.DecodeRune(r.line[i:])
		switch b, escape := escaped(c); {
		case c == '\t':
			return fault.New(fault.Syntax, "the line holds a tab, whose width is unknown; use blanks, or ␉ for the byte 0x09")
		case transcode.IsControl(r.line[i]):
			return fault.New(fault.Syntax, fmt.Sprintf("the line holds the control character 0x%02X; remove it, or write %c for that byte", c, transcode.Picture(r.line[i])))
		case c == utf8.RuneError && size == 1:
			return fault.New(fault.Syntax, transcode.NotUTF8(r.line[i]))
		case escape:
			flush(i)
			r.row, plain = append(r.row, b), i+size
		}
		i += size
	}
	flush(len(r.line))
	return flaw
}
