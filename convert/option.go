package convert

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/xchar/charset"
)

// maxSlot bounds what one string can be padded to.
const maxSlot = 1 << 20

// An Option is one setting of a format.
type Option struct {
	Name  string
	Value string // such as "N" or "little|big"; empty for a switch
	Help  string

	parse func(o *settings, value string) error
	print func(o *settings) string
}

func switchOption(name, help string, field func(*settings) *bool) Option {
	return Option{Name: name, Help: help,
		parse: func(o *settings, _ string) error { *field(o) = true; return nil },
		print: func(o *settings) string { return strconv.FormatBool(*field(o)) },
	}
}

func choiceOption(name, choices, help string, field func(*settings) *string) Option {
	return Option{Name: name, Value: choices, Help: help,
		parse: func(o *settings, value string) error {
			if *field(o) = strings.ToLower(value); !slices.Contains(strings.Split(choices, "|"), *field(o)) {
				return errors.New("it takes " + choices)
			}
			return nil
		},
		print: func(o *settings) string { return *field(o) },
	}
}

func numberOption(name string, least, most int64, help string, field func(*settings) *int64) Option {
	return Option{Name: name, Value: "N", Help: help,
		parse: func(o *settings, value string) error {
			n, ok := parseNumber(value)
			if !ok || n < least || n > most {
				return fmt.Errorf("it takes a number from %d to the limit of %d, written as 31, 0x1F or $1F", least, most)
			}
			*field(o) = n
			return nil
		},
		print: func(o *settings) string { return strconv.FormatInt(*field(o), 10) },
	}
}

func byteOption(name, help string, field func(*settings) *int64) Option {
	opt := numberOption(name, 0, math.MaxUint8, help, field)
	opt.print = func(o *settings) string { return fmt.Sprintf("0x%02X", *field(o)) }
	return opt
}

// sizeOption takes the size of a number in bytes.
func sizeOption(name, choices, help string, field func(*settings) *int64) Option {
	opt := numberOption(name, 0, 0, help, field)
	opt.Value = choices
	opt.parse = func(o *settings, value string) error {
		if *field(o), _ = parseNumber(value); !slices.Contains(strings.Split(choices, "|"), opt.print(o)) {
			return errors.New("it takes " + choices)
		}
		return nil
	}
	return opt
}

func parseNumber(s string) (n int64, ok bool) {
	digits, base := strings.ToLower(s), 10
	for _, prefix := range []string{"0x", "$"} {
		if rest, found := strings.CutPrefix(digits, prefix); found && base == 10 {
			digits, base = rest, 16
		}
	}
	u, err := strconv.ParseUint(digits, base, 63)
	return int64(u), err == nil
}

// The options that several formats have.
var (
	charsetOption = Option{Name: "charset", Value: "NAME", Help: "the character set",
		parse: func(o *settings, value string) (err error) {
			o.charset, err = charset.Lookup(value)
			return err
		},
		print: func(o *settings) string {
			if o.charset == nil {
				return ""
			}
			return o.charset.String()
		},
	}
	orderOption = choiceOption("order", "little|big", "the byte order of numbers",
		func(o *settings) *string { return &o.order })
	offsetOption = numberOption("offset", 0, 1<<40, "where the data starts; writing puts N fill bytes first",
		func(o *settings) *int64 { return &o.offset })
	countOption = numberOption("count", 0, 1<<40, "how many to read",
		func(o *settings) *int64 { return &o.count })
	alignOption = numberOption("align", 1, maxSlot, "each string starts at a multiple of N from the first",
		func(o *settings) *int64 { return &o.align })
	slotOption = numberOption("slot", 1, maxSlot, "each string takes N bytes in all",
		func(o *settings) *int64 { return &o.slot })
	fillOption = byteOption("fill", "the byte in the gaps (0)",
		func(o *settings) *int64 { return &o.fill })
	untilEmptyOption = switchOption("until-empty", "a null string ends the list",
		func(o *settings) *bool { return &o.untilEmpty })
)
