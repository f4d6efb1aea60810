package forth

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar"
	"github.com/forthstr/forthstr/xchar/charset"
	"github.com/forthstr/forthstr/xchar/parse"
)

// This file is the screen and the keyboard.

// maxOutput is how many bytes a run may print. Tests lower it.
var maxOutput int64 = 256 << 20

type console struct {
	out     []byte
	printed int64
	style   cell
	afterCR bool // a CR is held back, since an LF may follow

	lines         *parse.Input
	lineNumber    int
	pending       []byte // the rest of the current line of the input, with its CR
	keys          <-chan rune
	interrupted   *atomic.Bool
	polls         int  // calls of KEY? in a row
	hasInputEnded bool // while the program was waiting for it
	isAtPrompt    bool // the system, and not the program, waits for input
}

// decode returns text as UTF-8, with pictures for control characters.
func (m *Machine) decode(text []byte) string {
	var out []byte
	for _, char := range text {
		out = m.appendChar(out, char)
	}
	return string(out)
}

func (m *Machine) appendChar(dst []byte, char byte) []byte {
	r, ok := m.opts.Charset.DecodeByte(char)
	switch {
	case r < ' ' || r == 0x7F:
		r = xchar.Picture(char)
	case !ok || unicode.In(r, unicode.Cc, unicode.Bidi_Control):
		r = utf8.RuneError
	}
	return utf8.AppendRune(dst, r)
}

// encode returns UTF-8 in the charset of the machine.
func (m *Machine) encode(text []byte) ([]byte, error) {
	encoded, err := transcode.New(charset.UTF8, m.opts.Charset).Append(nil, text)
	if err != nil {
		return nil, errors.New(err.Message)
	}
	return encoded, nil
}

// print is EMIT for each character. CR LF becomes a line end.
func (m *Machine) print(text []byte) {
	c := &m.console
	m.set(columnAt, m.get(columnAt)+cell(len(text)))
	c.polls = 0
	isPlain := m.opts.Charset.ExtendsASCII()
	for _, char := range text {
		if c.afterCR && char != '\n' {
			c.out = append(c.out, '\r')
		}
		switch c.afterCR = char == '\r'; {
		case char >= ' ' && char < 0x7F && isPlain:
			c.out = append(c.out, char)
		case char == '\n' && m.opts.Keyboard:
			c.out = append(c.out, '\r', '\n')
		case char == '\r':
		case char >= '\a' && char <= '\f' && char != '\v', m.opts.Controls && (char < ' ' || char == 0x7F):
			c.out = append(c.out, char)
		default:
			c.out = m.appendChar(c.out, char)
		}
	}
	if len(c.out) >= 32<<10 || (m.opts.Screen && bytes.HasSuffix(text, []byte("\n"))) {
		c.flush(m)
	}
}

// ansi sends an escape sequence if the output is a terminal.
func (m *Machine) ansi(sequence string) {
	if m.opts.Screen {
		m.console.out = append(append(m.console.out, "\x1B["...), sequence...)
	}
}

func (c *console) flush(m *Machine) {
	out := c.out
	if c.out = c.out[:0]; len(out) == 0 {
		return
	}
	if c.printed += int64(len(out)); c.printed > maxOutput {
		m.fail("the program has printed more than "+fault.SizeLimit(maxOutput), "")
	} else if _, err := m.opts.Out.Write(out); err != nil {
		m.stop(err)
	}
}

// listenToKeys reads a keyboard ahead of the program, so that Ctrl-C stops that at any time.
func (c *console) listenToKeys(r io.Reader) {
	const ctrlC, ctrlD, typeAhead = 3, 4, 4096
	keys, interrupted := make(chan rune, typeAhead), new(atomic.Bool)
	c.keys, c.interrupted = keys, interrupted
	go func() {
		defer close(keys)
		for in := bufio.NewReader(r); ; {
			key, _, err := in.ReadRune()
			if interrupted.Store(key == ctrlC); err != nil || key == ctrlC || key == ctrlD {
				return
			}
			select {
			case keys <- key:
			default: // the program does not read its keys
			}
		}
	}()
}

func (c *console) isInterrupted() bool { return c.interrupted != nil && c.interrupted.Load() }

