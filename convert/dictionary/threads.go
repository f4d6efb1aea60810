package dictionary

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// This file reads the threads of colon definitions, and so finds the words that have no header.

// A thread is the words that a definition runs, between offsets of the file.
type thread struct {
	start, end int
	ops        []op
	// doer is the address of the code that the thread gives the word that it defines, if it ends so.
	doer int
	does *thread // after DOES>
	// isOpen is set if nothing ends it, as fig-Forth saves the cell in words that never return. isBroken is set too if it
	// seems to go on.
	isOpen, isBroken bool
}

// An op is one word of a thread, with what follows it there.
type op struct {
	at, end int
	word    *Word
	*meaning
	value  int // of a literal; the address of a word that is named; the offset of a target
	textAt int // the offset of a counted string, or 0
}

// readThreads reads every colon definition once. None is read past the start of the next word, so the work is
// linear.
func (s *System) readThreads() {
	s.findHeaderSize()
	s.isTaken, s.isRead = make([]bool, len(s.file)+1), make([]bool, len(s.file))
	for _, w := range s.Words {
		s.markStart(w)
	}
	done := s.readFrom(0)
	// Some have no header, and no word uses them, such as those that define others.
	for address := range s.placesOfNest() {
		if s.startsUnusedColon(address) && s.headerless(address) != nil {
			done = s.readFrom(done)
		}
	}
	slices.SortStableFunc(s.Words, func(a, b *Word) int { return a.Address - b.Address })
	s.findEnds()
	s.findSignOfBytes()
}

// placesOfNest yields the addresses whose byte is the first of the code field of a colon definition.
func (s *System) placesOfNest() iter.Seq[int] {
	first := byte(s.nest)
	if s.isBig {
		first = byte(s.nest >> 8)
	}
	isFirst := func(b byte) bool { return b == first }
	if calls := cmp.Or(s.pad, s.calls); calls != "" {
		isFirst = func(b byte) bool { return strings.IndexByte(calls, b) >= 0 }
	}
	return func(yield func(int) bool) {
		lowest := max(-s.origin, 0)
		for i := range byteset.New(isFirst).Indexes(s.bytes(lowest, addressable)) {
			if !yield(lowest + i) {
				return
			}
		}
	}
}

// findSignOfBytes finds whether byte literals are signed, from which numbers the system compiles as a whole cell:
// 128 to 255, or small negative ones.
func (s *System) findSignOfBytes() {
	const half = 128
	lead := 0
	for _, w := range s.Words {
		for i := 0; w.thread != nil && i < len(w.thread.ops); i++ {
			if o := &w.thread.ops[i]; o.role == literal && o.value/half == 1 {
				lead++
			} else if o.role == literal && o.value >= addressable-half {
				lead--
			}
		}
	}
	s.hasSignedBytes = lead > 0 || s.startsWith(s.byName["CLIT"], "\xAC\x98") // LODSB CBW
}

// startsWith reports whether the body of w starts with the given machine code. w may be nil.
func (s *System) startsWith(w *Word, code string) bool {
	return w != nil && string(s.bytes(w.body, w.body+len(code))) == code
}

func (t *thread) last() *thread {
	for t.does != nil {
		t = t.does
	}
	return t
}

// readFrom reads the words from an index on, and those that they lead to. It returns how many there are.
func (s *System) readFrom(first int) int {
	for i := first; i < len(s.Words); i++ {
		w := s.Words[i]
		if w.Kind == Alias && w.target == nil && s.isAlias(w.header) {
			w.target = s.headerless(s.fetch(w.Address))
		}
		if w.target != nil && (w.target.alias == nil || isNumber(w.Name)) {
			w.target.alias = w
		}
		if s.isApart && w.doer == s.nest {
			if _, isData := dataWords[s.keyAt(s.origin+w.body)]; isData {
				w.doer, w.body = s.fetch(w.body), w.body+cell
			}
		}
		if w.doer == s.nest && w.doer != w.body && w.Kind != Alias {
			w.thread = s.readThread(s.threadStart(w.body))
		}
	}
	return len(s.Words)
}

func (s *System) startsUnusedColon(address int) bool {
	doer, body := s.runs(address)
	if doer != s.nest || s.at(address) != nil || s.isRead[s.origin+address] {
		return false
	}
	start := s.threadStart(body)
	first := s.cellAt(start)
	if first <= 0 || s.isRead[start] {
		return false
	}
	takesOperand := s.roles[first].role != plain
	return s.isWord(first) && (takesOperand || s.isWord(s.cellAt(start+cell)))
}

