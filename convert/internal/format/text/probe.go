package text

import (
	"bytes"
	"hash/crc32"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	// A line longer than this is no line of a text, unless it is a paragraph.
	longLine = 2000
	// A file with no line end may be one line, up to this size.
	loneLine  = 200
	manyLines = 12
	// fewControls cast no doubt on a text with as many lines, however short it is.
	fewControls = 4

	// CP/M writes whole records of 128 bytes, and DOS editors whole sectors.
	record, maxTail = 128, 1024
)

func probe(s *format.Sample) []format.Guess {
	o := newOptions()
	body := sniff.TrimFiller(s.Data)
	if z := bytes.IndexByte(body, frame.CtrlZ); z > 0 && s.IsWhole() && isOldTail(s.Data, z) {
		body, o.untilEOF = body[:z], true
	}
	controls, end := countControls(s, body), byte('\n')
	lf, crlf := bytes.Count(body, []byte("\n")), bytes.Count(body, []byte("\r\n"))
	start := body
	if bytes.HasPrefix(body, make([]byte, record)) { // a record that was never written
		start = bytes.TrimLeft(body, "\x00")
	}
	hasBinaryHeader := bytes.IndexByte(start[:min(len(start), 8)], 0) >= 0 && (body[0] != 0x1B || s.Count(0) > 16) // unless it sets up a printer
	isScreenDump := 5*s.Count('\a') > len(body)                                                                    // where 7 is the colour of each character
	if len(body) == 0 || controls > 2+len(body)/20 || hasBinaryHeader || isScreenDump {
		return nil
	}
	g := format.Guess{Format: o, Marked: true, Reason: "lines that end in CR LF", Text: func() []byte { return body }}
	switch {
	case lf == 0 && bytes.IndexByte(body, '\r') >= 0:
		o.eol, end, g.Limit, g.Reason = "cr", '\r', 0.9, "lines that end in CR"
		g.Machine, _ = charset.Lookup("macroman")
	case lf == 0 && isMarkup(body):
		g.Limit, g.Reason = 0.9, "XML in one line"
	case lf == 0 && (len(body) > loneLine || transcode.IndexControl(body) >= 0):
		return nil
	case lf == 0:
		g.Limit, g.Reason = 0.6, "one line, with no line end"
	case 2*crlf < lf:
		o.eol, g.Limit, g.Reason = "lf", 0.95, "lines that end in LF"
	}
	if o.untilEOF {
		g.Reason += ", and old bytes after the ^Z"
	}
	lines := measureLines(body, end)
	hasFewControls := (100*controls <= len(body) || (controls <= fewControls && crlf >= fewControls)) && 10*controls <= 10*lines.count+len(body)/100
	if 2*lines.wordless > len(body) {
		return nil
	}
	if !hasFewControls {
		if lines.count < 4 || len(body) > 120*lines.count || bytes.IndexByte(body, 0) >= 0 || !hasWords(body) {
			return nil
		}
		g.Doubt(0.6, "with many control characters")
	}
	hasManyShortLines := lines.count >= manyLines && len(body) < 128*lines.count && body[0] >= ' '
	// The counts of a list could all be letters and line ends, but not in many short lines.
	g.Conclusive = controls == 0 && (hasManyShortLines || crlf >= 3 || isMarkup(body))
	// The filler and the tail cost nothing; a line costs what it does in the baseline.
	g.AsPlain, g.Strings = len(body), lines.count
	g.Digest = crc32.ChecksumIEEE(body[:min(len(body), 256)])
	return []format.Guess{g}
}

// find looks for a text whose start was overwritten. It must be the larger part of the file, or Forth.
func find(s *format.Sample) []format.Guess {
	start := len(sniff.TrimFiller(s.Data))
	for start > 0 && sniff.CountOddControls(s.Data[start-1:start]) == 0 {
		start--
	}
	// What overwrote it was written in whole records.
	start = min((start+record-1)/record*record, start+bytes.IndexByte(s.Data[start:], '\n')+1)
	if start == 0 || ((start < record || 2*start > len(s.Data)) && !sniff.IsForth(s.Data[start:])) {
		return nil
	}
	guesses := probe(format.NewSample(s.Data[start:], s.Size-int64(start)))
	if guesses == nil || !guesses[0].Conclusive || guesses[0].Strings < manyLines || !hasWords(s.Data[start:]) {
		return nil
	}
	guesses[0].Format.(*options).Range.Offset = int64(start)
	guesses[0].Doubt(0.7, "behind "+fault.Count(start, "byte")+" that are no text")
	return guesses
}

