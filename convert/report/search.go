package report

import (
	"encoding/json"
	"fmt"
	"path"
	"strings"
)

// This file writes what find.js searches. That must be scripts, since a page that is opened from the disk can load no other data.

type findPage struct {
	frame
	Names, Words []link
}

func (findPage) template() string { return "find.html" }

// A match is a name that the search may find.
type match struct {
	Name  string `json:"name"`
	Href  string `json:"href"`
	About string `json:"about,omitempty"`
}

// A volume is the text of some files that follow one another. The search loads only those that have all the triples of its query.
type volume struct {
	Script string `json:"script"`
	// Triples has a bit for each three ASCII letters or digits, as a number in base 36.
	Triples []byte `json:"triples"`

	files []*file
	texts []fileText
}

type fileText struct {
	Name  string      `json:"name"`
	Items [][3]string `json:"items"` // the address, the name and the text of each
}

const volumeBytes, tripleKinds = 512 << 10, 36 * 36 * 36

func (p *pile) divideIntoVolumes() {
	size := int64(volumeBytes)
	for _, f := range p.files {
		if size >= volumeBytes {
			p.volumes, size = append(p.volumes, &volume{Script: fmt.Sprintf("text-%d.js", len(p.volumes)+1)}), 0
		}
		last := p.volumes[len(p.volumes)-1]
		last.files, size = append(last.files, f), size+f.Size
	}
}

func (v *volume) add(f *file, items []*item) {
	text := fileText{Name: f.link().Text}
	for _, it := range items {
		words := strings.Join(strings.Fields(it.Text), " ")
		if v.markTriples(words); words != "" {
			text.Items = append(text.Items, [3]string{it.href(), it.Name, words})
		}
	}
	if text.Items != nil {
		v.texts = append(v.texts, text)
	}
}

func (v *volume) markTriples(text string) {
	if v.Triples == nil {
		v.Triples = make([]byte, tripleKinds/8)
	}
	triple, run := 0, 0
	for _, c := range []byte(text) {
		switch small := c | ' '; {
		case '0' <= c && c <= '9':
			triple = triple*36 + int(c-'0')
		case 'a' <= small && small <= 'z':
			triple = triple*36 + int(small-'a') + 10
		default:
			run = -1
		}
		if triple, run = triple%tripleKinds, run+1; run >= 3 {
			v.Triples[triple/8] |= 1 << (triple % 8)
		}
	}
}

// writeVolume writes the pages of its files, and then their text.
func (p *pile) writeVolume(v *volume, written func() error) error {
	for _, f := range v.files {
		items, err := p.writeFile(f)
		if err == nil {
			err = written()
		}
		if err != nil {
			return err
		}
		v.add(f, items)
	}
	texts := v.texts
	if v.texts = nil; texts == nil {
		v.Triples = nil
		return nil
	}
	script, _ := json.Marshal(texts) // it has only strings
	return p.site.put(path.Join(pagesFolder, v.Script), fmt.Appendf(nil, "document.currentScript.texts = %s;\n", script))
}

func (p *pile) writeSearch(names, words list) error {
	index := struct {
		Files   []match   `json:"files"`
		Words   []match   `json:"words"`
		Volumes []*volume `json:"volumes"`
	}{[]match{}, []match{}, []*volume{}}
	for _, f := range p.files {
		index.Files = append(index.Files, match{Name: f.link().Text, Href: f.page})
	}
	for i, r := range words.rows {
		w := p.words.words[p.words.names[i]]
		first := w.all[0].link()
		found := match{r.Name.Text, first.Href, first.Text}
		if len(w.all) > 1 {
			found.Href, found.About = w.href, count(len(w.all), "definition")
		}
		index.Words = append(index.Words, found)
	}
	for _, v := range p.volumes {
		if v.Triples != nil {
			index.Volumes = append(index.Volumes, v)
		}
	}
	script, _ := json.Marshal(index) // it has only strings and bytes
	if err := p.site.put(path.Join(pagesFolder, "index.js"), fmt.Appendf(nil, "const index = %s;\n", script)); err != nil {
		return err
	}
	return p.site.write("find.html", findPage{p.site.frame("Find", nil), names.pager(), words.pager()})
}
