package csv

import (
	"bytes"
	"io"

	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file holds the option charset.

const notUTF8 = "if Excel saved the file as plain CSV, read it with csv:charset=windows-1252; or save it as CSV UTF-8"

// decoding returns the text of r in UTF-8. A byte-order mark outweighs the option.
func (o *options) decoding(r io.Reader) io.Reader {
	if o.charset == nil || o.charset == charset.UTF8 {
		return r
	}
	r, mark := textin.UTF8(r)
	if mark > 0 {
		return r
	}
	return &decoder{r: r, codec: transcode.New(o.charset, charset.UTF8), line: 1}
}

type decoder struct {
	r            io.Reader
	codec        *transcode.Codec
	decoded      []byte
	offset, line int64
	err          error
}

func (d *decoder) Read(p []byte) (int, error) {
	if len(d.decoded) == 0 && d.err == nil {
		var read, took int
		read, d.err = d.r.Read(p)
		d.decoded, took = d.codec.Prefix(nil, p[:read])
		d.offset += int64(took)
		d.line += int64(bytes.Count(p[:took], []byte{'\n'}))
		if took < read {
			_, bad := d.codec.Append(nil, p[took:took+1])
			d.err = bad.At(d.offset, d.line)
		}
	}
	if len(d.decoded) == 0 {
		return 0, d.err
	}
	n := copy(p, d.decoded)
	d.decoded = d.decoded[n:]
	return n, nil
}

// encoding returns e, or an encoder that writes the rows of e in the charset.
func (o *options) encoding(e headedEncoder) format.Encoder {
	if o.charset == nil || o.charset == charset.UTF8 {
		return e
	}
	return &charsetEncoder{headedEncoder: e, codec: transcode.New(charset.UTF8, o.charset)}
}

type headedEncoder interface {
	format.Encoder
	format.Header
}

type charsetEncoder struct {
	format.InOrder
	headedEncoder
	codec *transcode.Codec
	row   []byte
}

// Header has "?" for a character that the charset lacks, and reading would name that column.
func (e *charsetEncoder) Header(first []byte) []byte {
	header, _ := e.codec.Append(nil, e.headedEncoder.Header(first))
	return header
}

func (e *charsetEncoder) Append(dst []byte, it format.Item) (_ []byte, err *format.Error) {
	if e.row, err = e.headedEncoder.Append(e.row[:0], it); err != nil {
		return dst, err
	}
	out, err := e.codec.Append(dst, e.row)
	if err != nil && !it.Replace {
		return dst, err
	}
	return out, nil
}
