package dictionary

import (
	"slices"
	"strings"
)

// This file finds the words that have inline operands, such as branches and literals, and the source words that
// compile them.

// A role says what a word does in a thread.
type role uint8

const (
	plain        role = iota
	literal           // a cell follows
	byteLiteral       // a byte follows
	naming            // the address of a word follows, which the source names
	quoting           // a counted string follows
	quotingAway       // the address of one follows
	quotingSized      // as many characters follow as the literal before it says
	branch            // for these, a target follows
	branchIfZero
	otherCondition    // like IF
	branchUnlessEqual // OF
	endsCase          // ENDOF
	countsDown        // NEXT
	startsLoop        // these two may have none
	endsLoop
	marker      // it does nothing, and stands where the source has THEN or BEGIN, or behind a loop
	exit        // as ; compiles it
	endsInCode  // machine code follows, or a call and the thread of DOES>
	endsWithUse // the address of such code follows
	doesInPlace // the thread of DOES> follows, as in fig-Forth
	roles
)

// A meaning is the role of a word, and the source word that compiles it, if that differs.
type meaning struct {
	role   role
	source string
}

// A compiler is an immediate word of the source. The names are those that the systems give the word that it compiles.
type compiler struct {
	meaning
	names string
}

var compilers = []compiler{
	{meaning{literal, "LITERAL"}, "LIT (LIT) (LIT DOLIT"},
	{meaning{byteLiteral, ""}, "CLIT (CLIT) BLIT"},
	{meaning{naming, "COMPILE"}, "COMPILE"},
	{meaning{naming, "[']"}, "<'>"},
	{meaning{naming, "IS"}, "(IS) (IS"},
	{meaning{quoting, `."`}, `(.") (." ."|`},
	{meaning{quoting, `ABORT"`}, `(ABORT") (ABORT"`},
	{meaning{quoting, `ERROR"`}, `(ERROR" (ERR"`},
	{meaning{quoting, `"`}, `(") ("`},
	{meaning{quoting, `$"`}, `$"|`},
	{meaning{quotingSized, `S"`}, `DOS"`},
	{meaning{naming, "TO"}, "DOTO"},
	{meaning{branchIfZero, "IF"}, "?BRANCH 0BRANCH ZBRANCH"},
	{meaning{branchIfZero, "UNTIL"}, "?UNTIL"},
	{meaning{branchIfZero, "WHILE"}, "?WHILE"},
	{meaning{branch, "ELSE"}, "BRANCH"},
	{meaning{branch, "AGAIN"}, "DOAGAIN"},
	{meaning{branch, "REPEAT"}, "DOREPEAT"},
	{meaning{branchUnlessEqual, "OF"}, "(OF) (OF"},
	{meaning{endsCase, "ENDOF"}, "DOENDOF"},
	{meaning{countsDown, "NEXT"}, "NEXT|"},
	{meaning{startsLoop, "DO"}, "(DO) (DO DODO"},
	{meaning{startsLoop, "?DO"}, "(?DO) (?DO"},
	{meaning{endsLoop, "LOOP"}, "(LOOP) (LOOP DOLOOP"},
	{meaning{endsLoop, "+LOOP"}, "(+LOOP) (+LOOP DO+LOOP"},
	{meaning{marker, "THEN"}, "DOTHEN"},
	{meaning{marker, "BEGIN"}, "DOBEGIN"},
	{meaning{plain, "CASE"}, "DOCASE"},
	{meaning{plain, "ENDCASE"}, "DOENDCASE"},
	{meaning{plain, "LEAVE"}, "(LEAVE)"},
	{meaning{plain, "?LEAVE"}, "(?LEAVE)"},
	{meaning{exit, ";"}, "UNNEST ;S (;) EXIT"},
	{meaning{endsInCode, ";CODE"}, "(;CODE) (;CODE"},
	{meaning{endsInCode, "DOES>"}, "(DOES>)"},
	{meaning{endsWithUse, ";USES"}, "(;USES)"},
}

// A grammar says how the threads of a system are read.
type grammar struct {
	roles      map[int]meaning // by the address of a word
	knownDoers map[int]bool    // the code that some word with a header has
	// hasDistances is set if a branch holds the distance to its target, and not the place.
	hasDistances bool
	// hasTarget is set for the roles of a loop that have one.
	hasTarget      [roles]bool
	hasSignedBytes bool  // as literals
	loopEnd        *Word // that follows each LOOP, if any
}

