package scan

import (
	"bytes"
	"cmp"
	"slices"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/dictionary"
	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
)

// scanSystem merges what the dictionary of a program knows with what its other bytes hold.
func scanSystem(program []byte, system *dictionary.System, opts Options, visit func(*Find) error) error {
	m := merger{opts: opts, system: system, texts: system.Texts(), visit: visit, codec: transcode.New(opts.Charset, charset.UTF8)}
	others := opts
	others.ShortNames = nil
	err := scanPieces(bytes.NewReader(program), others, func(f *Find) error {
		start := int(f.Offset)
		end := start + bytes.Index(program[start:], f.Raw) + len(f.Raw)
		if err := m.visitTextsBefore(end); err != nil || start < m.end {
			return err
		}
		return m.visitFind(f)
	})
	return cmp.Or(err, m.visitTextsBefore(len(program)))
}

type merger struct {
	opts   Options
	system *dictionary.System
	texts  []dictionary.Text // that are still to come
	end    int               // of the last that has come
	codec  *transcode.Codec
	visit  func(*Find) error
}

func (m *merger) visitFind(f *Find) error {
	if f.Word = ""; f.Kind != Name {
		if w := m.system.WordAt(int(f.Offset)); w != nil {
			f.Word = w.Name
		}
	}
	err := m.visit(f)
	if err != nil {
		m.texts = nil
	}
	return err
}

func (m *merger) visitTextsBefore(offset int) error {
	for len(m.texts) > 0 && m.texts[0].Offset < offset {
		t := m.texts[0]
		m.texts, m.end = m.texts[1:], t.Offset+1+len(t.Chars)
		if f := m.findOf(t); f != nil {
			if err := m.visitFind(f); err != nil {
				return err
			}
		}
	}
	return nil
}

// findOf returns nil for a text that is not wanted.
func (m *merger) findOf(t dictionary.Text) *Find {
	f, chars := &Find{Offset: int64(t.Offset), Kind: Counted, Raw: t.Chars}, t.Chars
	if t.IsName {
		f.Kind = Name
	}
	if len(m.opts.Kinds) > 0 && !slices.Contains(m.opts.Kinds, f.Kind) {
		return nil
	}
	if t.IsMarked {
		chars = hibit.AppendChars(nil, chars)
	}
	text, err := m.codec.Append(nil, chars)
	if utf8.RuneCount(text) < cmp.Or(m.opts.Min, 4) {
		if t.IsName && m.opts.ShortNames != nil {
			*m.opts.ShortNames++
		}
		return nil
	}
	if f.Text, f.Controls = text, transcode.IndexControl(text) >= 0; err != nil {
		f.Err = err.At(f.Offset, 0)
	}
	return f
}
