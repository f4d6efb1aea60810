package convert

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/all"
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
// decimal, 0x1F or $1F. A value with a comma stands in double quotes.
func ParseSpec(text string) (Spec, error) {
	name, options, _ := strings.Cut(text, ":")
	d := all.Find(strings.TrimSpace(name))
	if d == nil {
		var names []string
		for _, d := range all.Formats {
			names = append(names, d.Name)
		}
		return Spec{}, fmt.Errorf("unknown format %q; the formats are %s", name, strings.Join(names, ", "))
	}
	in := d.NewInstance()
	if err := setOptions(in, options); err != nil {
		return Spec{}, fmt.Errorf("%s: %w", d.Name, err)
	}
	return checkedSpec(in)
}

func setOptions(in *format.Instance, options string) error {
	var given []string
	for options != "" {
		var option string
		option, options = cutOption(options)
		name, value, hasValue := strings.Cut(option, "=")
		name = strings.ToLower(strings.TrimSpace(name))
		if slices.Contains(given, name) {
			return fmt.Errorf("the option %s is given twice", name)
		}
		given = append(given, name)
		if err := in.Set(name, strings.Trim(strings.TrimSpace(value), `"`), hasValue); err != nil {
			return err
		}
	}
	return nil
}

// cutOption splits s at its first comma outside quotes.
func cutOption(s string) (option, rest string) {
	quoted := false
	for i, c := range s {
		if c == '"' {
			quoted = !quoted
		}
		if c == ',' && !quoted {
			return s[:i], s[i+1:]
		}
	}
	return s, ""
}

func checkedSpec(in *format.Instance) (Spec, error) {
	if err := in.Format.Check(in.Env); err != nil {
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
	_, err := s.ready()
	return err
}

// ready returns s for use, if it passes Check.
func (s Spec) ready() (*format.Instance, error) {
	if s.definition == nil {
		return nil, errNoFormat
	}
	in := s.instance()
	if err := in.LoadLayout(); err != nil {
		return nil, err
	}
	if s.holdsRecords() && in.Env.Layout == nil {
		return nil, problem.WithHint(fmt.Errorf("%s: it needs a layout, as in records:layout=customer.layout", in.Name), "forthstr layout FILE drafts one")
	}
	if err := in.Format.Check(in.Env); err != nil {
		return nil, err
	}
	if in.Env.Order == nil && in.NeedsByteOrder() {
		err := fmt.Errorf("%s has numbers wider than a byte, and no byte order is named", s)
		return nil, problem.WithHint(err, "add --machine dos or --machine atari, or order=little or order=big")
	}
	return in, nil
}

// readyForStrings is ready, for use a string at a time.
func (s Spec) readyForStrings() (*format.Instance, error) {
	if s.definition != nil && !s.holdsStrings() {
		return nil, fmt.Errorf("%s holds no list of strings; convert it first", s.definition.Name)
	}
	return s.ready()
}

// readyForRecords is ready, for use a record at a time.
func (s Spec) readyForRecords() (*format.Instance, error) {
	if s.definition != nil && !s.holdsRecords() {
		return nil, fmt.Errorf("%s has no layout, and so no records", s.definition.Name)
	}
	return s.ready()
}

func (s Spec) holdsStrings() bool {
	_, ok := s.definition.New().(format.Strings)
	return ok
}

func (s Spec) holdsRecords() bool {
	if s.definition == nil {
		return false
	}
	_, ok := s.definition.New().(format.Tabular)
	return ok
}
