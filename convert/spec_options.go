package convert

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/records"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file reads and changes the parts of a spec.

// Option returns the value of an option, which may be its default, and whether
// the format has such an option. That of a switch is "true" or "false".
func (s Spec) Option(name string) (value string, ok bool) {
	i := s.indexOf(name)
	if i < 0 {
		return "", false
	}
	return s.instance().Options()[i].Get(), true
}

// indexOf returns the place of an option among those of the format, or -1.
func (s Spec) indexOf(name string) int {
	return slices.IndexFunc(optionsOf()[s.definition], func(o Option) bool { return o.Name == name })
}

// With returns s with an option set, as NAME=VALUE would in [ParseSpec]. The
// value of a switch is "" or "true".
func (s Spec) With(name, value string) (Spec, error) {
	if s.definition == nil {
		return s, errNoFormat
	}
	isSwitch := slices.ContainsFunc(s.Format().Options, func(o Option) bool { return o.Name == name && o.Value == "" })
	if isSwitch && value == "false" {
		return s.Without(name), nil
	}
	if isSwitch && value == "true" {
		value = ""
	}
	in := s.instance()
	if name == "layout" {
		in.Env.Layout = nil
	}
	if err := in.Set(name, value, value != ""); err != nil {
		return s, fmt.Errorf("%s: %w", in.Name, err)
	}
	changed, err := checkedSpec(in)
	if err != nil {
		return s, err
	}
	return changed, nil
}

// Without returns s with an option at its default. If the format needs that
// option, [Spec.Check] then says so.
func (s Spec) Without(name string) Spec {
	if s.indexOf(name) < 0 {
		return s
	}
	switch name {
	case "charset":
		s.env.Charset = s.definition.NewInstance().Env.Charset
	case "order":
		s.env.Order = nil
	case "layout":
		s.env.Layout = nil
	}
	if !strings.Contains(s.options, name) {
		return s
	}
	return specOf(s.instance(name))
}

// Charset returns the charset of s, or nil if it names none.
func (s Spec) Charset() *charset.Charset { return s.env.Charset }

// A Machine is a charset and a byte order. Either may be nil.
type Machine struct {
	Charset *charset.Charset
	Order   binary.ByteOrder
}

// The two machines.
var (
	DOS   = Machine{charset.CP437, binary.LittleEndian}
	Atari = Machine{charset.AtariST, binary.BigEndian}
)

// On returns s with the charset and the byte order of m where s names none.
func (s Spec) On(m Machine) Spec {
	if s.env.Charset == nil {
		s.env.Charset = m.Charset
	}
	if s.definition == nil {
		return s
	}
	if !s.definition.Legacy && !s.holdsStrings() {
		s.env.Machine = m.Charset
	}
	if s.env.Order == nil && m.Order != nil && s.instance().NeedsByteOrder() {
		s.env.Order = binary.LittleEndian
		if m.Order.Uint16([]byte{0, 1}) == 1 {
			s.env.Order = binary.BigEndian
		}
	}
	return s
}

// RecordSpec returns the spec of records, or of regions if it has any, with the layout l. It needs
// no file: the text of the layout is the value of its option layout.
func RecordSpec(l *record.Layout) Spec {
	in := records.Definition.NewInstance()
	for _, o := range in.Options() {
		if o.Name == "layout" && l != nil {
			_ = o.Set(l.String()) // it takes any text
		}
	}
	in.SetLayout(l)
	return specOf(asRegions(in))
}

// hasTables reports whether s holds several named tables.
func (s Spec) hasTables() bool { return s.indexOf("table") >= 0 }

// LayoutFile returns the value of the option layout, or "" if s has none.
func (s Spec) LayoutFile() string {
	value, _ := s.Option("layout")
	return value
}

// Layout returns the layout of a spec of records or regions, and nil for any other. Unless
// [Spec.WithLayout] has given one, it reads the file, as each use of s does.
func (s Spec) Layout() (*record.Layout, error) {
	if !s.takesLayout() {
		return nil, nil
	}
	in, err := s.loaded()
	if in == nil {
		return nil, err
	}
	return in.Env.Layout, err
}

// WithLayout returns s with l in the place of its layout file, and with the settings of l
// for the options that s does not give.
func (s Spec) WithLayout(l *record.Layout) Spec {
	if !s.takesLayout() {
		return s
	}
	in := s.instance()
	in.SetLayout(l)
	return specOf(asRegions(in))
}

// BlockFormat returns the shape and the charset of a spec of blocks, and reports
// whether s is one.
func (s Spec) BlockFormat() (block.Format, bool) {
	if s.definition == nil {
		return block.Format{}, false
	}
	shaped, ok := s.instance().Format.(format.Shaped)
	if !ok {
		return block.Format{}, false
	}
	return shaped.Shape(s.env), true
}