// isWord reports whether a word is known at an address, or a code field stands there.
func (s *System) isWord(address int) bool {
	doer, body := s.runs(address)
	return address > 0 && (s.at(address) != nil || s.isCodeField(address, doer, body))
}

// headerStart returns the offset of w's header, or of its code field if it has none.
func (s *System) headerStart(w *Word) int {
	if w.header == nil || s.isSegmented || s.isApart {
		return s.origin + w.Address
	}
	return min(w.header.at, w.header.linkAt) - s.viewSize
}

func (s *System) markStart(w *Word) {
	starts := []int{s.headerStart(w)}
	if s.isSegmented && w.doer == s.nest {
		starts = append(starts, s.threadStart(w.body))
	}
	for _, at := range starts {
		if at >= 0 && at < len(s.isTaken) {
			s.isTaken[at] = true
		}
	}
}

// findHeaderSize finds whether a view stands before each header, by where the definition before it ends.
func (s *System) findHeaderSize() {
	with, without := 0, 0
	for _, w := range s.Words {
		start := s.headerStart(w)
		if s.endsAt(start - cell) {
			without++
		} else if s.endsAt(start - 2*cell) {
			with++
		}
	}
	if with > without {
		s.viewSize = cell
	}
}

func (s *System) readThread(start int) *thread {
	const longThread, manyThreads = 64, 1024 // ops
	if len(s.spareOps) < longThread {
		s.spareOps = make([]op, manyThreads)
	}
	t := &thread{start: start, end: start, ops: s.spareOps[:0]}
	furthest := start // of the targets so far
	for {
		o, ok := s.readOp(t)
		if !ok {
			t.isOpen = true
			t.isBroken = len(t.ops) == 0 || furthest >= t.end || !(s.isTaken[t.end] || neverReturns(t.ops[len(t.ops)-1]))
			return t
		}
		t.ops, t.end = append(t.ops, o), o.end
		s.spareOps = s.spareOps[min(1, len(s.spareOps)):]
		switch {
		case s.hasTarget[o.role]:
			furthest = max(furthest, o.value)
		case o.role == exit && o.end > furthest:
			return t
		case o.role == doesInPlace:
			t.doer, t.does = o.end-s.origin, s.readDoes(o.end)
			return t
		case o.role == endsWithUse || o.role == endsInCode:
			t.doer, s.knownDoers[o.value] = o.value, true
			if size := s.startsDoes(o.value); size > 0 && o.role == endsInCode {
				t.does = s.readDoes(s.threadStart(o.value + size))
			}
			return t
		}
	}
}

func neverReturns(o op) bool {
	return (o.role == branch && o.value <= o.at) || o.word.key == "QUIT" || o.word.key == "ABORT"
}

// readDoes reads no thread twice, since a damaged one could lead back to itself.
func (s *System) readDoes(start int) *thread {
	if start < 0 || start >= len(s.file) || s.isTaken[start] {
		return &thread{isOpen: true, isBroken: true}
	}
	s.isTaken[start] = true
	return s.readThread(start)
}

// startsDoes returns the size of the call at an address that a thread follows, or 0.
func (s *System) startsDoes(address int) int {
	for _, call := range doesCalls {
		if string(s.bytes(address, address+len(call.start))) != call.start {
			continue
		}
		first := s.cellAt(s.threadStart(address + call.size))
		if first <= 0 {
			continue
		}
		doer, body := s.runs(first)
		if s.at(first) != nil || doer == s.nest || (doer == body && s.threading.calls == "") || s.knownDoers[doer] {
			return call.size
		}
	}
	return 0
}

