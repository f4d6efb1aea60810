package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/collection"
)

// A word is a definition in a file.
type word struct {
	file collection.Program
	source.Definition
}

// line returns the line of w in its screen, or else in its file.
func (w word) line() int {
	if w.Screen.Number < 0 {
		return w.Screen.FileLine
	}
	return w.Line
}

func (w word) place() string {
	name := terminal.Safe(displayName(w.file.Name))
	if w.Screen.Number < 0 {
		return fmt.Sprintf("%s:%d", name, w.line())
	}
	return fmt.Sprintf("%s:%d:%d", name, w.Screen.Number, w.line())
}

func (s *session) printWords(words []word) {
	for _, w := range words {
		stack, shadow := "", ""
		if w.Stack != "" {
			stack = "( " + w.Stack + " )"
		}
		if w.Screen.Shadow != nil {
			shadow = fmt.Sprint("shadow ", w.Screen.Shadow.Number)
		}
		fields := []string{w.place(), terminal.Safe(w.Name), terminal.Safe(w.Definer), terminal.Safe(stack), shadow}
		fmt.Fprintln(s.out, strings.TrimRight(strings.Join(fields, "\t"), "\t"))
	}
}

type definition struct {
	File    string `json:"file"`
	Name    string `json:"name"`
	Definer string `json:"definer"`
	Screen  *int64 `json:"screen"`
	Line    int    `json:"line"`
	Stack   string `json:"stack"`
	Shadow  *int64 `json:"shadow"`
}

func (s *session) printWordsAsJSON(words []word) error {
	for _, w := range words {
		object := definition{File: w.file.Name, Name: w.Name, Definer: w.Definer, Line: w.line(), Stack: w.Stack}
		if w.Screen.Number >= 0 {
			object.Screen = &w.Screen.Number
		}
		if w.Screen.Shadow != nil {
			object.Shadow = &w.Screen.Shadow.Number
		}
		if err := printJSON(s, object); err != nil {
			return err
		}
	}
	return nil
}

// printTags prints the extended format of ctags, with the numbers of the lines.
func (s *session) printTags(words []word) {
	var lines, without []string
	for _, w := range words {
		if w.file.HasLines && !strings.ContainsAny(w.file.Name, "\t\r\n") {
			lines = append(lines, fmt.Sprintf("%s\t%s\t%d;\"\tw", w.Name, filepath.ToSlash(w.file.Name), w.Screen.FileLine+w.Line-1))
		} else if !slices.Contains(without, w.file.Name) {
			without = append(without, w.file.Name)
		}
	}
	// Words such as ! sort before the header's lines, and an editor's search relies on the order.
	lines = append(lines, "!_TAG_FILE_FORMAT\t2\t/extended format/", "!_TAG_FILE_SORTED\t1\t/by bytes/")
	slices.Sort(lines)
	for _, line := range lines {
		fmt.Fprintln(s.out, line)
	}
	s.warnOfEach("", without, "it has no tags, since an editor cannot open its lines; migrate it first")
}

func (s *session) see(words []word) {
	s.useColour()
	for i, w := range words {
		if i > 0 {
			fmt.Fprintln(s.out)
		}
		title, code, first := w.place(), w.Screen.Lines(), 1
		var shadow []string
		if w.Screen.Shadow != nil {
			title, shadow = fmt.Sprintf("%s, with the shadow %d", title, w.Screen.Shadow.Number), w.Screen.Shadow.Lines()
		}
		if w.Screen.Number < 0 {
			code, first = w.linesOfText(), w.line()
		}
		fmt.Fprintln(s.out, s.paint.Paint(terminal.Cyan, title))
		for row := range max(len(code), len(shadow)) {
			left := safeLine(at(code, row))
			blanks := strings.Repeat(" ", max(64-utf8.RuneCountInString(left), 0))
			if first+row == w.line() {
				left = s.paint.Paint(terminal.Yellow, left)
			}
			if shadow != nil {
				left += blanks + s.paint.Paint(terminal.Dim, strings.TrimRight(" | "+safeLine(at(shadow, row)), " "))
			}
			fmt.Fprintln(s.out, strings.TrimRight(fmt.Sprintf("%s %s", s.paint.Paint(terminal.Dim, fmt.Sprintf("%2d", first+row)), left), " "))
		}
	}
}

// linesOfText returns the lines from w up to the end of its definition, as far as a screen goes.
func (w word) linesOfText() (lines []string) {
	end := strings.ToUpper(w.Name)
	if w.Definer == ":" {
		end = ";"
	} else if strings.EqualFold(w.Definer, "CODE") {
		end = "END-CODE"
	}
	for _, line := range w.file.Screens[w.Screen.FileLine-1:] {
		text := at(line.Lines(), 0)
		lines = append(lines, text)
		if len(lines) == 16 || slices.Contains(strings.Fields(strings.ToUpper(text)), end) {
			break
		}
	}
	return lines
}

// at returns "" past the last line.
func at(lines []string, i int) string {
	if i < len(lines) {
		return lines[i]
	}
	return ""
}

type missingWord struct {
	File   string `json:"file"`
	Name   string `json:"name"`
	Screen *int64 `json:"screen"`
	Line   int    `json:"line"`
	Uses   int    `json:"uses"`
	Later  bool   `json:"definedLater,omitempty"`
}

func (s *session) printMissing(programs []collection.Program, uses []source.Use, asJSON bool) error {
	for _, use := range uses {
		i := slices.IndexFunc(programs, func(p collection.Program) bool { return p.File == use.File })
		w := word{programs[i], source.Definition{Screen: use.Screen, Line: use.Line}}
		if !asJSON {
			uses := counted(use.Count, "use")
			if use.IsDefinedLater {
				uses += " before its definition"
			}
			fmt.Fprintf(s.out, "%s\t%s\t%s\n", w.place(), terminal.Safe(use.Name), uses)
			continue
		}
		object := missingWord{File: w.file.Name, Name: use.Name, Line: w.line(), Uses: use.Count, Later: use.IsDefinedLater}
		if use.Screen.Number >= 0 {
			object.Screen = &use.Screen.Number
		}
		if err := printJSON(s, object); err != nil {
			return err
		}
	}
	return nil
}
