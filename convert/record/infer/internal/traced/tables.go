package traced

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/record/infer/internal/guessed"
)

// This file finds the words that lead from the number of a record to its place in the file.

// A table numbers its records as its accessor does.
type table struct {
	guessed.Known
	accessor *run // of the first word that leads to it
	// The record anchor lies at anchorAt. If perBlock is above 0, it is the first of a block.
	anchor, anchorAt, perBlock int
	first                      int  // the lowest number that is no header
	shift                      int  // from those numbers to the ones that most of the program uses
	isLinked                   bool // and that is shown by a link

	shifts    []int    // of each word that leads to it
	offsets   []int    // the different ones in a record whose addresses those leave
	variables []uint16 // that hold the number of the current record
	loader    *word    // that copies a record into a buffer, or points a variable at it

	sample int    // the record that is current in runs
	runs   []*run // of each word
	rows   [][]byte
	names  map[int]field // by the offset
}

func floorDiv(a, b int) int { return (a - (a%b+b)%b) / b }

// at returns the offset of a record.
func (t *table) at(n int) int {
	if n -= t.anchor; t.perBlock == 0 {
		return t.anchorAt + n*t.Size
	}
	block := floorDiv(n, t.perBlock)
	return t.anchorAt + block*blockSize + (n-block*t.perBlock)*t.Size
}

// locate is the inverse of at. It knows no bounds. offset is -1 behind the last record of a block.
func (t *table) locate(at int) (n, offset int) {
	if n = floorDiv(at-t.anchorAt, t.Size); t.perBlock > 0 {
		block := floorDiv(at-t.anchorAt, blockSize)
		n = block*t.perBlock + min((at-t.anchorAt-block*blockSize)/t.Size, t.perBlock-1)
	}
	if offset = at - t.at(t.anchor+n); offset >= t.Size {
		offset = -1
	}
	return t.anchor + n, offset
}

// holds is locate for the records of t.
func (t *table) holds(at int) (n, offset int, ok bool) {
	n, offset = t.locate(at)
	return n, offset, offset >= 0 && n >= t.first && at < t.Limit && (t.Count == nil || at != t.Count.At)
}

// findTables opens the file for a program that leaves that to its user.
func (t *tracer) findTables() {
	t.tryAllWords()
	choosesFile := slices.ContainsFunc(t.words, func(w *word) bool {
		return len(w.first.places()) > 0 || (w.Definer == ":" && w.first.hasEnded && w.first.currentFile != t.loaded.CurrentFile())
	})
	if !choosesFile && t.loaded.Open(context.Background(), t.file, t.data) == nil {
		t.tryAllWords()
	}
	t.dropParts()
	for _, table := range t.tables {
		t.runAllWords(table)
	}
}

func (t *tracer) tryAllWords() {
	var opening, selectors []*word
	wasOpen := strings.EqualFold(t.loaded.CurrentFile(), t.file)
	isVariable := make(map[uint16]bool)
	for _, w := range t.words {
		w.first = t.run(trial{word: w, context: opening, argument: 1, until: hasGoneFar})
		r := w.first
		maps.Copy(isVariable, r.stored)
		isVariable[w.XT+2] = isVariable[w.XT+2] || strings.EqualFold(w.Definer, "VARIABLE")
		switch opens := strings.EqualFold(r.currentFile, t.file); {
		case !r.isQuiet() || r.gain() != 0:
		case (opens && !wasOpen) || (len(r.accesses) > 0 && len(r.stored) > 0 && r.accesses[0].at < blockSize && len(r.fetched) == 0):
			opening, wasOpen = append(slices.Clip(opening), w), wasOpen || opens // it may also fetch the count from a header
		case len(r.stored) > 0 && len(r.accesses) == 0:
			selectors = append(selectors, w)
		}
	}
	for _, w := range t.words {
		if len(w.first.context) < len(opening) {
			w.first = t.run(trial{word: w, context: opening, argument: 1, until: hasGoneFar})
		}
		for _, selector := range selectors {
			if slices.ContainsFunc(slices.Collect(maps.Keys(selector.first.stored)), func(at uint16) bool { return w.first.uses(t.byXT[at-2]) }) {
				r := t.run(trial{word: w, context: append(slices.Clip(opening), selector), argument: 1, until: hasGoneFar})
				t.vary(r, func(at uint16) bool { return isVariable[at] && !selector.first.stored[at] })
			}
		}
		t.vary(w.first, func(at uint16) bool { return isVariable[at] })
	}
	for _, w := range t.words {
		t.followLoop(w.first)
	}
}

