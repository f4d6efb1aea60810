package source

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/xchar/parse"
)

// This file finds what the insertion of screens does to a program.

// An insertion is the numbers that the new screens have taken, in order.
type insertion []int64

func (in insertion) has(number int64) bool {
	_, found := slices.BinarySearch(in, number)
	return found
}

// moved returns the number that an old screen has now.
func (in insertion) moved(old int64) int64 {
	for _, place := range in {
		if place <= old {
			old++
		}
	}
	return old
}

// former returns the number that an old screen had.
func (in insertion) former(now int64) int64 {
	before, _ := slices.BinarySearch(in, now)
	return now - int64(before)
}

// AfterInsertion describes each phrase of f that loads other screens than it did before those with the given
// numbers were inserted, and any shadows that have lost their screens. The numbers are in order.
func (f *File) AfterInsertion(numbers []int64) (changes []string) {
	in, r, loads := insertion(numbers), f.newReader(nil), newLoadReader()
	old := f.without(in)
	wasShadow := make(map[int64]bool)
	for _, s := range old.Screens {
		wasShadow[in.moved(s.Number)] = s.Role == Shadow
	}
	for _, s := range f.Screens {
		if s.Role != Code || wasShadow[s.Number] {
			continue
		}
		tokens := r.tokens(s)
		for i, t := range tokens {
			change := ""
			if l := loads.next(s, tokens, i); l != nil && !l.isForeign {
				change = in.changeOf(s, l, loads.base)
			} else if t.Kind == parse.Rest && t.Is("-->") && !in.has(s.Number) && in.has(s.Number+1) {
				change = "--> now leads to the new screen"
			}
			if change != "" {
				changes = append(changes, fmt.Sprintf("%s, line %d: %s", in.name(s), s.lineOf(t.Start), change))
			}
		}
	}
	losesShadow := func(s *Screen) bool {
		return s.Shadow != nil && in.moved(s.Shadow.Number)-in.moved(s.Number) != int64(len(f.Screens)/2)
	}
	if slices.ContainsFunc(old.Screens, losesShadow) {
		changes = append(changes, "the shadow screens no longer line up with their screens; insert a shadow for each new screen")
	}
	return changes
}

// name calls a screen as its header does.
func (in insertion) name(s *Screen) string {
	if in.has(s.Number) {
		return fmt.Sprintf("the new screen %d", s.Number)
	}
	return fmt.Sprintf("screen %d", in.former(s.Number))
}

// changeOf is empty if a phrase loads what it did. Those of a new screen are taken to mean the new numbers.
func (in insertion) changeOf(s *Screen, l *load, base int) string {
	if in.has(s.Number) {
		return ""
	}
	if l.word == nil {
		return "it loads a screen whose number is computed"
	}
	var origin, formerOrigin int64
	if l.word.isRelative {
		origin, formerOrigin = s.Number, in.former(s.Number)
	}
	var written, needed []int64
	for _, target := range []int64{l.from, l.to}[:l.word.arguments] {
		written = append(written, target-origin)
		needed = append(needed, in.moved(formerOrigin+target-origin)-origin)
	}
	if slices.Equal(written, needed) {
		return ""
	}
	return fmt.Sprintf("%s would have to be %s", l.word.phrase(written, base), l.word.phrase(needed, base))
}

// phrase returns w with its numbers, as source in a base would have them. The base is 0 if it is not known.
func (w *loadWord) phrase(numbers []int64, base int) (text string) {
	if base == 0 {
		base = 10
	}
	for _, n := range numbers {
		text += strings.ToUpper(strconv.FormatInt(n, base)) + " "
	}
	return text + w.name
}

// without returns f as it was before an insertion.
func (f *File) without(in insertion) *File {
	old := &File{columns: f.columns, dos: f.dos, codec: f.codec, runes: f.runes}
	for _, s := range f.Screens {
		if !in.has(s.Number) {
			old.add(in.former(s.Number), s.data)
		}
	}
	old.findRoles()
	return old
}
