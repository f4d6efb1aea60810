package convert

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/xchar/charset"
)

// A Spec is a format with its options. [ParseSpec] makes one; the zero Spec
// is an error wherever it is used.
type Spec struct {
	format *Format
	settings
}

// ParseSpec reads NAME[:OPTION[=VALUE],...]. Names ignore case. Numbers are
// decimal, 0x1F or $1F. A value with a comma stands in double quotes.
func ParseSpec(text string) (Spec, error) {
	name, options, _ := strings.Cut(text, ":")
	f := findFormat(strings.TrimSpace(name))
	if f == nil {
		var names []string
		for _, f := range formats {
			names = append(names, f.Name)
		}
		return Spec{}, fmt.Errorf("unknown format %q; the formats are %s", name, strings.Join(names, ", "))
	}
	s := Spec{f, newSettings(f)}
	var given []string
	for options != "" {
		var option string
		option, options = cutOption(options)
		name, value, hasValue := strings.Cut(option, "=")
		name = strings.ToLower(strings.TrimSpace(name))
		if slices.Contains(given, name) {
			return Spec{}, fmt.Errorf("%s: the option %s is given twice", f.Name, name)
		}
		given = append(given, name)
		if err := s.set(name, strings.Trim(strings.TrimSpace(value), `"`), hasValue); err != nil {
			return Spec{}, fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	if f.check != nil {
		if err := f.check(&s.settings); err != nil {
			return Spec{}, fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return s, nil
}

// cutOption splits s at its first comma outside quotes.
func cutOption(s string) (option, rest string) {
	quoted := false
	for i, c := range s {
		if quoted = quoted != (c == '"'); c == ',' && !quoted {
			return s[:i], s[i+1:]
		}
	}
	return s, ""
}

func (s *Spec) set(name, value string, hasValue bool) error {
	var names []string
	for _, opt := range s.format.Options {
		switch {
		case opt.Name != name:
			names = append(names, opt.Name)
		case opt.Value == "" && hasValue:
			return fmt.Errorf("%s takes no value", name)
		case opt.Value != "" && value == "":
			return fmt.Errorf("%s needs a value: %s=%s", name, name, opt.Value)
		case strings.Contains(value, `"`):
			return fmt.Errorf("the value of %s has a quote inside", name)
		default:
			if err := opt.parse(&s.settings, value); err != nil {
				return fmt.Errorf("bad %s %q: %w", name, value, err)
			}
			return nil
		}
	}
	if len(names) == 0 {
		return fmt.Errorf("unknown option %q; this format has none", name)
	}
	return fmt.Errorf("unknown option %q; the options are %s", name, strings.Join(names, ", "))
}

// String returns s in its canonical form, which [ParseSpec] reads back.
func (s Spec) String() string {
	if s.format == nil {
		return ""
	}
	text, mark := s.format.Name, ":"
	defaults := newSettings(s.format)
	for _, opt := range s.format.Options {
		value := opt.print(&s.settings)
		if value == opt.print(&defaults) {
			continue
		}
		text, mark = text+mark+opt.Name, ","
		if strings.Contains(value, ",") || value != strings.TrimSpace(value) {
			value = `"` + value + `"`
		}
		if opt.Value != "" {
			text += "=" + value
		}
	}
	return text
}

// Format describes the format of s.
func (s Spec) Format() Format {
	if s.format == nil {
		return Format{}
	}
	return s.format.public()
}

// Charset returns the charset of s, or nil if it names none.
func (s Spec) Charset() *charset.Charset { return s.charset }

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
	if s.charset == nil {
		s.charset = m.Charset
	} else if s.format != nil && s.format.opaque && !s.format.Legacy {
		s.machine = m.Charset
	}
	if s.order == "" && m.Order != nil && s.wide() {
		s.order = "little"
		if m.Order.Uint16([]byte{0, 1}) == 1 {
			s.order = "big"
		}
	}
	return s
}

func (s *Spec) wide() bool {
	return s.format != nil && s.format.wide != nil && s.format.wide(&s.settings)
}

// open returns the source for r of s, which is ready.
func (s *Spec) open(r io.Reader) source { return s.format.open(r, &s.settings) }

// ready checks that s says all that reading or writing needs.
func (s *Spec) ready() error {
	if s.format == nil {
		return errors.New("no format is named")
	}
	if s.format.load != nil {
		if err := s.format.load(&s.settings); err != nil {
			return err
		}
	}
	if s.order == "" && s.wide() {
		return fmt.Errorf("%s has numbers wider than a byte, and no byte order is named; add --machine dos or --machine atari, or order=little or order=big", s)
	}
	return nil
}

// readyForStrings is ready, for use a string at a time.
func (s *Spec) readyForStrings() error {
	if s.format != nil && s.format.opaque {
		return fmt.Errorf("%s holds no list of strings; convert it first", s.format.Name)
	}
	return s.ready()
}

// Option returns the value of an option, which may be its default, and whether
// the format has such an option. That of a switch is "true" or "false".
func (s Spec) Option(name string) (value string, ok bool) {
	for _, opt := range s.Format().Options {
		if opt.Name == name {
			return opt.print(&s.settings), true
		}
	}
	return "", false
}

// With returns s with an option set, as NAME=VALUE would in [ParseSpec].
func (s Spec) With(name, value string) (Spec, error) {
	if s.format == nil {
		return s, errors.New("no format is named")
	}
	err := s.set(name, value, value != "")
	return s, err
}

// Without returns s with an option at its default.
func (s Spec) Without(name string) Spec {
	defaults := newSettings(s.format)
	switch name {
	case "count":
		s.count = defaults.count
	case "offset":
		s.offset = defaults.offset
	}
	return s
}
