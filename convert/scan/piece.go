package scan

import (
	"bytes"
	"cmp"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A piece is a part of the input, and its wanted finds, decoded.
type piece struct {
	wanted [forms]bool
	min    int
	runes  bool // min counts characters of several bytes
	codec  *transcode.Codec

	finder
	offset   int64 // of the finder's data
	searched sync.WaitGroup

	shortNames int
	joined     []byte
	text       []byte        // of each span, and a NUL, which no find holds
	controls   byteset.Mask  // of text
	ends       []int32       // where those NULs are
	errs       map[int]error // by span
}

func newPiece(opts Options, t classes, pairs *pairs) *piece {
	p := &piece{min: cmp.Or(opts.Min, 4), runes: opts.Charset == charset.UTF8, codec: transcode.New(opts.Charset, charset.UTF8), errs: make(map[int]error)}
	p.classes, p.pairs, p.shortest, p.dollars = t, pairs, p.min, slices.Contains(opts.Kinds, Dollar)
	for f := range p.wanted {
		p.wanted[f] = (len(opts.Kinds) == 0 && form(f) != dollar) || slices.Contains(opts.Kinds, kinds[f])
	}
	return p
}

// decode keeps the finds that are wanted, and decodes them.
func (p *piece) decode() {
	data, spans := p.data, p.found
	p.found, p.joined, p.shortNames = spans[:0], slices.Grow(p.joined[:0], len(data)/2), 0
	for _, s := range spans {
		chars := data[s.start():s.end]
		if !p.wanted[s.form] {
			continue
		}
		if s.form == hiBit && chars[len(chars)-1] == hibit.Mark {
			chars = chars[:len(chars)-1]
		}
		if len(chars) < p.min || (p.runes && utf8.RuneCount(chars) < p.min) {
			if s.form >= plainName {
				p.shortNames++
			}
			continue
		}
		p.found, p.joined = append(p.found, s), append(p.joined, chars...)
		p.joined[len(p.joined)-1] &^= marks[s.form]
		p.joined = append(p.joined, 0)
	}
	clear(p.errs)
	var n int
	if p.text, n = p.codec.Prefix(p.text[:0], p.joined); n < len(p.joined) {
		p.decodeEach()
	}
	p.controls = nuls.Mask(p.controls, p.text)
	p.ends = p.controls.AppendIndexes(p.ends[:0])
	p.controls = transcode.Controls.Mask(p.controls, p.text)
}

func (p *piece) decodeEach() {
	p.text = p.text[:0]
	for i, chars := range bytes.SplitAfter(p.joined, []byte{0})[:len(p.found)] {
		text, err := p.codec.Append(p.text, chars)
		if p.text = text; err != nil {
			p.errs[i] = err.At(p.offset+int64(p.found[i].at), 0)
		}
	}
}

func (p *piece) each(visit func(*Find) error) error {
	start, found := int32(0), new(Find)
	for i, s := range p.found {
		found.Offset, found.Kind, found.Err = p.offset+int64(s.at), kinds[s.form], nil
		found.Raw, found.Text = p.data[s.start():s.end], p.text[start:p.ends[i]]
		found.Controls = p.controls.Next(int(start)) < int(p.ends[i])
		if start = p.ends[i] + 1; len(p.errs) > 0 {
			found.Err = p.errs[i]
		}
		if err := visit(found); err != nil {
			return err
		}
	}
	return nil
}
