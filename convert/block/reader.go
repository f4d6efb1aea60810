package block

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"iter"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/stream/seq"
	"github.com/forthstr/forthstr/cstr"
	"github.com/forthstr/forthstr/xchar"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Reader turns screens into blocks.
type Reader struct {
	r      io.Reader
	format Format
	codec  *transcode.Codec
	lines  *textin.Lines

	line   []byte // read, and not yet used
	err    error  // in the place of line
	want   int64  // the number that the next header should have
	short  bool   // the last screen was short
	block  []byte
	blanks []byte // a block of them
	// inserted has the numbers that the screens with none have taken.
	inserted     []int64
	insertedLine int64 // of the first such header
	// fb2fth is set if the first header is one of that tool.
	fb2fth, started bool
	row             []byte
}

// NewReader returns a reader of the screens in r, for blocks of format f.
func NewReader(r io.Reader, f Format) (*Reader, error) {
	f, err := f.withDefaults()
	if err != nil {
		return nil, err
	}
	return &Reader{r: r, format: f, want: f.First, blanks: bytes.Repeat([]byte{' '}, f.BlockSize()), codec: transcode.New(charset.UTF8, f.Charset)}, nil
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
	if !r.started {
		_, r.fb2fth = cutFb2fthHeader(r.line)
		r.started = true
	}
	h, firstErr := r.header()
	r.block = append(r.block[:0], r.blanks[:cmp.Or(h.size, len(r.blanks))]...)
	row := 0
	if r.fb2fth {
		row = -1 // it writes a blank line below the header
	}
	for ; r.advance(); row++ {
		if _, found, _ := r.parseHeader(); found {
			break
		}
		if row < 0 && len(bytes.TrimSpace(r.line)) == 0 {
			continue
		}
		if row = max(row, 0); len(r.line) == 0 {
			continue
		}
		if err := r.putRow(h, row); err != nil && outweighs(err, firstErr) {
			firstErr = r.here(err.Within(fmt.Sprintf("screen %d, line %d", h.number, row+1)))
		}
	}
	for i := 0; h.fill != mixed && h.fill != ' ' && i < len(r.block); i++ {
		r.block[i] = byte(h.fill)
	}
	if err := r.err; err != nil && err != io.EOF {
		r.err = io.EOF
		return nil, err
	}
	if firstErr != nil {
		return nil, firstErr
	}
	return r.block, nil
}

// All yields copies of the blocks that [Reader.Read] returns, up to [io.EOF].
func (r *Reader) All() iter.Seq2[[]byte, error] { return seq.Copies(seq.UntilEOF(r.Read), bytes.Clone) }

// Inserted returns the numbers of the screens so far whose headers have none, and the line of the first
// such header. Each has moved the later screens up by one.
func (r *Reader) Inserted() (numbers []int64, line int64) { return r.inserted, r.insertedLine }

func (r *Reader) advance() bool {
	r.line, r.err = r.lines.Next()
	return r.err == nil
}

func (r *Reader) here(err *fault.Error) *fault.Error { return err.At(r.lines.Offset, r.lines.Number) }

// parseHeader reports whether the current line is meant as a header, and whether
// it is a right one.
func (r *Reader) parseHeader() (h header, found, ok bool) {
	if r.fb2fth {
		number, found := cutFb2fthHeader(r.line)
		return header{number: number, fill: mixed}, found, found
	}
	rest, found := cutHeader(r.line)
	if found {
		h, ok = parseHeader(rest)
	}
	return h, found, ok
}