// addressOf returns the address of the first word with a name, following an alias, or nowhere.
func (s *System) addressOf(name string) int {
	w := s.byName[name]
	switch {
	case w == nil:
		return nowhere
	case w.Kind == Alias && s.isAlias(w.header):
		return s.fetch(w.Address)
	}
	return w.Address
}

func (s *System) learnGrammar() {
	s.roles, s.knownDoers = make(map[int]meaning), make(map[int]bool)
	for _, w := range s.Words {
		if w.Kind != Alias && w.doer != w.body {
			s.knownDoers[w.doer] = true
		}
	}
	if s.isSegmented {
		s.findLists()
	}
	for _, c := range compilers {
		s.learn(c)
	}
	if w := s.byName["DOES>"]; w != nil && !w.IsImmediate {
		s.roles[w.Address] = meaning{doesInPlace, ""}
	}
	// Where : has its own code, the word before that is (;CODE).
	if before := s.fetch(s.nest - cell); s.threading.calls == "" && before > 0 && s.fetch(before) == s.nest && s.at(before) == nil {
		s.roles[before] = meaning{endsInCode, ";CODE"}
	}
	// In volksFORTH, LOOP compiles two words, and LITERAL one of two.
	if compiled := s.compiledBy(s.byName["LOOP"]); len(compiled) == 2 {
		s.loopEnd = s.headerless(compiled[1].address)
	} else if address := s.addressOf("ENDLOOP"); address != nowhere {
		s.loopEnd = s.at(address)
	}
	if compiled := s.compiledBy(s.byName["LITERAL"]); len(compiled) == 2 && s.roles[compiled[1].address].role == plain {
		s.roles[compiled[1].address] = meaning{byteLiteral, ""}
	}
	for _, w := range s.Words {
		s.learnOther(w)
	}
	s.learnTargets()
}

// learn finds the run-time word of a compiler by its usual names, or else by what the compiler compiles.
func (s *System) learn(c compiler) {
	for name := range strings.FieldsSeq(c.names) {
		if address := s.addressOf(name); address != nowhere {
			s.roles[address] = c.meaning
			if c.role != exit {
				return
			}
			break
		}
	}
	compiled := s.compiledBy(s.immediateWord(c.source))
	if len(compiled) == 0 || c.role == plain || c.role == quotingSized || s.roles[compiled[0].address].role != plain {
		return
	}
	// A system with no word of its own for one of these builds it of ordinary words.
	mayBeOrdinary := slices.Contains([]role{naming, branchUnlessEqual, endsCase, marker, endsInCode, endsWithUse}, c.role) || c.source == "?DO" || c.source == "WHILE"
	if w := s.headerless(compiled[0].address); w != nil && (!w.HasHeader || !mayBeOrdinary) {
		s.roles[w.Address] = c.meaning
	}
}

// immediateWord returns the first immediate word of a name, or nil. In eForth, NEXT compiles another word of that name.
func (s *System) immediateWord(name string) *Word {
	if w := s.byName[name]; w == nil || w.IsImmediate {
		return w
	}
	if i := slices.IndexFunc(s.Words, func(w *Word) bool { return w.IsImmediate && w.key == name }); i >= 0 {
		return s.Words[i]
	}
	return nil
}

// A compiling is a place at which an immediate word has COMPILE.
type compiling struct {
	address int      // of the word that it compiles
	then    []string // the names of the next few words
}

// compiledBy returns the places at which w calls COMPILE. w may be nil. It scans every byte, and so needs no
// grammar.
func (s *System) compiledBy(w *Word) (found []compiling) {
	const longest, ahead = 64, 6 // bytes, and words
	compile := s.addressOf("COMPILE")
	if w == nil || w.doer != s.nest || compile == nowhere || w.Kind == Alias {
		return nil
	}
	start := s.threadStart(w.body)
	for at := start; at < start+longest && !s.endsAt(at); at++ {
		if s.cellAt(at) != compile || s.cellAt(at+cell) <= 0 {
			continue
		}
		c := compiling{address: s.cellAt(at + cell)}
		for next := at + 2*cell; len(c.then) < ahead && s.cellAt(next) != compile && !s.endsAt(next); next += cell {
			c.then = append(c.then, s.keyAt(next))
		}
		found, at = append(found, c), at+2*cell-1
	}
	return found
}

