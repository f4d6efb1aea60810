// Package rulefile reads and writes the text of a file of rules. Format 2 adds the spec [Exclude] to format 1.
//
// A line is a rule, GLOB=SPEC, unless it is empty or starts with #. Blanks around the line and around
// its first = do not count. Lines that start with #| are the program's, and so is a comment right below
// one if no blank follows its #: that is a rule on offer. Writing replaces those, and keeps all others.
package rulefile

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

const (
	version = 2
	// Exclude is the spec of the files that are left out.
	Exclude = "exclude"
	// MaxSize is that of a file in bytes.
	MaxSize = 32 << 20
	ownMark = "#|"
)

var heading = []string{

	"A rule is GLOB=SPEC, and the first that matches a file counts. A layout's path starts in this folder.",
	"Each run writes anew the lines that start with #|, and the rules that it offers below them.",
}

var statedVersion = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^#\| forthstr rules, format (\d+)`)
})

// A File is the lines that are the user's. The zero value is empty.
type File struct {
	lines   []Line
	hasCRLF bool
}

// A Line is a rule, a comment, or empty.
type Line struct {
	Number int // from 1
	Text   string
}

// Read takes text as any editor saves it.
func Read(r io.Reader) (*File, error) {
	decoded, _ := textin.UTF8(io.LimitReader(r, MaxSize+1))
	end, decoded := textin.LineEnd(textin.WithoutEndMark(decoded))
	text, err := io.ReadAll(decoded)
	if err != nil {
		return nil, err
	}
	if len(text) > MaxSize {
		return nil, fmt.Errorf("it is past %s", fault.SizeLimit(MaxSize))
	}
	f, followsOwn := &File{hasCRLF: bytes.Contains(text, []byte("\r\n"))}, false
	for i, line := range strings.Split(string(text), string(end)) {
		line = strings.TrimSuffix(line, "\r")
		if stated := statedVersion().FindStringSubmatch(line); stated != nil && !isKnownVersion(stated[1]) {
			return nil, fmt.Errorf("it has format %s, and this forthstr reads up to format %d; install a newer one", stated[1], version)
		}
		isOwn := strings.HasPrefix(line, ownMark)
		isOffer := followsOwn && strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "# ") && strings.Contains(line, "=")
		if followsOwn = isOwn; !isOwn && !isOffer {
			f.lines = append(f.lines, Line{i + 1, line})
		}
	}
	return f, nil
}

// Rule returns the two parts of l. It reports false for a line that is not meant as a rule.
func (l Line) Rule() (glob, spec string, isRule bool) {
	text := strings.TrimSpace(l.Text)
	glob, spec, _ = strings.Cut(text, "=")
	return strings.TrimSpace(glob), strings.TrimSpace(spec), text != "" && text[0] != '#'
}

// Lines returns those of the user.
func (f *File) Lines() []Line { return f.lines }

// Spell returns the line for a rule, whose glob it spells so that it reads back.
func Spell(glob, spec string) string {
	glob = strings.Map(func(r rune) rune {
		if r < ' ' || r == 0x7F {
			return '?'
		}
		return r
	}, strings.ToValidUTF8(glob, "*"))
	if first, size := utf8.DecodeRuneInString(glob); first == '#' || first == '|' || unicode.IsSpace(first) {
		glob = "[" + glob[:size] + "]" + glob[size:]
	}
	if last, size := utf8.DecodeLastRuneInString(glob); unicode.IsSpace(last) {
		glob = glob[:len(glob)-size] + "[" + string(last) + "]"
	}
	return glob + "=" + spec
}

// Key returns the same for the lines of rules that replace one another: those for one glob, unless only one is an exclusion.
func Key(rule string) string {
	glob, spec, _ := Line{Text: strings.ToLower(rule)}.Rule()
	if spec == Exclude {
		return glob + "=" + spec
	}
	return glob
}

func isKnownVersion(stated string) bool {
	n, _ := strconv.Atoi(stated) // too long a number gives the largest
	return n >= 1 && n <= version
}

// leastVersion returns the first format that holds the rules of f.
func (f *File) leastVersion() int {
	for _, l := range f.lines {
		if _, spec, isRule := l.Rule(); isRule && strings.EqualFold(spec, Exclude) {
			return 2
		}
	}
	return 1
}

// Prepend lets the rules with the given lines count first, in the place of any for the same globs.
func (f *File) Prepend(rules []string) {
	var added []Line
	globs := make(map[string]bool)
	for _, text := range rules {
		added, globs[Key(text)] = append(added, Line{Text: text}), true
	}
	if f.startsWith(added) {
		return
	}
	f.lines = append(added, slices.DeleteFunc(f.lines, func(l Line) bool {
		_, _, isRule := l.Rule()
		return isRule && globs[Key(l.Text)]
	})...)
}

// startsWith reports whether these are the first rules of f already, which then stay below their comments.
func (f *File) startsWith(rules []Line) bool {
	for _, l := range f.lines {
		if _, _, isRule := l.Rule(); isRule && len(rules) > 0 {
			if strings.TrimSpace(l.Text) != rules[0].Text {
				return false
			}
			rules = rules[1:]
		}
	}
	return len(rules) == 0
}

// A Guess is a file whose readings are on offer.
type Guess struct {
	About  string
	Offers []Offer
}

// An Offer is the line of a rule, and what would come of it.
type Offer struct{ About, Rule string }

// Text returns the lines of f, and below them the guesses.
func (f *File) Text(guesses []Guess) []byte {
	var text bytes.Buffer
	end := "\n"
	if f.hasCRLF {
		end = "\r\n"
	}
	needsGap := false // one empty line stands for several, and for none at the end
	put := func(line string) {
		if needsGap && text.Len() > 0 {
			text.WriteString(end)
		}
		text.WriteString(line + end)
		needsGap = false
	}
	own := func(line string) { put(strings.TrimRight(ownMark+" "+oneLine(line), " ")) }
	own(fmt.Sprintf("forthstr rules, format %d. Every run of migrate into this folder obeys them.", f.leastVersion()))
	for _, line := range heading {
		own(line)
	}
	needsGap = true
	for _, l := range f.lines {
		if strings.TrimSpace(l.Text) == "" {
			needsGap = true
		} else {
			put(l.Text)
		}
	}
	if needsGap = true; len(guesses) > 0 {
		own("These files are guessed. To decide on one, remove the # before its rule, and run migrate again.")
	}
	for _, g := range guesses {
		needsGap = true
		own(g.About)
		for _, offer := range g.Offers {
			own(offer.About)
			put("#" + offer.Rule)
		}
	}
	return text.Bytes()
}

// oneLine keeps a name or a text of the user's from ending its comment.
func oneLine(s string) string {
	return string(transcode.AppendPictured(nil, []byte(strings.ToValidUTF8(s, "\uFFFD"))))
}
