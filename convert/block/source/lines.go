package source

import (
	"bytes"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/parse"
)

// A lineWriter cuts a screen into lines that a file-based Forth reads as the block was read.
type lineWriter struct {
	*writer
	data []byte
	at   int // what has been written
	// joined holds the starts of the lines that must stay with the line before. skipped holds
	// where a comment starts that needs a \ before it, and ends with its line.
	joined, skipped map[int]bool
}

func newLineWriter(w *writer, s *Screen, tokens []parse.Token) *lineWriter {
	l := &lineWriter{writer: w, data: bytes.Clone(sniff.TrimFiller(s.data)), joined: make(map[int]bool), skipped: make(map[int]bool)}
	between := 0
	for _, t := range tokens {
		l.blank(between, t.Start)
		between = t.End
		if t.Kind == parse.Naming || t.Kind == parse.Defining {
			l.blank(t.Start, t.End)
		} else if end := t.Start + len(t.Word); end < t.End {
			l.blank(end, end+1)
		}
		l.skipped[t.Start] = t.Kind == parse.Rest
		for line := t.Start - t.Start%w.columns + w.columns; line < t.End; line += w.columns {
			isInWord := l.data[line-1] > ' ' && l.data[line] > ' '
			switch {
			case line < t.Start+len(t.Word) && t.Kind != parse.Defining:
				l.joined[line] = true
			case t.Kind == parse.Rest || t.Kind == parse.LineComment:
				l.skipped[line] = true
			default: // in a file, only a comment in parentheses can go on in the next line
				l.joined[line] = t.Kind != parse.Comment || isInWord
			}
		}
		if t.Open && t.Kind != parse.Comment {
			w.warn(s, t.Start, "the string has no end, and takes the rest of the screen", "")
		}
	}
	l.blank(between, len(l.data))
	if n := len(tokens); n > 0 && tokens[n-1].Open && tokens[n-1].Kind == parse.Comment {
		l.data = append(bytes.TrimRight(l.data, " "), " )"...) // the block's end has closed it
	} else if n > 0 && tokens[n-1].Open {
		closer := byte('"')
		if tokens[n-1].Is(".(") {
			closer = ')'
		}
		l.data = append(l.data, closer)
		l.joined[len(l.data)-1] = true
	}
	l.data = bytes.TrimRight(l.data, " ")
	return l
}

// blank turns the controls that are white space into blanks, since a line end would not be that.
func (l *lineWriter) blank(from, to int) {
	for i := from; i < to; i++ {
		if l.data[i] < ' ' && l.data[i] != '\t' {
			l.data[i] = ' '
		}
	}
}

func (l *lineWriter) writeUpTo(end int) {
	for end = min(end, len(l.data)); l.at < end; {
		from := l.at
		var line []byte
		for isFirst := true; l.at < end && (isFirst || l.at%l.columns != 0 || l.joined[l.at]); isFirst = false {
			if l.skipped[l.at] {
				line = append(line, `\ `...)
			}
			line = append(line, l.data[l.at])
			l.at++
		}
		isWhole := from%l.columns == 0 && l.at%l.columns == 0
		if line = bytes.TrimRight(line, " "); len(line) > 0 || isWhole {
			fmt.Fprintln(&l.out, l.decode(line))
		}
	}
}
