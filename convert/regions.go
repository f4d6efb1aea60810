package convert

import (
	"io"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/regions"
	"github.com/forthstr/forthstr/convert/internal/stream/spool"
)

// A Region is a named part of a file.
type Region struct {
	Name string
	// Spec reads the region, given the whole file. Its text alone does not say all of that.
	Spec Spec
}

// Regions returns those of a spec of regions, in the order of its layout, or only the one that its
// option only names. For any other spec it returns nil.
func (s Spec) Regions() ([]Region, error) {
	if !s.takesLayout() || s.env.Region != nil {
		return nil, nil
	}
	if in, err := s.loaded(); err != nil || in.Items != Regions {
		return nil, err
	}
	parts, err := s.parts()
	var list []Region
	for _, in := range parts {
		list = append(list, Region{in.Env.Region.Name, specOf(in)})
	}
	return list, err
}

// EachRegion gives use each region of spec with a reader of all of r, and stops at its first error. For
// a spec without regions it calls use once, with no name.
func EachRegion(r io.Reader, spec Spec, use func(Region, io.Reader) error) error {
	if list, err := spec.Regions(); err != nil {
		return err
	} else if list == nil {
		return use(Region{Spec: spec}, r)
	}
	parts, _ := spec.parts() // Regions has met any error
	return eachPart(r, parts, func(in *format.Instance, r io.Reader) error { return use(Region{in.Env.Region.Name, specOf(in)}, r) })
}

// onlyRegion returns the spec of the one region that s names, or else s.
func (s Spec) onlyRegion() Spec {
	if list, _ := s.Regions(); len(list) == 1 { // using s tells of any error
		return list[0].Spec
	}
	return s
}

// asRegions returns a spec of records as one of regions if its layout has those, and it has no option
// that would be lost.
func asRegions(in *format.Instance) *format.Instance {
	if in.Env.Layout == nil || in.Env.Layout.Regions() == nil || in.Items == Regions {
		return in
	}
	other := regions.Definition.NewInstance()
	for _, o := range in.Changed() {
		isInEnv := o.Name == "charset" || o.Name == "order"
		if !isInEnv && other.Set(o.Name, o.Get(), true) != nil {
			return in
		}
	}
	other.Env = in.Env
	return other
}

// IsAddressed reports whether the data of s has its place among other bytes: it has regions, a length,
// a stored count, numbered or varying records, or texts at addresses. No new file can be written so; an
// [Editor] changes an old one.
func (s Spec) IsAddressed() bool {
	parts, _ := s.parts() // using s tells of any error
	return slices.ContainsFunc(parts, (*format.Instance).IsAddressed)
}

// FilesBeside returns the extensions of the files that the records of s refer to, in lower case and
// with their dots. Such a file has the name of the one with the records.
func (s Spec) FilesBeside() (extensions []string) {
	layout, _ := s.Layout() // using s tells of any error
	if layout == nil {
		return nil
	}
	fields := layout.Fields()
	for _, r := range layout.Regions() {
		fields = append(fields, r.Layout.Fields()...)
	}
	for _, f := range fields {
		if f.File != "" && !slices.Contains(extensions, f.File) {
			extensions = append(extensions, f.File)
		}
	}
	return extensions
}

// WithFile returns s with one of the files that [Spec.FilesBeside] names. Without it, the texts in
// that file are empty, with a warning.
func (s Spec) WithFile(extension string, file io.ReaderAt, size int64) Spec {
	s.env.Beside = &format.File{Extension: strings.ToLower(extension), Data: io.NewSectionReader(file, 0, size), Next: s.env.Beside}
	return s
}

// eachPart gives use all of r for each of some regions, or once for any other instance.
func eachPart(r io.Reader, parts []*format.Instance, use func(in *format.Instance, r io.Reader) error) error {
	if len(parts) == 1 {
		return use(parts[0], r)
	}
	var s spool.Spool
	defer s.Close()
	file, err := format.Random(r, &s)
	for i := 0; i < len(parts) && err == nil; i++ {
		err = use(parts[i], io.NewSectionReader(file, 0, file.Size()))
	}
	return err
}

// naming returns report, which may be nil, for the problems of a region. Their messages get its name.
func naming(in *format.Instance, report func(*Error)) func(*Error) {
	if report == nil || in.Env.Region == nil {
		return report
	}
	return func(err *Error) { report(fault.InRegion(err, in.Env.Region.Name)) }
}
