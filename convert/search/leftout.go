package search

import (
	"cmp"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// This file searches the bytes that a spec passes over: a header, what follows a count or a ^Z, and the
// blocks that no region claims.

// withLeftOut is [FileAs], and then the strings in those bytes.
func withLeftOut(f *collection.File, spec convert.Spec) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		file := format.Seekable(f.Reader)
		for l, err := range linesAs(f, spec) {
			if !yield(l, err) || err != nil {
				return
			}
		}
		if file == nil || !mayLeaveOut(spec) {
			return
		}
		spec, _ := f.Attach(onMachine(f, spec)) // linesAs has met any error
		for _, s := range leftOut(file, spec) {
			for l, err := range stringsOf(io.NewSectionReader(file, s.start, s.end-s.start), spec.Charset()) {
				if l.Offset += s.start; !yield(l, err) {
					return
				}
			}
		}
	}
}

func mayLeaveOut(spec convert.Spec) bool {
	isSet := func(option string) bool { return spec.Without(option) != spec }
	return spec.IsAddressed() || slices.ContainsFunc([]string{"offset", "count", "until-eof", "until-empty"}, isSet)
}

type span struct{ start, end int64 }

// leftOut returns the skipped bytes of a file, without the texts that its records refer to.
func leftOut(file *io.SectionReader, spec convert.Spec) (spans []span) {
	var skipped, read []span
	add := func(to []span, s span) []span {
		if last := len(to) - 1; last >= 0 && to[last].end == s.start {
			to[last].end = s.end
			return to
		}
		return append(to, s)
	}
	_ = convert.Inspect(io.NewSectionReader(file, 0, file.Size()), spec, func(p convert.Part) error { // what can be read will do
		s := span{p.Offset, p.Offset + int64(len(p.Bytes))}
		if isInOtherFile := strings.HasPrefix(p.Label, "in ."); p.Kind == convert.Skipped {
			skipped = add(skipped, s)
		} else if p.Kind == convert.Value && !isInOtherFile && spec.IsAddressed() {
			read = add(read, s)
		}
		return nil
	})
	slices.SortFunc(read, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	for _, s := range skipped {
		for ; len(read) > 0 && read[0].start < s.end; read = read[1:] {
			if read[0].start > s.start {
				spans = append(spans, span{s.start, read[0].start})
			}
			s.start = max(s.start, read[0].end)
		}
		if s.start < s.end {
			spans = append(spans, s)
		}
	}
	return spans
}
