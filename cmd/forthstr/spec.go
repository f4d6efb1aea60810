package main

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A specFlag is what a flag such as --from says: a spec, or auto.
type specFlag struct {
	name      string
	spec      convert.Spec // zero for auto
	bare      convert.Spec // as it is written
	machine   convert.Machine
	isDefault bool // the user has not given the flag
	isQuiet   bool // what auto finds is not told
}

func (f specFlag) isAuto() bool { return f.spec == convert.Spec{} }

// lacksLayout reports whether f is records whose layout is to be inferred.
func (f specFlag) lacksLayout() bool {
	_, takesLayout := f.spec.Option("layout")
	return takesLayout && f.spec.LayoutFile() == ""
}

// specFlagOf returns the spec that a flag gives, on the machine m. A flag with no value
// is auto.
func specFlagOf(c *cli.Context, name string, m convert.Machine) (specFlag, error) {
	f := specFlag{name: name, machine: m, isDefault: !c.IsSet(name)}
	text := c.String(name)
	switch format, _, hasOptions := strings.Cut(strings.ToLower(strings.TrimSpace(text)), ":"); {
	case text == "" && c.IsSet(name):
		return f, fmt.Errorf("%s needs --%s SPEC; forthstr formats lists the formats", c.Command.Name, name)
	case format == "auto" && hasOptions:
		return f, fmt.Errorf("--%s: auto takes no options; --machine and --charset apply to it", name)
	case format == "auto" || text == "":
		return f, nil
	}
	spec, err := convert.ParseSpec(text)
	if err != nil {
		return f, fmt.Errorf("--%s: %w", name, err)
	}
	f.bare = spec
	layout, err := spec.Layout() // once, since it may come from a pipe
	f.spec = spec.WithLayout(layout).On(m)
	return f, err
}

// inputSpec is specFlagOf for a spec that is read by itself. It refuses one that does
// not say enough at once, and not again for each file.
func inputSpec(c *cli.Context, name string) (specFlag, error) {
	m, err := machineOf(c)
	if err != nil {
		return specFlag{}, err
	}
	f, err := specFlagOf(c, name, m)
	if err == nil && !f.isAuto() && !f.lacksLayout() {
		err = f.spec.Check()
	}
	return f, err
}

// specFor returns the spec with which to read in. For auto it says what it has taken the
// file for, and is an error unless that is sure.
func (s *session) specFor(f specFlag, in *input) (convert.Spec, error) {
	spec, err := s.specAlone(f, in)
	if err != nil {
		return spec, err
	}
	return in.Attach(spec)
}

// specAlone is specFor without the files that records refer to.
func (s *session) specAlone(f specFlag, in *input) (convert.Spec, error) {
	if f.lacksLayout() {
		return s.inferredSpec(f, in)
	}
	if !f.isAuto() {
		return f.spec, nil
	}
	start, err := in.Start()
	if err != nil {
		return convert.Spec{}, err
	}
	if len(start.Data) == 0 {
		return convert.ParseSpec("text") // any format will do
	}
	r, _ := in.Detect() // the start is read
	if !r.IsLikely {
		return convert.Spec{}, &unsureError{r, r.Readings(start.Data), f.name}
	}
	reading := r.Spec.String() + ", " + percent(r.Confidence) + " sure"
	if r.Confidence < detect.Sure {
		reading += ": the layout is a guess from the bytes, which forthstr layout shows"
	}
	s.sayReadAs(f, in, reading)
	s.rejectIf(in.Name, r.Warning)
	return r.Spec.On(f.machine), nil
}

func (s *session) sayReadAs(f specFlag, in *input, reading string) {
	if !f.isQuiet {
		s.say(terminal.Dim, in.Name, "read as "+reading)
	}
}

func percent(confidence float64) string { return fmt.Sprintf("%.0f%%", 100*confidence) }

// An unsureError is a file that detection cannot tell, or not for sure.
type unsureError struct {
	result   detect.Result
	readings []detect.Reading
	flag     string
}

func (e *unsureError) Error() string {
	if !e.result.Known {
		return fmt.Sprintf("its format is unknown: %s; name one with --%s, or look for strings with forthstr scan", e.result.Reason, e.flag)
	}
	return fmt.Sprintf("not sure how to read it: %s; name a format, such as:", e.result.Reason)
}

// candidates returns a line for each reading.
func (e *unsureError) candidates() []string {
	return readingLines(e.readings, func(spec convert.Spec) string { return "--" + e.flag + " " + shellQuote(spec.String()) })
}

// readingLines lays readings out as a table, with the flag that chooses each.
func readingLines(readings []detect.Reading, flag func(convert.Spec) string) (lines []string) {
	var rows []readingRow
	for _, r := range readings {
		rows = append(rows, readingRow{r.Confidence, flag(r.Spec), r.Line})
	}
	return rowLines(rows)
}

// A readingRow is one way to read a file, the flag that chooses it, and a piece of its text.
type readingRow struct {
	confidence float64
	flag, line string
}

func rowLines(rows []readingRow) (lines []string) {
	width := 0
	for _, r := range rows {
		width = max(width, utf8.RuneCountInString(terminal.Safe(r.flag)))
	}
	for _, r := range rows {
		line := fmt.Sprintf("%4s  %-*s  %s", percent(r.confidence), width, terminal.Safe(r.flag), terminal.Safe(r.line))
		lines = append(lines, strings.TrimRight(line, " "))
	}
	return lines
}

var plainWord = regexp.MustCompile(`^[\w./:=,+-]+$`)

// shellQuote returns s as one word of a command line.
func shellQuote(s string) string {
	switch {
	case plainWord.MatchString(s):
		return s
	case runtime.GOOS == "windows":
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// watchFormat is called before in is read, and what it returns after that.
func watchFormat(f specFlag, in *input) (warning func() *convert.Error) {
	if !f.isDefault || f.isAuto() {
		return func() *convert.Error { return nil }
	}
	result := in.Watch()
	return func() *convert.Error { return otherFormat(f, result()) }
}

// otherFormat returns a warning if r is surely not what the default of f says, and else nil.
func otherFormat(f specFlag, r detect.Result) *convert.Error {
	if !r.IsLikely {
		return nil
	}
	found := r.Spec
	isModernText := found.Format().Items == convert.Lines && slices.Contains(found.Format().EditAs, f.spec.String()) && (r.Charset == charset.ASCII || r.Charset == charset.UTF8)
	if isModernText || found.Without("charset") == f.spec.Without("charset") {
		return nil
	}
	return &convert.Error{
		Code: convert.WarnLooksLike, Warning: true,
		Message: fmt.Sprintf("the file looks like %s, not %s", found, f.spec.Format().Name),
		Hint:    fmt.Sprintf("try --%s auto", f.name),
	}
}
