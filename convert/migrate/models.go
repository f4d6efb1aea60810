package migrate

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert"
)

// A modelIndex finds the converted files that an added one is most like. It works out the answer
// once for all files with the same extensions.
type modelIndex struct {
	byExtension map[string][]*entry // that of the output, in lower case
	answers     map[modelQuery]modelAnswer
}

// A modelQuery describes an added file: NEW.DAT.txt has the outer extension .txt and the inner .dat.
type modelQuery struct {
	outer, inner string
	isScreens    bool
}

// A modelAnswer lists one file for each distinct spec, the most common first.
type modelAnswer struct {
	anywhere []*entry
	byFolder map[string][]*entry
}

func extensionOf(name string) string { return strings.ToLower(path.Ext(name)) }

func newModelIndex(files []*entry) *modelIndex {
	x := &modelIndex{make(map[string][]*entry), make(map[modelQuery]modelAnswer)}
	for _, e := range files {
		if Outcome(e.Outcome) == Converted && e.Store == nil { // no new file can be made of a store
			x.byExtension[extensionOf(e.Output)] = append(x.byExtension[extensionOf(e.Output)], e)
		}
	}
	return x
}

func (x *modelIndex) hasExtension(name string) bool { return x.byExtension[extensionOf(name)] != nil }

// nearest returns the files that name is most like. It prefers the same original extension, then plain text, then
// the same folder.
func (x *modelIndex) nearest(name string, isScreens bool) []*entry {
	q := modelQuery{extensionOf(name), extensionOf(strings.TrimSuffix(name, path.Ext(name))), isScreens}
	answer, isKnown := x.answers[q]
	if !isKnown {
		answer = x.answer(q)
		x.answers[q] = answer
	}
	if near := answer.byFolder[path.Dir(name)]; near != nil {
		return near
	}
	return answer.anywhere
}

func (x *modelIndex) answer(q modelQuery) modelAnswer {
	those := func(models []*entry, are func(*entry) bool) []*entry {
		return slices.DeleteFunc(slices.Clone(models), func(e *entry) bool { return !are(e) })
	}
	// A file that starts like screens is not a list of lines, and the other way round.
	models := those(x.byExtension[q.outer], func(e *entry) bool { return (parsed(e.Form).Format().Items == convert.Screens) == q.isScreens })
	for _, isAlike := range []func(*entry) bool{
		func(e *entry) bool { return extensionOf(e.Path) == cmp.Or(q.inner, q.outer) },
		func(e *entry) bool { return extensionOf(e.Path) == q.inner },
		func(e *entry) bool { return extensionOf(e.Path) != q.inner && isText(parsed(e.Spec)) },
	} {
		if alike := those(models, isAlike); len(alike) > 0 {
			models = alike
		}
	}
	answer := modelAnswer{oneOfEachKind(models), make(map[string][]*entry)}
	for _, e := range models {
		answer.byFolder[path.Dir(e.Output)] = append(answer.byFolder[path.Dir(e.Output)], e)
	}
	for folder, near := range answer.byFolder {
		answer.byFolder[folder] = oneOfEachKind(near)
	}
	return answer
}

func oneOfEachKind(models []*entry) (firsts []*entry) {
	type kind struct{ spec, layout, form string }
	kindOf := func(e *entry) kind { return kind{e.Spec, e.Layout, e.Form} }
	counts := make(map[kind]int)
	for _, e := range models {
		if counts[kindOf(e)]++; counts[kindOf(e)] == 1 {
			firsts = append(firsts, e)
		}
	}
	slices.SortStableFunc(firsts, func(a, b *entry) int { return counts[kindOf(b)] - counts[kindOf(a)] })
	return firsts
}

// parsed returns the zero Spec for a bad text, which restoring that entry reports.
func parsed(spec string) convert.Spec {
	s, _ := convert.ParseSpec(spec)
	return s
}
