package convert

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/stream/engine"
	"github.com/forthstr/forthstr/convert/internal/stream/seq"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
	"github.com/forthstr/forthstr/xchar/parse"
)

// A Split is a way to take tokens from an input buffer.
type Split int

const (
	ByName     Split = iota // PARSE-NAME
	ByParse                 // PARSE, or STRING-PARSE for several characters
	ByWord                  // WORD
	ByLiterals              // the strings in Forth source, as [parse.Literals] finds them
)

// A Tokenizer splits each line, string or block of a file as Forth does.
type Tokenizer struct {
	Split Split
	Delim string       // for ByParse and ByWord; a blank if empty
	Field int          // if above 0, only that token of each buffer, from 1
	Warn  func(*Error) // if set, is given every warning
}

// A Token is one piece of the input. One from [Tokenizer.Run] is valid only during the call that it is given to.
type Token struct {
	Text   []byte // in UTF-8
	Word   []byte // that a literal belongs to
	In     int    // >IN afterwards, in bytes of the file
	Line   int64  // the number of the line or string, or of the line in its screen; from 1
	Screen int64  // from 0 for blocks, and otherwise -1
}

// Run gives visit the tokens of r, and stops if visit returns an error. With
// ByParse a token is taken while >IN is short of the end of the buffer; the
// other ways give no empty token at the end.
func (t Tokenizer) Run(r io.Reader, spec Spec, visit func(Token) error) error {
	t.Delim = cmp.Or(t.Delim, " ")
	if err := t.check(spec); err != nil {
		return err
	}
	in, err := spec.readyForStrings()
	if err != nil {
		return err
	}
	run := tokenRun{Tokenizer: t, visit: visit}
	open := func() format.Source { return engine.Open(in, r) }
	shaped, isBlocks := in.Format.(format.Shaped)
	if isBlocks { // Forth parses a block as one buffer
		shape := shaped.Shape(in.Env)
		open = func() format.Source { return engine.OpenBlocks(in, r, shape) }
		run.literals.Columns, run.screen = shape.Columns, shape.First
		if t.Split == ByLiterals {
			if r, run.program, err = readProgram(r, shape); err != nil {
				return err
			}
			run.literals.DOS = run.program.IsForDOS()
		}
	}
	reader := newReader(in, open)
	defer reader.Close()
	reader.Warn, run.codec = t.Warn, reader.codec

	var input parse.Input
	input.SetEncoding(transcode.OrCommon(in.Env.Charset))
	for buffer, err := range seq.UntilEOF(reader.Read) {
		if err != nil {
			return err
		}
		if isBlocks {
			buffer.Raw = sniff.TrimFiller(buffer.Raw)
		}
		run.buffer = buffer
		run.screen++
		if run.isNoCode() {
			continue
		}
		if err := input.ExecuteParsing(buffer.Raw, run.split); err != nil {
			return err
		}
	}
	return nil
}

// readProgram reads the blocks of a file as source, and returns a reader of the file. In a file
// that is too large for that, all screens count as code.
func readProgram(r io.Reader, shape block.Format) (io.Reader, *source.File, error) {
	data, err := io.ReadAll(io.LimitReader(r, source.MaxSize+1))
	if err != nil || len(data) > source.MaxSize {
		return io.MultiReader(bytes.NewReader(data), r), source.FromBlocks(nil, shape), err
	}
	return bytes.NewReader(data), source.FromBlocks(data[min(shape.Offset, int64(len(data))):], shape), nil
}

// isNoCode reports whether the current buffer is a screen of prose or a shadow.
func (r *tokenRun) isNoCode() bool {
	if r.program == nil {
		return false
	}
	s := r.program.Screen(r.screen - 1)
	return s != nil && (s.Role == source.Prose || s.Role == source.Shadow)
}

// All yields copies of the tokens that [Tokenizer.Run] visits, and then its error, if any.
func (t Tokenizer) All(r io.Reader, spec Spec) iter.Seq2[Token, error] {
	tokens := seq.FromVisitor(func(visit func(Token) error) error { return t.Run(r, spec, visit) })
	return seq.Copies(tokens, func(token Token) Token {
		token.Text, token.Word = bytes.Clone(token.Text), bytes.Clone(token.Word)
		return token
	})
}

func (t Tokenizer) check(spec Spec) error {
	if t.Split == ByWord && utf8.RuneCountInString(t.Delim) > 1 {
		return errors.New("WORD takes one character as its delimiter; PARSE takes several")
	}
	if _, err := transcode.New(charset.UTF8, spec.Charset()).Append(nil, []byte(t.Delim)); err != nil {
		return problem.WithHint(errors.New("the delimiter: "+err.Message), err.Hint)
	}
	return nil
}

type tokenRun struct {
	Tokenizer
	codec    *transcode.Codec
	visit    func(Token) error
	literals parse.Literals
	program  *source.File // for the literals of blocks
	buffer   String
	screen   int64 // one more than the number of the buffer
	text     []byte
}

func (r *tokenRun) split(in *parse.Input) error {
	for field := 1; in.In() < len(in.Source()); field++ {
		found, ok, err := r.take(in)
		if !ok {
			return err
		}
		if r.Field > 0 && field != r.Field {
			continue
		}
		r.text, _ = r.codec.Append(r.text[:0], found.Text) // the reader has checked all but escapes
		token := Token{r.text, found.Word, in.In(), cmp.Or(r.buffer.Line, r.buffer.Number), -1}
		if columns := r.literals.Columns; columns > 0 {
			token.Line, token.Screen = int64(found.Start/columns+1), r.screen-1
		}
		if err := r.visit(token); err != nil {
			return err
		}
	}
	return nil
}

func (r *tokenRun) take(in *parse.Input) (found parse.Literal, ok bool, err error) {
	source, start := in.Source(), in.In()
	switch delim, _ := utf8.DecodeRuneInString(r.Delim); {
	case r.Split == ByLiterals:
		found, ok = r.literals.Next(in)
		return found, ok, nil
	case r.Split == ByParse:
		return parse.Literal{Text: in.StringParse(r.Delim), Start: start}, true, nil
	case r.Split == ByName:
		found.Text = in.ParseName()
	default:
		if found.Text, err = in.Word(delim); err != nil {
			err := fault.New(fault.TooLong, fmt.Sprintf("the word after >IN %d is longer than the 255 bytes that WORD takes", start)).Try("use parse or parse-name")
			err.Offset, err.Line, err.Number = r.buffer.Offset, r.buffer.Line, r.buffer.Number
			return found, false, err
		}
		found.Text = found.Text[1:]
	}
	found.Start = start + bytes.Index(source[start:], found.Text)
	return found, len(found.Text) > 0, nil
}
