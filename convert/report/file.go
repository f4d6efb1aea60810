package report

import (
	"bytes"
	"cmp"
	"html"
	"html/template"
	"strings"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/problem"
)

// This file writes the page of one file.

// maxDumped is how many bytes are shown of a file that is not converted.
const maxDumped = 256

type filePage struct {
	frame
	Facts    []fact
	Notices  []string
	Readings *readings
	Damage   *damage
	Picture  *picture
	Anchors  []string // that lead to the start of the sections
	Sections []section
	System   *system
}

func (filePage) template() string { return "file.html" }

type fact struct {
	Name   string
	Values []link
}

// A section is the content of a file, or of one region. It has one of Screens, Passages, Table and Dump.
type section struct {
	ID, Heading string
	Screens     []screenPair
	Passages    []*passage
	Table       *table
	Dump        string
	Rest        string // what is not shown
	Pager       []link // to its sheets, if it has several

	lines  int   // of its passages
	starts []int // the first item of each sheet, and then the number of all
}

// writeFile writes the pages of a file, and returns what the search can find on them.
func (p *pile) writeFile(f *file) (items []*item, err error) {
	page := filePage{frame: p.site.frame(f.name(), f.folder.crumbs()), Facts: p.factsOf(f)}
	for _, notice := range append([]string{f.Note, f.Warning, f.Fault}, f.harm...) {
		isRemark := notice == f.Note && !f.isGuess() && (f.Unpacked != "" || !f.isDamaged())
		if notice != "" && !isRemark {
			page.Notices = append(page.Notices, sentence(notice))
		}
	}
	isEdited, refusal := p.migration.CheckEdit(f.Migrated)
	if isEdited {
		page.Facts = append(page.Facts, fact{"Edited", []link{{Text: "yes; this page shows the edit"}}})
	}
	if f.err = p.fill(&page, f); f.err != nil {
		page.Notices = append(page.Notices, sentence("its content cannot be shown: "+problem.Explain(f.err)))
	} else if f.err = refusal; refusal != nil {
		page.Notices = append(page.Notices, sentence("restore refuses its edit: "+problem.Explain(refusal)))
	}
	if f.HasDamage && (page.Damage == nil || page.Damage.Places == nil) && f.Fault == "" {
		page.Notices = append(page.Notices, "Its original is damaged, and only the intact part was converted.")
	}
	for i := range page.Sections {
		items = append(items, page.Sections[i].items()...)
	}
	for i := 0; page.System != nil && i < len(page.System.Words); i++ {
		items = append(items, &page.System.Words[i].item)
	}
	return items, p.writeSheets(f, page)
}

// sentence takes a message that starts with a word of ours.
func sentence(message string) string {
	return strings.ToUpper(message[:1]) + visibleName(message[1:]) + "."
}

func (p *pile) factsOf(f *file) (facts []fact) {
	add := func(name string, values ...link) {
		if len(values) > 0 && values[0].Text != "" {
			facts = append(facts, fact{name, values})
		}
	}
	original := size(f.Size)
	if !f.Modified.IsZero() {
		original += ", of " + f.Modified.Format(time.DateOnly)
	}
	add("Original", link{Text: original})
	switch {
	case f.isConverted() && f.Confidence > 0 && f.Confidence < 1:
		add("Read as", link{Text: f.reading() + ", " + percent(f.Confidence) + " sure"})
	case f.isConverted():
		add("Read as", link{Text: f.reading()})
	case !f.isGuess() && !f.isDamaged():
		add("What it is", link{Text: f.about()})
	}
	var outputs []link
	for _, output := range f.Outputs {
		outputs = append(outputs, link{Text: visibleName(output)})
	}
	add("Migrated to", outputs...)
	if inside := p.folders[f.Path]; inside != nil {
		add("Holds", link{count(inside.end-inside.first, "file"), inside.link().Href})
	}
	add("The same as", p.copiesOf(f)...)
	return facts
}

func (p *pile) copiesOf(f *file) (links []link) {
	const mostListed = 10
	copies := p.copies[f.SHA256]
	for _, other := range copies {
		if len(links) == mostListed {
			return append(links, link{Text: "and " + count(len(copies)-1-mostListed, "more file")})
		}
		if other != f {
			links = append(links, other.link())
		}
	}
	return links
}

