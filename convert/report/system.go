package report

import (
	"cmp"
	"errors"
	"html"
	"html/template"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/dictionary"
)

// A system is the words of a saved Forth.
type system struct {
	Warnings     []string
	Vocabularies []*vocabulary
	Words        []*systemWord
	Named        int // of those
}

type vocabulary struct {
	ID, Name string
	Words    []link // by name
}

type systemWord struct {
	item
	Vocabulary link
	Source     template.HTML
}

func (p *pile) describeSystem(f *file) (*system, error) {
	saved, err := p.systemOf(f)
	if err != nil {
		return nil, err
	}
	if len(saved.Words) > len(f.definitions) {
		return nil, errors.New("it has changed while it was being read")
	}
	s, links := new(system), newSystemLinks(saved)
	for _, warning := range saved.Warnings {
		s.Warnings = append(s.Warnings, sentence(warning))
	}
	for i, w := range saved.Words {
		name, text := visibleName(w.Name), visibleName(saved.Source(w))
		word := &systemWord{item: item{anchor(i), f.page, name, text}, Source: links.source(w, text)}
		if s.Words = append(s.Words, word); w.HasHeader {
			v := s.vocabulary(cmp.Or(visibleName(w.Vocabulary), "in no vocabulary"))
			v.Words, word.Vocabulary = append(v.Words, link{name, "#" + word.ID}), link{visibleName(w.Vocabulary), "#" + v.ID}
			s.Named++
		}
	}
	for _, v := range s.Vocabularies {
		slices.SortStableFunc(v.Words, func(a, b link) int { return cmp.Compare(strings.ToUpper(a.Text), strings.ToUpper(b.Text)) })
	}
	return s, nil
}

// vocabulary adds one of that name, if s has none yet.
func (s *system) vocabulary(name string) *vocabulary {
	i := slices.IndexFunc(s.Vocabularies, func(v *vocabulary) bool { return v.Name == name })
	if i < 0 {
		i = len(s.Vocabularies)
		s.Vocabularies = append(s.Vocabularies, &vocabulary{ID: "v" + strconv.Itoa(i), Name: name})
	}
	return s.Vocabularies[i]
}

// systemLinks knows where each name in the definitions of a system leads.
type systemLinks struct {
	saved   *dictionary.System
	indexes map[*dictionary.Word]int
	// compilers has the first immediate word of each name, in upper case, and first the first of any kind.
	compilers, first map[string]*dictionary.Word
}

func newSystemLinks(saved *dictionary.System) *systemLinks {
	l := &systemLinks{saved, make(map[*dictionary.Word]int), make(map[string]*dictionary.Word), make(map[string]*dictionary.Word)}
	for i, w := range slices.Backward(saved.Words) {
		key := strings.ToUpper(w.Name)
		if l.indexes[w], l.first[key] = i, w; w.IsImmediate {
			l.compilers[key] = w
		}
	}
	return l
}

// source returns the text of a definition, in which each name leads to the word that was compiled.
func (l *systemLinks) source(w *dictionary.Word, text string) template.HTML {
	var out strings.Builder
	uses, isNamed := l.saved.Uses(w), false
	for _, lines := range source.FromText([]byte(text)).Spans() {
		for _, span := range slices.Concat(lines...) {
			var target *dictionary.Word
			key := strings.ToUpper(span.Text)
			next := slices.IndexFunc(uses, func(used *dictionary.Word) bool { return visibleName(used.Name) == span.Text })
			switch {
			case span.Kind == source.Space || span.Kind == source.Comment:
			case !isNamed && span.Text == w.Definer:
				target = l.first[key]
			case !isNamed && span.Text == visibleName(w.Name) && (w.Kind != dictionary.Alias || next < 0):
				isNamed, span.Kind = true, source.NewName
			case next >= 0 && (span.Kind != source.String || next == 0):
				target = uses[next]
				uses = slices.Delete(uses, next, next+1)
			case span.Kind == source.Word:
				target = l.compilers[key]
			}
			if target != nil {
				out.WriteString(`<a href="#` + anchor(l.indexes[target]) + `">` + html.EscapeString(span.Text) + "</a>")
			} else {
				out.WriteString(styled(span))
			}
		}
	}
	return template.HTML(out.String())
}
