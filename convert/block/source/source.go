// Package source reads screens as a program: it tells code from prose and from shadow screens,
// follows LOAD, lists the definitions, and writes an ordinary source file. It runs nothing, and
// translates no word.
//
// A shadow screen explains a screen of code. F83 and volksFORTH keep the shadows in the second
// half of the file, and Pygmy in a file beside it.
package source

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar"
	"github.com/forthstr/forthstr/xchar/charset"
	"github.com/forthstr/forthstr/xchar/parse"
)

// MaxSize is the size in bytes of the largest file that is read as a program.
const MaxSize = 16 << 20

// maxWords bounds the memory, since words are counted and kept. A full floppy of source has
// about a tenth as many.
const maxWords = 1_000_000

// A Role says what a screen is for.
type Role int

// The roles.
const (
	Code   Role = iota
	Prose       // screen 0, if it is no code
	Shadow      // of another screen
	Data        // no text at all
	Blank       // or never written
)

// A Screen is one block of a file, or one line of a text.
type Screen struct {
	Number int64 // -1 for a line of text
	Role   Role
	Shadow *Screen // that explains it, if any
	// FileLine is the line at which it starts in a text, from 1, and 0 in a block file.
	FileLine int

	file   *File
	data   []byte
	offset int64
}

// A File is a program. One byte of it is one column, as on the old machines.
type File struct {
	Screens []*Screen

	columns    int // 0 for lines of text
	dos, atari bool
	codec      *transcode.Codec // nil if runes says what the high bytes are
	runes      []rune
}

// FromBlocks reads a block file of the given shape, from its first block on. It takes the second
// half for shadows if the content says so.
func FromBlocks(data []byte, shape block.Format) *File {
	f := &File{columns: cmp.Or(shape.Columns, 64), codec: transcode.New(shape.Charset, charset.UTF8)}
	f.dos = shape.Charset != nil && strings.HasPrefix(shape.Charset.String(), "cp")
	f.atari = shape.Charset == charset.AtariST
	for at, size := 0, shape.BlockSize(); at < len(data); at += size {
		f.add(shape.First+int64(at/size), data[at:min(at+size, len(data))]).offset = shape.Offset + int64(at)
	}
	f.findRoles()
	return f
}

