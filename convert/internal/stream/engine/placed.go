package engine

import (
	"cmp"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/stream/spool"
)

// This file lets any format read data that has its place in a larger file.

// A readFunc returns the source of a stream.
type readFunc func(*format.Instance, io.Reader) format.Source

// opener returns read for in, within its bounds if it has any.
func opener(in *format.Instance, read readFunc) func(io.Reader) format.Source {
	if !in.IsAddressed() {
		return func(r io.Reader) format.Source { return read(in, r) }
	}
	return func(r io.Reader) format.Source { return &placedSource{in: in, read: read, r: r} }
}

type placedSource struct {
	in   *format.Instance
	read readFunc
	r    io.Reader

	spool  spool.Spool
	file   *io.SectionReader
	bounds format.Bounds
	source format.Source // nil until the file is open
}

func (s *placedSource) open() (err error) {
	if s.file, err = format.Random(s.r, &s.spool); err != nil {
		return err
	}
	if s.bounds, err = s.in.Bounds(s.file); err != nil {
		return err
	}
	if walker, ok := s.in.Format.(format.Walker); ok {
		s.source = walker.Walk(s.file, s.bounds, s.in.Env)
		return nil
	}
	if s.in.Scattered { // its characters may lie anywhere
		s.bounds.End = s.file.Size()
	}
	s.source = s.read(s.in.Within(s.bounds), io.NewSectionReader(s.file, 0, s.bounds.End))
	return nil
}

func (s *placedSource) Next(b *format.Batch) error {
	if s.source == nil {
		if err := s.open(); err != nil {
			return err
		}
	}
	if s.in.Env.Region == nil {
		err := s.source.Next(b)
		if err == io.EOF {
			return cmp.Or(s.checkRest(b), err)
		}
		return err
	}
	err := s.nextInRegion(b)
	if bad, ok := err.(*format.Error); ok {
		return s.in.InRegion(bad)
	}
	return err
}

// nextInRegion tells nothing of the bytes outside, which belong to other regions, or of the filler in
// the room that is left. Those who ask for parts are not shown the bytes before the region.
func (s *placedSource) nextInRegion(b *format.Batch) error {
	if show := b.OnPart; show != nil {
		defer func() { b.OnPart = show }()
		b.OnPart = func(p format.Part) {
			if p.Kind != format.Skipped || p.Offset >= s.bounds.Start {
				show(p)
			}
		}
	}
	err := s.source.Next(b)
	b.Notes = slices.DeleteFunc(b.Notes, func(n format.Note) bool {
		isCounted := b.OnPart != nil // inspection has passed such a note, and keeps its place among them
		return n.Err.Code == fault.Filler || (n.Err.Code == fault.Outside && !isCounted)
	})
	return err
}

// checkRest shows the bytes after the length, and warns if they hold anything.
func (s *placedSource) checkRest(b *format.Batch) error {
	check := sniff.FillerCheck{Also: "\x1A"}
	err := format.ShowSkipped(s.file, s.bounds.End, s.file.Size(), func(p format.Part) error {
		check.Add(p.Bytes)
		b.Show(p)
		return nil
	})
	_, isWalker := s.in.Format.(format.Walker)
	mayBeReferredTo := isWalker && s.in.Env.Layout.HasReferences()
	if !check.IsFiller() && !mayBeReferredTo {
		b.Remark(format.Extent{Length: s.bounds.End - s.bounds.Start, Count: format.All}.LeftOutAfter(s.bounds.End))
	}
	return err
}

func (s *placedSource) Close() error { return cmp.Or(closeSource(s.source), s.spool.Close()) }
