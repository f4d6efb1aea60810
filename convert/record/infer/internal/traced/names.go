package traced

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/forth"
	"github.com/forthstr/forthstr/convert/record/infer/internal/guessed"
)

// This file finds the words that stand for fields, and those that name tables.

// A field is one way in which a word may stand for a part of a record.
type field struct {
	*word
	offset, size int    // the size is 0 if the word does not say
	table        *table // if the word leaves an address in that
}

// offsetsOf returns the ways in which a word that does not reach the file stands for an offset. Each has its fixed
// index: it adds one to an address, or it leaves one, or a cell of those that it leaves or points to is one and
// another the size. A way that the word does not have is nil.
func (t *tracer) offsetsOf(w *word) (ways [8]*field) {
	const address, most = 0x4000, 3
	if !w.first.isQuiet() || len(w.first.places()) > 0 || w.first.hasStored || strings.EqualFold(w.Definer, "VARIABLE") {
		return ways
	}
	r := t.run(trial{word: w, argument: address})
	if !r.hasEnded || r.gain() < 0 {
		return ways
	}
	var cells []int
	switch body := w.XT + 2; {
	case r.gain() == 0:
		ways[0] = &field{word: w, offset: r.fromTop(0) - address}
	case r.gain() == 1 && r.fromTop(1) != address:
		ways[0] = &field{word: w, offset: r.fromTop(1) - address, size: r.fromTop(0)}
	case r.gain() == 1 && r.fromTop(0) != int(body):
		ways[1] = &field{word: w, offset: r.fromTop(0)}
	case r.gain() > 1:
		cells = []int{r.fromTop(0), r.fromTop(1)}
	case w.End-body == 2:
		cells = []int{int(t.loaded.Cell(body) & 0xFF), int(t.loaded.Cell(body) >> 8)}
		ways[1] = &field{word: w, offset: int(t.loaded.Cell(body))}
	default:
		for at := body; at < w.End && len(cells) < most; at += 2 {
			cells = append(cells, int(t.loaded.Cell(at)))
		}
	}
	for i, offset := range cells {
		for step := 1; step < most; step++ {
			if j := (i + step) % most; j < len(cells) && cells[j] > 0 {
				ways[1+2*i+step] = &field{word: w, offset: offset, size: cells[j]}
			}
		}
	}
	return ways
}

// isOtherNumber reports whether the program uses a constant, but not as an offset: no access moves with it.
func (t *tracer) isOtherNumber(w *word) (isUsed bool) {
	for _, table := range t.tables {
		for _, r := range table.runs {
			next := slices.IndexFunc(r.accesses, func(a access) bool { return slices.Contains(r.calls[:a.calls], w) })
			if isUsed = isUsed || next >= 0; next < 0 && (r.address < 0 || !r.called(w)) {
				continue
			}
			trial := r.trial
			trial.raised, trial.until = w, func(r *run, _ access) bool { return len(r.accesses) > next+arguments }
			if r.movesByOne(t.run(trial)) {
				return false
			}
		}
	}
	return isUsed
}

// looksInto reports whether a run reads a part of the current record. An address that it leaves, as COUNT and -TRAILING
// do, then depends on what that holds.
func (t *table) looksInto(r *run) bool {
	return slices.ContainsFunc(r.accesses, func(a access) bool {
		n, _, ok := t.holds(a.at)
		return ok && n == t.sample && a.size < t.Size
	})
}

// listsOfFields returns the words that follow one another in the program, and stand for rising offsets in the same way.
// A list may have only one.
func (t *tracer) listsOfFields() (lists [][]field) {
	var open [][]field // for each way, and then for each table
	for i, w := range t.words {
		if isConstant(w) && t.isOtherNumber(w) {
			continue
		}
		static := t.offsetsOf(w)
		ways := static[:]
		for _, table := range t.tables {
			r := table.runs[i]
			n, offset := table.locate(r.address)
			if ways = append(ways, nil); r.address >= 0 && n == table.sample && offset >= 0 && r.isQuiet() && !table.looksInto(r) {
				ways[len(ways)-1] = &field{w, offset, r.length, table}
			}
		}
		if open == nil {
			open = make([][]field, len(ways))
		}
		for way, f := range ways {
			list := open[way]
			isField := f != nil && f.offset >= 0 && f.offset+f.size <= guessed.MaxRecord
			if list != nil && (!isField || f.offset < list[len(list)-1].offset+max(list[len(list)-1].size, 1)) {
				lists, open[way] = append(lists, list), nil
			}
			if isField {
				open[way] = append(open[way], *f)
			}
		}
	}
	return slices.DeleteFunc(append(lists, open...), func(list []field) bool { return list == nil })
}

