// Package terminal keeps data from acting on a terminal, and draws colour and
// progress on one.
package terminal

import (
	"fmt"
	"io"
	"os"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/forthstr/forthstr/xchar"
)

// Is reports whether f is a terminal.
func Is(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// MakeRaw lets a terminal pass on each key at once, with no echo, until restore is called.
func MakeRaw(f *os.File) (restore func(), err error) {
	state, err := term.MakeRaw(int(f.Fd()))
	return func() { _ = term.Restore(int(f.Fd()), state) }, err // nothing else could be done about it
}

// A Colour is the parameter of an ANSI escape sequence.
type Colour string

// The colours in use.
const (
	Red    Colour = "31"
	Green  Colour = "32"
	Yellow Colour = "33"
	Cyan   Colour = "36"
	Dim    Colour = "2"
)

// A Painter is true if it may use colour.
type Painter bool

// PainterFor returns the painter for what is written to f.
func PainterFor(f *os.File) Painter {
	return Painter(os.Getenv("NO_COLOR") == "" && TakesEscapes(f))
}

// TakesEscapes reports whether f is a terminal that knows ANSI sequences.
func TakesEscapes(f *os.File) bool { return Is(f) && os.Getenv("TERM") != "dumb" && enableEscapes(f) }

// Paint returns s in colour c, if p may.
func (p Painter) Paint(c Colour, s string) string {
	if !p || c == "" {
		return s
	}
	return "\x1b[" + string(c) + "m" + s + "\x1b[0m"
}

// Safe returns s as one line that shows every control character and every
// byte that is not UTF-8.
func Safe(s string) string { return string(AppendSafe(nil, []byte(s))) }

// AppendSafe appends [Safe] of s to dst.
func AppendSafe(dst, s []byte) []byte {
	done := 0
	for i := 0; i < len(s); {
		if s[i]-' ' < 0x7F-' ' {
			i++
			continue
		}
		r, size := utf8.DecodeRune(s[i:])
		switch {
		case r < ' ' || r == 0x7F:
			dst = utf8.AppendRune(append(dst, s[done:i]...), xchar.Picture(s[i]))
		case r == utf8.RuneError && size == 1:
			dst = fmt.Appendf(append(dst, s[done:i]...), `\x%02X`, s[i])
		case r < 0xA0 || (r > 0x600 && unicode.Is(unicode.Bidi_Control, r)):
			dst = fmt.Appendf(append(dst, s[done:i]...), `\u%04X`, r)
		default:
			i += size
			continue
		}
		i += size
		done = i
	}
	return append(dst, s[done:]...)
}

// Guard returns f itself, or for a terminal a writer that makes [Safe] all but
// line ends and tabs.
func Guard(f *os.File) io.Writer {
	if Is(f) {
		return &guard{w: f}
	}
	return f
}

type guard struct {
	w         io.Writer
	held, out []byte // held: the start of a character that a full buffer has cut
}

func (g *guard) Write(p []byte) (int, error) {
	const usualBuffer = 4096
	s := append(g.held, p...)
	whole := len(s)
	for i := len(s) - 1; len(p) >= usualBuffer && i > len(s)-utf8.UTFMax; i-- {
		if !utf8.FullRune(s[i:]) {
			whole = i
		}
	}
	g.out = g.out[:0]
	start := 0
	for i, c := range s[:whole] {
		if c == '\n' || c == '\t' {
			g.out, start = append(AppendSafe(g.out, s[start:i]), c), i+1
		}
	}
	g.out = AppendSafe(g.out, s[start:whole])
	g.held = append(s[:0], s[whole:]...)
	_, err := g.w.Write(g.out)
	return len(p), err
}
