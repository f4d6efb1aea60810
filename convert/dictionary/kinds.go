package dictionary

import (
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// This file tells what each word is, and which vocabulary has it.

// A doer is what is known about the code that a class of words shares, such as that of all constants.
type doer struct {
	kind    Kind
	definer string
}

// kindOfDefiner has the defining words that all systems agree on.
var kindOfDefiner = map[string]Kind{
	"CONSTANT": Constant, "VALUE": Constant, "VARIABLE": Variable, "CREATE": Variable, "USER": User,
	"DEFER": Deferred, "VOCABULARY": Vocabulary,
}

// dataWords has the words with which eForth starts a definition that holds data.
var dataWords = map[string]doer{
	"DOVAR": {Variable, "VARIABLE"}, "DOCON": {Constant, "CONSTANT"}, "DOUSER": {User, "USER"}, "DOVOC": {Vocabulary, "VOCABULARY"},
}

// findDoers identifies each such code through its defining word or, if the program lacks those, through
// words that every system has.
func (s *System) findDoers() {
	s.doers = map[int]doer{s.nest: {Colon, ":"}}
	for _, w := range s.Words {
		if d, isData := dataWords[w.key]; isData && s.isApart {
			s.doers[w.Address] = d
		}
		for t := w.thread; t != nil && t.doer != 0; t = t.does {
			if _, isKnown := s.doers[t.doer]; isKnown {
				continue
			}
			d := doer{Created, w.Name}
			if kind, isUsual := kindOfDefiner[w.key]; isUsual {
				d.kind = kind
			}
			// F83 has a second CREATE, in the vocabulary USER.
			if w.key == "CREATE" && s.mentions(w, "#USER") {
				d = doer{User, "USER"}
			}
			s.doers[t.doer] = d
		}
	}
	guess := func(name string, d doer, fits func(value int) bool) {
		w := s.byName[name]
		if w == nil || w.Kind == Alias || w.doer == w.body || !fits(s.fetch(w.body)) {
			return
		}
		if _, isKnown := s.doers[s.keyOf(w)]; !isKnown {
			s.doers[s.keyOf(w)] = d
		}
	}
	guess("BL", doer{Constant, "CONSTANT"}, func(value int) bool { return value == ' ' })
	guess("FORTH", doer{Vocabulary, "VOCABULARY"}, func(int) bool { return true })
	guess("STATE", doer{Variable, "VARIABLE"}, func(value int) bool { return value == 0 })
	guess("BASE", doer{User, "USER"}, func(int) bool { return true })
}

// keyOf returns the key of w's run-time code. In fig-Forth, all DOES> words share one code, and their first cell
// points to the thread.
func (s *System) keyOf(w *Word) int {
	if w.doer == s.figDoes() {
		return s.fetch(w.body)
	}
	return w.doer
}

// figDoes returns that shared code, or nowhere.
func (s *System) figDoes() int {
	if w := s.byName["DOES>"]; w != nil && !w.IsImmediate && w.thread != nil {
		return w.thread.doer
	}
	return nowhere - 1
}

func (s *System) classify() {
	s.findDoers()
	users, figDoes := make(map[int]int), s.figDoes()
	for _, w := range s.Words {
		users[w.doer]++
	}
	for _, w := range s.Words {
		if w.Kind == Alias {
			continue
		}
		if w.doer == figDoes {
			w.doer, w.body = s.fetch(w.body), w.body+cell
		}
		d, isKnown := s.doers[w.doer]
		switch {
		case isKnown && w.doer != w.body:
			w.Kind, w.Definer = d.kind, d.definer
		case w.doer == w.body || s.fetch(w.doer-cell) == w.doer || s.at(int(uint16(w.doer))) != nil || w.end == w.body:
			w.Kind, w.Definer = Code, "CODE"
		case users[w.doer] == 1 && s.startsDoes(w.doer) == 0: // it starts with a call, or runs code that has a label
			w.Kind, w.Definer = Code, "CODE"
		default:
			w.Kind, w.Definer = Created, "?"
		}
		if w.Kind == Code && s.threading.calls != "" {
			w.doer, w.body = w.Address, w.Address
		}
		s.setValue(w)
	}
}

// setValue also tells a variable from other words that have its code, by their size.
func (s *System) setValue(w *Word) {
	size := w.end - w.body
	if w.Kind == Variable && s.shape.linksAfter {
		w.Definer = "VARIABLE" // which fig-Forth has for arrays too
	} else if w.Kind == Variable && size != cell {
		w.Kind, w.Definer = Created, "CREATE"
	} else if w.Kind == Variable {
		w.Definer = "VARIABLE"
	}
	if value := s.fetch(w.body); (w.Kind == Constant || w.Kind == Variable) && value != nowhere {
		w.Value, w.HasValue = signed(value), true
	}
}

// findVocabularies follows the threads that each vocabulary starts. A kernel may have none of its own but in
// its cold-start table, and then its longest chain is FORTH.
func (s *System) findVocabularies(c *chain) {
	hasForth := false
	follow := func(v *Word) {
		for _, h := range s.headsAt(c, v.body, v.end) {
			for ; h != nil && h.word != nil && h.word.Vocabulary == ""; h = h.earlier {
				h.word.Vocabulary, v.Kind, hasForth = v.Name, Vocabulary, hasForth || v.key == "FORTH"
			}
		}
	}
	for _, v := range s.Words {
		if v.Kind == Vocabulary {
			follow(v)
		}
	}
	// A vocabulary may have been given code of its own, as ONLY is.
	if only := s.byName["ONLY"]; only != nil && only.Kind == Created {
		follow(only)
	}
	if dup := s.byName["DUP"]; dup != nil && dup.Vocabulary == "" && !hasForth {
		newest := dup.header
		for _, h := range c.headers {
			if h.earlier == newest && s.Family == "eForth" { // which has one list, and its head among the variables
				newest = h
			}
		}
		for h := newest; h != nil && h.word != nil; h = h.earlier {
			h.word.Vocabulary = "FORTH"
		}
	}
	strays := slices.DeleteFunc(slices.Clone(c.headers), func(h *header) bool { return h.word == nil || h.word.Vocabulary != "" })
	// A few words after the last of a vocabulary were forgotten before the system was saved. Many show that it is out of date.
	const few = 10 // one in so many
	if s.shape.linksAfter || few*len(strays) > len(c.headers) {
		strays = slices.DeleteFunc(strays, func(h *header) bool {
			if h.earlier != nil && h.earlier.word != nil {
				h.word.Vocabulary = h.earlier.word.Vocabulary
			}
			return h.word.Vocabulary != ""
		})
	}
	if len(strays) > 0 {
		s.Warnings = append(s.Warnings, "no vocabulary leads to "+fault.Count(len(strays), "word")+", which may be forgotten or hidden, or behind a damaged link")
	}
}
