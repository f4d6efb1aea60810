package report

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
)

// A wordIndex knows where each name is defined. Names are compared in upper case.
type wordIndex struct {
	names []string // in order
	words map[string]*word
}

type word struct {
	href    string   // of its entry in the list of words
	all     []target // in the order of the files
	targets []target // the last of each file
}

// A target is a definition of a file.
type target struct {
	file  *file
	index int
}

func anchor(index int) string { return fmt.Sprint("w", index) }

func (t target) href() string { return t.file.page + "#" + anchor(t.index) }

func newWordIndex(files []*file) *wordIndex {
	x := &wordIndex{words: make(map[string]*word)}
	for _, f := range files {
		for i, d := range f.definitions {
			if d.isHeaderless {
				continue
			}
			key := strings.ToUpper(d.name)
			if x.words[key] == nil {
				x.words[key] = new(word)
			}
			x.words[key].all = append(x.words[key].all, target{f, i})
		}
	}
	for _, w := range x.words {
		w.targets = lastOfEachFile(w.all)
	}
	x.names = slices.Sorted(maps.Keys(x.words))
	for i, name := range x.names {
		x.words[name].href = pageName(wordsPage, i/rowsPerPage) + "#" + anchor(i)
	}
	return x
}

// lastOfEachFile returns the definitions that another file sees. Mostly that is all, which is then not copied.
func lastOfEachFile(all []target) (last []target) {
	for i, t := range all {
		if i+1 == len(all) || all[i+1].file != t.file {
			last = append(last, t)
		}
	}
	if len(last) == len(all) {
		return all
	}
	return last
}

// find returns where a name leads from a file that has not yet defined it: to its definition if the nearest folder
// that has any other has just one, and else to the list of them. Source counts before a saved system. It is ""
// for a name that nothing defines.
func (x *wordIndex) find(key string, from *file) string {
	w := x.words[key]
	if w == nil {
		return ""
	}
	position := func(index int) int {
		at, _ := slices.BinarySearchFunc(w.targets, index, func(t target, index int) int { return cmp.Compare(t.file.index, index) })
		return at
	}
	const mostCompared = 16
	own := w.targets[position(from.index):position(from.index+1)]
	for in := from.folder; in != nil; in = in.parent {
		near := w.targets[position(in.first):position(in.end)]
		if len(near) > mostCompared {
			break
		}
		others := slices.DeleteFunc(slices.Clone(near), func(t target) bool { return t.file == from })
		sources := slices.DeleteFunc(slices.Clone(others), func(t target) bool { return !t.file.isProgram() })
		switch {
		case len(others) == 0 && len(own) > 0: // screens are not loaded in their order
			return own[0].href()
		case len(sources) == 1 && len(own) == 0:
			return sources[0].href()
		case len(others) == 1 && len(own) == 0:
			return others[0].href()
		case len(others) > 0:
			return w.href
		}
	}
	return w.href
}

// mostListed is how many definitions of a name the list of words shows. With more, the name has a list of its own.
const mostListed = 12

func (x *wordIndex) list() list {
	l := list{page: wordsPage, title: "Words", intro: "Each name, and the places that define it."}
	for i, name := range x.names {
		l.rows = append(l.rows, row{ID: anchor(i), Name: link{Text: visibleName(x.words[name].all[0].definition().name)}})
	}
	l.linksOf = func(index int) (links []link) {
		all := x.words[x.names[index]].all
		for _, t := range all[:min(len(all), mostListed)] {
			links = append(links, t.link())
		}
		if len(all) > mostListed {
			links = append(links, link{"all " + count(len(all), "definition"), pageName(pageOfWord(x.names[index]), 0)})
		}
		return links
	}
	return l
}

func pageOfWord(name string) string { return fmt.Sprintf("word-%.8x", sha256.Sum256([]byte(name))) }

// writeWord writes the list of the definitions of a name, if it has many.
func (p *pile) writeWord(name string) error {
	all := p.words.words[name].all
	if len(all) <= mostListed {
		return nil
	}
	l := list{page: pageOfWord(name), title: visibleName(all[0].definition().name), intro: count(len(all), "definition") + "."}
	for _, t := range all {
		l.rows = append(l.rows, row{Name: t.link(), About: visibleName(t.definition().definer)})
	}
	return p.site.writeList(l)
}

func (t target) definition() *definition { return &t.file.definitions[t.index] }

// link names the file, and the place in it.
func (t target) link() link {
	name, d := t.file.Path, t.definition()
	switch {
	case d.vocabulary != "":
		name += ", in " + d.vocabulary
	case d.place.screen < 0:
		name += fmt.Sprint(", line ", d.place.line)
	case d.place.line > 0:
		name += fmt.Sprint(", screen ", d.place.screen)
	}
	return link{visibleName(name), t.href()}
}

// declaration returns the address of the word that declares a column of f, or "". That is in f itself, or in a program beside it that
// the layout names as its evidence.
func (x *wordIndex) declaration(column string, f *file, layout string) string {
	href := ""
	if w := x.words[strings.ToUpper(column)]; w != nil {
		for _, t := range w.targets {
			if t.file == f {
				return t.href()
			}
			if href == "" && t.file.folder == f.folder && strings.Contains(layout, path.Base(t.file.Path)) {
				href = t.href()
			}
		}
	}
	return href
}
