package dictionary

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// This file finds the code field of each header.

// A setting is one hypothesis about where the code field is, relative to a header.
type setting struct {
	memory
	threading
	isSegmented bool // a cell behind the name holds the address of the code field
	isApart     bool // a cell before the link does
	gap         int  // the bytes between the header and the code field
}

// codeField returns the address of h's code field or, for an alias, of the cell that replaces it.
func (set *setting) codeField(h *header) int {
	at := max(h.nameEnd, h.linkAt+cell)
	if set.isSegmented {
		return set.cellAt(at)
	}
	if set.isApart {
		return set.cellAt(h.linkAt - cell)
	}
	return set.align(at) + set.gap - set.origin
}

// runs returns the address of the code that runs the word at an address, and that of its body. They are the same for
// machine code.
func (t threading) runs(m *memory, address int) (doer, body int) {
	if t.calls == "" {
		return m.fetch(address), address + cell
	}
	call := address + len(t.pad)
	first, operand := m.byteAt(m.origin+call), m.fetch(call+1)
	switch {
	case first == nowhere:
		return nowhere, address
	case operand == nowhere || strings.IndexByte(t.calls, byte(first)) < 0 || string(m.bytes(address, call)) != t.pad:
		return address, address
	case t.isRelative:
		return (call + callSize + operand) % addressable, call + callSize
	}
	return operand, call + callSize
}

// settingsOf returns the settings that are worth trying.
func settingsOf(c *chain) (settings []setting) {
	middle := c.headers[len(c.headers)/2].at
	origin := middle - (middle+c.delta)%addressable
	for _, t := range threadings {
		// A link leads to a count, or to the link before it, or to the view before that.
		for before := 0; before <= 2*cell; before += cell {
			for _, isAligned := range []bool{true, false} { // if both fit, that is no chance
				m := c.memory
				m.origin, m.isAligned = origin-before, isAligned
				settings = append(settings, setting{memory: m, threading: t, isApart: c.growsDown})
				if t.pad != "" && !c.growsDown { // hForth has the address of the name there
					settings = append(settings, setting{memory: m, threading: t, gap: cell})
				}
			}
		}
		if t.calls == "" || t.pad != "" || c.growsDown {
			continue
		}
		const loadAddress = 0x100
		m := c.memory
		if m.origin = -loadAddress; strings.HasPrefix(string(c.file[:cell]), "MZ") {
			m.origin += paragraph * int(binary.LittleEndian.Uint16(c.file[8:]))
		}
		settings = append(settings, setting{memory: m, threading: t, isSegmented: true})
	}
	return settings
}

// judge tests a setting on a sample of the words. It returns their most common code address, which should be that
// of colon definitions, and how many fit: some must be machine code, and the others must start with the address of
// a word.
func (set *setting) judge(sample []*header, all []*header) (nest, score int) {
	doers := make([]int, 0, len(sample))
	for _, h := range sample {
		address := set.codeField(h)
		if set.isApart && set.isAligned && address%cell != 0 && h.isLinkedTo && h.earlier != nil {
			return nowhere, 0
		}
		if doer, body := set.runs(&set.memory, address); doer != body && doer > 0 {
			doers = append(doers, doer)
		}
	}
	nest, colons := mostFrequent(doers)
	const leastShare = 6 // one in so many words is a colon definition, at least
	if leastShare*colons < len(sample) || set.isSegmented {
		return nest, max(leastShare*colons-len(sample), 0) / leastShare
	}
	isWord := make(byteset.Mask, addressable/byteset.Word)
	for _, h := range all {
		isWord.Add(int(uint16(set.codeField(h))))
	}
	for _, h := range sample {
		if doer, body := set.runs(&set.memory, set.codeField(h)); doer == nest && isWord.Has(int(uint16(set.fetch(body)))) {
			score++
		}
	}
	return nest, score
}

func mostFrequent(values []int) (value, count int) {
	slices.Sort(values)
	for start, end := 0, 0; start < len(values); start = end {
		for end < len(values) && values[end] == values[start] {
			end++
		}
		if end-start > count {
			value, count = values[start], end-start
		}
	}
	return value, count
}

