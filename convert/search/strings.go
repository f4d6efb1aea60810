package search

import (
	"bytes"
	"io"
	"iter"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/stream/seq"
	"github.com/forthstr/forthstr/convert/scan"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	pieceSize   = 1 << 20
	shortestRun = 3
)

// Strings is [Lines] for a program, or a file of no known format. It yields what package scan
// finds, with its exact bounds, and between those every run of printable bytes.
func Strings(r io.Reader, c *charset.Charset) iter.Seq2[Line, error] {
	return seq.Copies(stringsOf(r, c), Line.clone)
}

func stringsOf(r io.Reader, c *charset.Charset) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		f := stringFinder{charset: c, codec: transcode.New(c, charset.UTF8), yield: yield}
		var data bytes.Buffer
		for {
			_, err := io.CopyN(&data, r, int64(pieceSize-data.Len()))
			end := data.Len()
			for err == nil && end > pieceSize/2 && isPrintable(data.Bytes()[end-1]) {
				end-- // the run goes on in the next piece
			}
			if !f.search(data.Next(end)) || err == io.EOF {
				return
			}
			if err != nil {
				yield(Line{}, err)
				return
			}
		}
	}
}

func isPrintable(c byte) bool { return c >= ' ' && c != 0x7F && c != 0xFF }

// The methods of a stringFinder report whether to go on.
type stringFinder struct {
	charset *charset.Charset
	codec   *transcode.Codec
	yield   func(Line, error) bool

	offset int64 // of the current piece
	number int64
	text   []byte
}

func (f *stringFinder) search(piece []byte) bool {
	done := 0
	finds := func(visit func(*scan.Find) error) error {
		return scan.Scan(bytes.NewReader(piece), scan.Options{Min: 2, Charset: f.charset}, visit)
	}
	for found := range seq.FromVisitor(finds) { // memory does not fail
		start := int(found.Offset)
		if !f.visitRuns(piece[:start], done) || !f.visit(found.Text, start, found.Word) {
			return false
		}
		done = start + bytes.Index(piece[start:], found.Raw) + len(found.Raw)
	}
	goesOn := f.visitRuns(piece, done)
	f.offset += int64(len(piece))
	return goesOn
}

func (f *stringFinder) visitRuns(data []byte, from int) bool {
	for at := from; at < len(data); at++ {
		start := at
		for at < len(data) && isPrintable(data[at]) {
			at++
		}
		if at-start < shortestRun {
			continue
		}
		f.text, _ = f.codec.Append(f.text[:0], bytes.TrimRight(data[start:at], " ")) // what the charset lacks is replaced
		if len(f.text) > 0 && !f.visit(f.text, start, "") {
			return false
		}
	}
	return true
}

func (f *stringFinder) visit(text []byte, at int, word string) bool {
	f.number++
	return f.yield(Line{text, -1, f.number, f.offset + int64(at), word}, nil)
}