// hasGoneFar ends a word that does more than lead to a record.
func hasGoneFar(r *run, _ access) bool { return len(r.accesses) > arguments }

// vary gives the word of r the number of a record: on the stack, and in each variable that it uses.
func (t *tracer) vary(r *run, isVariable func(address uint16) bool) {
	if r.hasEnded && len(r.places()) == 0 {
		return
	}
	t.follow(func(n int) *run {
		trial := r.trial
		trial.argument = n
		return t.run(trial)
	})
	for _, w := range t.words {
		if at := w.XT + 2; isVariable(at) && r.uses(w) {
			t.follow(func(n int) *run {
				trial := r.trial
				trial.variables, trial.number, trial.argument = []uint16{at}, n, 0 // which may be an offset in the record
				return t.run(trial)
			})
		}
	}
}

// follow finds the table that some runs lead to, or adds it.
func (t *tracer) follow(runWith func(n int) *run) {
	first, second := runWith(1), runWith(2)
	index := firstDifference(first.places(), second.places())
	if index < 0 {
		return
	}
	places := []int{first.places()[index], second.places()[index]}
	for _, table := range t.tables {
		if table.join(first, places) {
			return
		}
	}
	// Two blocks show how the records lie in each.
	isBounded := false
	for n := 3; !isBounded && places[n-2] > places[n-3]+1 && (n == 3 || places[n-2] < places[0]+2*blockSize); n++ {
		more := runWith(n).places()
		if isBounded = len(more) <= index; !isBounded {
			places = append(places, more[index])
		}
	}
	if table := newTable(first, places); table != nil {
		if table.Limit = len(t.data); isBounded {
			table.Limit = min(table.at(len(places)+1), len(t.data))
		}
		if isBounded && places[0]/blockSize == places[len(places)-1]/blockSize { // the next would lie outside of its buffer
			table.Block, table.Limit = blockSize, min(table.Limit, (places[0]/blockSize+1)*blockSize)
		}
		table.join(first, places)
		t.tables = append(t.tables, table)
	}
}

// followLoop finds a table that no word leads to, by one access of a loop that walks through it.
func (t *tracer) followLoop(r *run) {
	if len(r.accesses) <= arguments {
		return
	}
	last := r.accesses[len(r.accesses)-1]
	isKnown := func(table *table) bool { return table.Size < blockSize && table.at(table.first) <= last.at }
	if slices.ContainsFunc(t.tables, isKnown) {
		return
	}
	trial := r.trial
	trial.steps, trial.until = stepsOfWholeLoop, func(_ *run, a access) bool { return a.at > last.at+2*blockSize }
	byOrigin := make(map[uint16][]int)
	for _, a := range t.run(trial).accesses {
		byOrigin[a.from] = append(byOrigin[a.from], a.at)
	}
	var best *table
	for _, places := range byOrigin {
		if table := newTable(r, places); len(places) > 2 && table != nil && (best == nil || table.at(1) < best.at(1)) {
			best = table
		}
	}
	if best != nil {
		best.first, best.Limit = 1, len(t.data)
		t.tables = append(t.tables, best)
	}
}

// newTable takes the places of the records from 1 on. It returns nil unless they are regular.
func newTable(accessor *run, places []int) *table {
	if len(places) < 2 {
		return nil
	}
	t := &table{accessor: accessor, anchor: 1, anchorAt: places[0]}
	t.Size = places[1] - places[0]
	for i := 2; i < len(places); i++ {
		t.Size = min(t.Size, places[i]-places[i-1])
	}
	for i := 1; i < len(places) && t.Size > 1; i++ {
		if step := places[i] - places[i-1]; step > t.Size && step < blockSize {
			t.anchor, t.anchorAt, t.perBlock = i+1, places[i], (blockSize-step)/t.Size+1
		}
	}
	for i, at := range places {
		if t.Size < 2 || t.at(i+1) != at {
			return nil
		}
	}
	if t.at(0) < 0 || t.at(1)%blockSize == 0 && t.Size < blockSize {
		t.first = 1
	}
	return t
}

