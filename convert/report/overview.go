package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/problem"
)

// firstRows is how much of each list the first page shows.
const firstRows = 8

type overview struct {
	frame
	Files, Converted, Words int
	Private                 int // the hidden files that are left out
	Inside                  int // the files that lie in archives and disks
	Size                    int64
	Kinds                   []kindCount
	Topics                  []topic

	lists []list // that it leads to
}

func (overview) template() string { return "index.html" }

// A topic is the start of a list.
type topic struct {
	ID, Title, Intro, Href string
	Count                  int
	Counted                string // says what
	Rows                   []row
	IsUrgent               bool
}

type kindCount struct {
	link
	Files, Converted int
	Size             int64
	Share            float64 // of the most frequent, in percent
}

func (p *pile) overview() *overview {
	o := &overview{frame: frame{Title: "Overview", Site: p.title, Home: indexPage, Pages: pagesFolder + "/"}, Files: len(p.files), Words: len(p.words.names)}
	o.Private = p.hidden()
	guesses := list{page: "guesses", title: "Needs a decision", intro: "The reading of these files is a guess. Each page shows the readings side by side, with the rule that decides."}
	damaged := list{page: "damaged", title: "Damaged", intro: "What is intact is migrated, and the rest is kept as it was."}
	shut := list{page: "shut", title: "Not unpacked", intro: "These archives, disks and packed programs are only copied."}
	refused := list{page: "refused", title: "Not restorable", intro: "As these files are now in the migrated folder, restore refuses them."}
	for _, f := range p.files {
		if in := p.folders[f.Path]; in != nil && p.containerOf(f.folder.path) == nil {
			o.Inside += in.end - in.first
		}
		if o.Size += f.Size; f.isConverted() {
			o.Converted++
		}
		r := row{Name: f.link(), About: f.about()}
		switch {
		case f.isGuess() && f.Confidence > 0:
			r.Size = percent(f.Confidence) + " sure"
			guesses.rows = append(guesses.rows, r)
		case f.isGuess():
			guesses.rows = append(guesses.rows, r)
		case f.isShut():
			shut.rows = append(shut.rows, r)
		}
		if f.isDamaged() {
			about := cmp.Or(f.Note, "only its intact strings or records are converted")
			if f.harm != nil {
				about = f.harm[0]
			}
			damaged.rows = append(damaged.rows, row{Name: f.link(), About: visibleName(about)})
		}
		if f.err != nil {
			refused.rows = append(refused.rows, row{Name: f.link(), About: visibleName(problem.Explain(f.err))})
		}
	}
	if p.harm != nil {
		damaged.rows = append(damaged.rows, row{Name: link{Text: "the disk"}, About: visibleName(strings.Join(p.harm, "; "))})
	}
	o.addTopic(guesses, "to decide", true)
	if refused.rows != nil {
		o.addTopic(refused, "not restorable", true)
	}
	o.addTopic(damaged, "damaged", true)
	o.addTopic(shut, "stayed shut", false)
	o.addTopic(p.duplicates(), "with duplicates", false)
	o.addKinds(p.files)
	return o
}

// duplicates returns the files that have copies, those first whose copies take most room.
func (p *pile) duplicates() list {
	l := list{page: "duplicates", title: "Duplicates", intro: "Each of these files has identical copies at the paths beside it."}
	groups := slices.DeleteFunc(slices.Collect(maps.Values(p.copies)), func(group []*file) bool { return len(group) == 1 })
	room := func(group []*file) int64 { return int64(len(group)-1) * group[0].Size }
	slices.SortFunc(groups, func(a, b []*file) int { return cmp.Or(cmp.Compare(room(b), room(a)), a[0].index-b[0].index) })
	for _, group := range groups {
		l.rows = append(l.rows, row{Name: group[0].link(), Size: size(group[0].Size), Links: p.copiesOf(group[0])})
	}
	return l
}

func (o *overview) addTopic(l list, counted string, isUrgent bool) {
	t := topic{ID: l.page, Title: l.title, Intro: l.intro, Href: o.Pages + pageName(l.page, 0), Count: len(l.rows), Counted: counted, IsUrgent: isUrgent && l.rows != nil}
	for _, r := range l.rows[:min(len(l.rows), firstRows)] {
		r.Name, r.Links = o.fromHere(r.Name), slices.Clone(r.Links)
		for i := range r.Links {
			r.Links[i] = o.fromHere(r.Links[i])
		}
		t.Rows = append(t.Rows, r)
	}
	o.Topics, o.lists = append(o.Topics, t), append(o.lists, l)
}

func (o *overview) fromHere(l link) link {
	if l.Href != "" {
		l.Href = o.Pages + l.Href
	}
	return l
}

func (o *overview) addKinds(files []*file) {
	byKind := make(map[kind][]*file)
	for _, f := range files {
		k := f.kind()
		byKind[k] = append(byKind[k], f)
	}
	for k, files := range byKind {
		l := list{page: k.page, title: k.name, intro: count(len(files), "file") + "."}
		c := kindCount{link: o.fromHere(link{k.name, pageName(k.page, 0)}), Files: len(files)}
		for _, f := range files {
			l.rows, c.Size = append(l.rows, f.row()), c.Size+f.Size
			if f.isConverted() {
				c.Converted++
			}
		}
		o.Kinds, o.lists = append(o.Kinds, c), append(o.lists, l)
	}
	slices.SortFunc(o.Kinds, func(a, b kindCount) int { return cmp.Or(b.Files-a.Files, cmp.Compare(a.Text, b.Text)) })
	for i := range o.Kinds {
		o.Kinds[i].Share = 100 * float64(o.Kinds[i].Files) / float64(o.Kinds[0].Files)
	}
}
