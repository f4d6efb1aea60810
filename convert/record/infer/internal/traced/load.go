package traced

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forthstr/forthstr/convert/dictionary"
	"github.com/forthstr/forthstr/convert/forth"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record/infer/internal/guessed"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file loads as much of a program as will load.

// loadSteps is some ten times what a program of a hundred screens takes.
const loadSteps = 10_000_000

// load returns nil if the source defines nothing.
func load(source Source, name string, data []byte, order binary.ByteOrder) *tracer {
	t := &tracer{file: name, data: bytes.Clone(data), machine: new(forth.Machine), stepsLeft: allSteps}
	var system *dictionary.System
	if sniff.Binary(source.Data) && source.Name != name {
		system, _ = dictionary.Read(source.Data, nil) // it may still be source with data among it
	}
	if system != nil {
		order = system.Order
	}
	t.order = cmp.Or[binary.ByteOrder](order, binary.LittleEndian)
	t.opts = forth.Options{Order: t.order, Files: source.Folder, KeepGoing: true, DryRun: true, Steps: loadSteps}
	if t.order == binary.BigEndian {
		t.opts.Charset = charset.AtariST
	}
	if source.Name == name {
		source.Data = t.data
	} else {
		t.source = source.Name
	}
	if system != nil {
		t.loadSystem(system)
	} else {
		t.loadSource(source)
	}
	t.byXT = make(map[uint16]*word)
	for _, w := range t.loaded.Words() {
		if _, err := strconv.Atoi(w.Name); err != nil {
			t.words = append(t.words, &word{Word: w})
			t.byXT[w.XT] = t.words[len(t.words)-1]
		}
	}
	if t.words == nil {
		return nil
	}
	return t
}

func (t *tracer) start(dialect *forth.Dialect) {
	t.opts.Dialect = dialect
	t.loaded = forth.New(t.opts)
	_ = t.loaded.AddFile(t.file, t.data) // the program does not reach a file that is too large
}

// loadSource goes on after an error: with the next line of a text, or with the screens that have not been loaded.
func (t *tracer) loadSource(source Source) {
	ctx := context.Background()
	t.start(forth.DetectDialect(ctx, source.Name, source.Data, 1, t.opts))
	if t.loaded.Open(ctx, source.Name, source.Data) != nil {
		return
	}
	fault, _ := errors.AsType[*forth.Error](t.loaded.Load(ctx, 1))
	for done := 0; fault != nil && fault.Screen < 0 && fault.File == source.Name && fault.Line > done && t.spend(t.loaded); {
		lines := bytes.SplitAfter(source.Data, []byte("\n"))
		done = min(fault.Line, len(lines))
		t.machine.CopyFrom(t.loaded, t.opts)
		t.machine, t.loaded = t.loaded, t.machine
		rest := append(bytes.Repeat([]byte("\n"), done), bytes.Join(lines[done:], nil)...)
		fault, _ = errors.AsType[*forth.Error](cmp.Or(t.loaded.Open(ctx, source.Name, rest), t.loaded.Load(ctx, 1)))
	}
	words := t.loaded.Words()
	isText := slices.ContainsFunc(words, func(w forth.Word) bool { return w.Screen < 0 })
	for screen := 1; (screen+1)*blockSize <= len(source.Data) && !isText; screen++ {
		isLoaded := slices.ContainsFunc(words, func(w forth.Word) bool { return w.File == source.Name && w.Screen == screen })
		if isLoaded || !guessed.IsSource(source.Data[screen*blockSize:][:blockSize]) {
			continue
		}
		t.machine.CopyFrom(t.loaded, t.opts)
		_ = t.machine.Load(ctx, screen) // what it has defined until then counts
		if !t.spend(t.machine) {
			return
		}
		if more := t.machine.Words(); addsOnlyNewNames(more, words) {
			t.machine, t.loaded, words = t.loaded, t.machine, more
		}
	}
}

// addsOnlyNewNames is false after a screen with an older version of some words, or one that loads the program again.
func addsOnlyNewNames(after, before []forth.Word) bool {
	return len(after) > len(before) && !slices.ContainsFunc(after[len(before):], func(w forth.Word) bool {
		return slices.ContainsFunc(before, func(old forth.Word) bool { return strings.EqualFold(old.Name, w.Name) })
	})
}

// loadSystem defines the words that a turnkey has above its Forth.
func (t *tracer) loadSystem(system *dictionary.System) {
	if t.start(forth.F83); strings.Contains(system.Family, "volks") {
		t.start(forth.Volks)
	}
	interpret := func(format string, name string) bool {
		return t.loaded.Interpret(context.Background(), strings.ReplaceAll(format, "NAME", name)) == nil
	}
	isStandard := func(i int) bool {
		w := system.Words[i]
		return system.Find(w.Name)[0] == w && interpret("' NAME DROP", w.Name)
	}
	first := len(system.Words)
	for first > 1 && !(isStandard(first-1) && isStandard(first-2)) { // one alone may be a word that our Forth has, and that one not
		first--
	}
	interpret("ONLY FORTH ALSO DOS ALSO FORTH DEFINITIONS", "")
	for i, w := range system.Words[first:] {
		text := system.Source(w)
		if data, hasData := strings.CutPrefix(text, w.Definer+" "+w.Name); hasData && w.Kind == dictionary.Created {
			// The defining word gives it its behaviour, and the data then takes the place of what that has laid down.
			if !interpret("1 1 1 1 "+w.Definer+" NAME ' NAME >BODY HERE - ALLOT", w.Name) {
				interpret("CREATE NAME", w.Name)
			}
			text = data
		}
		for _, buffer := range system.Words[first : i+first] { // a constant may be an address within one
			if offset := int(uint16(w.Value)) - buffer.Address - 2; w.Kind == dictionary.Constant && buffer.Kind == dictionary.Created && offset >= 0 && offset < w.Address-buffer.Address {
				text = fmt.Sprintf("' %s >BODY %d + CONSTANT %s", buffer.Name, offset, w.Name)
			}
		}
		interpret("NAME", text)
		if w.Kind == dictionary.Created || w.Kind == dictionary.Variable { // its old address may stand in the words that follow
			interpret(fmt.Sprintf("' NAME >BODY CONSTANT %d", w.Address+2), w.Name)
		}
	}
}
