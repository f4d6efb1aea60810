package format

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
)

// An Instance is a format with its options and its environment.
type Instance struct {
	*Definition
	Format Format
	Env    Env
}

// NewInstance returns d with its default options.
func (d *Definition) NewInstance() *Instance {
	in := &Instance{Definition: d, Format: d.New()}
	if !d.Legacy {
		in.Env.Charset = charset.UTF8
	}
	return in
}

// Options returns the options of in, bound to it.
func (in *Instance) Options() []Option {
	const usualCount = 16 // detection asks for the list several times a file
	set := OptionSet{List: make([]Option, 0, usualCount), env: &in.Env}
	in.Format.Options(&set)
	return set.List
}

// Changed returns the options that are not at their defaults.
func (in *Instance) Changed() (changed []Option) {
	defaults := in.defaults()
	for i, o := range in.Options() {
		if o.Get() != defaults[i] {
			changed = append(changed, o)
		}
	}
	return changed
}

// defaults returns the value of each option. They are worked out once, since each spec of each file asks for them.
func (d *Definition) defaults() []string {
	d.defaultsOnce.Do(func() {
		for _, o := range d.NewInstance().Options() {
			d.defaultValues = append(d.defaultValues, o.Get())
		}
	})
	return d.defaultValues
}

// Without returns a copy of in that has some options at their defaults.
func (in *Instance) Without(names ...string) *Instance {
	other := in.NewInstance()
	for _, o := range in.Changed() {
		if !slices.Contains(names, o.Name) {
			other.setAgain(o.Name, o.Get())
		}
	}
	other.Env = in.Env
	return other
}

// setAgain sets an option to a value that it is known to take.
func (in *Instance) setAgain(name, value string) {
	for _, o := range in.Options() {
		if o.Name == name {
			_ = o.Set(value)
		}
	}
}

// String returns the canonical spec of in.
func (in *Instance) String() string {
	text, mark := in.Name, ":"
	for _, o := range in.Changed() {
		text, mark = text+mark+o.Name, ","
		value := o.Get()
		if strings.Contains(value, ",") || value != strings.TrimSpace(value) {
			value = `"` + value + `"`
		}
		if o.Value != "" {
			text += "=" + value
		}
	}
	return text
}

// SetAll sets the options that follow the colon of a spec.
func (in *Instance) SetAll(options string) error {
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

// Set sets an option, as NAME or NAME=VALUE does in a spec.
func (in *Instance) Set(name, value string, hasValue bool) error {
	options := in.Options()
	i := slices.IndexFunc(options, func(o Option) bool { return o.Name == name })
	if i < 0 {
		return unknownOption(name, options)
	}
	switch o := options[i]; {
	case o.Value == "" && hasValue:
		return fmt.Errorf("%s takes no value", name)
	case o.Value != "" && value == "":
		return fmt.Errorf("%s needs a value: %s=%s", name, name, o.Value)
	case strings.Contains(value, `"`):
		return fmt.Errorf("the value of %s has a quote inside", name)
	}
	if err := options[i].Set(value); err != nil {
		return fmt.Errorf("bad %s %q: %w", name, value, err)
	}
	return nil
}

func unknownOption(name string, options []Option) error {
	if len(options) == 0 {
		return fmt.Errorf("unknown option %q; this format has none", name)
	}
	var names []string
	for _, o := range options {
		names = append(names, o.Name)
	}
	return fmt.Errorf("unknown option %q; the options are %s", name, strings.Join(names, ", "))
}

// NeedsByteOrder reports whether in holds numbers wider than a byte.
func (in *Instance) NeedsByteOrder() bool {
	ordered, ok := in.Format.(Ordered)
	extent := in.Extent()
	hasWideCount := extent.HasCountAt && extent.countType().NeedsByteOrder()
	return hasWideCount || (ok && ordered.NeedsByteOrder(in.Env))
}

// Extent returns the part of a file that holds the data of in.
func (in *Instance) Extent() Extent {
	if partial, ok := in.Format.(Partial); ok {
		return partial.Extent()
	}
	return Extent{Count: All}
}

// Decoder returns the codec from the strings of in to UTF-8.
func (in *Instance) Decoder() *transcode.Codec {
	return transcode.New(in.Env.Charset, charset.UTF8).WithGlyphs(in.Glyphs, false)
}

// Check returns an error if the options of in contradict one another.
func (in *Instance) Check() error {
	if c, ok := in.Format.(checker); ok {
		return c.Check(in.Env)
	}
	return nil
}
