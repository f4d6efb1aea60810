package source

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"sync"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
	"github.com/forthstr/forthstr/xchar/parse"
)

// This file lays a source text out as screens.

// ToBlocks returns blocks of the given shape in which 1 LOAD means what a source text in UTF-8 does. Each screen ends in
// -->, which F83, volksFORTH and Gforth all have. A definition or an [IF] stays on one screen if it fits. warn, which may be
// nil, is given a *convert.Error for code that depends on the ends of lines; so is any error.
func ToBlocks(text []byte, shape block.Format, warn func(error)) ([]byte, error) {
	const leastColumns, leastRows = 16, 2
	p := &pager{columns: cmp.Or(shape.Columns, 64), rows: cmp.Or(shape.Rows, 16), size: shape.BlockSize()}
	if p.columns < leastColumns || p.rows < leastRows || p.size < p.columns*p.rows-1 {
		return nil, fault.Whole(fault.New(fault.Limit, fmt.Sprintf("source needs screens of %d lines of %d columns at least", leastRows, leastColumns)))
	}
	if shape.First == 0 { // no Forth loads that
		p.out = fill([]byte(`\ 1 LOAD`), p.size)
	}
	codec := transcode.New(charset.UTF8, shape.Charset)
	var lexer parse.Lexer
	var group [][]byte          // the rows of each line of a definition
	number, size := int64(0), 0 // of the line, and of the group
	for line := range bytes.Lines(bytes.TrimRight(text, " \t\r\n\x1A")) {
		number++
		chars, err := codec.Append(nil, bytes.TrimRight(line, " \t\r\n"))
		if err != nil {
			return nil, err.At(0, number)
		}
		if code, _, _ := bytes.Cut(chars, []byte(`\ `)); warn != nil && readsLine().Match(code) {
			warn(fault.Warn(fault.Syntax, "this reads to the end of a line, which in a block is the end of the screen").Try("give such text a closing delimiter").At(0, number))
		}
		rows, isCompiling, cause := p.rowsOf(chars, &lexer)
		if cause != "" {
			return nil, fault.New(fault.TooLong, cause).Try("divide the line").At(0, number)
		}
		group = append(group, rows)
		if size += len(rows); p.branches > 0 && warn != nil && size > p.room() && size-len(rows) <= p.room() {
			warn(fault.Warn(fault.Syntax, "this [IF] takes more than a screen, and few Forths skip that far").Try("divide it").At(0, number))
		}
		if !isCompiling && p.branches == 0 {
			p.place(group)
			group, size = nil, 0
		}
	}
	p.place(group)
	return append(p.out, fill(p.screen, p.size)...), nil
}

var readsLine = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)(^|\s)((0|-?1|10|13|#lf|#eol)\s+(parse|word)|refill|source\s+(nip|>in))(\s|$)`)
})

// A pager fills screens with rows.
type pager struct {
	columns, rows, size int
	branches            int    // how many [IF] are open
	out, screen         []byte // the full screens, and the rows of the next
}

// fill returns data with blanks up to a multiple of size, and at least that.
func fill(data []byte, size int) []byte {
	total := max((len(data)+size-1)/size, 1) * size
	return append(data, bytes.Repeat([]byte{' '}, total-len(data))...)
}

// room is that of a screen without its last row.
func (p *pager) room() int { return (p.rows - 1) * p.columns }

// place starts a new screen for some lines if that keeps them together. It never divides a line.
func (p *pager) place(lines [][]byte) {
	all := len(bytes.Join(lines, nil))
	for i, rows := range lines {
		if len(p.screen)+len(rows) > p.room() || (i == 0 && all <= p.room() && len(p.screen)+all > p.room()) {
			p.out, p.screen = append(p.out, fill(append(fill(p.screen, p.room()), "-->"...), p.size)...), nil
		}
		p.screen = append(p.screen, rows...)
	}
}

// A piece of a line has no place at which it could be divided.
type piece struct {
	gap  int // the blanks before it
	text []byte
	// lead starts each further row of a comment that ends with its line.
	lead string
}

