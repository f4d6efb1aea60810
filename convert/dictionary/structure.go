package dictionary

import "slices"

// This file rebuilds IF, BEGIN and DO from the branches of a thread.

// A structure has the control words of a thread, in their order: those that stand before an op, and those in its place.
type structure struct{ before, instead []control }

// A control is a control word, with the index of its op.
type control struct {
	index int
	word  string
}

// An opening is a control word that is not closed yet.
type opening struct {
	word   string
	target int // an offset: where it leads, or for BEGIN where it stands
}

// A builder goes through a thread as the compiler did, with a stack of openings.
type builder struct {
	structure
	open []opening
	// loops has, for the target of each branch back, the offsets after those branches.
	loops map[int][]int
	// endsAllWhiles is set if one REPEAT or UNTIL ends any number of WHILE, as in volksFORTH.
	endsAllWhiles bool
}

// structureOf reports whether the branches of t nest as those of the control words do.
func (s *System) structureOf(t *thread) (structure, bool) {
	b := &builder{endsAllWhiles: s.loopEnd != nil}
	for _, o := range t.ops {
		if (o.role == branch || o.role == branchIfZero) && o.value <= o.at {
			if b.loops == nil {
				b.loops = make(map[int][]int)
			}
			b.loops[o.value] = append(b.loops[o.value], o.end)
		}
	}
	for i, o := range t.ops {
		for b.topIs(o.at, "IF", "ELSE", "WHILE") {
			b.before = append(b.before, control{i, "THEN"})
			b.pop()
		}
		for b.topIs(o.at, "ENDOF") {
			b.open = b.open[:len(b.open)-1]
		}
		for range b.loops[o.at] {
			b.before = append(b.before, control{i, "BEGIN"})
			b.open = append(b.open, opening{"BEGIN", o.at})
		}
		if o.role != plain && !b.add(i, o) {
			return b.structure, false
		}
	}
	// A loop may stand open at DOES>, or a branch lead past it.
	return b.structure, len(b.open) == 0
}

func (b *builder) replace(i int, word string) { b.instead = append(b.instead, control{i, word}) }

func (b *builder) topIs(target int, words ...string) bool {
	last := len(b.open) - 1
	return last >= 0 && b.open[last].target == target && slices.Contains(words, b.open[last].word)
}

func (b *builder) push(i int, word string, target int) {
	b.replace(i, word)
	b.open = append(b.open, opening{word, target})
}

func (b *builder) pop() { b.open = b.open[:len(b.open)-1] }

// add reports whether op i fits what is open.
func (b *builder) add(i int, o op) bool {
	isForward := o.value > o.at
	switch {
	case o.role == startsLoop:
		b.push(i, o.source, 0)
	case o.role == endsLoop && b.topIs(0, "DO", "?DO"):
		b.pop()
	case o.role == otherCondition:
		b.replace(i, o.source)
		b.open = append(b.open, opening{"IF", o.value})
		return isForward
	case o.role == branchUnlessEqual:
		b.push(i, "OF", o.value)
	case (o.role == endsCase || o.role == branch) && b.topIs(o.end, "OF"):
		b.pop()
		b.push(i, "ENDOF", o.value)
	case o.role == endsLoop || o.role == endsCase:
		return false
	case o.role == branchIfZero && isForward:
		b.addCondition(i, o)
	case o.role == branch && isForward && b.topIs(o.end, "IF", "WHILE"):
		b.pop()
		b.push(i, "ELSE", o.value)
	case o.role == branch || o.role == branchIfZero:
		return !isForward && b.closeLoop(i, o)
	}
	return true
}

// addCondition takes a branch for WHILE if it leaves the loop that it stands in.
func (b *builder) addCondition(i int, o op) {
	last := len(b.open) - 1
	if last >= 0 && b.open[last].word == "BEGIN" {
		ends := b.loops[b.open[last].target]
		if next, _ := slices.BinarySearch(ends, o.end); next < len(ends) && o.value >= ends[next] {
			b.replace(i, "WHILE")
			b.open = slices.Insert(b.open, last, opening{"WHILE", o.value})
			return
		}
	}
	b.push(i, "IF", o.value)
}

func (b *builder) closeLoop(i int, o op) bool {
	if !b.topIs(o.value, "BEGIN") {
		return false
	}
	b.pop()
	hasWhile := b.topIs(o.end, "WHILE")
	switch {
	case o.role == branchIfZero:
		b.replace(i, "UNTIL")
	case hasWhile || b.endsAllWhiles:
		b.replace(i, "REPEAT")
	default:
		b.replace(i, "AGAIN")
	}
	if hasWhile && o.role == branch {
		b.pop()
	}
	for b.endsAllWhiles && b.topIs(o.end, "WHILE") {
		b.pop()
	}
	return true
}