// keyAt returns the name of the word whose address stands at an offset, or "".
func (s *System) keyAt(offset int) string {
	if address := s.cellAt(offset); address != nowhere && s.at(address) != nil {
		return s.at(address).key
	}
	return ""
}

func (s *System) endsAt(offset int) bool {
	switch s.keyAt(offset) {
	case "UNNEST", ";S", "(;)":
		return true
	case "EXIT":
		return s.byName["UNNEST"] == nil && s.byName[";S"] == nil
	}
	return s.cellAt(offset) == nowhere
}

// learnOther learns from any immediate word that compiles a word and lays something down behind it.
func (s *System) learnOther(w *Word) {
	if !w.IsImmediate {
		return
	}
	for _, c := range s.compiledBy(w) {
		has := func(names ...string) bool {
			return slices.ContainsFunc(c.then, func(name string) bool { return slices.Contains(names, name) })
		}
		learned := meaning{plain, w.Name}
		switch known := s.roles[c.address]; {
		case has(`,"`) && has("X,") && s.isSegmented:
			learned.role = quotingAway
		case known != meaning{}:
			continue
		case len(c.then) > 0 && slices.Contains([]string{">MARK", "?>MARK"}, c.then[0]):
			learned.role = otherCondition
		case len(c.then) > 0 && strings.HasSuffix(c.then[0], `,"`):
			learned.role = quoting
		case has(",", "X,") && !has("HERE", ">MARK") && s.mentions(w, "'") && s.isHelper(c.address):
			learned.role = naming
		default:
			continue
		}
		s.roles[c.address] = learned
	}
}

// isHelper reports whether a word is more likely the run-time part of another than one that a source uses.
func (s *System) isHelper(address int) bool {
	w := s.headerless(address)
	return w != nil && (!w.HasHeader || (len(w.Name) > 1 && strings.ContainsAny(w.Name[:1], "(%<")))
}

// mentions reports whether one of the first words of a colon definition has the given name.
func (s *System) mentions(w *Word, name string) bool {
	const longest = 64
	start := s.threadStart(w.body)
	for at := start; at < start+longest && !s.endsAt(at); at++ {
		if s.keyAt(at) == name {
			return true
		}
	}
	return false
}

// learnTargets finds how branch targets are stored. It tries each form on the first branch and loop of every
// definition, and takes the one that fits most.
func (s *System) learnTargets() {
	const near, enough = 600, 400 // bytes, and votes
	type votes struct{ all, relative, absolute int }
	tally := [roles]*votes{branchIfZero: {}, startsLoop: {}, endsLoop: {}}
	for _, w := range s.Words {
		if w.doer != s.nest || w.Kind == Alias || tally[branchIfZero].all > enough {
			continue
		}
		start := s.threadStart(w.body)
		for at := start; at < start+near && s.cellAt(at) > 0 && s.at(s.cellAt(at)) != nil && !s.endsAt(at); at += cell {
			r, operand := s.roles[s.cellAt(at)].role, s.cellAt(at+cell)
			if v := tally[r]; v != nil {
				v.all++
				isWord := operand != nowhere && s.at(operand) != nil
				if distance := signed(operand); !isWord && max(distance, -distance) < near && (r != endsLoop || distance < 0) {
					v.relative++
				}
				if target := s.segmentOf(start) + operand; !isWord && target >= start && target < start+near {
					v.absolute++
				}
			}
			isLoop := r == startsLoop || r == endsLoop
			if slices.Contains([]role{literal, naming, branch, branchIfZero}, r) || (isLoop && operand != nowhere && s.at(operand) == nil) {
				at += cell
			}
		}
	}
	s.hasDistances = !s.isSegmented && tally[branchIfZero].relative > tally[branchIfZero].absolute
	s.hasTarget = [roles]bool{branch: true, branchIfZero: true, otherCondition: true, branchUnlessEqual: true, endsCase: true, countsDown: true}
	for _, r := range []role{startsLoop, endsLoop} {
		v := tally[r]
		if s.hasTarget[r] = 2*v.absolute > v.all; s.hasDistances {
			s.hasTarget[r] = 2*v.relative > v.all
		}
	}
}