// rowsOf returns a line as whole rows. Only a string that is too long for one reaches the last column. It also reports
// whether a definition goes on behind the line, or why the line does not fit.
func (p *pager) rowsOf(line []byte, lexer *parse.Lexer) (rows []byte, isCompiling bool, cause string) {
	const indent = "  "
	pieces, hasCondition := piecesOf(line, lexer)
	for _, piece := range pieces {
		if piece.lead == "" {
			name, _, _ := bytes.Cut(piece.text, []byte(" "))
			p.branches = max(p.branches+branches[key(name)], 0)
		}
		column := len(rows) % p.columns
		// A \ in the last two columns would take the next row too.
		end := column + piece.gap + max(len(piece.text), 3*bytes.Count(piece.text[:1], []byte(`\`)))
		if end >= p.columns && len(rows) > 0 {
			rows = append(fill(append(rows, ' '), p.columns), cmp.Or(piece.lead, indent)...)
		} else if end < p.columns {
			rows = append(rows, bytes.Repeat([]byte{' '}, piece.gap)...)
		}
		for piece.lead != "" && len(rows)%p.columns+len(piece.text) >= p.columns {
			n := p.columns - 1 - len(rows)%p.columns
			rows, piece.text = append(append(append(rows, piece.text[:n]...), ' '), piece.lead...), piece.text[n:]
		}
		rows = append(rows, piece.text...)
	}
	rows = fill(append(rows, ' '), p.columns)
	trial := *lexer
	next, _ := trial.Next(parse.NewString([]byte("x")))
	switch {
	case len(rows) > p.room():
		cause = "the line is longer than a screen"
	case len(rows) > p.columns && hasCondition:
		cause = fmt.Sprintf("a word such as \\needs governs the rest of this line, which is longer than %d characters", p.columns-1)
	}
	return rows, next.Compiled, cause
}

// piecesOf closes the strings and comments that a line leaves open, since in a block they would go on. It also reports
// whether some word lets the rest of the line depend on a condition.
func piecesOf(line []byte, lexer *parse.Lexer) (pieces []piece, hasCondition bool) {
	in, at := parse.NewString(line), 0
	for t, ok := lexer.Next(in); ok; t, ok = lexer.Next(in) {
		// A word of the program that ends in a quote takes a string, as the standard ones do.
		if t.Kind == parse.PlainWord && bytes.HasSuffix(t.Word, []byte(`"`)) && bytes.IndexByte(line[in.In():], '"') >= 0 {
			t.Kind, t.Text = parse.Quoted, in.Parse('"')
			t.End = in.In()
		}
		gap := t.Start - at + bytes.Count(line[at:t.Start], []byte("\t"))
		text := bytes.Clone(line[t.Start:t.End])
		at, hasCondition = t.End, hasCondition || (t.Kind < parse.Comment && bytes.HasPrefix(t.Word, []byte(`\`)))
		switch {
		case t.Kind == parse.Comment && len(t.Word) == 0:
			text = append([]byte("( "), text...)
		case t.Kind < parse.Quoted || t.Kind > parse.Comment:
			text = bytes.ReplaceAll(text, []byte("\t"), []byte(" ")) // an old Forth takes a tab for a letter
		case len(t.Word) < len(text):
			text[len(t.Word)] = ' '
		}
		if t.Open && len(text) == len(t.Word) {
			text = append(text, ' ')
		}
		if t.Open && (t.Kind == parse.Comment || t.Is(".(")) {
			text = append(text, ')')
		} else if t.Open {
			text = append(text, '"')
		}
		if t.Kind < parse.Comment {
			pieces = append(pieces, piece{gap: max(gap, min(len(pieces), 1)), text: text})
			continue
		}
		lead := ""
		for i, word := range bytes.Split(bytes.ReplaceAll(text, []byte("\t"), []byte(" ")), []byte(" ")) {
			if gap += min(i, 1); len(word) > 0 {
				pieces, gap = append(pieces, piece{max(gap, min(len(pieces), 1)), word, lead}), 0
			}
			if t.Kind == parse.LineComment {
				lead = `\ `
			}
		}
	}
	return pieces, hasCondition
}
