package record

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/csvrow"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/textin"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/convert/number"
	"github.com/forthstr/forthstr/xchar/charset"
	"github.com/forthstr/forthstr/xchar/parse"
)

// maxDepth bounds how groups nest.
const maxDepth = 8

// A parser collects the fields of a layout, a line at a time.
type parser struct {
	groups   []group // those that are open; the first is the layout itself
	settings []Setting
	line     int64
}

// A group holds fields that are to be repeated.
type group struct {
	name   string
	times  int
	line   int64
	fields []Field
	size   int
	names  map[string]bool // by their csvrow.Key
}

// ParseLayout reads a layout, as any editor saves it.
func ParseLayout(r io.Reader) (*Layout, error) {
	p := parser{groups: []group{{names: make(map[string]bool)}}}
	lines := textin.NewLines(r)
	for {
		line, err := lines.Next()
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		p.line = lines.Number
		if err := p.addLine(line); err != nil {
			return nil, err.At(lines.Offset, lines.Number)
		}
	}
	all := p.innermost()
	if len(p.groups) > 1 {
		return nil, badLine(fmt.Sprintf("the group %.40q has no end", all.name), "write end on a line below its fields").At(0, all.line)
	}
	if !slices.ContainsFunc(all.fields, func(f Field) bool { return f.Type != Skip }) {
		return nil, badLine("the layout has no field", "write a line such as: name counted 31").At(0, max(lines.Number, 1))
	}
	return &Layout{all.fields, all.size, p.settings}, nil
}

func (p *parser) innermost() *group { return &p.groups[len(p.groups)-1] }

func badLine(cause, hint string) *fault.Error { return fault.New(fault.Syntax, cause).Try(hint) }