func (t *tracer) namesOf(list []field) (names []guessed.Name) {
	for _, f := range list {
		names = append(names, guessed.Name{Word: f.Name, Place: t.placeOf(f.word), Offset: f.offset, Size: f.size})
	}
	return names
}

func (t *tracer) placeOf(w *word) string {
	place := fmt.Sprintf("%s, screen %d", w.File, w.Screen)
	if w.Screen < 0 {
		place = fmt.Sprintf("%s, line %d", w.File, w.Line)
	}
	if w.File == "" {
		return t.source
	}
	return strings.TrimPrefix(place, t.file+", ")
}

// leadsTo reports whether a run calls the word of f, and then next touches that field of t.
func (t *table) leadsTo(r *run, f field) bool {
	from := 0
	for _, a := range r.accesses {
		if _, offset, ok := t.holds(a.at); ok && offset == f.offset && slices.Contains(r.calls[from:a.calls], f.word) {
			return true
		}
		if a.action != forth.Write { // as when a field is cleared first
			from = a.calls
		}
	}
	return false
}

// evidenceFor returns 2 if the program uses f on t of its own accord, 1 if it does once we have selected t, and else 0.
func (t *table) evidenceFor(f field) (evidence int) {
	for _, r := range t.runs {
		if r.word == f.word || !t.leadsTo(r, f) {
			continue
		}
		if len(r.context) == 0 || r.called(r.context[len(r.context)-1]) {
			return 2
		}
		evidence = 1
	}
	return evidence
}

// A match is some fields that suit a table.
type match struct {
	table    *table
	fields   []field
	evidence int
	slack    int // the bytes from the last field to the end of the record
}

// matchOf leaves out the numbers that the program uses for something else, such as the size of a record.
func (t *tracer) matchOf(table *table, list []field, uses []use) (m match) {
	m.table = table
	for _, f := range list {
		if f.offset >= table.Size && isConstant(f.word) && f.table == nil {
			break
		}
		if f.offset+max(f.size, 1) > table.Size {
			return match{} // it is for a larger record
		}
		isOfAccessor := len(table.shifts) > 0 && table.accessor.called(f.word)
		if f.table == nil && (isOfAccessor || uses[f.offset].isInside) {
			continue
		}
		m.fields, m.evidence, m.slack = append(m.fields, f), m.evidence+table.evidenceFor(f), table.Size-f.offset-f.size
	}
	return m
}

// findNames gives each list of fields to the table that it suits best. A field that is left names a gap in any table
// that it is shown to belong to.
func (t *tracer) findNames(lists [][]field) {
	var matches []match
	for _, table := range t.tables {
		table.names = make(map[int]field)
		uses := t.usesOf(table)
		for _, list := range lists {
			m := t.matchOf(table, list, uses)
			if m.fields != nil && (list[0].table == table || (list[0].table == nil && m.evidence > 0)) {
				matches = append(matches, m)
			}
		}
	}
	rank := func(a, b match) int {
		return cmp.Or(b.evidence-a.evidence, len(b.fields)-len(a.fields), a.slack-b.slack)
	}
	slices.SortStableFunc(matches, rank)
	owners := make(map[*word]*table)
	for _, m := range matches {
		first, last := m.fields[0], m.fields[len(m.fields)-1]
		isRival := func(other match) bool {
			return other.table != m.table && other.fields[0].word == first.word && rank(m, other) == 0
		}
		isTaken := slices.ContainsFunc(m.fields, func(f field) bool { return owners[f.word] != nil })
		if len(m.fields) < 2 || isTaken || m.table.hasNameIn(first.offset, last.offset) || slices.ContainsFunc(matches, isRival) {
			continue
		}
		for _, f := range m.fields {
			m.table.names[f.offset], owners[f.word] = f, m.table
		}
	}
	for _, table := range t.tables {
		// We have made a word run on this table that is meant for another.
		table.runs = slices.DeleteFunc(table.runs, func(r *run) bool {
			isForced := len(r.context) > 0 && !r.called(r.context[len(r.context)-1])
			return isForced && slices.ContainsFunc(r.calls, func(w *word) bool { return owners[w] != nil && owners[w] != table })
		})
		t.nameGaps(table, matches, owners)
	}
}

// hasNameIn reports whether a field that has a name lies between two offsets, or is known to reach there.
func (t *table) hasNameIn(from, to int) bool {
	for offset, f := range t.names {
		if offset <= to && offset+max(f.size, 1) > from {
			return true
		}
	}
	return false
}

