package report

import (
	"slices"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/record/infer"
)

// This file shows the readings of a guess where they differ.

// How many places are shown, and how many characters of each.
const maxPlaces, excerpt = 8, 48

type readings struct {
	Columns []reading
	Rows    int // of each column, with its head and its rule
}

type reading struct {
	Spec, Rule, Sure string
	IsTaken          bool
	Places           [][]piece
}

// A piece is some characters of a line.
type piece struct {
	Text    string
	Differs bool
}

func readingsOf(f *file, data []byte) *readings {
	var texts [][][]rune // of the choices that give any
	for i := 0; f.Doubt != nil && i < len(f.Doubt.Readings); i++ {
		texts = append(texts, textOf(f.Doubt.Readings[i], f.Spec, data))
	}
	places, r := placesOf(texts), new(readings)
	for i, c := range f.Choices() {
		column := reading{Spec: c.Spec, Rule: c.Rule, Sure: percent(c.Confidence), IsTaken: i == 0}
		for n := 0; i < len(texts) && n < len(places); n++ {
			column.Places = append(column.Places, piecesOf(texts, i, places[n]))
		}
		r.Columns = append(r.Columns, column)
	}
	r.Rows = max(len(places), 1) + 2
	return r
}

// textOf takes the spec that the file was migrated with, for its layout.
func textOf(r detect.Reading, taken convert.Spec, data []byte) [][]rune {
	if _, takesLayout := r.Spec.Option("layout"); takesLayout {
		layout, _ := taken.Layout() // it is in memory
		if layout == nil {
			if store, err := infer.FindStore(data, infer.Options{}, infer.Neighbours{}); err == nil {
				layout = store.Layout
			}
		}
		r.Spec = r.Spec.WithLayout(layout)
	}
	if text := r.Text(data); text != nil {
		return text
	}
	return [][]rune{[]rune(r.Line)}
}

// A spot is a character of a text.
type spot struct{ line, column int }

// at returns 0 for a spot that text does not have.
func (s spot) at(text [][]rune) rune {
	if s.line >= len(text) || s.column >= len(text[s.line]) {
		return 0
	}
	return text[s.line][s.column]
}

// differs reports whether the texts disagree at s. Of a single text, it tells what is no plain ASCII.
func (s spot) differs(texts [][][]rune) bool {
	first := s.at(texts[0])
	if len(texts) == 1 {
		return first > '~'
	}
	return slices.ContainsFunc(texts[1:], func(text [][]rune) bool { return s.at(text) != first })
}

// placesOf returns spots at which the texts differ, one in a line. Those come first that show a new difference.
func placesOf(texts [][][]rune) []spot {
	if len(texts) == 0 {
		return nil
	}
	var fresh, repeated []spot
	isSeen := make(map[string]bool)
	for line := 0; line < len(texts[0]) && len(fresh) < maxPlaces; line++ {
		isRepeated := false
		for s := (spot{line, 0}); s.column <= len(texts[0][line]); s.column++ {
			if !s.differs(texts) {
				continue
			}
			var difference []rune
			for _, text := range texts {
				difference = append(difference, s.at(text))
			}
			if !isSeen[string(difference)] {
				if isSeen[string(difference)] = true; isRepeated {
					repeated = repeated[:len(repeated)-1]
				}
				fresh = append(fresh, s)
				break
			}
			if !isRepeated {
				isRepeated, repeated = true, append(repeated, s)
			}
		}
	}
	places := append(fresh, repeated[:min(len(repeated), maxPlaces-len(fresh))]...)
	for line := 0; len(fresh) == 0 && line < min(len(texts[0]), maxPlaces); line++ {
		places = append(places, spot{line: line})
	}
	slices.SortFunc(places, func(a, b spot) int { return a.line - b.line })
	return places
}

// piecesOf returns the characters around a place in one of the texts.
func piecesOf(texts [][][]rune, index int, place spot) (pieces []piece) {
	start := max(place.column-excerpt/2, 0)
	for s := (spot{place.line, start}); s.column < start+excerpt && s.at(texts[index]) != 0; s.column++ {
		char, differs := visibleName(string(s.at(texts[index]))), s.differs(texts)
		if n := len(pieces); n > 0 && pieces[n-1].Differs == differs {
			pieces[n-1].Text += char
		} else {
			pieces = append(pieces, piece{char, differs})
		}
	}
	return pieces
}
