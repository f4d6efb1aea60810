package record

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

var settingNames = []string{"offset", "length", "count", "count-at", "count-type", "count-extra", "first", "record-length", "block", "per-block", "block-at", "fill", "unused", "order", "charset"}

// settingOf takes a line of NAME VALUE or NAME=VALUE. The first is a field if VALUE is a type.
func settingOf(words []string) (name, value string, ok bool) {
	switch {
	case len(words) == 1:
		name, value, ok = strings.Cut(words[0], "=")
	case len(words) == 2 && typeOf(words[1]) == "":
		name, value, ok = words[0], words[1], true
	}
	name = strings.ToLower(name)
	return name, value, ok && slices.Contains(settingNames, name)
}

func (p *parser) addSetting(name, word string) *fault.Error {
	if slices.ContainsFunc(p.current.settings, func(s Setting) bool { return s.Name == name }) {
		return badLine(name+" is given twice", "remove one")
	}
	value, err := settingValue(name, word)
	if name == "record-length" {
		p.recordLength = reference{word, p.line}
	}
	p.current.settings = append(p.current.settings, Setting{name, value})
	return err
}

func settingValue(name, word string) (string, *fault.Error) {
	value, least, most := strings.ToLower(word), 0, math.MaxInt32
	switch name {
	case "order":
		if value != "little" && value != "big" {
			return "", badLine(fmt.Sprintf("order is little or big, not %.40q", word), "")
		}
		return value, nil
	case "charset":
		if _, err := charset.Lookup(word); err != nil {
			return "", badLine(err.Error(), "")
		}
		return value, nil
	case "count-type":
		if t := typeOf(word); !t.IsWhole() || t == SByte {
			return "", badLine(fmt.Sprintf("count-type is a binary number, such as ucell or byte, not %.40q", word), "")
		}
		return value, nil
	case "record-length":
		return word, nil
	case "block", "per-block":
		least, most = 1, MaxSize
	case "count-extra":
		least = -1
	case "length":
		least = 1
	case "fill", "unused":
		if name == "unused" && (value == "none" || value == "blank") {
			return value, nil
		}
		most = math.MaxUint8
	}
	n, err := parseCount(word, name+" takes a number", least, most)
	return strconv.Itoa(n), err
}