// nameGaps names single fields: after a word that leads to one, or else after one that fetches or prints it and no other.
func (t *tracer) nameGaps(table *table, matches []match, owners map[*word]*table) {
	uses := t.usesOf(table)
	add := func(f field) {
		if !table.hasNameIn(f.offset, f.offset) && !uses[f.offset].isInside && f.word != table.accessor.word {
			table.names[f.offset] = f
		}
	}
	for _, m := range matches {
		for _, f := range m.fields {
			isShared := slices.ContainsFunc(matches, func(other match) bool { return other.table != table && other.fields[0].word == m.fields[0].word })
			isAccessor := f.offset == 0 && f.Definer == ":"
			isShown := table.evidenceFor(f) == 2 || (f.table != nil && !isShared && owners[f.word] == nil)
			if m.table == table && isShown && !isAccessor && (f.table != nil || owners[f.word] != table) {
				add(f)
			}
		}
	}
	var getters [3][]field // by the distance from their first access to their last
	for _, r := range table.runs {
		// A word may take a record apart, with a variable for each field.
		taken := slices.DeleteFunc(slices.Clone(r.accesses), func(a access) bool { return a.into == nil })
		for i, a := range taken {
			isOwn := slices.IndexFunc(taken, func(other access) bool { return other.into == a.into }) == i
			if n, offset, ok := table.holds(a.at); ok && n == table.sample && isOwn && len(taken) > 2 && r.isQuiet() {
				add(field{word: a.into, offset: offset})
			}
		}
		var offsets []int
		for _, a := range r.accesses {
			if n, offset, ok := table.holds(a.at); !ok || n != table.sample || a.isStore() {
				offsets = append(offsets, -1)
			} else if !uses[offset].isInside && a.size < table.Size {
				offsets = append(offsets, offset)
			}
		}
		name := strings.Trim(r.word.Name, ".@?")
		// It may take a double or a date piece by piece.
		if len(offsets) > 0 && slices.Min(offsets) >= 0 && slices.Max(offsets)-slices.Min(offsets) < 3 && r.hasEnded && name != "" {
			span := slices.Max(offsets) - slices.Min(offsets)
			getters[span] = append(getters[span], field{word: &word{Word: forth.Word{Name: name, Place: r.word.Place}}, offset: slices.Min(offsets)})
		}
	}
	for span, fields := range getters {
		for _, f := range fields {
			if !table.hasNameIn(f.offset, f.offset+span) {
				add(f)
			}
		}
	}
}

// hasFields is false for a word that leads to the lines of a screen or to a block, and that nothing uses as a record.
func (t *table) hasFields() bool {
	hasAccessor := len(t.shifts) > 0 // any loop that dumps or copies the file has a stride too
	return len(t.names) > 1 || (hasAccessor && t.Size < blockSize && len(t.rows) > 0 && (t.Count != nil || len(t.loops()) > 0))
}

// commonWords say that something is a record, but not of what.
var commonWords = strings.Fields("rec record records recs satz datensatz adr addr address adresse entry slot nth th get read fetch " +
	"locate size len length data file table buf buffer current this b n r row line rlen rsize reclen recsize")

// nameTables names each after the word that selects it, leads to its records or has their size, or else after the file.
func (t *tracer) nameTables() {
	var taken []string
	for _, table := range t.tables {
		var words []*word
		if len(table.shifts) > 0 { // or else it is a report
			words = append(words, table.accessor.word)
		}
		if context := table.accessor.context; len(context) > 0 && len(context[len(context)-1].first.stored) > 0 && len(context[len(context)-1].first.accesses) == 0 {
			words = slices.Insert(words, 0, context[len(context)-1])
		}
		for _, w := range table.accessor.calls {
			if r := w.first; r.hasEnded && r.gain() == 1 && r.fromTop(0) == table.Size {
				words = append(words, w)
			}
		}
		stem, _, _ := strings.Cut(t.file, ".")
		name := guessed.RegionName(stem)
		for _, w := range slices.Backward(words) {
			parts := slices.DeleteFunc(strings.Split(guessed.RegionName(w.Name), "-"), func(part string) bool { return slices.Contains(commonWords, part) })
			if len(parts) > 0 && table.names[0].word != w {
				name = strings.Join(parts, "-")
			}
		}
		table.Name = name
		for n := 2; slices.Contains(taken, table.Name); n++ {
			table.Name = fmt.Sprint(name, n)
		}
		taken = append(taken, table.Name)
	}
}
