package forth

import (
	"context"
	"fmt"
)

// This file drives the inner interpreter: it runs the other words, and keeps the program within its limits.

// stepsBetweenChecks is how many words run before the stacks are checked again.
const stepsBetweenChecks = 128

// stepsOfPrimitive is about how much slower a word in Go is than one of the inner interpreter.
const stepsOfPrimitive = 8

// A primitive is a word that is written in Go.
type primitive struct {
	name string
	run  func(*Machine)
}

// execute runs a word with an empty return stack, until it ends or fails.
func (m *Machine) execute(ctx context.Context, xt cell) error {
	if m.hasEnded {
		return nil
	}
	m.ctx, m.err, m.isRunning = ctx, nil, true
	m.set(haltCodeAt, codeHalt)
	m.set(haltAt, haltCodeAt)
	m.w, m.ip, m.rp = xt, haltAt, returnBase
	for checks := 0; m.isRunning; checks++ {
		m.runSome()
		m.checkLimits()
		if checks%1024 == 0 && ctx.Err() != nil {
			m.stop(ctx.Err())
		}
	}
	m.texts = nil
	m.console.flush(m)
	return m.err
}

// runSome runs the words between two checks.
func (m *Machine) runSome() {
	run, left := inner[littleEndian], stepsBetweenChecks
	if m.isBigEndian {
		run = inner[bigEndian]
	}
	for left > 0 && m.isRunning {
		var unused int
		if m.opts.Watch == nil {
			unused = run(m, left)
			left = unused
		} else {
			unused = m.runWatched(run)
			left -= 1 - unused
		}
		if unused > 0 {
			left--
			m.runOther()
		}
	}
	m.steps += int64(stepsBetweenChecks - left)
}

// runOther runs a word that the inner interpreter does not know.
func (m *Machine) runOther() {
	xt, code := m.w, m.get(m.w)
	m.w, m.ip = m.get(m.ip), m.ip+2
	switch index := int(code) - int(codeFirstPrimitive); {
	case index >= 0 && index < len(m.primitives):
		m.steps += stepsOfPrimitive
		m.primitives[index].run(m)
	case code == codeHalt:
		m.isRunning = false
	case m.opts.SkipMissing && (code == codeStub || (code >= dictionaryAt && m.isCodeField(xt))):
		m.tellWatcher(Event{Action: Skip, Address: xt})
	case code == codeStub:
		m.runStub(xt)
	case m.isCodeField(xt) && code >= dictionaryAt:
		name := m.nameOf(m.definitionAt(xt))
		m.fail(name+" is machine code, which forthstr cannot run", "write it in Forth, in a file for --with")
	default:
		m.fail(fmt.Sprintf("the program has jumped to address %d, where no word is", xt), "check what it does with the return stack, and where it stores")
	}
}

// call makes xt the next word to run, from within a primitive.
func (m *Machine) call(xt cell) { m.w, m.ip = xt, m.ip-2 }

func (m *Machine) checkLimits() {
	const sloppy = 16 // old programs get away with taking a few cells too many, and putting them back
	switch {
	case m.sp > stackBase+sloppy:
		m.fail("the stack is empty", "")
	case int(m.sp) < int(m.get(hereAt))+stackMargin/2:
		m.fail("the stack has overflowed into the dictionary", "")
	case m.rp < returnEnd:
		m.fail("the return stack has overflowed", "")
	case m.rp > returnBase+sloppy:
		m.fail("the return stack is empty", "")
	case m.steps > m.maxSteps:
		m.fail(fmt.Sprintf("the program has not ended after the limit of %d steps", m.maxSteps), "if it is not in an endless loop, raise that with --steps")
	case m.console.isInterrupted():
		m.stop(context.Canceled)
	}
}

// stop ends the run with an error, unless it has one.
func (m *Machine) stop(err error) {
	if m.isRunning = false; m.err == nil {
		m.err = err
	}
}

// fail ends the run with an error that no program can handle.
func (m *Machine) fail(message, hint string) {
	if m.err == nil {
		m.stop(m.newError(message, hint))
	}
}

// failOn is fail for an error, if there is one.
func (m *Machine) failOn(err error) {
	if err != nil {
		m.fail(err.Error(), "")
	}
}

// abort is fail for an error that the real system would give. If the program has its own handler, that gets
// the real system's message.
func (m *Machine) abort(message, hint, original string) {
	if m.get(m.get(handlerAt)) == m.defaultHandler {
		m.fail(message, hint)
		return
	}
	m.place(messageAt, original, fileNameAt-messageAt-1)
	m.push(messageAt)
	m.call(m.entries.raise)
}

var controlWords = []primitive{
	// ( addr len -- ) ends the run with a message.
	{"(ABORT)", func(m *Machine) {
		message := m.decode(m.popString())
		if !m.abandonDefinition() {
			m.fail(abortMessage(message), "")
		}
	}},
	// ( -- ) abandons the current input, and waits for the next line.
	{"(QUIT)", func(m *Machine) { m.isRunning = false }},
	// ( -- ) ends the program.
	{"(BYE)", func(m *Machine) { m.isRunning, m.hasEnded = false, true }},
	// ( -- ) checks that the stack has not underflowed.
	{"?STACK", func(m *Machine) {
		switch {
		case m.sp <= stackBase:
		case m.isAfterMissingWord():
			m.sp = stackBase
		default:
			m.sp = stackBase
			m.abort("the stack is empty", "", m.dialect.stackEmpty)
		}
	}},
	// ( addr len -- ) gives a note about the word that is being interpreted.
	{"(REMARK)", func(m *Machine) { m.note(m.decode([]byte(m.token.text)) + ": " + m.decode(m.popString())) }},
	// ( addr len -- ) stops at a service of the operating system that is not there.
	{"(UNSUPPORTED)", func(m *Machine) {
		m.fail(m.decode(m.popString())+" is not available in forthstr", "replace the word that calls it, with --with")
	}},
}
