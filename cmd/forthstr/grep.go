package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/platform"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/search"
)

func grepCommand(s *session) *cli.Command {
	switchOf := func(name, short, usage string) cli.Flag {
		return &cli.BoolFlag{Name: name, Aliases: strings.Fields(short), Usage: usage, DisableDefaultText: true}
	}
	number := func(name, short, usage string) cli.Flag {
		return &cli.UintFlag{Name: name, Aliases: strings.Fields(short), Usage: usage, DefaultText: "none"}
	}
	return &cli.Command{
		Name:      "grep",
		Usage:     "search the text in folders, images and archives",
		ArgsUsage: "PATTERN [PATH...]",
		Description: `Searches the decoded text of blocks, text, strings and records, and the strings
in programs. It prints FILE:SCREEN:LINE:TEXT, FILE:LINE:TEXT or FILE:OFFSET:TEXT.
PATTERN is a regular expression, as for grep -E. The exit status is 0 if anything
matches, 1 if nothing does, and 2 after any trouble.

Examples:
  forthstr grep -l Müller disks
  forthstr grep -iwF 'emit' all.zip/disk.st`,
		Flags: machineFlags(
			&cli.StringSliceFlag{Name: "regexp", Aliases: []string{"e"}, KeepSpace: true, Usage: "search for `PATTERN`; it may be given again"},
			switchOf("fixed-strings", "F", "the pattern is plain text"),
			switchOf("ignore-case", "i", "letter case does not count"),
			switchOf("word-regexp", "w", "match whole words only"),
			switchOf("line-regexp", "x", "match whole lines only"),
			switchOf("invert-match", "v", "select the lines that do not match"),
			switchOf("files-with-matches", "l", "print only the names of the files that match"),
			switchOf("files-without-match", "L", "print only the names of the others"),
			switchOf("count", "c", "print only how many lines of each file match"),
			switchOf("only-matching", "o", "print only the matching parts"),
			switchOf("quiet", "q", "print nothing"),
			switchOf("no-filename", "", "leave out the names of the files"),
			switchOf("recursive", "r R n H E", "accepted for compatibility with grep; always on"),
			number("max-count", "", "stop a file after `N` lines"),
			number("after-context", "A", "also print `N` lines after each"),
			number("before-context", "B", "also print `N` lines before each"),
			number("context", "C", "also print `N` lines before and after each"),
			&cli.StringFlag{Name: "format", Aliases: []string{"f"}, Usage: "read every file as this `SPEC`", DefaultText: "auto"},
			showWordFlag(),
			jsonFlag(),
		),
		Action: s.grep,
	}
}

// A matcher finds a pattern in lines.
type matcher struct {
	*regexp.Regexp
	filter     *search.Filter
	wholeWords bool
}

func newMatcher(c *cli.Context, patterns []string) (m matcher, err error) {
	patterns = strings.Split(strings.Join(patterns, "\n"), "\n")
	for i, pattern := range patterns {
		if c.Bool("fixed-strings") {
			pattern = regexp.QuoteMeta(pattern)
		} else if _, err := regexp.Compile(pattern); err != nil {
			return m, fmt.Errorf("%w; -F takes the pattern as plain text", err)
		}
		patterns[i] = "(?:" + pattern + ")"
	}
	pattern := strings.Join(patterns, "|")
	if c.Bool("line-regexp") {
		pattern = "^(?:" + pattern + ")$"
	}
	if c.Bool("ignore-case") {
		pattern = "(?i)" + pattern
	}
	if m.Regexp, err = regexp.Compile(pattern); err == nil {
		m.Longest()
		m.filter = search.NewFilter(pattern)
	}
	m.wholeWords = c.Bool("word-regexp")
	return m, err
}

// find returns the bounds of the matches.
func (m matcher) find(text []byte) [][]int {
	if !m.filter.MayMatch(text) {
		return nil
	}
	isWord := func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
	return slices.DeleteFunc(m.FindAllIndex(text, -1), func(at []int) bool {
		before, _ := utf8.DecodeLastRune(text[:at[0]])
		after, _ := utf8.DecodeRune(text[at[1]:])
		return m.wholeWords && (isWord(before) || isWord(after))
	})
}

func (m matcher) matches(text []byte) bool { return len(m.find(text)) > 0 }

func (s *session) grep(c *cli.Context) error {
	patterns, names := c.StringSlice("regexp"), c.Args().Slice()
	if len(patterns) == 0 {
		if len(names) == 0 {
			return usage(c)
		}
		patterns, names = names[:1], names[1:]
	}
	if names = platform.Current.ExpandWildcards(names); len(names) == 0 {
		names = []string{"-"}
	}
	machine, err := machineOf(c)
	if err != nil {
		return err
	}
	format, err := specFlagOf(c, "format", machine)
	if err == nil && !format.isAuto() {
		err = format.spec.On(convert.DOS).Check()
	}
	if err != nil {
		return err
	}
	m, err := newMatcher(c, patterns)
	if err != nil {
		return err
	}
	s.useColour()
	if info, err := statName(names[0]); err == nil && info.IsDir() {
		collectLess()
	}
	p := newMatchPrinter(s, c, m)
	mayMatch := func(start detect.Start) bool {
		return p.invert || start.Size != int64(len(start.Data)) || m.filter.MayMatchFile(start.Data)
	}
	how := walk{Options: collection.Options{Machine: machine, Unpack: true, Extras: format.isAuto()}, takesFolders: true}
	if format.isAuto() {
		how.WillDetect = mayMatch
	}
	ahead := &search.Ahead{Filter: m.filter, Matches: m.matches, Most: p.most}
	if !p.invert && p.before+p.after == 0 {
		how.Prepare = ahead.Prepare
	}
	err = s.eachInput(names, how, func(in *input) error {
		if p.quiet && p.selected {
			return nil
		}
		if !format.isAuto() {
			return p.file(in.Name, search.FileAs(in, format.spec))
		}
		start, err := in.Start()
		if err != nil {
			return err
		}
		if kind := in.Kind(); kind != nil && kind.Tool != "" {
			s.passedOver["only the packed bytes are searched of "+kind.String()]++
		}
		if !mayMatch(start) {
			return p.total(in.Name, 0)
		}
		return p.file(in.Name, ahead.File(in))
	})
	switch {
	case s.status == closedPipe:
		return err
	case p.selected && (p.quiet || s.status == 0):
		s.status = 0
	case s.status == 0:
		s.status = 1
	default:
		s.status = badUsage
	}
	return err
}