// join reports whether a word that leads to the given places for the records 1 and 2 leads to t.
func (t *table) join(r *run, places []int) bool {
	n, offset := t.locate(places[0])
	if n > 2 && places[0] < t.at(1)+blockSize && places[1]-places[0] == t.Size && r.called(t.accessor.word) {
		return true // it is a field of a larger record, in another table of the same accessor
	}
	if offset < 0 || n < 0 || n > 2 || t.at(n+1)+offset != places[1] {
		return false
	}
	if t.shifts = append(t.shifts, 1-n); r.address >= 0 && !slices.Contains(t.offsets, offset) {
		t.offsets = append(t.offsets, offset)
	}
	if n == 1 && r.variables != nil && !slices.Contains(t.variables, r.variables[0]) {
		t.variables = append(t.variables, r.variables[0])
	}
	readsRecord := slices.ContainsFunc(r.accesses, func(a access) bool { return a.at == t.at(1) && 2*a.size > t.Size })
	if t.loader == nil && (readsRecord || r.pointer == t.at(1)) && r.isQuiet() && r.address < 0 {
		t.loader = r.word
	}
	return true
}

// dropParts leaves one table at each place. It drops the words that only lead to a block, and arrays within a record.
func (t *tracer) dropParts() {
	t.tables = slices.DeleteFunc(t.tables, func(table *table) bool {
		return table.at(table.first)+table.Size > table.Limit || t.isSource(table.at(table.first+1)) || !guessed.Agrees(t.firstRows(table))
	})
	all := slices.Clone(t.tables)
	isBlockAccess := func(table *table) bool { return table.Size >= blockSize && len(table.offsets) < 3 && len(all) > 1 }
	t.tables = slices.DeleteFunc(t.tables, func(own *table) bool {
		return isBlockAccess(own) || slices.ContainsFunc(all, func(other *table) bool {
			n, _ := other.locate(own.at(own.first))
			isInside := other != own && !isBlockAccess(other) && 0 <= n && n <= other.first+1
			isLesser := cmp.Or(len(own.shifts)-len(other.shifts), own.Size-other.Size, slices.Index(all, other)-slices.Index(all, own)) < 0
			return isInside && (isLesser || (other.Size > own.Size && own.accessor.called(other.accessor.word)))
		})
	})
	slices.SortFunc(t.tables, func(a, b *table) int { return a.at(a.first) - b.at(b.first) })
	for i := 1; i < len(t.tables); i++ {
		t.tables[i-1].Limit = min(t.tables[i-1].Limit, t.tables[i].at(t.tables[i].first))
	}
}

// isSource reports whether an offset of the file lies in a screen of its own program.
func (t *tracer) isSource(at int) bool {
	start := at - at%blockSize
	return t.source == "" && start+blockSize <= len(t.data) && guessed.IsSource(t.data[start:][:blockSize])
}

// firstRows returns the records in use that follow any header, up to the first unused one or the end of their block.
func (t *tracer) firstRows(table *table) (rows [][]byte) {
	end := min(table.Limit, (table.at(table.first+1)/blockSize+1)*blockSize)
	for n := table.first + 1; table.at(n)+table.Size <= end && !t.isBlank(table, n); n++ {
		rows = append(rows, t.record(table, n))
	}
	return rows
}

func (t *tracer) record(table *table, n int) []byte { return t.data[table.at(n):][:table.Size] }

func (t *tracer) isBlank(table *table, n int) bool {
	return table.at(n)+table.Size > table.Limit || guessed.IsBlank(t.record(table, n))
}

// runAllWords runs each word with a record of the table as the current one, and as its argument.
func (t *tracer) runAllWords(table *table) {
	const likelySample = 3 // lower numbers are also those of headers, and what a word would use by itself
	for table.sample = likelySample; table.sample > table.first+1 && t.isBlank(table, table.sample); {
		table.sample--
	}
	for _, w := range t.words {
		trial := trial{word: w, context: table.accessor.context, variables: table.variables, loader: table.loader, isLenient: true}
		trial.number, trial.argument = table.sample, table.sample
		r := t.run(trial)
		trial.argument, trial.until = trial.argument+1, hasGoneFar
		if len(r.places()) > 0 && r.movesByOne(t.run(trial)) { // it takes an offset, and would show a field at that of the argument
			r = &run{trial: trial, address: -1, pointer: -1}
		}
		table.runs = append(table.runs, r)
	}
}
