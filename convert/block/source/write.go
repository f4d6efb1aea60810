package source

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/parse"
)

// These bound what LOAD can multiply.
const (
	maxOutput  = 4 * MaxSize
	maxScreens = 1 << 15
)

const banner = `\ Made from a block file by forthstr. It does not convert back: keep the blocks.`

// Text returns f as a source file in UTF-8, with its screens in their order. What is no code
// becomes comments, and so do the phrases that load screens of f. warn is given a *convert.Error
// for whatever deserves a look; so is any error.
func (f *File) Text(warn func(error)) ([]byte, error) {
	w, err := f.newWriter(warn)
	if err != nil {
		return nil, err
	}
	r := f.newReader(w.words)
	for _, s := range f.Screens {
		if s.Role != Shadow {
			w.screen(s, r, s.Role == Code)
		}
	}
	return w.out.Bytes(), nil
}

// Load is [File.Text] for what LOAD would read, from the given screen on and in that order. It
// follows LOAD, THRU, +LOAD, +THRU and --> where their numbers are literal, and warns of the others.
func (f *File) Load(screen int64, warn func(error)) ([]byte, error) {
	w, err := f.newWriter(warn)
	if err != nil {
		return nil, err
	}
	if f.Screen(screen) == nil {
		return nil, fault.Whole(fault.New(fault.OutOfRange, fmt.Sprintf("the file has no screen %d to load", screen)))
	}
	w.follows = true
	if w.load(screen, f.newReader(w.words)); w.isFull() {
		return nil, fault.Whole(fault.New(fault.Limit, fmt.Sprintf("loading goes past the limit of %d screens and %d MiB", maxScreens, maxOutput>>20)))
	}
	return w.out.Bytes(), nil
}

// Screen returns the screen with the given number, or nil.
func (f *File) Screen(number int64) *Screen {
	if len(f.Screens) == 0 || number < f.Screens[0].Number || number-f.Screens[0].Number >= int64(len(f.Screens)) {
		return nil
	}
	return f.Screens[number-f.Screens[0].Number]
}

type writer struct {
	*File
	out     bytes.Buffer
	words   dictionary
	loads   *loadReader
	follows bool
	active  []int64 // the screens that are being loaded
	written int     // screens

	report func(error)
	warned map[string]bool
}

func (f *File) newWriter(warn func(error)) (*writer, error) {
	if f.columns == 0 {
		return nil, errors.New("source: the text has no screens, and is a source file already")
	}
	for _, s := range f.Screens {
		for _, s := range []*Screen{s, s.Shadow} {
			if s == nil || s.file.codec == nil || s.Role == Blank || s.Role == Data {
				continue
			}
			if _, err := s.file.codec.Append(nil, s.data); err != nil {
				return nil, err.Within(fmt.Sprintf("screen %d", s.Number)).At(s.offset, 0)
			}
		}
	}
	definers := NewDefiners(f)
	w := &writer{File: f, words: definers.of(f), loads: newLoadReader(), report: warn, warned: make(map[string]bool)}
	if use, ok := f.TwoByteCell(definers); ok {
		w.warn(use.Screen, (use.Line-1)*f.columns, use.Name+" takes a cell for 16 bits, which it is not in a Forth of today", "forthstr run has such cells")
	}
	fmt.Fprintln(&w.out, banner)
	return w, nil
}

func (w *writer) isFull() bool { return w.out.Len() > maxOutput || w.written > maxScreens }

func (w *writer) warn(s *Screen, at int, cause, hint string) {
	message := fmt.Sprintf("screen %d, line %d: %s", s.Number, s.lineOf(at), cause)
	if w.report != nil && !w.warned[message] {
		w.warned[message] = true
		w.report(fault.Warn(fault.Syntax, message).Try(hint).At(s.offset+int64(at), 0))
	}
}

func (w *writer) header(s *Screen, note string) {
	fmt.Fprintf(&w.out, "\n\\ ==== screen %d%s ====\n", s.Number, note)
}

func (w *writer) comment(lines []string) {
	for _, line := range lines {
		fmt.Fprintln(&w.out, strings.TrimSuffix(`\ `+line, " "))
	}
}

