package forth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
)

// This file gives the machine its input: files to load, and lines.

// Replace loads a source, whose definitions take the place of those that the program gives the same names later.
// They may call the words of the program. Screen 1 is loaded, or all of a text.
func (m *Machine) Replace(ctx context.Context, name string, data []byte) error {
	first := len(m.definitions)
	m.isReplacing = true
	err := m.Open(ctx, name, data)
	if err == nil {
		err = m.Load(ctx, 1)
	}
	m.isReplacing, m.main = false, nil
	if m.replacements == nil {
		m.replacements = make(map[string]cell)
	}
	for _, d := range m.definitions[min(first, len(m.definitions)):] {
		m.replacements[string(m.nameAt(d.link))] = d.link
	}
	m.systemEnd = m.get(hereAt)
	m.set(baseAt, 10)
	return err
}

// Open makes a source the current file. Its data is blocks, their screens text, or a text with lines. A text is in
// UTF-8 or in the charset of the machine. The data is not changed.
func (m *Machine) Open(ctx context.Context, name string, data []byte) error {
	key := dosName(name)
	spelled, err := m.encode([]byte(key))
	if err != nil || key == "" {
		key, spelled = "SOURCE", []byte("SOURCE")
	}
	f, err := m.newFile(key, name, data)
	if err == nil {
		err = m.addFile(f)
	}
	if err == nil {
		err = m.loadAssembler(ctx, f)
	}
	if err != nil {
		return err
	}
	m.main, m.token = f, token{Place: Place{File: f.name}}
	m.place(fileNameAt, string(spelled), lengthBits)
	m.push(fileNameAt)
	return m.run(ctx, m.entries.openMain)
}

// Load loads a screen of the source that is open, or all of it if it is a text.
func (m *Machine) Load(ctx context.Context, screen int) error {
	if m.main == nil {
		return errors.New("no source is open")
	}
	m.token = token{Place: Place{File: m.main.name}}
	if m.main.isText {
		return cmp.Or(m.openText(m.main), m.run(ctx, m.entries.loadLines), m.checkFinished(ctx))
	}
	if screens := (len(m.main.data) + blockSize - 1) / blockSize; screen < 1 || screen >= min(screens, 1<<16) {
		return m.newError(fmt.Sprintf("screen %d cannot be loaded; the file has the screens 0 to %d, of which 0 is for comments", screen, screens-1), "")
	}
	m.push(cell(screen))
	return cmp.Or(m.run(ctx, m.entries.load), m.checkFinished(ctx))
}

// checkFinished returns an error if the input has ended within a definition.
func (m *Machine) checkFinished(ctx context.Context) error {
	if m.get(stateAt) == 0 {
		return nil
	}
	last := m.definitions[len(m.definitions)-1]
	fault := &Error{Place: last.Place, Message: "the definition of " + m.nameOf(&last) + " has no ; at its end"}
	m.reset(ctx)
	if m.opts.KeepGoing {
		m.tell(fault)
		return nil
	}
	return fault
}

// Interpret interprets UTF-8 as if it were typed. After BYE it does nothing.
func (m *Machine) Interpret(ctx context.Context, lines string) error {
	for line := range strings.Lines(lines) {
		m.linePlace, m.token = Place{}, token{}
		encoded, err := m.encode([]byte(strings.TrimRight(line, "\r\n")))
		if err == nil {
			err = m.setLine(encoded)
		}
		if err != nil {
			return &Error{Message: err.Error()}
		}
		if err := m.run(ctx, m.entries.interpret); err != nil {
			return err
		}
	}
	return m.checkFinished(ctx)
}

// Listen interprets the lines of Options.In, until they end or say BYE. With a keyboard, it prompts for them, and
// a fault of the program is only a note.
func (m *Machine) Listen(ctx context.Context) error {
	for !m.hasEnded {
		err := m.interpretNextLine(ctx)
		if !m.opts.Keyboard {
			if err != nil {
				return err
			}
			continue
		}
		if fault, ok := errors.AsType[*Error](err); ok {
			m.steps, m.notes = 0, 0
			m.tell(fault)
		} else if err != nil {
			return err
		} else if err := m.run(ctx, m.entries.prompt); err != nil {
			return err
		}
	}
	return m.checkFinished(ctx)
}

func (m *Machine) interpretNextLine(ctx context.Context) error {
	m.set(lineAt, inputAt)
	m.console.isAtPrompt = true
	err := m.run(ctx, m.entries.nextLine)
	m.console.isAtPrompt = false
	if m.linePlace = (Place{}); !m.opts.Keyboard {
		m.linePlace = Place{inputName, -1, m.console.lineNumber}
	}
	if err == nil && m.get(lineLengthAt) > maxLine {
		err = &Error{Place: m.linePlace, Message: errLongLine.Error()}
	}
	if err != nil {
		return err
	}
	return m.run(ctx, m.entries.interpret)
}

// run executes a word. After an error it empties the stack and stops compiling, as the real systems do.
func (m *Machine) run(ctx context.Context, xt cell) error {
	err := m.execute(ctx, xt)
	if err != nil {
		m.reset(ctx)
	}
	return err
}

func (m *Machine) reset(ctx context.Context) {
	m.sp, m.isInCode = stackBase, false
	limit := m.maxSteps
	m.maxSteps = m.steps + 1000
	_ = m.execute(ctx, m.entries.reset) // it fails only in a system that the program has ruined
	m.maxSteps = limit
	m.set(stateAt, 0)
}
