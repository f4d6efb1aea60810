// Package detect works out the format and the charset of a legacy file from
// its content. It prefers no answer to a wrong one.
package detect

import (
	"bytes"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	// Sure is the confidence below which a result deserves a look.
	Sure = 0.8

	maxRead    = 32 << 20
	sampleSize = 256 << 10 // what the format is told from
)

// A Result says what a file is.
type Result struct {
	// Known is false if no format fits; then only Reason says more.
	Known bool
	// Spec reads the file. It names no charset where any of the machines' will
	// do, or none is known.
	Spec convert.Spec
	// Charset is [charset.ASCII] with no byte above 0x7F, [charset.Common] if
	// both machines read the file alike, and nil if it cannot be told.
	Charset    *charset.Charset
	Confidence float64 // from 0 to 1
	Reason     string

	shape shape
	votes votes
}

// A shape is a format that fits, before the charset is considered.
type shape struct {
	spec       string
	confidence float64
	reason     string
}

// Read is [Bytes] for the first 32 MiB of r.
func Read(r io.Reader) (Result, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxRead))
	if err != nil {
		return Result{}, err
	}
	return Bytes(data), nil
}

// Bytes detects the format and the charset of a file.
func Bytes(data []byte) Result {
	r := Result{shape: shapeOf(data)}
	if r.shape.spec == "" {
		r.Reason = r.shape.reason
		r.votes = programVotes(sniff.Magic(data[:min(len(data), sampleSize)]))
		return r
	}
	var reason string
	var confidence float64
	r.votes = count(textOf(data, r.shape.spec))
	r.Charset, confidence, reason = r.votes.verdict()
	return r.in(r.Charset, confidence, reason)
}

// In returns r for a file whose charset is known to be c.
func (r Result) In(c *charset.Charset) Result {
	if !r.Known {
		return r
	}
	return r.in(c, 1, "the charset is given")
}

// in returns r, whose format is known, with charset c.
func (r Result) in(c *charset.Charset, confidence float64, reason string) Result {
	r.Known, r.Charset, r.Spec = true, c, mustParse(r.shape.spec)
	if c != charset.ASCII && c != charset.Common {
		r.Spec = r.Spec.On(convert.Machine{Charset: c})
	}
	r.Confidence, r.Reason = min(r.shape.confidence, confidence), r.shape.reason+"; "+reason
	return r
}

// mustParse is for the specs that this package writes, all of which parse.
func mustParse(text string) convert.Spec {
	spec, _ := convert.ParseSpec(text)
	return spec
}

func shapeOf(data []byte) shape {
	sample := data[:min(len(data), sampleSize)]
	if kind := sniff.Magic(sample); kind != "" {
		return shape{reason: kind}
	}
	if _, err := floppy.Read(bytes.NewReader(sample), nil); err == nil {
		return shape{reason: "a floppy image, which migrate reads"}
	}
	body := sniff.TrimFiller(sample)
	if len(data) == 0 {
		return shape{reason: "an empty file"}
	} else if len(body) == 0 {
		return shape{reason: "nothing but filler"}
	}
	list, marked := bestList(data)
	if marked {
		return list
	}
	slot, blocks := paddedSlot(data), sniff.Blocks(sample)
	switch {
	case blocks && (slot == 0 || slot%64 == 0 && (len(data)%1024 == 0 || looksLikeForth(body))):
		return blocksShape(data)
	case slot > 0:
		return shape{fmt.Sprintf("padded:slot=%d", slot), 0.85, fmt.Sprintf("text starts every %d bytes, with blanks before", slot)}
	case sniff.Text(sample):
		return textShape(body)
	case list.spec != "":
		return list
	case sniff.Binary(sample):
		return shape{reason: "a program, or other binary data"}
	case !readable(body) || transcode.CountControls(body) > 0:
		return shape{reason: "no format fits"}
	case len(data)%1024 == 0 && looksLikeForth(body):
		return shape{"blocks", 0.7, "whole blocks of Forth, though few lines end in blanks"}
	case len(body) <= 200:
		return shape{"text", 0.6, "one line, with no line end"}
	}
	return shape{reason: "printable bytes with no structure"}
}