// waitForInput fills c.pending, and reports whether there is more input.
func (c *console) waitForInput(m *Machine) bool {
	c.flush(m)
	var err error
	for len(c.pending) == 0 && err == nil {
		if c.keys != nil {
			err = c.readKey(m)
		} else {
			err = c.readLine(m)
		}
	}
	switch {
	case err == nil:
		return true
	case c.isInterrupted() || m.ctx.Err() != nil:
		m.stop(context.Canceled)
	case err == io.EOF && (c.isAtPrompt || m.opts.Keyboard):
		m.isRunning, m.hasEnded = false, true
	case err == io.EOF:
		c.hasInputEnded = true
		m.fail("the program waits for a key, but the input has ended", "give it its answers on standard input")
	default:
		m.stop(&Error{Place: Place{inputName, -1, c.lineNumber}, Message: problem.Explain(err)})
	}
	return false
}

// inputName stands in messages for the lines of Options.In.
const inputName = "standard input"

func (c *console) readKey(m *Machine) error {
	select {
	case <-m.ctx.Done():
		return m.ctx.Err()
	case key, isOpen := <-c.keys:
		if !isOpen {
			return io.EOF
		}
		if key == '\n' {
			key = '\r'
		}
		c.pending, _ = m.encode([]byte(string(key))) // the old keyboard had no such key
		m.steps = 0                                  // a person is watching
		return nil
	}
}

func (c *console) readLine(m *Machine) error {
	if c.lines == nil {
		text, _ := textin.UTF8(m.opts.In)
		c.lines = parse.NewFile(text)
	}
	c.lineNumber++
	hasLine, err := c.lines.Refill()
	if err == nil && !hasLine {
		return io.EOF
	}
	if err == nil {
		c.pending, err = m.encode(c.lines.Source())
		c.pending = append(c.pending, '\r')
	}
	return err
}

// hasKey is KEY?. Input from a file is meant for later questions, not for a report that asks whether it should stop.
// So there a key is ready only once the program does nothing but ask for one.
func (c *console) hasKey(m *Machine) bool {
	const idlePolls = 10_000
	c.polls++
	switch {
	case c.keys == nil:
		return c.polls >= idlePolls && c.waitForInput(m)
	case c.polls >= idlePolls:
		c.flush(m)
		time.Sleep(time.Millisecond)
	}
	return len(c.pending) > 0 || len(c.keys) > 0
}

var consoleWords = []primitive{
	// ( char -- ) prints a character.
	{"(EMIT)", func(m *Machine) {
		char := byte(m.pop())
		if m.opts.Watch != nil {
			m.tellWatcher(Event{Action: Print, Data: []byte{char}})
		}
		m.print([]byte{char})
	}},
	// ( addr len -- ) prints a string.
	{"(TYPE)", func(m *Machine) {
		at, length := m.pop2()
		m.watch(Print, at, length)
		m.print(m.bytes(at, length))
	}},
	// ( -- char ) waits for a key.
	{"(KEY)", func(m *Machine) {
		if c := &m.console; c.waitForInput(m) {
			m.push(cell(c.pending[0]))
			c.pending, c.polls = c.pending[1:], 0
		}
	}},
	// ( -- flag ) tells whether a key is ready.
	{"(KEY?)", func(m *Machine) { m.push(flag(m.console.hasKey(m))) }},
	// ( -- flag ) tells whether a person is typing, who needs an echo.
	{"(KEYBOARD?)", func(m *Machine) { m.push(flag(m.opts.Keyboard)) }},
	// ( row column -- ) moves the cursor.
	{"(CURSOR)", func(m *Machine) {
		row, column := m.pop2()
		m.ansi(fmt.Sprintf("%d;%dH", int(row)+1, int(column)+1))
		m.set(rowAt, row)
		m.set(columnAt, column)
	}},
	// ( -- ) clears the screen.
	{"(CLEAR-SCREEN)", func(m *Machine) { m.ansi("2J") }},
	// ( -- ) clears the rest of the line.
	{"(CLEAR-LINE)", func(m *Machine) { m.ansi("K") }},
	// ( -- ) deletes the line of the cursor.
	{"(DELETE-LINE)", func(m *Machine) { m.ansi("M") }},
	// ( n -- ) sets the style of text: 0 is normal, 1 bright, 4 underlined and 7 inverse.
	{"(STYLE)", func(m *Machine) {
		if style := m.pop() % 8; style != m.console.style {
			m.console.style = style
			m.ansi(fmt.Sprintf("%dm", style))
		}
	}},
	// ( n -- ) waits n milliseconds, if a person is watching.
	{"MS", func(m *Machine) {
		const tick = 10
		m.console.flush(m)
		for n := int(m.pop()); n > 0 && m.opts.Keyboard && !m.console.isInterrupted() && m.ctx.Err() == nil; n -= tick {
			time.Sleep(time.Duration(min(n, tick)) * time.Millisecond)
		}
	}},
}