// header reads the current line as a header. After an error it still returns
// one that the lines below can be checked with.
func (r *Reader) header() (header, *fault.Error) {
	h, found, ok := r.parseHeader()
	place := r.want + int64(len(r.inserted))
	isNew := found && ok && h.number == unnumbered
	if isNew {
		h.number, r.inserted = place, append(r.inserted, place)
		r.insertedLine = cmp.Or(r.insertedLine, r.lines.Number)
	}
	var err *fault.Error
	switch {
	case !found || !ok:
		err = fault.New(fault.Syntax, fmt.Sprintf(`%s is not the expected header \ ---- screen %d ----`, fault.Quote(r.line), r.want))
		textin.NoteWide(err, r.line)
		h = header{number: r.want, fill: mixed}
	case h.size >= r.format.BlockSize():
		err = fault.New(fault.Syntax, fmt.Sprintf("screen %d is given %d bytes, but a short block has fewer than %d", h.number, h.size, r.format.BlockSize()))
		h.size = 0
	case !isNew && h.number == r.want-1 && r.want > r.format.First:
		err = fault.New(fault.Syntax, fmt.Sprintf("found screen %d where screen %d was expected", h.number, r.want))
		err.Hint = `give a screen that you insert the header \ ---- screen new ----, and leave the other numbers as they were`
	case !isNew && h.number != r.want:
		err = fault.New(fault.Syntax, fmt.Sprintf("found screen %d where screen %d was expected", h.number, r.want))
		err.Hint = fmt.Sprintf("screens count up from %d, and none can be left out", r.format.First)
		if r.want == r.format.First {
			err.Hint += fmt.Sprintf("; if the file is to start with this one, use blocks:first=%d", h.number)
		}
	case r.format.Count > 0 && place >= r.format.First+r.format.Count:
		err = fault.New(fault.Syntax, fmt.Sprintf("screen %d is past the last one, %d", h.number, r.format.First+r.format.Count-1))
		if h.number != place {
			err.Message = fmt.Sprintf("the new screens move screen %d past the last one, %d", h.number, r.format.First+r.format.Count-1)
		}
		err.Hint = "remove it, or widen the option screens"
	case r.short:
		err = fault.New(fault.Syntax, fmt.Sprintf("screen %d follows a short one", h.number))
		err.Hint = fmt.Sprintf("remove the size from the header of screen %d", h.number-1)
	}
	if found {
		r.short = h.size > 0
	}
	if found && !isNew {
		r.want = h.number + 1
	}
	if err != nil {
		return h, r.here(err)
	}
	return h, nil
}

// putRow puts the current line into the block.
func (r *Reader) putRow(h header, row int) *fault.Error {
	rowErr := r.encodeLine()
	text := cstr.DashTrailing(r.row)
	switch {
	case rowErr != nil && rowErr.Code != fault.Charset:
		return rowErr
	case len(text) == 0:
		return nil
	case h.fill != mixed && h.fill != ' ':
		return fault.New(fault.Syntax, fmt.Sprintf(`the header says "all 0x%02X"`, h.fill)).Try(`remove that to give the screen text`)
	case row >= r.format.lines():
		return fault.New(fault.TooLong, fmt.Sprintf("a screen has only %d lines", r.format.Rows)).Try("move this one to another screen")
	case len(text) > r.format.Columns:
		return fault.New(fault.TooLong, fmt.Sprintf("the line has %d characters but a screen has only %d columns", len(text), r.format.Columns)).Try("shorten or split it")
	case row*r.format.Columns+len(text) > r.format.BlockSize():
		return fault.New(fault.TooLong, fmt.Sprintf("the text runs past the %d bytes of a block", r.format.BlockSize())).Try("shorten this line")
	case row*r.format.Columns+len(text) > len(r.block):
		return fault.New(fault.TooLong, fmt.Sprintf("the text runs past the %d bytes of this short block", h.size)).Try("remove the size from its header")
	}
	copy(r.block[row*r.format.Columns:], text)
	return rowErr
}

// encodeLine turns the current line into the bytes of r.row.
func (r *Reader) encodeLine() (rowErr *fault.Error) {
	r.row = r.row[:0]
	if r.fb2fth {
		r.row, rowErr = r.codec.Append(r.row, bytes.ReplaceAll(r.line, []byte("^@"), []byte{0}))
		return rowErr
	}
	if r.format.Charset.ExtendsASCII() && sniff.IsASCII(r.line) && transcode.IndexControl(r.line) < 0 {
		r.row = append(r.row, r.line...)
		return nil
	}
	plain := 0
	flush := func(end int) {
		var err *fault.Error
		r.row, err = r.codec.Append(r.row, r.line[plain:end])
		rowErr = cmp.Or(rowErr, err)
	}
	for i := 0; i < len(r.line); {
		c, size := utf8.DecodeRune(r.line[i:])
		switch b, escape := escaped(c); {
		case c == '\t':
			return fault.New(fault.Syntax, "the line holds a tab, whose width is unknown").Try("use blanks, or ␉ for the byte 0x09")
		case transcode.IsControl(r.line[i]):
			return fault.New(fault.Syntax, fmt.Sprintf("the line holds the control character 0x%02X", c)).Try(fmt.Sprintf("remove it, or write %c for that byte", xchar.Picture(r.line[i])))
		case c == utf8.RuneError && size == 1:
			return transcode.NotUTF8(fault.Syntax, r.line[i])
		case escape:
			flush(i)
			r.row, plain = append(r.row, b), i+size
		}
		i += size
	}
	flush(len(r.line))
	return rowErr
}

// outweighs reports whether err is the one to tell, after earlier, which may be nil. Validation
// may pass over an error of the charset, which must then hide no other.
func outweighs(err, earlier *fault.Error) bool {
	return earlier == nil || (earlier.Code == fault.Charset && err.Code != fault.Charset)
}
