package traced

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/forth"
)

// This file runs one word, and records what it does.

const (
	// trialSteps take a report through some twenty rows. allSteps, for all that is tried, are about a second.
	trialSteps, allSteps = 30_000, 60_000_000
	stepsOfWholeLoop     = 1_000_000
	// arguments is how many cells a word finds on the stack.
	arguments = 16
)

// A tracer holds a program and the file that it is run on.
type tracer struct {
	loaded, machine *forth.Machine // as the load has left it, and the copy for a trial
	opts            forth.Options
	words           []*word
	byXT            map[uint16]*word
	source          string // the file of the program, or "" if that is the file itself
	stepsLeft       int64

	file   string
	data   []byte // a copy, which a trial may change
	order  binary.ByteOrder
	tables []*table
}

type word struct {
	forth.Word
	first *run // with nothing prepared but the file
}

// A trial is a word with all that is done before it.
type trial struct {
	word      *word
	context   []*word  // these open the file and select a table
	variables []uint16 // these are set to number
	loader    *word    // this is called with number
	number    int
	argument  int      // in each cell of the stack
	top       []uint16 // more cells above those

	raised *word // a constant that is 1 higher
	// The file has patch at the offset patchAt.
	patchAt int
	patch   []byte

	isLenient bool // it goes on past a word that cannot run
	steps     int64
	until     func(r *run, a access) bool // ends it early
}

// An access is one to the file.
type access struct {
	action   forth.Action
	at, size int
	from     uint16 // see [forth.Event]
	stored   []byte
	into     *word // the variable or buffer that the bytes then go to
	// calls and printed are the lengths of those of the run so far.
	calls, printed int
}

func (a access) isStore() bool { return a.action == forth.Store || a.action == forth.Write }

// A run is the result of a trial.
type run struct {
	trial
	accesses        []access
	calls           []*word
	output          []byte
	fetched, stored map[uint16]bool // the addresses of the program's variables
	hasStored       bool            // anywhere in memory
	pointer         int             // the offset in the file whose address it has put in a variable, or -1
	// hasEnded is set if the word has run to its end, with nothing skipped. Only then is the rest set.
	hasEnded    bool
	stack       []uint16
	currentFile string
	// address is the offset in the file that it leaves, or -1. length is that of an addr/len pair.
	address, length int
}

// gain is by how many cells the stack has grown.
func (r *run) gain() int { return len(r.stack) - arguments - len(r.top) }

// fromTop returns a cell of the stack. 0 is the top.
func (r *run) fromTop(n int) int { return int(r.stack[len(r.stack)-1-n]) }

// uses reports whether the word has taken the value of a variable or a constant.
func (r *run) uses(w *word) bool { return r.fetched[w.XT+2] || (isConstant(w) && r.called(w)) }

func isConstant(w *word) bool { return strings.EqualFold(w.Definer, "CONSTANT") }

func (r *run) called(w *word) bool { return slices.Contains(r.calls, w) }

// isQuiet reports whether the word ends, prints nothing and leaves the file as it is.
func (r *run) isQuiet() bool {
	return r.hasEnded && len(r.output) == 0 && !slices.ContainsFunc(r.accesses, access.isStore)
}

// places returns the offsets in the file that the word has touched, and then that which it leaves or keeps.
func (r *run) places() (places []int) {
	for _, a := range r.accesses {
		places = append(places, a.at)
	}
	if last := cmp.Or(r.address+1, r.pointer+1) - 1; last >= 0 {
		places = append(places, last)
	}
	return places
}

// firstDifference returns the index of the first of the places in which two runs differ, or -1.
func firstDifference(a, b []int) int {
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			return i
		}
	}
	return -1
}

// movesByOne reports whether the first place in which another run differs from r is a byte further.
func (r *run) movesByOne(other *run) bool {
	before, after := r.places(), other.places()
	i := firstDifference(before, after)
	return i >= 0 && after[i] == before[i]+1
}

// spend counts the steps that a machine has taken, and reports whether any are left.
func (t *tracer) spend(m *forth.Machine) bool {
	const stepsOfCopy = 500
	t.stepsLeft -= m.Steps() + stepsOfCopy
	return t.stepsLeft > 0
}

