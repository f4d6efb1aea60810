package report

import (
	"fmt"
	"html/template"
	"strings"

	"github.com/forthstr/forthstr/convert/block/source"
)

// A screenPair is a screen, and the shadow that explains it, if any.
type screenPair struct {
	screen
	Shadow *screen
}

type screen struct {
	item
	Title string
	Code  template.HTML // if it is source
}

func screenID(part int, number int64) string {
	if part == 0 {
		return fmt.Sprint("s", number)
	}
	return fmt.Sprint(regionID(part), "s", number)
}

func regionID(part int) string { return fmt.Sprint("r", part) }

// screensSection notes in roles what each screen is.
func screensSection(program *source.File, code *linker, roles map[*source.Screen]role) section {
	first, linked := program.Screens[0].Number, make(map[*source.Screen]template.HTML)
	isShown := func(s *source.Screen) bool { return s.Number-first < maxScreens }
	if code.isInSource() {
		for s, lines := range program.Spans() {
			if roles[s] = sourceRole; isShown(s) {
				linked[s] = code.lines(s, lines)
			}
		}
	}
	view := func(s *source.Screen, title string) screen {
		v := screen{Title: fmt.Sprint(title, " ", s.Number), Code: linked[s]}
		if program.Screen(s.Number) == s { // a shadow may be of another file
			v.ID = screenID(code.part, s.Number)
		}
		v.Name, v.Text = strings.ToLower(v.Title), visible(strings.Join(s.Lines(), "\n"))
		return v
	}
	section := section{ID: regionID(code.part), Heading: "Screens"}
	for _, s := range program.Screens {
		if _, isSource := roles[s]; !isSource {
			roles[s] = roleOfScreen[s.Role]
		}
		hasText := roles[s] == sourceRole || roles[s] == textRole || s.Shadow != nil
		if !hasText {
			continue
		}
		pair := screenPair{screen: view(s, "Screen")}
		if s.Shadow != nil {
			pair.Shadow = new(view(s.Shadow, "Shadow"))
		}
		section.Screens = append(section.Screens, pair)
	}
	return section
}
