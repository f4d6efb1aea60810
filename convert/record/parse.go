package record

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/amount"
	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/number"
	"github.com/forthstr/forthstr/xchar/parse"
)

// maxDepth bounds how groups nest.
const maxDepth = 8

// A parser collects the fields of a layout, a line at a time.
type parser struct {
	file    *Layout
	current *Layout // that of the last region, or else file
	groups  []group // those that are open; the first is the current layout itself
	line    int64

	recordLength reference // of the current layout, if it has that setting
}

// A reference is a name that a line gives, and a field must have.
type reference struct {
	name string
	line int64
}

// A group holds fields that are to be repeated.
type group struct {
	name   string
	times  int
	line   int64
	fields []Field
	lines  []int64 // of each field
	size   int
	names  map[string]bool // by their csvrow.Key
}

// ParseLayout reads a layout, as any editor saves it.
func ParseLayout(r io.Reader) (*Layout, error) {
	p := parser{file: new(Layout)}
	p.start(p.file)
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
			return nil, err.At(lines.Offset, cmp.Or(err.Line, lines.Number))
		}
	}
	if err := p.finish(); err != nil {
		return nil, err
	}
	if p.file.regions == nil && !p.file.HasValues() {
		return nil, badLine("the layout has no field", "write a line such as: name counted 31").At(0, max(lines.Number, 1))
	}
	if err := p.file.linkRegions(); err != nil {
		return nil, err
	}
	return p.file, nil
}

// HasValues reports whether l has a field of another type than [Skip].
func (l *Layout) HasValues() bool {
	return slices.ContainsFunc(l.fields, func(f Field) bool { return f.Type != Skip })
}

// start lets the lines that follow belong to l.
func (p *parser) start(l *Layout) {
	p.current, p.groups = l, []group{{names: make(map[string]bool)}}
	p.recordLength = reference{}
}

// finish gives the current layout its fields.
func (p *parser) finish() *fault.Error {
	all := p.innermost()
	if len(p.groups) > 1 {
		return badLine(fmt.Sprintf("the group %.40q has no end", all.name), "write end on a line below its fields").At(0, all.line)
	}
	l := p.current
	l.fields, l.lines, l.size = all.fields, all.lines, all.size
	if r := p.recordLength; r.line > 0 {
		if err := l.CheckRecordLength(r.name); err != nil {
			return fault.From(err).At(0, r.line)
		}
	}
	return cmp.Or(l.linkReferences(), l.checkMarks())
}

func (p *parser) innermost() *group { return &p.groups[len(p.groups)-1] }

func badLine(cause, hint string) *fault.Error { return fault.New(fault.Syntax, cause).Try(hint) }

// maxWords are enough to tell that a line has too many.
const maxWords = 24

// wordsOf returns the words of line outside comments.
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
	for len(words) < maxWords {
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
	if name, value, ok := settingOf(words); ok {
		return p.addSetting(name, value)
	}
	if isRegion(words) {
		return p.addRegion(words[1:])
	}
	words, options := cutOptions(words)
	switch {
	case len(words) == 1 && strings.EqualFold(words[0], "end"):
		return p.endGroup()
	case len(words) < 3 || !strings.EqualFold(words[len(words)-2], "times"):
		return p.addField(words, options)
	}
	times, err := parseCount(words[len(words)-1], "times takes a number", 1, maxFields)
	if err != nil {
		return err
	}
	if len(p.groups) > maxDepth {
		return badLine(fmt.Sprintf("groups are nested past the limit of %d", maxDepth), "")
	}
	p.groups = append(p.groups, group{name: words[0], times: times, line: p.line, names: make(map[string]bool)})
	if len(words) == 3 && options != nil {
		return badLine("a group takes no option", "give it to a field of the group")
	}
	if len(words) == 3 {
		return nil
	}
	// A repeated field is a group of one field with no name.
	if err := p.addField(append([]string{""}, words[1:len(words)-2]...), options); err != nil {
		return err
	}
	return p.endGroup()
}