// readOp reads the next of t, unless another word starts there or the cell is the address of none.
func (s *System) readOp(t *thread) (o op, ok bool) {
	at := t.end
	if at < 0 || at+cell > len(s.file) || (at > t.start && s.isTaken[at]) || s.isRead[at] {
		return o, false
	}
	if o.word = s.headerless(s.cellAt(at)); o.word == nil {
		return o, false
	}
	o.at, o.end, o.meaning = at, at+cell, s.meaningOf(o.word)
	operand := s.cellAt(o.end)
	switch {
	case s.hasTarget[o.role] && s.hasDistances:
		o.value, o.end = o.end+signed(operand), o.end+cell
	case s.hasTarget[o.role]:
		o.value, o.end = s.segmentOf(t.start)+operand, o.end+cell
	case o.role == byteLiteral:
		o.value, o.end = s.byteAt(o.end), s.align(o.end+1)
	case o.role == quoting:
		o.textAt, o.end = o.end, s.afterString(o.end, t)
	case o.role == quotingSized:
		o.end = s.align(o.end + len(s.sizedText(t.ops, at)))
	case o.role == quotingAway && s.counted(s.origin+operand) != nil:
		o.textAt, o.end = s.origin+operand, o.end+cell
	case o.role == endsInCode && !s.isSegmented:
		o.value = o.end - s.origin
	case o.role == naming:
		o.value, o.end = operand, o.end+cell
		// IS in volksFORTH, and TO in hForth, compile the address of the body.
		if start := operand - max(cell, len(s.pad)*(1+callSize)); s.at(int(uint16(operand))) == nil && (o.source == "IS" || o.source == "TO") && s.headerless(start) != nil {
			o.value = start
		}
		s.headerless(o.value)
	case slices.Contains([]role{literal, quotingAway, endsInCode, endsWithUse}, o.role):
		o.value, o.end = operand, o.end+cell
	}
	// No two threads share a byte, unless the file is damaged.
	if o.end > len(s.file) || o.end <= at || slices.Contains(s.isTaken[at+1:o.end], true) {
		return o, false
	}
	for i := at; i < o.end; i++ {
		s.isRead[i] = true
	}
	return o, true
}

// sizedText returns the string behind the word at an offset, if the last of the ops before it is its length.
func (s *System) sizedText(before []op, at int) []byte {
	if len(before) == 0 || before[len(before)-1].role != literal {
		return nil
	}
	start := at + cell - s.origin
	return s.bytes(start, start+before[len(before)-1].value)
}

// afterString returns the offset of the word that follows the string at an offset of t.
func (s *System) afterString(at int, t *thread) int {
	end := at + 1 + s.byteAt(at)
	// F-PC aligns only its threads.
	if s.isSegmented && (end-t.start)%cell != 0 && s.keyAt(end+1) != "" {
		return end + 1
	}
	return s.align(end)
}

// meaningOf also knows a word that takes the string behind it, by how it starts.
func (s *System) meaningOf(w *Word) *meaning {
	if w.isJudged {
		return &w.meaning
	}
	w.meaning, w.isJudged = s.roles[w.Address], true
	if w.meaning == (meaning{}) && w.doer == s.nest {
		start := s.threadStart(w.body)
		first := s.keyAt(start)
		takesReturn := slices.Contains([]string{"R", "R>", "R@"}, first)
		if first == `"LIT` || (takesReturn && s.keyAt(start+cell) == "COUNT") {
			w.meaning.role = quoting
		}
	}
	return &w.meaning
}

// findEnds lets each word end where the next starts. The last ends with what the file has of its memory.
func (s *System) findEnds() {
	next := min(len(s.file)-s.origin, addressable)
	var apart []int // the strings that threads keep among the code, and the code that runs other words
	if s.isSegmented {
		next = min(next, s.lists-s.origin)
		for _, t := range s.Texts() {
			if !t.IsName && t.Offset < s.lists {
				apart = append(apart, t.Offset-s.origin)
			}
		}
	}
	for _, w := range s.Words {
		if s.isApart && w.header != nil {
			apart = append(apart, w.header.linkAt-cell-s.origin)
		}
	}
	apart = slices.AppendSeq(apart, maps.Keys(s.knownDoers))
	slices.Sort(apart)
	for _, w := range slices.Backward(s.Words) {
		w.end = max(next, w.body)
		if i, _ := slices.BinarySearch(apart, w.body+1); i < len(apart) && w.thread == nil {
			w.end = min(w.end, apart[i])
		}
		if w.Kind != Alias || !s.isSegmented {
			next = s.headerStart(w) - s.origin
		}
	}
}

// checkThreads warns of the definitions that are not read to their end, and reports whether most are.
func (s *System) checkThreads() bool {
	colons, broken := 0, 0
	for _, w := range s.Words {
		if w.thread != nil {
			colons++
		}
		if w.thread != nil && w.thread.last().isBroken {
			broken++
		}
	}
	if broken > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%d of %s cannot be read to the end; the listing marks the place", broken, fault.Count(colons, "colon definition")))
	}
	return 2*broken < colons
}