func (t *tracer) run(trial trial) *run {
	r := &run{trial: trial, address: -1, pointer: -1, fetched: make(map[uint16]bool), stored: make(map[uint16]bool)}
	if t.stepsLeft <= 0 {
		return r
	}
	patched := t.data[trial.patchAt:][:len(trial.patch)]
	defer copy(patched, bytes.Clone(patched))
	copy(patched, trial.patch)

	isPrepared, isCutShort := false, false
	ctx, m, opts := context.Background(), t.machine, t.opts
	opts.Steps, opts.SkipMissing = cmp.Or(trial.steps, trialSteps), trial.isLenient
	opts.In = strings.NewReader(answers)
	opts.Watch = func(e forth.Event) bool {
		goesOn := !isPrepared || t.note(r, e)
		isCutShort = isCutShort || !goesOn || e.Action == forth.Skip
		return goesOn
	}
	m.CopyFrom(t.loaded, opts)
	defer t.spend(m)
	// A preparation that fails shows in what the word does.
	for _, w := range trial.context {
		_, _ = m.Call(ctx, w.Word)
	}
	for _, address := range trial.variables {
		m.SetCell(address, uint16(trial.number))
	}
	if trial.raised != nil {
		m.SetCell(trial.raised.XT+2, m.Cell(trial.raised.XT+2)+1)
	}
	if trial.loader != nil {
		_, _ = m.Call(ctx, trial.loader.Word, uint16(trial.number))
	}
	isPrepared = true
	stack, err := m.Call(ctx, trial.word.Word, append(slices.Repeat([]uint16{uint16(trial.argument)}, arguments), trial.top...)...)
	if err != nil || isCutShort || len(stack) < 2 {
		return r
	}
	r.hasEnded, r.stack, r.currentFile = true, stack, m.CurrentFile()
	for n := range 2 {
		if file, offset := m.Locate(uint16(r.fromTop(n))); file == t.file && r.address < 0 && r.fromTop(n) != trial.argument {
			r.address, r.length = offset, n*r.fromTop(0)
		}
	}
	return r
}

// answers is what is typed when a word asks. It passes for a key, a number and a text.
var answers = strings.Repeat("1\n", 100)

// note adds an event to r, and reports whether the run goes on.
func (t *tracer) note(r *run, e forth.Event) bool {
	goesOn := true
	switch {
	case e.Action == forth.Call && t.byXT[e.Address] != nil:
		r.calls = append(r.calls, t.byXT[e.Address])
	case e.File == t.file && e.Offset+len(e.Data) <= len(t.data):
		a := access{action: e.Action, from: e.From, at: e.Offset, size: len(e.Data), calls: len(r.calls), printed: len(r.output)}
		if a.isStore() {
			a.stored = bytes.Clone(e.Data)
		}
		r.accesses = append(r.accesses, a)
		goesOn = r.until == nil || !r.until(r, a)
	case e.Action == forth.Fetch && t.byXT[e.Address-2] != nil:
		r.fetched[e.Address] = true
	case e.Action == forth.Store:
		if r.hasStored = true; t.byXT[e.Address-2] != nil {
			r.stored[e.Address] = true
			if file, offset := t.machine.Locate(t.machine.Cell(e.Address)); file == t.file {
				r.pointer = offset
			}
		}
	}
	if n := len(r.accesses) - 1; n >= 0 && (e.Action == forth.Store || e.Action == forth.Write) && e.File != t.file {
		if last := &r.accesses[n]; last.into == nil && bytes.Equal(e.Data, t.data[last.at:][:last.size]) {
			last.into = t.byXT[e.Address-2]
		}
	}
	if e.Action == forth.Print {
		if e.Address == 0 {
			t.noteChar(r, e.Data[0])
		}
		r.output = append(r.output, e.Data...)
	}
	return goesOn
}

// noteChar turns the fetch of a character that is now printed into a print. Those of one loop become one text.
func (t *tracer) noteChar(r *run, char byte) {
	n := len(r.accesses)
	if n == 0 || r.accesses[n-1].action != forth.Fetch || r.accesses[n-1].size > 1 || r.accesses[n-1].printed < len(r.output) {
		return
	}
	last, before := &r.accesses[n-1], &r.accesses[max(n-2, 0)]
	goesOn := before.action == forth.Print && before.from == last.from && before.at+before.size == last.at && before.calls == last.calls
	if goesOn && char == max(t.data[last.at], ' ') {
		before.size, r.accesses = before.size+1, r.accesses[:n-1]
	} else if char == t.data[last.at] && char > ' ' {
		last.action = forth.Print
	}
}

// rerun repeats the trial of r with other bytes at an offset of the file.
func (t *tracer) rerun(r *run, at int, patch []byte, until func(*run, access) bool) *run {
	trial := r.trial
	trial.patchAt, trial.patch, trial.until = at, patch, until
	return t.run(trial)
}
