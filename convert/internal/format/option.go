package format

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/amount"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

// MaxSlot bounds what one string can be padded to.
const MaxSlot = 1 << 20

// MaxOffset bounds the offsets and the counts of options.
const MaxOffset = 1 << 40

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

// Text adds an option that takes any text. value stands for that in the help, as "NAME" does.
func (s *OptionSet) Text(p *string, name, value, help string) {
	s.Add(Option{Name: name, Value: value, Help: help,
		Set: func(text string) error { *p = text; return nil },
		Get: func() string { return *p },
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
			n, ok := amount.Parse(value)
			if !ok || n < least || n > most {
				return fmt.Errorf("it takes a number from %d to the limit of %d, written as 31, 0x1F, $1F or 2k+31", least, most)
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

// ByteOrWord is [OptionSet.Byte] for an option that also takes some words. The first has the value -1, the next -2.
func (s *OptionSet) ByteOrWord(p *int64, name, help string, words ...string) {
	s.Byte(p, name, help)
	option := &s.List[len(s.List)-1]
	set, get := option.Set, option.Get
	option.Set = func(value string) error {
		if i := slices.Index(words, strings.ToLower(value)); i >= 0 {
			*p = int64(-1 - i)
			return nil
		}
		return set(value)
	}
	option.Get = func() string {
		if *p < 0 {
			return words[-1-*p]
		}
		return get()
	}
}

// Size adds an option that takes one of a few numbers, as in "1|2|4".
func (s *OptionSet) Size(p *int64, name, choices, help string) {
	get := func() string { return strconv.FormatInt(*p, 10) }
	s.Add(Option{Name: name, Value: choices, Help: help, Get: get,
		Set: func(value string) error {
			*p, _ = amount.Parse(value) // no choice is 0
			return checkChoice(get(), choices)
		},
	})
}

// Span adds the options offset and length.
func (s *OptionSet) Span(e *Extent) {
	s.Number(&e.Offset, "offset", 0, MaxOffset, "where the data starts; writing puts N fill bytes first")
	s.Length(e)
}

// Length adds the option length.
func (s *OptionSet) Length(e *Extent) {
	s.Number(&e.Length, "length", 1, MaxOffset, "the bytes that the data may take")
}

// Extent adds the options of Span, those of the count, and the byte order that a count needs.
func (s *OptionSet) Extent(e *Extent) {
	s.Span(e)
	s.Number(&e.Count, "count", 0, MaxOffset, "how many to read")
	s.Number(&e.CountAt, "count-at", 0, MaxOffset, "that number is stored at byte N")
	countAt := s.List[len(s.List)-1]
	s.List[len(s.List)-1].Set = func(value string) error {
		e.HasCountAt = true
		return countAt.Set(value)
	}
	s.List[len(s.List)-1].Get = func() string {
		if !e.HasCountAt {
			return ""
		}
		return countAt.Get()
	}
	s.Add(Option{Name: "count-type", Value: "TYPE", Help: "the type of that number (ucell)",
		Set: func(value string) error {
			e.CountType = record.Type(strings.ToLower(value))
			return checkChoice(string(e.CountType), "byte|cell|ucell|double|udouble|long|ulong")
		},
		Get: func() string { return string(e.countType()) },
	})
	s.Number(&e.CountExtra, "count-extra", 0, MaxOffset, "that number is N too high, as when it is the next free index; or -1")
	extra := s.List[len(s.List)-1].Set
	s.List[len(s.List)-1].Set = func(value string) error {
		if e.CountExtra = -1; value == "-1" { // it is the index of the last item
			return nil
		}
		return extra(value)
	}
	s.Order()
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
