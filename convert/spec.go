package convert

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/all"
	"github.com/forthstr/forthstr/convert/internal/format/regions"
	"github.com/forthstr/forthstr/convert/problem"
)

// A Spec is a format with its options. [ParseSpec] and [RecordSpec] make one; the
// zero Spec is an error wherever it is used. A Spec is a value: its methods return
// changed copies, and two are == if they say the same.
type Spec struct {
	definition *format.Definition
	env        format.Env
	// options holds the format's own that are not at their default, in order,
	// each as its name and its quoted value.
	options string
}

var errNoFormat = errors.New("no format is named")

// ParseSpec reads NAME[:OPTION[=VALUE],...]. Names ignore case. Numbers are
// decimal, 0x1F or $1F, and in a sum such as 20k+70, k is 1024. A value with a comma stands in double quotes.
func ParseSpec(text string) (Spec, error) {
	if spec, ok := plainSpecs()[text]; ok {
		return spec, nil
	}
	in, err := all.Parse(text)
	if err != nil {
		return Spec{}, err
	}
	return checkedSpec(in)
}

// plainSpecs has the spec of each format that needs no option, since a migration asks for them for each file.
var plainSpecs = sync.OnceValue(func() map[string]Spec {
	specs := make(map[string]Spec)
	for _, d := range all.Formats {
		if in := d.NewInstance(); in.Check() == nil {
			specs[d.Name] = specOf(in)
		}
	}
	return specs
})

func checkedSpec(in *format.Instance) (Spec, error) {
	if err := in.Check(); err != nil {
		return Spec{}, fmt.Errorf("%s: %w", in.Name, err)
	}
	return specOf(in), nil
}

// specOf and instance turn the two forms of a spec into one another.
func specOf(in *format.Instance) Spec {
	s := Spec{definition: in.Definition, env: in.Env}
	own := in.NewInstance()
	own.Format = in.Format
	for _, o := range own.Changed() {
		s.options += o.Name + strconv.Quote(o.Get())
	}
	return s
}

// instance leaves the options in skip at their defaults. s must not be zero.
func (s Spec) instance(skip ...string) *format.Instance {
	in := s.definition.NewInstance()
	rest := s.options
	if rest == "" {
		in.Env = s.env
		return in
	}
	for _, o := range in.Options() {
		if !strings.HasPrefix(rest, o.Name+`"`) {
			continue
		}
		// None of these can fail on what specOf wrote.
		quoted, _ := strconv.QuotedPrefix(rest[len(o.Name):])
		value, _ := strconv.Unquote(quoted)
		if !slices.Contains(skip, o.Name) {
			_ = o.Set(value)
		}
		rest = rest[len(o.Name)+len(quoted):]
	}
	in.Env = s.env
	return in
}

// String returns s in its canonical form, which [ParseSpec] reads back.
func (s Spec) String() string {
	if s.definition == nil {
		return ""
	}
	return s.instance().String()
}

// MarshalText returns what [Spec.String] does. It is an error if that would not
// read back, as for a layout in memory with a quote in a name.
func (s Spec) MarshalText() ([]byte, error) {
	text := []byte(s.String())
	return text, new(Spec).UnmarshalText(text)
}

// UnmarshalText reads text as [ParseSpec] does, and no text as the zero Spec.
func (s *Spec) UnmarshalText(text []byte) (err error) {
	*s = Spec{}
	if len(text) > 0 {
		*s, err = ParseSpec(string(text))
	}
	return err
}

// Format describes the format of s.
func (s Spec) Format() Format {
	if s.definition == nil {
		return Format{}
	}
	return describe(s.definition)
}

// Check returns an error unless s says all that reading and writing need: a layout
// that can be read, and a byte order if it holds wide numbers.
func (s Spec) Check() error {
	_, err := s.parts()
	return err
}

// parts returns the regions of s for use, or else s itself, if it passes Check.
func (s Spec) parts() ([]*format.Instance, error) {
	if s.definition == nil {
		return nil, errNoFormat
	}
	in, err := s.loaded()
	if err != nil {
		return nil, err
	}
	if s.takesLayout() && in.Env.Layout == nil {
		err := fmt.Errorf("%s: it needs a layout, as in %[1]s:layout=customer.layout", in.Name)
		return nil, problem.WithHint(err, "forthstr layout FILE drafts one")
	}
	parts := []*format.Instance{in}
	if in.Items == Regions {
		if parts, err = regions.Of(in, all.Parse); err != nil {
			return nil, err
		}
	}
	for _, part := range parts {
		if part.Env.Order == nil && part.NeedsByteOrder() {
			err := fmt.Errorf("%s has numbers wider than a byte, and no byte order is named", s)
			return nil, problem.WithHint(err, "add --machine dos or --machine atari, or order=little or order=big")
		}
	}
	return parts, nil
}

// loaded returns s with any layout that it names.
func (s Spec) loaded() (*format.Instance, error) {
	in := s.instance()
	if err := in.LoadLayout(); err != nil {
		return nil, err
	}
	in = asRegions(in)
	return in, in.Check()
}

// ready is parts for a use that takes one region at most.
func (s Spec) ready() (*format.Instance, error) {
	parts, err := s.parts()
	if err != nil {
		return nil, err
	}
	if len(parts) > 1 {
		err := fmt.Errorf("the layout has the regions %s, and this takes one at a time", regions.Names(parts))
		return nil, problem.WithHint(err, "choose one, as with only="+parts[len(parts)-1].Env.Region.Name)
	}
	return parts[0], nil
}

// readyForStrings is ready, for use a string at a time.
func (s Spec) readyForStrings() (*format.Instance, error) {
	if s = s.onlyRegion(); s.definition != nil && s.definition.Items != Regions && !s.holdsStrings() {
		return nil, fmt.Errorf("%s holds no list of strings; convert it first", s.definition.Name)
	}
	return s.ready()
}

// readyForRecords is ready, for use a record at a time.
func (s Spec) readyForRecords() (*format.Instance, error) {
	if s = s.onlyRegion(); s.definition != nil && !s.takesLayout() {
		return nil, fmt.Errorf("%s has no layout, and so no records", s.definition.Name)
	}
	return s.ready()
}

func (s Spec) holdsStrings() bool {
	_, ok := s.definition.New().(format.Strings)
	return ok
}

func (s Spec) takesLayout() bool {
	if s.definition == nil {
		return false
	}
	_, ok := s.definition.New().(format.LaidOut)
	return ok
}