// findCode picks the best setting, and reports whether any fits.
func (s *System) findCode(c *chain) bool {
	const sampleSize, leastScore = 150, 3
	var sample []*header
	for i := 0; i < len(c.headers); i += len(c.headers)/sampleSize + 1 {
		sample = append(sample, c.headers[i])
	}
	most := leastScore - 1
	for _, set := range settingsOf(c) {
		if nest, score := set.judge(sample, c.headers); score > most {
			s.setting, s.nest, most = set, nest, score
		}
	}
	s.shape, s.Family, s.Origin = c.shape, c.family, s.origin
	if s.isSegmented {
		s.Family = segmentedFamily
	} else if s.pad != "" {
		s.Family = "eForth"
	}
	return most >= leastScore
}

func (s *System) runs(address int) (doer, body int) { return s.threading.runs(&s.memory, address) }

func (s *System) isAlias(h *header) bool {
	return !s.shape.isMarked && s.calls == "" && s.file[h.at]&aliasBit != 0
}

// addHeaders adds a word for each real header.
func (s *System) addHeaders(c *chain) {
	s.byName, s.Words = make(map[string]*Word, len(c.headers)), make([]*Word, 0, len(c.headers))
	s.markTrue(c)
	c.keep(func(h *header) bool { return h.isTrue && (h.isLinkedTo || !s.isSegmented || c.lostChars(h) == 0) })
	immediate, cut := c.findImmediateBit(), 0
	for _, h := range c.headers {
		s.addHeader(c, h, immediate)
		cut += min(c.lostChars(h), 1)
	}
	if cut > 0 {
		s.Warnings = append(s.Warnings, "WIDTH has cut "+fault.Count(cut, "name")+"; _ stands for each character that was not stored")
	}
	for _, w := range s.Words {
		s.resolveAlias(w)
	}
}

// markTrue separates real headers from bytes that only look like one. A real header starts a vocabulary, is linked
// with another real one, or is clearly a definition.
func (s *System) markTrue(c *chain) {
	users := make(map[int]int)
	runs := func(h *header) (doer, body int) {
		if s.isAlias(h) {
			return s.runs(s.fetch(s.codeField(h)))
		}
		return s.runs(s.codeField(h))
	}
	for _, h := range c.headers {
		doer, _ := runs(h)
		users[doer]++
	}
	for _, h := range s.headsOf(c) {
		h.isTrue = h.earlier != nil || c.cellAt(h.linkAt) == 0
	}
	isInsideName := func(i int) bool { return i > 0 && !c.growsDown && c.headers[i-1].nameEnd >= c.headers[i].nameEnd }
	for i, h := range slices.Backward(c.headers) {
		doer, body := runs(h)
		isDefinition := doer == s.nest || (doer == body && s.threading.calls == "")
		startsChain := isDefinition && h.earlier != nil && h.earlier.earlier != nil && h.isLinkedTo && !isInsideName(i)
		if h.isTrue = h.isTrue || startsChain; h.isTrue && h.earlier != nil {
			h.earlier.isTrue, h.earlier.hasHeir = true, true
		}
	}
	for i, h := range c.headers {
		doer, body := runs(h)
		hasCode := doer != nowhere && (doer == body || users[doer] > 2)
		// A mark is rare enough to show a word that is hidden, and so stands beside the chain.
		goesOn := h.earlier != nil && h.earlier.isTrue && (c.isMarked || !h.earlier.hasHeir)
		h.isTrue = h.isTrue || (hasCode && goesOn && !isInsideName(i))
	}
}

// headsOf returns the newest headers of the vocabularies, which are the words with the same code as FORTH.
func (s *System) headsOf(c *chain) (heads []*header) {
	i := slices.IndexFunc(c.headers, func(h *header) bool { return strings.EqualFold(string(c.name(h)), "FORTH") && !s.isAlias(h) })
	if i < 0 {
		return nil
	}
	forth, _ := s.runs(s.codeField(c.headers[i]))
	for i, h := range c.headers {
		doer, body := s.runs(s.codeField(h))
		if doer != forth || doer == s.nest || doer == body {
			continue
		}
		end := addressable
		if i+1 < len(c.headers) && s.codeField(c.headers[i+1]) > body {
			end = min(end, s.codeField(c.headers[i+1]))
		}
		heads = append(heads, s.headsAt(c, body, end)...)
	}
	return heads
}

