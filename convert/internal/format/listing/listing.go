// Package listing is the form in which LIST prints screens: a heading, and numbered lines.
package listing

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "listing", Extension: ".txt",
	Summary:   "screens of text as LIST prints them, with a heading and numbered lines",
	Items:     format.OfScreens,
	New:       func() format.Format { return options{} },
	Recognise: recognise,
}

// maxSize bounds a listing, and its blocks.
const maxSize = 16 << 20

// heading matches those of F83, volksFORTH, fig-Forth and Gforth: Scr # 1 A.BLK, A.FB Scr 1 Dr 0, SCR # 1 and Screen 1.
var heading = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^\s*(?:\S*\pL\S*\s+)?scr(?:een)?[ #]+(\d{1,9})\b`)
})

// numbered matches a line of a screen: its number, one separator, and its text.
var numbered = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^ {0,8}(\d{1,2})(?:[ :|](.*))?$`) })

func recognise(start []byte) bool {
	lines := bytes.FieldsFunc(start, func(r rune) bool { return r == '\r' || r == '\n' || r == '\f' })
	first := slices.IndexFunc(lines[:min(len(lines), 4)], heading().Match) // there may be a title above it
	return first >= 0 && first+2 < len(lines) && numbered().Match(lines[first+1]) && numbered().Match(lines[first+2])
}

type options struct{}

func (options) Options(*format.OptionSet) {}

func (options) ReadBlocks(r io.Reader, shape block.Format) format.Source {
	return format.TextAsBlocks(r, maxSize, shape.BlockSize(), func(text []byte, warn func(*format.Error)) ([]byte, error) {
		return toBlocks(text, shape, warn)
	})
}

// A row is a line of a screen.
type row struct {
	screen, number int
	text           []byte
	line           int64 // in the listing
}

// toBlocks puts each screen at the place that its number says. One that is not listed is blank.
func toBlocks(text []byte, shape block.Format, warn func(*format.Error)) (blocks []byte, err error) {
	var rows []row
	screen, line := -1, int64(0)
	for chars := range bytes.Lines(text) {
		line++
		chars = bytes.TrimRight(bytes.TrimLeft(chars, "\f"), " \r\n\f\x1A")
		if parts := numbered().FindSubmatch(chars); parts != nil && screen >= 0 {
			number, _ := strconv.Atoi(string(parts[1])) // these are digits
			rows = append(rows, row{screen, number, parts[2], line})
		} else if parts := heading().FindSubmatch(chars); parts != nil {
			screen, _ = strconv.Atoi(string(parts[1]))
		} else if len(chars) > 0 {
			warn(fault.Warn(fault.Syntax, "a line that is neither a heading nor numbered is left out: "+fault.Quote(chars)).At(0, line))
		}
	}
	if rows == nil {
		return nil, fault.Whole(fault.New(fault.Syntax, "no heading such as Scr # 1 is followed by numbered lines").Try("for plain source, give --from source"))
	}
	columns, size := cmp.Or(shape.Columns, 64), shape.BlockSize()
	firstNumber := min(slices.MinFunc(rows, func(a, b row) int { return a.number - b.number }).number, 1) // some count from 1
	codec, seen := transcode.New(charset.UTF8, shape.Charset), make(map[int]bool)
	for _, r := range rows {
		chars, bad := codec.Append(nil, r.text)
		index, start := int64(r.screen)-shape.First, (r.number-firstNumber)*columns
		switch {
		case bad != nil:
		case index < 0 || index >= int64(maxSize/size):
			bad = fault.New(fault.OutOfRange, fmt.Sprintf("screen %d lies outside the file", r.screen)).Try("blocks:first=N gives the number of its first")
		case len(chars) > columns || start+max(len(chars), 1) > size:
			bad = fault.New(fault.TooLong, fmt.Sprintf("line %d of screen %d does not fit", r.number, r.screen)).Try("blocks:cols=N,rows=N gives the shape of a screen")
		case seen[int(index)*size+start]:
			bad = fault.New(fault.Syntax, fmt.Sprintf("line %d of screen %d is listed twice", r.number, r.screen)).Try("keep one of them")
		}
		if bad != nil {
			return nil, bad.At(0, r.line)
		}
		blocks = format.AppendRepeat(blocks, ' ', max(int(index+1)*size-len(blocks), 0))
		copy(blocks[int(index)*size+start:], chars)
		seen[int(index)*size+start] = true
	}
	return blocks, nil
}

type encoder struct {
	shape block.Format
	codec *transcode.Codec
}

func (options) WriteBlocks(shape block.Format) (format.Encoder, error) {
	return &encoder{shape, transcode.New(shape.Charset, charset.UTF8)}, nil
}

// Append lists a block that was never written as blank, and refuses any other with control characters.
func (e *encoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	screen := e.shape.First + (it.Offset-e.shape.Offset)/int64(e.shape.BlockSize())
	listed, number := fmt.Appendf(dst, "Scr # %d\n", screen), 0
	for line := range slices.Chunk(it.Text, cmp.Or(e.shape.Columns, 64)) {
		if line = bytes.TrimRight(line, " \x00"); sniff.IsUnwritten(it.Text) {
			line = nil
		}
		chars, err := e.codec.Append(nil, line)
		if transcode.IndexControl(line) >= 0 {
			err = fault.New(fault.Syntax, "it holds control characters, which a listing cannot").Try("the format screens holds any block")
		}
		if err != nil {
			return dst, err.Within(fmt.Sprintf("screen %d, line %d", screen, number))
		}
		listed = append(bytes.TrimRight(fmt.Appendf(listed, "%3d %s", number, chars), " "), '\n')
		number++
	}
	return append(listed, '\n'), nil
}
