package report

import (
	"bytes"
	"cmp"
	"html/template"
	"strings"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/problem"
)

// This file writes the page of one file.

// How much is shown of a text, and of a file that is not converted.
const maxLines, maxDumped = 2000, 256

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

// A section is the content of a file, or of one region. It has one of Screens, Code, Table and Text.
type section struct {
	ID, Heading string
	Screens     []screenPair
	Code        template.HTML
	Table       *table
	Text        string
	IsFixed     bool   // the lines of Text must not wrap
	Rest        string // what is not shown
}

func (p *pile) writeFile(f *file) error {
	page := filePage{frame: p.site.frame(f.name(), f.folder.crumbs()), Facts: p.factsOf(f)}
	for _, notice := range []string{f.Note, f.Warning, f.Fault} {
		if notice != "" && (notice == f.Warning || f.isGuess() || f.isDamaged()) {
			page.Notices = append(page.Notices, sentence(notice))
		}
	}
	if f.err = p.fill(&page, f); f.err != nil {
		page.Notices = append(page.Notices, sentence("its content cannot be shown: "+problem.Explain(f.err)))
	}
	return p.site.write(f.page, page)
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
	switch {
	case f.Listing != "":
		page.System, err = p.describeSystem(f)
		return err
	case f.IsDraft():
		return p.fillDraft(page, f)
	case f.Output == "" || f.Unpacked != "" || f.IsRaw:
		return nil
	case !f.isConverted():
		start, err := p.migration.ReadOutput(f.Output, maxDumped)
		if len(start) > 0 {
			page.Sections = []section{{Heading: "Its first bytes", Text: dump(start, 0), IsFixed: true}}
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
	roles, code := make(map[*source.Screen]role), newLinker(p.words, f)
	for i, part := range parts {
		code.part = i
		page.Sections = append(page.Sections, sectionOf(part, code, roles))
	}
	page.Anchors = code.unplaced()
	page.Picture = pictureOf(parts, roles, anchorsOf(page.Sections))
	if f.HasDamage {
		page.Damage = damageOf(parts[0])
	}
	if f.Choices() != nil {
		data, _, err := p.migration.Read(f.Migrated)
		page.Readings = readingsOf(f, data)
		return err
	}
	return nil
}

func anchorsOf(sections []section) map[string]bool {
	anchors := make(map[string]bool)
	for _, s := range sections {
		anchors[s.ID] = true
		for _, pair := range s.Screens {
			if anchors[pair.ID] = true; pair.Shadow != nil && pair.Shadow.ID != "" {
				anchors[pair.Shadow.ID] = true
			}
		}
	}
	return anchors
}

// sectionOf notes in roles what each screen is.
func sectionOf(part part, code *linker, roles map[*source.Screen]role) (s section) {
	isScreens := part.program != nil && len(part.program.Screens) > 0 && part.program.Screens[0].Number >= 0
	switch {
	case isScreens:
		s = screensSection(part.program, code, roles)
	case part.program != nil && code.isInSource():
		s = sourceSection(part, code)
	case part.Spec.Format().Items == convert.Records:
		s = tableSection(part.data, part.Spec)
	case part.data != nil:
		s = textSection("Strings", stringsOf(part.data, part.Spec))
	default:
		s = textSection("Text", part.text)
	}
	if s.ID = regionID(code.part); part.Name != "" {
		s.Heading += ": " + visibleName(part.Name)
	}
	return s
}

func sourceSection(part part, code *linker) section {
	s := section{Heading: "Source"}
	var text strings.Builder
	for line, spans := range part.program.Spans() {
		text.WriteString(cmp.Or(string(code.lines(line, spans)), "\n"))
	}
	if s.Code = template.HTML(text.String()); len(part.program.Screens) == maxSourceLines || len(part.text) >= maxText {
		s.Rest = onlyItsStart
	}
	return s
}

const onlyItsStart = "This is only the start; the migrated file has all of it."

func textSection(heading string, text []byte) section {
	shown := firstLines(text, maxLines)
	s := section{Heading: heading, Text: visible(string(shown))}
	if len(shown) < len(text) || len(text) >= maxText {
		s.Rest = onlyItsStart
	}
	return s
}

// stringsOf returns the first intact strings of a list, a line each.
func stringsOf(data []byte, spec convert.Spec) []byte {
	lines, _ := convert.ParseSpec("lines:pictures")
	var text bytes.Buffer
	_, _ = convert.Convert(&text, bytes.NewReader(data), spec, lines, convert.Options{OnError: convert.Salvage}) // it has been migrated so
	return text.Bytes()[:min(text.Len(), maxText)]
}