// wordsOf returns the words of line outside comments; seven are enough to tell
// that there are too many.
func wordsOf(line []byte) (words []string, err *fault.Error) {
	if textin.IsWide(line) {
		return nil, textin.NoteWide(badLine("the line holds NULs", ""), line)
	}
	// Pasted text has no-break spaces, and DOS editors end a file with ^Z.
	for _, space := range []string{"\t", "\f", "\x1A", "\u00A0"} {
		line = bytes.ReplaceAll(line, []byte(space), []byte(" "))
	}
	if transcode.IndexControl(line) >= 0 {
		return nil, badLine("the line holds a control character", "remove it")
	}
	in := parse.NewString(line)
	for len(words) < 7 {
		switch word := string(in.ParseName()); word {
		case "", `\`:
			return words, nil
		case "(":
			in.Parse(')')
		default:
			words = append(words, word)
		}
	}
	return words, nil
}

func (p *parser) addLine(line []byte) *fault.Error {
	words, err := wordsOf(line)
	if len(words) == 0 {
		return err
	}
	if typeOf(words[0]) == Skip && (len(words) == 1 || typeOf(words[1]) == "") {
		words = slices.Insert(words, 0, "")
	}
	first := strings.ToLower(words[0])
	switch {
	case len(words) == 1 && first == "end":
		return p.endGroup()
	case len(words) == 2 && typeOf(words[1]) == "" && slices.Contains(settingNames, first):
		return p.addSetting(first, words[1])
	case len(words) < 3 || !strings.EqualFold(words[len(words)-2], "times"):
		return p.addField(words)
	}
	times, err := parseCount(words[len(words)-1], "times takes a number", 1, maxFields)
	if err != nil {
		return err
	}
	if len(p.groups) > maxDepth {
		return badLine(fmt.Sprintf("groups are nested past the limit of %d", maxDepth), "")
	}
	p.groups = append(p.groups, group{name: words[0], times: times, line: p.line, names: make(map[string]bool)})
	if len(words) == 3 {
		return nil
	}
	// A repeated field is a group of one field with no name.
	if err := p.addField(append([]string{""}, words[1:len(words)-2]...)); err != nil {
		return err
	}
	return p.endGroup()
}

func (p *parser) endGroup() *fault.Error {
	if len(p.groups) == 1 {
		return badLine("no group is open here", "a group starts with a line such as: crew times 6")
	}
	g := *p.innermost()
	p.groups = p.groups[:len(p.groups)-1]
	for i := range g.times {
		for _, f := range g.fields {
			f.Name = strings.TrimSuffix(fmt.Sprintf("%s.%d.%s", g.name, i+1, f.Name), ".")
			if err := p.innermost().add(f); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *parser) addField(words []string) *fault.Error {
	if len(words) == 1 {
		return badLine(fmt.Sprintf("%.40q has no type", words[0]), "a line is a name, a type and perhaps a number")
	}
	f := Field{Name: words[0], Type: typeOf(words[1])}
	if f.Type == "" {
		return badLine(fmt.Sprintf("%.40q is no type", words[1]), "a line is a name of one word, then one of "+strings.Trim(fmt.Sprint(Types()), "[]"))
	}
	if err := f.setNumbers(words[2:]); err != nil {
		return err
	}
	return p.innermost().add(f)
}

func (g *group) add(f Field) *fault.Error {
	if f.Type == Skip {
		f.Name = "" // no more than a comment
	}
	if f.Name != "" {
		if err := g.claim(f.Name); err != nil {
			return err
		}
	}
	f.Offset = g.size
	g.fields = append(g.fields, f)
	g.size += f.Size
	if g.size > MaxSize || len(g.fields) > maxFields {
		return badLine(fmt.Sprintf("the record is past %s and %d fields", fault.SizeLimit(MaxSize), maxFields), "")
	}
	return nil
}

func (g *group) claim(name string) *fault.Error {
	key := csvrow.Key(name)
	switch {
	case !utf8.ValidString(name):
		err := transcode.NotUTF8(fault.Syntax, name[strings.IndexRune(name, utf8.RuneError)])
		return badLine("in the name, "+err.Message, err.Hint)
	case len(name) > maxName || key == "" || strings.Contains(name, textin.BOM):
		return badLine(fmt.Sprintf("the name %.40q has invisible characters, or more than %d bytes", name, maxName), "")
	case g.names[key]:
		return badLine(fmt.Sprintf("there is already a field named %q", name), "")
	}
	g.names[key] = true
	return nil
}

// setNumbers takes the words after the type: its size, and its decimals.
func (f *Field) setNumbers(words []string) (err *fault.Error) {
	t := f.Type.traits()
	f.Size = t.size
	if t.size == 0 {
		most := cmp.Or(t.maxSize, MaxSize)
		if len(words) == 0 {
			return badLine(fmt.Sprintf("%s needs its size in bytes, as in: %s %d", f.Type, f.Type, min(20, most/2)), "")
		}
		if f.Size, err = parseCount(words[0], string(f.Type)+" takes its size in bytes", 1, most); err != nil {
			return err
		}
		if t.ordered && f.Size == 3 {
			return badLine(string(f.Type)+" takes 1, 2 or 4 bytes", "")
		}
		words = words[1:]
	}
	if len(words) > 0 && (t.decimals || t.groups) {
		what := " takes its number of decimals"
		if t.groups {
			what = " takes the bytes between two blanks"
		}
		if f.Decimals, err = parseCount(words[0], string(f.Type)+what, 0, maxDecimals); err != nil && len(words) == 1 {
			return err
		}
		words = words[1:]
	}
	if len(words) > 0 {
		return badLine(fmt.Sprintf("%.40q is one word too many", words[0]), `a comment starts with \ and a blank`)
	}
	return nil
}

func parseCount(word, what string, least, most int) (int, *fault.Error) {
	read, ok := number.Gforth.Number([]byte(word), 10)
	n, exact := read.Value.Int64()
	isCell := ok && exact && !read.Overflow && !read.IsDouble()
	if !isCell || n < int64(least) || n > int64(most) {
		return 0, badLine(fmt.Sprintf("%s, from %d to the limit of %d, not %.40q", what, least, most, word), "")
	}
	return int(n), nil
}

var settingNames = []string{"offset", "count", "block", "fill", "unused", "order", "charset"}

func (p *parser) addSetting(name, word string) *fault.Error {
	if slices.ContainsFunc(p.settings, func(s Setting) bool { return s.Name == name }) {
		return badLine(name+" is given twice", "remove one")
	}
	value, least, most := strings.ToLower(word), 0, math.MaxInt32
	switch name {
	case "order":
		if value != "little" && value != "big" {
			return badLine(fmt.Sprintf("order is little or big, not %.40q", word), "")
		}
	case "charset":
		if _, err := charset.Lookup(word); err != nil {
			return badLine(err.Error(), "")
		}
	default:
		if name == "block" {
			least, most = 1, MaxSize
		} else if name == "fill" || name == "unused" {
			most = math.MaxUint8
		}
		n, err := parseCount(word, name+" takes a number", least, most)
		if err != nil {
			return err
		}
		value = strconv.Itoa(n)
	}
	p.settings = append(p.settings, Setting{name, value})
	return nil
}