var screenHeader = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\\ (?:-+ screen|[* ]*Block No\.) (\d+|new\b|-)`)
})

// FromText reads source in UTF-8: the screens that package block writes, or any other lines.
func FromText(text []byte) *File {
	f := new(File)
	lines := bytes.Split(bytes.TrimSuffix(bytes.TrimPrefix(text, []byte("\uFEFF")), []byte("\n")), []byte("\n"))
	if !block.IsScreens(text) {
		f.codec = transcode.New(charset.UTF8, charset.UTF8)
		for i, line := range lines {
			f.Screens = append(f.Screens, &Screen{Number: -1, FileLine: i + 1, file: f, data: bytes.TrimSuffix(line, []byte("\r"))})
		}
		return f
	}
	f.columns = 64
	for i, line := range lines {
		if lines[i] = f.narrow(bytes.TrimRight(line, " \r")); len(lines[i]) < 256 && !screenHeader().Match(line) {
			f.columns = max(f.columns, len(lines[i]))
		}
	}
	screen := new(Screen)
	next, inserted := block.FormatOf(text).First, int64(0)
	for i, line := range lines {
		if header := screenHeader().FindSubmatch(line); header != nil {
			if number, err := strconv.ParseInt(string(header[1]), 10, 62); errors.Is(err, strconv.ErrSyntax) {
				inserted++
			} else { // a wild one is the largest
				next = number + inserted
			}
			screen, next = f.add(next, nil), next+1
			screen.FileLine = i + 2
		} else if len(screen.data) < 256*f.columns {
			screen.data = append(screen.data, line[:min(len(line), f.columns)]...)
			screen.data = append(screen.data, bytes.Repeat([]byte{' '}, max(f.columns-len(line), 0))...)
		}
	}
	f.findRoles()
	return f
}

// Check returns an error if f has too many words to be read as a program. All of its screens that
// hold text then count as code.
func (f *File) Check() error {
	words := 0
	for _, s := range f.Screens {
		afterBlank := true
		for _, c := range s.data {
			if c > ' ' && afterBlank && s.Role != Blank && s.Role != Data {
				words++
			}
			afterBlank = c <= ' '
		}
	}
	if words > maxWords {
		return fault.New(fault.Limit, fmt.Sprintf("the source has more than the limit of %d words", maxWords)).Try("split the file")
	}
	return nil
}

func (f *File) add(number int64, data []byte) *Screen {
	s := &Screen{Number: number, file: f, data: data}
	f.Screens = append(f.Screens, s)
	return s
}

// narrow gives each character of a line one byte. No charset of a screen has more than 128 high ones.
func (f *File) narrow(line []byte) (narrowed []byte) {
	if sniff.IsASCII(line) {
		return line
	}
	for _, r := range string(line) {
		if control, ok := xchar.FromPicture(r); ok {
			r = rune(control)
		}
		if r >= utf8.RuneSelf {
			i := slices.Index(f.runes, r)
			if i < 0 && len(f.runes) < 128 {
				i, f.runes = len(f.runes), append(f.runes, r)
			}
			if r = '?'; i >= 0 {
				r = rune(utf8.RuneSelf + i)
			}
		}
		narrowed = append(narrowed, byte(r))
	}
	return narrowed
}

// decode returns bytes of f as text, with pictures for the controls but tab, and U+FFFD for what
// its charset lacks.
func (f *File) decode(s []byte) string {
	var text []byte
	if f.codec != nil {
		text, _ = f.codec.Append(nil, s) // the writer of source has checked; elsewhere U+FFFD will do
	} else {
		for _, c := range s {
			if c < utf8.RuneSelf {
				text = append(text, c)
			} else {
				text = utf8.AppendRune(text, f.runes[c-utf8.RuneSelf])
			}
		}
	}
	if transcode.IndexControl(text) < 0 {
		return string(text)
	}
	return strings.ReplaceAll(string(transcode.AppendPictured(nil, text)), "␉", "\t")
}

// Lines returns the lines of s in UTF-8, without the blanks at their ends, or blank ones at its end.
func (s *Screen) Lines() (lines []string) {
	if s.Role == Blank {
		return nil
	}
	for line := range slices.Chunk(bytes.TrimRight(s.data, " \x00\x1A"), cmp.Or(s.file.columns, MaxSize)) {
		lines = append(lines, s.file.decode(bytes.TrimRight(line, " \x00")))
	}
	return lines
}

// IsForDOS reports whether the charset of f is a code page of MS-DOS, whose Forths read a \ in
// the last column but one differently.
func (f *File) IsForDOS() bool { return f.dos }

// isVolks reports whether f is for volksFORTH, which F83 is not on the Atari.
func (f *File) isVolks() bool {
	return f.atari || slices.ContainsFunc(f.Screens, func(s *Screen) bool { return strings.Contains(key(s.data), "ONLYFORTH") })
}

// lineOf returns the line of s, from 1, that an offset is in.
func (s *Screen) lineOf(offset int) int { return offset/cmp.Or(s.file.columns, MaxSize) + 1 }

// A reader gives the tokens of screens.
type reader struct {
	lexer  parse.Lexer
	words  dictionary // may be nil
	spare  []parse.Token
	goesOn bool // the last screen has ended with -->
}

func (f *File) newReader(words dictionary) *reader {
	return &reader{lexer: parse.Lexer{Columns: f.columns, DOS: f.dos}, words: words}
}

// tokens reads one screen; the result lasts until the next call. A definition ends with its block, unless --> leads to the next.
func (r *reader) tokens(s *Screen) (tokens []parse.Token) {
	if r.lexer.Columns > 0 && !r.goesOn {
		r.lexer = parse.Lexer{Columns: r.lexer.Columns, DOS: r.lexer.DOS}
	}
	tokens = r.spare[:0]
	in := parse.NewString(sniff.TrimFiller(s.data))
	for t, ok := r.next(in); ok; t, ok = r.next(in) {
		if t.Kind == parse.PlainWord && !t.Compiled && len(r.words) > 0 && r.words[key(t.Word)].defines {
			tokens = r.appendDefined(tokens, s, t, in)
		} else {
			tokens = append(tokens, t)
		}
	}
	r.spare = tokens
	r.goesOn = len(tokens) > 0 && tokens[len(tokens)-1].Kind == parse.Rest && tokens[len(tokens)-1].Is("-->")
	return tokens
}

// next is that of the lexer, but a word that the program defines means what it does there.
func (r *reader) next(in *parse.Input) (t parse.Token, ok bool) {
	before := r.lexer
	if t, ok = r.lexer.Next(in); t.Kind != parse.Naming && t.Kind != parse.Defining {
		return t, ok
	}
	if own := r.words[key(t.Word)]; own.isPlain || (own.defines && t.Kind == parse.Naming && !t.Compiled) {
		r.lexer, t.Kind, t.Text, t.End = before, parse.PlainWord, nil, t.Start+len(t.Word)
		in.SetIn(t.End)
	}
	return t, ok
}

// appendDefined appends a token for each name that a defining word of the program takes.
func (r *reader) appendDefined(tokens []parse.Token, s *Screen, t parse.Token, in *parse.Input) []parse.Token {
	meaning := r.words[key(t.Word)]
	t.Kind = parse.Defining
	t.TakeName(in)
	tokens = append(tokens, t)
	for line := s.lineOf(t.End - 1); meaning.repeats; {
		before, next := in.In(), t
		next.Text = nil
		next.TakeName(in)
		next.Start = next.End - len(next.Text)
		if name := string(next.Text); name == "" || name == "(" || name == `\` || s.lineOf(next.Start) != line {
			in.SetIn(before)
			break
		}
		tokens = append(tokens, next)
	}
	if meaning.compiles {
		r.lexer.Next(parse.NewString([]byte("]")))
	}
	return tokens
}

// key returns a word as the dictionary compares it.
func key(word []byte) string {
	var room [32]byte
	upper := append(room[:0], word...)
	for i, c := range upper {
		if 'a' <= c && c <= 'z' {
			upper[i] -= 'a' - 'A'
		}
	}
	return string(upper)
}