// load writes a screen, and those that --> leads to.
func (w *writer) load(number int64, r *reader) {
	depth := len(w.active)
	for s := w.Screen(number); !w.isFull(); {
		w.active = append(w.active, s.Number)
		w.screen(s, r, s.Role != Blank && s.Role != Data)
		next := w.Screen(s.Number + 1)
		if r.goesOn && next == nil {
			w.warn(s, bytes.LastIndex(s.data, []byte("-->")), "--> is not followed: this is the last screen", "")
		}
		if s = next; !r.goesOn || s == nil {
			break
		}
	}
	w.active, r.goesOn = w.active[:depth], false
}

func (w *writer) screen(s *Screen, r *reader, isCode bool) {
	w.written++
	if s.Shadow != nil {
		w.header(s.Shadow, fmt.Sprintf(", the shadow of %d", s.Number))
		w.comment(s.Shadow.Lines())
	}
	r.goesOn = r.goesOn && isCode
	switch {
	case isCode:
		w.header(s, "")
		w.code(s, r)
	case s.Role == Blank:
		w.header(s, ", blank")
	case s.Role == Data:
		w.header(s, ", data that is left out")
		w.warn(s, 0, "it holds no text, and is left out", "the format screens shows it")
	default:
		w.header(s, "")
		w.comment(s.Lines())
		tokens, loads := w.newReader(w.words).tokens(s), newLoadReader()
		for i, t := range tokens {
			// Prose names such words too, but seldom at the start of a line, and with nothing behind them.
			endsLine := i+1 == len(tokens) || s.lineOf(tokens[i+1].Start) > s.lineOf(t.End-1) || tokens[i+1].Kind >= parse.Comment
			l := loads.next(s, tokens, i)
			isLoad := l != nil && l.word != nil && l.start%w.columns == 0
			if endsLine && (isLoad || (t.Is(";") && t.Compiled) || (t.Kind == parse.Defining && string(t.Word) == key(t.Word))) {
				w.warn(s, t.Start, "this looks like code, but the screen is mostly prose, and has become a comment", fmt.Sprintf("source:load=%d takes it for code", s.Number))
				break
			}
		}
	}
}

// code writes a screen that the interpreter reads.
func (w *writer) code(s *Screen, r *reader) {
	tokens := slices.Clone(r.tokens(s)) // a load reads other screens meanwhile
	goesOn := r.goesOn
	lines := newLineWriter(w, s, tokens)
	for i, t := range tokens {
		if t.Kind == parse.LineComment && s.lineOf(t.End-1) > s.lineOf(t.Start) && s.lineOf(t.Start+1) == s.lineOf(t.Start) && len(bytes.Trim(t.Text, " ")) > 0 {
			w.warn(s, t.Start, `this \ takes the next line too, as in Gforth and on the Atari`, "with --machine dos it does not")
		}
		if t.Kind == parse.Rest && (isInBranch(tokens[:i]) || hasConditionInLine(s, tokens, i)) {
			w.warn(s, t.Start, s.file.decode(t.Word)+" depends on a condition, and is taken to end the screen in any case", "the program may do otherwise, so check the rest of the screen")
		}
		l := w.loads.next(s, tokens, i)
		if l == nil {
			continue
		}
		if l.problem == "" {
			l.problem = w.whyNot(l)
		}
		phrase := s.file.decode(bytes.Join(bytes.Fields(s.data[l.start:l.end]), []byte(" ")))
		if l.problem != "" {
			w.warn(s, t.Start, phrase+" is left as it is: "+l.problem, "")
			continue
		}
		lines.writeUpTo(l.start)
		w.comment([]string{phrase})
		lines.at = l.end
		if !w.follows {
			if !w.warned["loads"] {
				w.warn(s, t.Start, "this and other loads are comments, and all screens follow in their order", fmt.Sprintf("source:load=%d takes those that are loaded", s.Number))
			}
			w.warned["loads"] = true
			continue
		}
		for number := l.from; number <= l.to && !w.isFull(); number++ {
			r.goesOn = number > l.from // a definition may run through them
			w.load(number, r)
		}
		if i+1 < len(tokens) {
			w.header(s, ", continued")
		}
	}
	lines.writeUpTo(len(lines.data))
	r.goesOn = goesOn
}

func (w *writer) whyNot(l *load) string {
	switch {
	case w.Screen(l.from) == nil || w.Screen(l.to) == nil:
		return "the file has no such screen"
	case l.to < l.from:
		return "its first screen comes after its last"
	case slices.ContainsFunc(w.active, func(n int64) bool { return l.from <= n && n <= l.to }):
		return "it loads a screen that is being loaded, in a cycle"
	}
	return ""
}
