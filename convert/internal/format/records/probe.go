package records

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/convert/record/infer"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	// minConfidence leaves what is more likely no records to the command that is asked for them.
	minConfidence = 0.6

	// storeCost is less than that of any text, but lets screens of another size go first.
	storeCost = 48 * textscore.Bit
	fieldCost = 8 * textscore.Bit
	// dataCost is that of a byte of a number that differs from the one above it.
	dataCost = 6 * textscore.Bit
)

func probe(s *format.Sample) []format.Guess {
	// Lines of one width are still text, and no file with lines goes without controls.
	hasLines := s.Count('\n') > 0 && 400*s.Count('\n') > len(s.Data)
	hasFewControls := 200*s.Controls() < len(s.Data)
	if hasLines && hasFewControls && (s.Data[0] >= '\t' || 1000*s.Controls() < s.Count('\n')) && bytes.IndexByte(s.Data[:min(len(s.Data), 32)], 0) < 0 {
		return nil
	}
	found, err := infer.FindStore(s.Data, infer.Options{Size: s.Size}, s.Near)
	if err != nil || found.Confidence < minConfidence {
		return nil
	}
	// A run of NULs does not make records of lines.
	if hasLines && 200*(s.Controls()-s.Count(0)) < len(s.Data) && found.Confidence < infer.Likely {
		return nil
	}
	first := found.Tables[0].Result
	if found.IsPlain && !found.Stated && isList(first, s.Data) {
		return nil
	}
	g := format.Guess{Format: newOptions(), Env: format.Env{Layout: found.Layout}, Reason: found.Reason, Limit: found.Confidence, Stated: found.Charset, Warning: found.Warning}
	if found.Confidence == infer.Likely { // its lead over other formats then decides whether it is taken
		g.Limit, g.Unconfirmed = 0, infer.Likely
	}
	if found.Order == binary.BigEndian {
		g.Machine = charset.AtariST
	} else if found.Order != nil && !found.IsPlain {
		g.Machine = charset.CP437
	}
	g.Text, g.Draft = func() []byte { return found.Text(s.Data) }, found.Draft
	g.Digest = crc32.ChecksumIEEE([]byte(found.Layout.String()))
	// The counts and the padding of a list of strings also read as numbers between texts.
	mayBeList := first.Layout.Varies() && found.Layout.Regions() == nil && !slices.ContainsFunc(first.Layout.Settings(), func(s record.Setting) bool {
		return s.Name == "record-length"
	})
	switch {
	case found.Stated || (!found.IsPlain && !mayBeList && found.Confidence >= infer.Likely): // counts, addresses and names do not fit by chance
		g.Marked, g.Conclusive = true, true
		if !found.Stated {
			g.Bits = storeCost
		}
	case found.IsPlain:
		score(&g, first, s)
	default: // any other format that reads it goes first
		g.Marked, g.Bits = true, s.Baseline(len(s.Data))+textscore.End
	}
	return []format.Guess{g}
}

// isList reports whether the records are only one text and padding, which the formats of
// strings read.
func isList(r *infer.Result, data []byte) bool {
	texts := 0
	for _, f := range r.Layout.Fields() {
		if f.Type.IsText() {
			texts++
			continue
		}
		for row := range r.Records(data) {
			if len(bytes.Trim(row[f.Offset:][:f.Size], "\x00 ")) > 0 {
				return false
			}
		}
	}
	return texts <= 1 && r.Offset == 0 && r.Block == 0
}

// score sets the cost of g: that of the texts, of the other fields where they change, and
// of the header as plain text.
func score(g *format.Guess, r *infer.Result, s *format.Sample) {
	var text textscore.Score
	fields, window := r.Layout.Fields(), s.Window()
	above, scored := make([]byte, r.Layout.Size()), 0
	for row := range r.Records(s.Data[:min(len(s.Data), len(window)+r.Layout.Size())]) {
		scored += len(row)
		if r.Layout.Unused(row) {
			text.Bits += 2 * textscore.Bit
			continue
		}
		for _, f := range fields {
			start, end, _ := f.Span(row)
			if f.Type.IsText() || f.Type == record.Digits {
				text.Add(bytes.Trim(row[start:end], " "))
				text.Bits += min(textscore.End, textscore.Bits(end-start+1)*textscore.Bit)
				continue
			}
			for i := start; i < end; i++ {
				if row[i] != above[i] {
					text.Bits += dataCost
				}
			}
		}
		above = row
	}
	inWindow := max(len(window)-int(r.Offset), 0)
	if scored > inWindow {
		text.Bits = textscore.Bits(int64(text.Bits) * int64(inWindow) / int64(scored))
	}
	g.Bits = text.Bits + s.Baseline(int(r.Offset)) + textscore.Bits(len(fields))*fieldCost + frame.SlotCost
	g.Strings = scored / r.Layout.Size()
}