// cutOptions takes the NAME=VALUE words out of those that follow a name and a type.
func cutOptions(all []string) (words, options []string) {
	for i, word := range all {
		if i >= 2 && strings.Contains(word, "=") {
			options = append(options, word)
		} else {
			words = append(words, word)
		}
	}
	return words, options
}

func (p *parser) endGroup() *fault.Error {
	if len(p.groups) == 1 {
		return badLine("no group is open here", "a group starts with a line such as: crew times 6")
	}
	g := *p.innermost()
	p.groups = p.groups[:len(p.groups)-1]
	for i := range g.times {
		prefix := fmt.Sprintf("%s.%d.", g.name, i+1)
		for n, f := range g.fields {
			f.Name = strings.TrimSuffix(prefix+f.Name, ".")
			for _, other := range []*string{&f.At, &f.Length, &f.After} {
				if g.names[csvrow.Key(*other)] {
					*other = prefix + *other
				}
			}
			if err := p.innermost().add(f, g.lines[n]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *parser) addField(words, options []string) *fault.Error {
	if len(words) == 1 {
		return badLine(fmt.Sprintf("%.40q has no type", words[0]), "a line is a name, a type and perhaps a number")
	}
	f := Field{Name: words[0], Type: typeOf(words[1])}
	if f.Type == "" {
		return badLine(fmt.Sprintf("%.40q is not a type", words[1]), "a line is a name of one word, then one of "+strings.Trim(fmt.Sprint(Types()), "[]"))
	}
	if err := cmp.Or(f.setOptions(options), f.setNumbers(words[2:])); err != nil {
		return err
	}
	return p.innermost().add(f, p.line)
}

func (g *group) add(f Field, line int64) *fault.Error {
	if f.Type == Skip {
		f.Name = "" // no more than a comment
	}
	if f.Name != "" {
		if err := g.claim(f.Name); err != nil {
			return err
		}
	}
	f.Offset = g.size
	g.fields, g.lines = append(g.fields, f), append(g.lines, line)
	g.size += f.SizeInRecord()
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
	f.Size = cmp.Or(t.size, t.usualSize)
	needsNoSize := f.Size > 0 || t.mayVary || f.Length != ""
	if len(words) == 0 && !needsNoSize {
		return badLine(fmt.Sprintf("%s needs its size in bytes, as in: %s %d", f.Type, f.Type, t.exampleSize()), "")
	}
	if len(words) > 0 && t.size == 0 {
		if err := f.setSize(words[0]); err != nil {
			return err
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

func (t traits) exampleSize() int {
	if t.isText {
		return min(20, t.sizeLimit())
	}
	return min(20, t.sizeLimit()/2)
}

func (f *Field) setSize(word string) (err *fault.Error) {
	const binaryMemo, digitMemo = 4, 10
	t := f.Type.traits()
	f.Size, err = parseCount(word, string(f.Type)+" takes its size in bytes", max(f.Width, 1), t.sizeLimit())
	switch {
	case err != nil:
		return err
	case f.Type == Date && f.Size == 1:
		return badLine("date takes 2, 3 or 4 bytes", "")
	case t.ordered && f.Size == 3 && f.Type != Date:
		return badLine(string(f.Type)+" takes 1, 2 or 4 bytes", "")
	case f.Type == Memo && f.Size != binaryMemo && f.Size != digitMemo:
		return badLine("memo takes 10 bytes, or 4 in Visual FoxPro", "")
	case f.Length != "":
		return badLine("the size of this text is in the field "+f.Length, "leave the number out")
	}
	return nil
}

func parseCount(word, what string, least, most int) (int, *fault.Error) {
	read, ok := number.Gforth.Number([]byte(word), 10)
	n, exact := read.Value.Int64()
	isCell := ok && exact && !read.Overflow && !read.IsDouble()
	if !isCell {
		n, isCell = amount.Parse(word)
	}
	if !isCell || n < int64(least) || n > int64(most) {
		return 0, badLine(fmt.Sprintf("%s, from %d to the limit of %d, not %.40q", what, least, most, word), "")
	}
	return int(n), nil
}