// isOldTail reports whether what follows the ^Z at z is left over from the disk or
// the editor. The other case is a ^Z that stands for its glyph, inside the text.
func isOldTail(data []byte, z int) bool {
	tail := data[z:]
	startsLine := data[z-1] == '\n' || data[z-1] == '\r'
	endsWithRecord, isDoubled := len(data)%record == 0, tail[1] == frame.CtrlZ
	isMarkedAgain := isDoubled || tail[len(tail)-1] == frame.CtrlZ || tail[len(tail)-1] == 0
	switch {
	case !endsWithRecord && isAppended(tail):
		return false
	case len(tail) <= record:
		return startsLine || isMarkedAgain || endsWithRecord
	case len(tail) <= maxTail:
		if startsLine {
			return endsWithRecord || isMarkedAgain
		}
		return isDoubled && endsWithRecord
	}
	return startsLine && endsWithRecord && isDoubled && len(tail) < z
}

// isAppended reports whether whole lines follow a ^Z, as they do where a program has added to a file without removing that.
func isAppended(tail []byte) bool {
	lines := bytes.Trim(tail, "\x1A")
	return bytes.HasSuffix(lines, []byte("\n")) && sniff.CountOddControls(bytes.ReplaceAll(lines, []byte{frame.CtrlZ}, nil)) == 0 && hasWords(lines)
}

// countControls counts the control characters that text does not hold. A run of NULs
// counts once, since files were joined with the padding of their last record.
func countControls(s *format.Sample, body []byte) int {
	rest := s.Data[len(body):]
	n := s.Controls() - (sniff.CountOddControls(rest) - bytes.Count(rest, []byte{frame.CtrlZ}))
	if nuls := s.Count(0); nuls == 0 || n-nuls > fewControls+len(body)/1000 || (10*nuls > len(body) && !hasFewRuns(body)) {
		return n
	}
	for {
		_, after, found := bytes.Cut(body, []byte("\x00\x00\x00\x00"))
		if !found {
			return n
		}
		body = bytes.TrimLeft(after, "\x00")
		n -= 3 + len(after) - len(body)
	}
}

// hasFewRuns reports whether body has many more lines than runs of NULs, which the padding of records would not.
func hasFewRuns(body []byte) bool {
	const linesForEach = 5
	runs := 0
	for i, c := range body {
		if c == 0 && (i == 0 || body[i-1] != 0) {
			runs++
		}
	}
	return linesForEach*runs <= bytes.Count(body, []byte("\n"))
}

// isMarkup reports whether text is XML or HTML, which programs write with few line ends.
func isMarkup(text []byte) bool {
	text = bytes.TrimSpace(bytes.TrimPrefix(text, []byte("\uFEFF")))
	hasTags := bytes.Contains(text, []byte("</")) || bytes.Contains(text, []byte(`="`))
	return len(text) > 0 && text[0] == '<' && hasTags && sniff.CountOddControls(text) == 0
}

func hasWords(body []byte) bool {
	var score textscore.Score
	score.AddRun(body[:min(len(body), 4<<10)])
	return score.HasWords()
}

type lineSizes struct {
	count    int
	wordless int // the bytes in long lines that are no paragraphs
}

func measureLines(body []byte, end byte) (sizes lineSizes) {
	for len(body) > 0 {
		n := bytes.IndexByte(body, end) + 1
		if n == 0 {
			n = len(body)
		}
		if line := bytes.Trim(body[:n], "\x00"); len(line) > longLine && !isParagraph(line) && !isMarkup(line) {
			sizes.wordless += n
		}
		sizes.count++
		body = body[n:]
	}
	return sizes
}

// isParagraph reports whether line has as many blanks as words need, and not as many
// as screens have.
func isParagraph(line []byte) bool {
	blanks := bytes.Count(line, []byte{' '})
	return 20*blanks >= len(line) && 3*blanks <= len(line)
}
