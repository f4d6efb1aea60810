package report

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
)

// This file writes the pages that list files, folders and words.

// rowsPerPage keeps each page quick, however large the pile.
const rowsPerPage = 500

// The lists that the search falls back on.
const wordsPage, namesPage = "words", "names"

// A list takes as many pages as it needs.
type list struct {
	page, title, intro string
	crumbs             []link
	rows               []row
	// linksOf, if set, gives those of a row when its page is written, which saves memory.
	linksOf func(row int) []link
}

type row struct {
	ID          string
	Name        link
	About, Size string
	Flag        string // "guess", "damaged" or "refused", or empty
	Links       []link
}

type listPage struct {
	frame
	Intro string
	Rows  []row
	Pager []link // the current page has no target
}

func (listPage) template() string { return "list.html" }

// pageName takes the index of a page of a list.
func pageName(list string, index int) string {
	if index == 0 {
		return list + ".html"
	}
	return fmt.Sprintf("%s-%d.html", list, index+1)
}

// pager returns a link to each page, which names its first row.
func (l list) pager() (links []link) {
	const shown = 12 // characters
	for i := 0; i < len(l.rows); i += rowsPerPage {
		links = append(links, link{cut(l.rows[i].Name.Text, shown), pageName(l.page, i/rowsPerPage)})
	}
	return links
}

func (s *site) writeList(l list) error {
	pager := l.pager()
	for i := range max(len(pager), 1) {
		page := listPage{frame: s.frame(l.title, l.crumbs), Intro: l.intro, Rows: l.rows[i*rowsPerPage : min((i+1)*rowsPerPage, len(l.rows))]}
		if l.linksOf != nil {
			page.Rows = slices.Clone(page.Rows)
			for n := range page.Rows {
				page.Rows[n].Links = l.linksOf(i*rowsPerPage + n)
			}
		}
		if len(pager) > 1 {
			page.Pager = slices.Clone(pager)
			page.Pager[i].Href = ""
		}
		if err := s.write(pageName(l.page, i), page); err != nil {
			return err
		}
	}
	return nil
}

func (f *file) row() row {
	r := row{Name: f.link(), About: f.about(), Size: size(f.Size)}
	if f.isGuess() {
		r.Flag = "guess"
	} else if f.isDamaged() {
		r.Flag = "damaged"
	} else if f.err != nil {
		r.Flag = "refused"
	}
	return r
}

func (d *folder) list() list {
	l := list{page: d.page, title: d.link().Text, intro: count(d.end-d.first, "file") + ", at any depth.", crumbs: d.parent.crumbs()}
	for _, sub := range d.folders {
		l.rows = append(l.rows, row{Name: link{sub.link().Text + "/", sub.link().Href}, About: count(sub.end-sub.first, "file")})
	}
	for _, f := range d.files {
		r := f.row()
		r.Name.Text = f.name()
		l.rows = append(l.rows, r)
	}
	return l
}

func (p *pile) byName() list {
	l := list{page: namesPage, title: "Files by name"}
	for _, f := range p.files {
		l.rows = append(l.rows, row{Name: link{f.name(), f.page}, About: visibleName(path.Dir(f.Path)), Size: size(f.Size)})
	}
	slices.SortStableFunc(l.rows, func(a, b row) int { return cmp.Compare(strings.ToUpper(a.Name.Text), strings.ToUpper(b.Name.Text)) })
	return l
}

// writeLists writes all pages but those of the files, and the first one last.
func (p *pile) writeLists(ctx context.Context) error {
	names, words := p.byName(), p.words.list()
	overview := p.overview()
	lists := append(overview.lists, names, words)
	for _, d := range p.folders {
		lists = append(lists, d.list())
	}
	if err := parallel.Each(ctx, len(lists), func(i int) error { return p.site.writeList(lists[i]) }); err != nil {
		return err
	}
	if err := parallel.Each(ctx, len(p.words.names), func(i int) error { return p.writeWord(p.words.names[i]) }); err != nil {
		return err
	}
	if err := p.writeSearch(names, words); err != nil {
		return err
	}
	return p.site.write(indexPage, overview)
}
