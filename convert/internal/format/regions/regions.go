// Package regions is the format of a file with several named parts, each in a format of its own.
// It is never read as such: [Of] gives an instance for each part.
package regions

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "regions", Legacy: true, Extension: ".dat",
	Summary: "several named parts, each in one of those formats, as a layout file describes them",
	Items:   format.OfRegions,
	New:     func() format.Format { return new(options) },
}

type options struct{ layoutFile, only string }

func (o *options) Options(set *format.OptionSet) {
	set.Text(&o.layoutFile, "layout", "FILE", "the layout")
	set.Text(&o.only, "only", "NAME", "one region")
	set.Order()
	set.Charset()
}

func (o *options) LayoutFile() string             { return o.layoutFile }
func (o *options) NeedsByteOrder(format.Env) bool { return true }

// A Parser returns the instance that the text of a spec stands for.
type Parser func(spec string) (*format.Instance, error)

// Of returns the regions that file names, in the order of its layout. file is of this format, and has
// its layout. One with no regions is a single table.
func Of(file *format.Instance, parse Parser) ([]*format.Instance, error) {
	o, parts := file.Format.(*options), file.Env.Layout.Regions()
	if parts == nil {
		parts = []record.Region{{Name: "records", Spec: "records", Line: 1, Layout: file.Env.Layout}}
	}
	all := make([]*format.Instance, len(parts))
	for i, part := range parts {
		region := &format.Region{Name: part.Name, Where: fmt.Sprintf("line %d of %s", part.Line, format.LayoutName(o.layoutFile)), All: all}
		var err error
		if all[i], err = newRegion(part, region, file.Env, parse); err != nil {
			return nil, o.inLine(part, err)
		}
	}
	if i, err := link(all); err != nil {
		return nil, o.inLine(parts[i], err)
	}
	if o.only == "" {
		return all, nil
	}
	i := slices.IndexFunc(all, func(in *format.Instance) bool { return strings.EqualFold(in.Env.Region.Name, o.only) })
	if i < 0 {
		return nil, fmt.Errorf("%s has no region %q; it has %s", format.LayoutName(o.layoutFile), o.only, Names(all))
	}
	return all[i : i+1], nil
}

// Names lists those of some regions.
func Names(regions []*format.Instance) string {
	var names []string
	for _, in := range regions {
		names = append(names, in.Env.Region.Name)
	}
	return strings.Join(names, ", ")
}

// inLine does not wrap err: a mistake here is one in the spec, and not in the data.
func (o *options) inLine(part record.Region, err error) error {
	return problem.WithHint(fmt.Errorf("%s: line %d: region %s: %v", format.LayoutName(o.layoutFile), part.Line, part.Name, err), problem.Hint(err))
}

func newRegion(part record.Region, region *format.Region, file format.Env, parse Parser) (*format.Instance, error) {
	in, err := parse(part.Spec)
	if err != nil {
		return nil, err
	}
	_, isTable := in.Format.(format.Tabular)
	laidOut, takesLayout := in.Format.(format.LaidOut)
	switch {
	case !in.Legacy || in.Items == format.OfRegions:
		return nil, fmt.Errorf("%s cannot be the format of a region; use one such as records, blocks or counted", in.Name)
	case takesLayout && laidOut.LayoutFile() != "":
		return nil, errors.New("list its fields below its line, not in another layout file")
	case isTable && !part.Layout.HasValues():
		return nil, problem.WithHint(errors.New("it has no field, so its records have the length 0"), "write a line below it such as: name counted 31")
	case !isTable && part.Layout.Fields() != nil:
		return nil, problem.WithHint(fmt.Errorf("it is followed by fields, but %s has none", in.Name), "a table is in the format records")
	case in.Scattered && in.Extent().Count == format.All && !in.Extent().HasCountAt:
		return nil, fmt.Errorf("as a region, %s needs count or count-at", in.Name)
	}
	for _, s := range part.Layout.Settings() {
		if err := in.NewInstance().Set(s.Name, s.Value, true); err != nil {
			return nil, err
		}
	}
	in.SetLayout(part.Layout)
	if !isTable {
		in.Env.Layout = nil
	}
	in.Env.Region, in.Env.Beside = region, file.Beside
	in.Env.Charset = cmp.Or(in.Env.Charset, file.Charset)
	if in.NeedsByteOrder() {
		in.Env.Order = cmp.Or(in.Env.Order, file.Order)
	}
	return in, in.Check()
}

// link tells each region which follows it. If two overlap, it returns the index of the later in the layout.
func link(all []*format.Instance) (int, error) {
	byOffset := slices.Clone(all)
	slices.SortStableFunc(byOffset, func(a, b *format.Instance) int { return cmp.Compare(a.Extent().Offset, b.Extent().Offset) })
	for i, next := range byOffset[1:] {
		in := byOffset[i]
		in.Env.Region.Next = next
		start, nextStart := in.Extent().Offset, next.Extent().Offset
		if start+max(in.Size(), 1) <= nextStart {
			continue
		}
		earlier, later := slices.Index(all, in), slices.Index(all, next)
		if earlier > later {
			earlier, later = later, earlier
		}
		other := all[earlier].Env.Region
		err := fmt.Errorf("it overlaps region %s (%s): both have byte %d", other.Name, other.Where, nextStart)
		return later, problem.WithHint(err, "check the offset and the length of each")
	}
	return 0, nil
}
