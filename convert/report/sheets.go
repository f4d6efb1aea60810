package report

import (
	"fmt"
	"html/template"
	"strings"
)

// This file divides a long table or text among several pages.

// A sheet is one of those. It ends at so many rows, lines or bytes.
const sheetRows, sheetLines, sheetBytes = 500, 2000, 1 << 20

// An item is what a link or the search can lead to: a row, a screen, a word or some lines.
type item struct {
	ID   string
	page string
	Name string // says where it is
	Text string
}

func (i *item) href() string { return i.page + "#" + i.ID }

// passageLines is how many lines of a text have one address.
const passageLines = 20

// A passage is some lines of a text.
type passage struct {
	item
	Code template.HTML // of source
	Gap  string        // the damage that comes before them
}

// addLine adds one that ends in LF to s. gap, if not empty, says what is missing before it.
func (s *section) addLine(text string, code template.HTML, gap string) {
	if s.lines%passageLines == 0 || gap != "" {
		number := s.lines + 1
		s.Passages = append(s.Passages, &passage{item: item{ID: fmt.Sprint(s.ID, "l", number), Name: fmt.Sprint("line ", number)}, Gap: gap})
	}
	last := s.Passages[len(s.Passages)-1]
	last.Text += text
	last.Code += code
	s.lines++
}

// items returns those of s, in their order.
func (s *section) items() (items []*item) {
	for i := range s.Screens {
		if items = append(items, &s.Screens[i].item); s.Screens[i].Shadow != nil && s.Screens[i].Shadow.ID != "" {
			items = append(items, &s.Screens[i].Shadow.item)
		}
	}
	for _, p := range s.Passages {
		items = append(items, &p.item)
	}
	for i := 0; s.Table != nil && i < len(s.Table.Rows); i++ {
		items = append(items, &s.Table.Rows[i].item)
	}
	return items
}

// divide gives each item its page. The first sheet is on that of the file, and has all that is linked as source.
func (s *section) divide(f *file) {
	most := sheetRows
	if s.Table == nil {
		most = sheetLines / passageLines
	}
	page, taken, size := f.page, 0, 0
	s.starts, s.Pager = []int{0}, nil
	items := s.items()
	for i, it := range items {
		mustStay := s.Screens != nil || (s.Passages != nil && s.Passages[i].Code != "")
		if (taken >= most || size >= sheetBytes) && !mustStay {
			page = pageName(strings.TrimSuffix(f.page, ".html")+"-"+s.ID, len(s.starts))
			s.starts, taken, size = append(s.starts, i), 0, 0
		}
		if taken == 0 {
			s.Pager = append(s.Pager, link{it.Name, page + "#" + s.ID})
		}
		it.page, taken, size = page, taken+1, size+len(it.Text)
	}
	if len(s.starts) == 1 {
		s.Pager = nil
	}
	s.starts = append(s.starts, len(items))
}

// sheet returns what one page shows of s.
func (s section) sheet(index int) section {
	if s.Pager == nil {
		return s
	}
	from, to := s.starts[index], s.starts[index+1]
	if s.Table != nil {
		table := *s.Table
		table.Rows, s.Table = table.Rows[from:to], &table
	} else {
		s.Passages = s.Passages[from:to]
	}
	s.Pager = nearby(s.Pager, index)
	return s
}

// nearby returns the links to the pages around one of many, and to those 2, 4, 8 and so on times as far away.
func nearby(pager []link, current int) (links []link) {
	const around = 8
	for i, l := range pager {
		distance := max(i-current, current-i)
		if distance == 0 {
			l.Href = ""
		}
		if distance <= around || distance&(distance-1) == 0 || i == 0 || i == len(pager)-1 {
			links = append(links, l)
		}
	}
	return links
}

// writeSheets writes a page of a file, and those on which its sections go on.
func (p *pile) writeSheets(f *file, page filePage) error {
	whole := page.Sections
	page.Sections = nil
	for _, s := range whole {
		page.Sections = append(page.Sections, s.sheet(0))
		for i := 1; i < len(s.Pager); i++ {
			next := filePage{frame: p.site.frame(f.name(), append(f.folder.crumbs(), link{f.name(), f.page})), Sections: []section{s.sheet(i)}}
			name, _, _ := strings.Cut(s.Pager[i].Href, "#")
			if err := p.site.write(name, next); err != nil {
				return err
			}
		}
	}
	return p.site.write(f.page, page)
}