// headsAt returns those in the body of a vocabulary. In fig-Forth, two other cells come first.
func (s *System) headsAt(c *chain, body, end int) (heads []*header) {
	near := c.headers[len(c.headers)/2].at
	for at := body; at+cell <= min(end, body+cell*mostThreads); at += cell {
		head := c.headerFor(s.fetch(at), near)
		if head != nil {
			heads = append(heads, head)
		} else if s.fetch(at) != 0 && at >= body+2*cell && !s.isSegmented {
			break
		}
	}
	return heads
}

// mostThreads is the most cells that a vocabulary has.
const mostThreads = 260

func (s *System) addHeader(c *chain, h *header, immediate byte) {
	address := s.codeField(h)
	if address < 0 || address >= addressable {
		return
	}
	w := &Word{Name: s.decode(c.name(h)), HasHeader: true, Address: address, IsImmediate: s.file[h.at]&immediate != 0, header: h}
	w.key = strings.ToUpper(w.Name)
	if lost := c.lostChars(h); lost > 0 {
		w.key = completeName(w.key, lost)
	}
	w.doer, w.body = s.runs(address)
	if s.isAlias(h) || s.at(address) != nil {
		w.Kind, w.Definer = Alias, "ALIAS"
	} else {
		s.byAddress.set(address, w)
	}
	// The kernel's own word comes first, and is the one that the compiler uses.
	if s.byName[w.key] == nil {
		s.byName[w.key] = w
	}
	h.word, s.Words = w, append(s.Words, w)
}

// kernelNames are those by which this package looks words up.
var kernelNames = sync.OnceValue(func() []string {
	names := strings.Fields("COMPILE CONSTANT VARIABLE CREATE VOCABULARY USER FORTH STATE BASE QUIT ABORT COUNT")
	for _, c := range compilers {
		names = append(names, strings.Fields(c.source+" "+c.names)...)
	}
	return names
})

// completeName returns the name of the kernel under which the system finds a word whose name it has cut, or else that name.
func completeName(cut string, lost int) string {
	for _, name := range kernelNames() {
		if len(name) == len(cut) && strings.HasPrefix(name, cut[:len(cut)-lost]) {
			return name
		}
	}
	return cut
}

// resolveAlias lets an alias name its word, if that has no header of its own.
func (s *System) resolveAlias(w *Word) {
	if w.Kind != Alias {
		return
	}
	address := w.Address
	if s.isAlias(w.header) {
		address = s.fetch(address)
	}
	if address != nowhere {
		w.target = s.at(address)
	}
}

// headerless returns the word at an address, and adds it if it is new. It returns nil if there is no code field.
func (s *System) headerless(address int) *Word {
	if address <= 0 || address >= addressable {
		return nil
	}
	if w := s.at(address); w != nil {
		return w
	}
	doer, body := s.runs(address)
	if !s.isCodeField(address, doer, body) {
		return nil
	}
	w := &Word{Name: fmt.Sprintf("_%04X", address), Address: address, doer: doer, body: body}
	s.byAddress.set(address, w)
	s.Words = append(s.Words, w)
	return w
}

func (s *System) isCodeField(address, doer, body int) bool {
	if doer == nowhere || s.align(s.origin+address) != s.origin+address {
		return false
	}
	isMachineCode := doer == body && (s.calls == "" || s.followsNext(address))
	return isMachineCode || s.knownDoers[doer] || s.followsCodeWord(doer)
}

// followsCodeWord reports whether an address is the code of a defining word, or of a word in machine code.
func (s *System) followsCodeWord(doer int) bool {
	if s.threading.calls != "" {
		return s.startsDoes(doer) != 0
	}
	before := s.fetch(doer - cell)
	return before == doer || (before > 0 && s.roles[before].role == endsInCode)
}

// followsNext is for direct threading, in which machine code has no mark. It must follow the jump that ends
// other such code, or the code field of another word.
func (s *System) followsNext(address int) bool {
	const jumpToAX = "\xFF\xE0"
	if string(s.bytes(address-len(jumpToAX), address)) == jumpToAX {
		return true
	}
	for _, size := range []int{callSize, callSize + cell} {
		if doer, body := s.runs(address - size); doer != body && doer != nowhere {
			return true
		}
	}
	return false
}