// fill gives a page the content of its file.
func (p *pile) fill(page *filePage, f *file) (err error) {
	if f.Listing != "" {
		if page.System, err = p.describeSystem(f); err != nil || !f.isConverted() {
			return err
		}
	}
	switch {
	case f.IsDraft():
		return p.fillDraft(page, f)
	case f.Output == "" || f.Unpacked != "" || f.IsRaw:
		return nil
	case !f.isConverted():
		start, err := p.migration.ReadOutput(f.Output, maxDumped)
		if len(start) > 0 {
			page.Sections = []section{{Heading: "Its first bytes", Dump: dump(start, 0)}}
		}
		return err
	}
	parts, err := p.partsOf(f)
	if err != nil {
		return err
	}
	if parts[0].program != nil && parts[0].data != nil {
		if shadows := p.shadowsOf(f); shadows != nil {
			parts[0].program.SetShadowFile(shadows)
		}
	}
	var gaps []damagedPlace
	if f.HasDamage && parts[0].data != nil {
		page.Damage = damageOf(parts[0])
		gaps = page.Damage.all
	}
	roles, code := make(map[*source.Screen]role), newLinker(p.words, f)
	for i, part := range parts {
		code.part = i
		s := sectionOf(part, code, roles, gaps)
		s.divide(f)
		page.Sections, gaps = append(page.Sections, s), nil
	}
	if size := int64(len(parts[0].data)); f.Size > maxText && size > 0 && size < f.Size/2 {
		page.Sections[0].Rest = onlyItsStart
	}
	p.linkTables(f, parts, page.Sections)
	page.Anchors = code.unplaced()
	page.Picture = pictureOf(parts, roles, page.Sections)
	if f.Choices() != nil {
		data, _, err := p.migration.Read(f.Migrated)
		page.Readings = readingsOf(f, data)
		return err
	}
	return nil
}

// sectionOf notes in roles what each screen is.
func sectionOf(part part, code *linker, roles map[*source.Screen]role, gaps []damagedPlace) (s section) {
	id := regionID(code.part)
	isScreens := part.program != nil && len(part.program.Screens) > 0 && part.program.Screens[0].Number >= 0
	switch {
	case isScreens:
		s = screensSection(part.program, code, roles)
	case part.program != nil && code.isInSource():
		s = sourceSection(part, code)
	case part.Spec.Format().Items == convert.Records:
		s = tableSection(id, part.data, part.Spec, gaps)
	case part.data != nil:
		s = section{ID: id, Heading: "Strings"}
		s.addText(stringsOf(part.data, part.Spec), gaps)
	default:
		s = section{ID: id, Heading: "Text"}
		s.addText(part.text, nil)
	}
	if part.Name != "" {
		s.Heading += ": " + visibleName(part.Name)
	}
	return s
}

func sourceSection(part part, code *linker) section {
	s, linked := section{ID: regionID(code.part), Heading: "Source"}, make(map[int]template.HTML)
	for line, spans := range part.program.Spans() {
		linked[line.FileLine] = cmp.Or(code.lines(line, spans), "\n")
	}
	start := firstLines(part.text, maxSourceLines)
	for line := range strings.Lines(visible(string(start))) {
		s.addLine(line, cmp.Or(linked[s.lines+1], template.HTML(html.EscapeString(line))), "")
	}
	s.addText(part.text[len(start):], nil)
	return s
}

// addText adds lines to s, and a mark at each gap.
func (s *section) addText(text []byte, gaps []damagedPlace) {
	for line := range strings.Lines(visible(string(text))) {
		mark := ""
		for ; len(gaps) > 0 && gaps[0].intact <= int64(s.lines); gaps = gaps[1:] {
			mark = gaps[0].mark()
		}
		s.addLine(line, "", mark)
	}
	if len(gaps) > 0 {
		s.addLine("", "", gaps[0].mark())
	}
	if len(text) >= maxText {
		s.Rest = onlyItsStart
	}
}

const onlyItsStart = "This is only the start; the migrated file has all of it."

// stringsOf returns the intact strings of a list, a line each.
func stringsOf(data []byte, spec convert.Spec) []byte {
	lines, _ := convert.ParseSpec("lines:pictures")
	var text bytes.Buffer
	_, _ = convert.Convert(&text, bytes.NewReader(data), spec, lines, convert.Options{OnError: convert.Salvage}) // it has been migrated so
	return text.Bytes()[:min(text.Len(), maxText)]
}
