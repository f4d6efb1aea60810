package report

import (
	"html"
	"html/template"
	"slices"
	"strings"
	"unicode"

	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/forth"
)

// A linker writes the code of one file, in which each word leads to its definition. It builds the HTML itself,
// since a template takes many times as long for each word. All text goes through html.EscapeString.
type linker struct {
	words *wordIndex
	file  *file
	part  int // the region that is being written

	byPlace map[partPlace][]int // the definitions that are still to come
	hrefs   map[string]string   // what each name means here, by its key
	open    int                 // the definition that is hidden until its end, or none
}

type partPlace struct {
	part int
	place
}

const none = -1

func newLinker(words *wordIndex, f *file) *linker {
	l := &linker{words: words, file: f, byPlace: make(map[partPlace][]int), hrefs: make(map[string]string), open: none}
	for i, d := range f.definitions {
		at := partPlace{d.part, d.place}
		l.byPlace[at] = append(l.byPlace[at], i)
	}
	return l
}

// isInSource reports whether the region that is being written is Forth.
func (l *linker) isInSource() bool { return slices.Contains(l.file.programs, l.part) }

// reveal lets the name of the open definition mean that from here on.
func (l *linker) reveal() {
	if l.open != none {
		l.hrefs[strings.ToUpper(l.file.definitions[l.open].name)] = "#" + anchor(l.open)
	}
	l.open = none
}

// lines returns those of a screen.
func (l *linker) lines(s *source.Screen, lines [][]source.Span) template.HTML {
	var out strings.Builder
	for i, spans := range lines {
		at := partPlace{l.part, placeOf(s, i+1)}
		isProse := l.isProse(spans)
		for _, span := range spans {
			if isProse && span.Kind == source.Word {
				span.Kind = source.Space
			}
			l.writeSpan(&out, span, at)
		}
		// A name that runs over the end of its line, or that is read otherwise here, still needs its anchor.
		for _, index := range l.byPlace[at] {
			out.WriteString(`<b id="` + anchor(index) + `"></b>`)
		}
		delete(l.byPlace, at)
		out.WriteByte('\n')
	}
	return template.HTML(out.String())
}

// isProse reports whether a line outside a definition has so many plain words that nothing defines, that Forth cannot have read it.
func (l *linker) isProse(spans []source.Span) bool {
	if l.open != none {
		return false
	}
	words, unknown := 0, 0
	for _, span := range spans {
		if span.Kind == source.NewName && words == 1 {
			return false
		}
		if span.Kind != source.Word {
			continue
		}
		key := strings.ToUpper(span.Text)
		letters := strings.TrimRight(key, ".,:")
		isPlain := len(letters) > 1 && !strings.ContainsFunc(letters, func(r rune) bool { return !unicode.IsLetter(r) })
		if words++; isPlain && l.words.words[key] == nil && !forth.F83.Has(key) && !forth.Volks.Has(key) {
			unknown++
		}
	}
	return unknown >= 2 && 4*unknown >= words
}

func (l *linker) writeSpan(out *strings.Builder, span source.Span, at partPlace) {
	text := html.EscapeString(visible(span.Text))
	waiting := l.byPlace[at]
	isNew := span.Kind != source.Comment && len(waiting) > 0 && l.file.definitions[waiting[0]].name == span.Text
	switch {
	case isNew:
		l.reveal()
		l.open, l.byPlace[at] = waiting[0], waiting[1:]
		if l.file.definitions[l.open].definer != ":" {
			defer l.reveal()
		}
		out.WriteString(`<b id="` + anchor(l.open) + `">` + text + "</b>")
	case span.Kind == source.Word && l.find(span.Text) != "":
		out.WriteString(`<a href="` + l.find(span.Text) + `">` + text + "</a>")
	default:
		out.WriteString(styled(span))
	}
	if span.Kind == source.Word && span.Text == ";" {
		l.reveal()
	}
}

// styled returns a span that is no link.
func styled(span source.Span) string {
	text := html.EscapeString(visible(span.Text))
	switch span.Kind {
	case source.NewName:
		return "<b>" + text + "</b>"
	case source.Comment:
		return "<i>" + text + "</i>"
	case source.String:
		return "<samp>" + text + "</samp>"
	}
	return text
}

// unplaced returns the anchors of the definitions that no line has had, as in a screen that is shown as prose.
func (l *linker) unplaced() (anchors []string) {
	for _, indexes := range l.byPlace {
		for _, index := range indexes {
			anchors = append(anchors, anchor(index))
		}
	}
	slices.Sort(anchors)
	return anchors
}

// find returns the target of a name, or "".
func (l *linker) find(name string) string {
	key := strings.ToUpper(name)
	href, isKnown := l.hrefs[key]
	// Digits are a number, whatever another program has called so.
	if isNumber := strings.Trim(name, "0123456789") == ""; !isKnown && !isNumber {
		href = l.words.find(key, l.file)
		l.hrefs[key] = href
	}
	return href
}
