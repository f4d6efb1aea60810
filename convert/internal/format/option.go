package format

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/xchar/charset"
)

// MaxSlot bounds what one string can be padded to.
const MaxSlot = 1 << 20

// An Option is one setting of a format, bound to a field.
type Option struct {
	Name  string
	Value string // such as "N" or "little|big"; empty for a switch
	Help  string

	Set func(value string) error
	Get func() string // "true" or "false" for a switch
}

// An OptionSet collects the options of a format, in the order in which specs
// print them. The value that a field has when it is bound is its default.
type OptionSet struct {
	List []Option
	env  *Env
}

// Add adds an option with a syntax of its own.
func (s *OptionSet) Add(o Option) { s.List = append(s.List, o) }

// Switch adds an option that takes no value.
func (s *OptionSet) Switch(p *bool, name, help string) {
	s.Add(Option{Name: name, Help: help,
		Set: func(string) error { *p = true; return nil },
		Get: func() string { return strconv.FormatBool(*p) },
	})
}

// Choice adds an option that takes one of choices, as in "addr|len".
func (s *OptionSet) Choice(p *string, name, choices, help string) {
	s.Add(Option{Name: name, Value: choices, Help: help,
		Set: func(value string) error {
			*p = strings.ToLower(value)
			return checkChoice(*p, choices)
		},
		Get: func() string { return *p },
	})
}

func checkChoice(value, choices string) error {
	if !slices.Contains(strings.Split(choices, "|"), value) {
		return errors.New("it takes " + choices)
	}
	return nil
}

// Number adds an option that takes a number in a range.
func (s *OptionSet) Number(p *int64, name string, least, most int64, help string) {
	s.Add(Option{Name: name, Value: "N", Help: help,
		Set: func(value string) error {
			n, ok := ParseNumber(value)
			if !ok || n < least || n > most {
				return fmt.Errorf("it takes a number from %d to the limit of %d, written as 31, 0x1F or $1F", least, most)
			}
			*p = n
			return nil
		},
		Get: func() string { return strconv.FormatInt(*p, 10) },
	})
}

// Byte adds an option that takes the value of a byte, and prints it in hex.
func (s *OptionSet) Byte(p *int64, name, help string) {
	s.Number(p, name, 0, math.MaxUint8, help)
	s.List[len(s.List)-1].Get = func() string { return fmt.Sprintf("0x%02X", *p) }
}

// Size adds an option that takes one of a few numbers, as in "1|2|4".
func (s *OptionSet) Size(p *int64, name, choices, help string) {
	get := func() string { return strconv.FormatInt(*p, 10) }
	s.Add(Option{Name: name, Value: choices, Help: help, Get: get,
		Set: func(value string) error {
			*p, _ = ParseNumber(value) // no choice is 0
			return checkChoice(get(), choices)
		},
	})
}

// Extent adds the options offset and count.
func (s *OptionSet) Extent(e *Extent) {
	s.Number(&e.Offset, "offset", 0, 1<<40, "where the data starts; writing puts N fill bytes first")
	s.Number(&e.Count, "count", 0, 1<<40, "how many to read")
}

// Charset adds the option charset, which sets that of the [Env].
func (s *OptionSet) Charset() { s.CharsetIn(&s.env.Charset, "the character set") }

// CharsetIn is Charset for a format that converts its characters itself.
func (s *OptionSet) CharsetIn(p **charset.Charset, help string) {
	s.Add(Option{Name: "charset", Value: "NAME", Help: help,
		Set: func(value string) (err error) {
			*p, err = charset.Lookup(value)
			return err
		},
		Get: func() string {
			if *p == nil {
				return ""
			}
			return (*p).String()
		},
	})
}

// Order adds the option order, which sets that of the [Env].
func (s *OptionSet) Order() {
	const choices = "little|big"
	s.Add(Option{Name: "order", Value: choices, Help: "the byte order of numbers",
		Set: func(value string) error {
			s.env.Order = binary.LittleEndian
			if strings.EqualFold(value, "big") {
				s.env.Order = binary.BigEndian
			}
			return checkChoice(strings.ToLower(value), choices)
		},
		Get: func() string {
			switch s.env.Order {
			case nil:
				return ""
			case binary.BigEndian:
				return "big"
			}
			return "little"
		},
	})
}

// ParseNumber reads 31, 0x1F or $1F.
func ParseNumber(s string) (n int64, ok bool) {
	digits, base := strings.ToLower(s), 10
	for _, prefix := range []string{"0x", "$"} {
		if rest, found := strings.CutPrefix(digits, prefix); found && base == 10 {
			digits, base = rest, 16
		}
	}
	u, err := strconv.ParseUint(digits, base, 63)
	return int64(u), err == nil
}
