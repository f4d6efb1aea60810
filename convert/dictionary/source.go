package dictionary

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// This file writes words as Forth.

// Source returns the definition of w as Forth, on one line. Numbers are decimal. What cannot be read, and machine code,
// stands in parentheses.
func (s *System) Source(w *Word) string { return strings.Join(s.appendPhrases(nil, w), " ") }

// Listing returns the definitions of all words in their order, in lines that are broken at 79 columns where they can be.
func (s *System) Listing() []byte {
	const width, indent = 79, "   "
	const usualLine = 64
	text := append(make([]byte, 0, usualLine*len(s.Words)), `\ Made from a saved system like `+s.Family+" by forthstr. It does not convert back: keep the program.\n"...)
	text = append(text, `\ A word with no header has a label, such as _1A2B, made of its address.`+"\n"...)
	for _, warning := range s.Warnings {
		text = append(text, `\ Warning: `+warning+".\n"...)
	}
	text = append(text, "\nDECIMAL\n"...)
	vocabulary := ""
	var phrases []string
	for _, w := range s.Words {
		if w.Vocabulary != vocabulary && w.Vocabulary != "" {
			vocabulary, text = w.Vocabulary, append(text, "\n"+w.Vocabulary+" DEFINITIONS\n"...)
		}
		phrases = s.appendPhrases(phrases[:0], w)
		lineStart := len(text)
		text = append(text, phrases[0]...)
		for _, phrase := range phrases[1:] {
			line := text[lineStart:]
			if len(line)+len(phrase) >= width && utf8.RuneCount(line)+utf8.RuneCountInString(phrase) >= width {
				lineStart = len(text) + 1
				text = append(text, "\n"+indent...)
			} else {
				text = append(text, ' ')
			}
			text = append(text, phrase...)
		}
		text = append(text, '\n')
	}
	return text
}

// appendPhrases appends the source of w in parts that each must stay on one line.
func (s *System) appendPhrases(phrases []string, w *Word) []string {
	defining := w.Definer + " " + w.Name
	switch {
	case w.Kind == Colon:
		phrases = s.appendThread(append(phrases, defining), w, w.thread)
	case w.Kind == Code:
		phrases = append(s.appendCode(append(phrases, defining), w), "END-CODE")
	case w.Kind == Alias && w.target != nil:
		phrases = append(phrases, "' "+w.target.Name+" "+defining)
	case w.Kind == Alias:
		phrases = append(phrases, "( ? a word that is not in the file ) "+defining)
	case w.Kind == Constant:
		phrases = append(phrases, number(w.Value)+" "+defining)
	case w.Kind == Variable:
		phrases = append(phrases, s.variable(w)...)
	case w.Kind == User:
		phrases = append(phrases, fmt.Sprintf("%s ( at offset %d )", defining, s.userOffset(w)))
	case w.Kind == Deferred:
		phrases = append(phrases, defining, s.action(w))
	case w.Kind == Vocabulary:
		phrases = append(phrases, "VOCABULARY "+w.Name)
	default:
		phrases = append(phrases, s.created(w)...)
	}
	if w.IsImmediate {
		phrases = append(phrases, "IMMEDIATE")
	}
	return phrases
}

// number formats a cell. Values just below 65536 are shown as negative; other large ones are more likely masks or
// addresses.
func number(value int) string {
	const leastNegative = -4096
	if n := signed(value); n >= leastNegative {
		return strconv.Itoa(n)
	}
	return strconv.Itoa(value & 0xFFFF)
}

// nameOf gives a word with no header the name of an alias, if it has one. So it does if that is a number, as 0 is for FALSE.
func (s *System) nameOf(w *Word) string {
	if w.alias != nil && (!w.HasHeader || isNumber(w.alias.Name)) {
		return w.alias.Name
	}
	return w.Name
}

func isNumber(name string) bool {
	_, err := strconv.Atoi(name)
	return err == nil
}

func (s *System) variable(w *Word) []string {
	switch {
	case s.shape.linksAfter && s.startsString(w.body, w.end):
		return s.appendData([]string{"0 VARIABLE " + w.Name, "-2 ALLOT"}, w.body, w.end)
	case s.shape.linksAfter: // whose VARIABLE takes its value
		return s.appendData([]string{number(w.Value) + " VARIABLE " + w.Name}, w.body+cell, w.end)
	case w.Value == 0:
		return []string{"VARIABLE " + w.Name}
	}
	return []string{"VARIABLE " + w.Name, number(w.Value) + " " + w.Name + " !"}
}

func (s *System) userOffset(w *Word) int {
	if definer := s.byName["USER"]; w.end-w.body == 1 || (definer != nil && definer.thread != nil && s.mentions(definer, "C,")) {
		return s.byteAt(s.origin + w.body)
	}
	return s.fetch(w.body)
}

// action says what a deferred word runs. One that each task has for itself holds only an offset.
func (s *System) action(w *Word) string {
	const mostUserBytes = 256
	address := s.fetch(w.body)
	switch {
	case address >= 0 && address < mostUserBytes:
		return fmt.Sprintf("( of the task, at offset %d )", address)
	case address == nowhere || s.at(address) == nil:
		return fmt.Sprintf("( ? it runs the code at $%04X )", uint16(address))
	}
	return "' " + s.nameOf(s.at(address)) + " IS " + w.Name
}

func (s *System) appendCode(phrases []string, w *Word) []string {
	if w.doer != w.body {
		return append(phrases, fmt.Sprintf("( the code at $%04X )", uint16(w.doer)))
	}
	return s.appendHex(phrases, w.body, w.end)
}

// appendHex appends the bytes from one address up to another as comments.
func (s *System) appendHex(phrases []string, start, end int) []string {
	const perLine, digits = 22, "0123456789ABCDEF"
	data := s.bytes(start, end)
	for ; len(data) > 0; data = data[min(perLine, len(data)):] {
		text := make([]byte, 0, 3*perLine+3)
		text = append(text, '(')
		for _, b := range data[:min(perLine, len(data))] {
			text = append(text, ' ', digits[b>>4], digits[b&0xF])
		}
		phrases = append(phrases, string(text)+" )")
	}
	return phrases
}

func (s *System) appendThread(phrases []string, w *Word, t *thread) []string {
	shape, isNested := s.structureOf(t)
	var isTarget map[int]bool
	if !isNested {
		isTarget = make(map[int]bool)
		for _, o := range t.ops {
			isTarget[o.value] = isTarget[o.value] || s.hasTarget[o.role]
		}
	}
	for i, o := range t.ops {
		if !isNested && isTarget[o.at] {
			phrases = append(phrases, fmt.Sprintf("( L%d: )", o.at-t.start))
		}
		for isNested && len(shape.before) > 0 && shape.before[0].index == i {
			phrases, shape.before = append(phrases, shape.before[0].word), shape.before[1:]
		}
		followsLoop := i > 0 && t.ops[i-1].role == endsLoop && o.word == s.loopEnd
		isLast := i == len(t.ops)-1 && !t.isOpen
		switch {
		case !isNested && s.hasTarget[o.role]:
			phrases = append(phrases, fmt.Sprintf("%s ( to L%d )", s.nameOf(o.word), o.value-t.start))
		case isNested && len(shape.instead) > 0 && shape.instead[0].index == i:
			phrases, shape.instead = append(phrases, shape.instead[0].word), shape.instead[1:]
		case isLast:
			phrases = s.appendEnd(phrases, w, t, o)
		case o.role == quotingSized && s.sizedText(t.ops[:i], o.at) != nil: // in place of its length
			phrases[len(phrases)-1] = o.source + " " + s.decode(s.sizedText(t.ops[:i], o.at)) + `"`
		case !followsLoop && o.role != marker:
			phrases = append(phrases, s.phraseOf(w, t, i))
		}
	}
	switch {
	case t.isBroken:
		return append(phrases, fmt.Sprintf("( ? no word at offset %d of the file, so the rest is not read )", t.end))
	case t.isOpen:
		return append(phrases, ";", "( which is not stored )")
	}
	return phrases
}

func (s *System) appendEnd(phrases []string, w *Word, t *thread, o op) []string {
	switch {
	case t.does != nil:
		return s.appendThread(append(phrases, "DOES>"), w, t.does)
	case o.role == endsWithUse:
		return append(phrases, fmt.Sprintf(";USES ( the code at $%04X )", o.value))
	case o.role == endsInCode:
		return append(s.appendHex(append(phrases, ";CODE"), o.value, w.end), "END-CODE")
	}
	return append(phrases, ";")
}

// phraseOf returns the source of op i, which is no branch.
func (s *System) phraseOf(w *Word, t *thread, i int) string {
	o := t.ops[i]
	name := o.source
	if name == "" || o.role == exit {
		name = s.nameOf(o.word)
	}
	switch {
	case o.textAt > 0 && o.source == "": // the source has laid the string down itself
		return name + ` [ ," ` + s.decode(s.counted(o.textAt)) + `" ]`
	case o.textAt > 0:
		return name + " " + s.decode(s.counted(o.textAt)) + `"`
	case o.role == literal && s.isTicked(t, i):
		return "['] " + s.nameOf(s.at(o.value))
	case o.role == byteLiteral && s.hasSignedBytes:
		return strconv.Itoa(int(int8(o.value)))
	case o.role == literal || o.role == byteLiteral:
		return number(o.value)
	case o.role == naming && s.at(o.value) != nil:
		return name + " " + s.nameOf(s.at(o.value))
	case o.role == naming:
		return fmt.Sprintf("%s ( ? the code at $%04X )", name, o.value)
	case o.word == w:
		return "RECURSE"
	case o.word.IsImmediate && o.source == "":
		return "[COMPILE] " + name
	}
	return name
}

// isTicked reports whether a literal should be shown as ['] NAME. Any number could match an address by chance, so
// round numbers do not count unless the next word takes an address. In fig-Forth, ' gives the body instead.
func (s *System) isTicked(t *thread, i int) bool {
	const leastOdd, power = 512, 64
	value := t.ops[i].value
	if s.at(value) == nil || s.shape.linksAfter || s.isSegmented {
		return false
	}
	if i+1 < len(t.ops) && (t.ops[i+1].source == "IS" || t.ops[i+1].word.key == ">BODY") {
		return true
	}
	isRound := value%10 == 0 || value%power == 0 || value%power == power-1
	return value >= leastOdd && !isRound && s.at(value).HasHeader
}

// Uses returns the words that the [System.Source] of w names, in that order. They are those that were compiled, whatever
// other words have their names. Words such as IF, which only compile others, are not among them.
func (s *System) Uses(w *Word) (used []*Word) {
	add := func(word *Word) {
		if word != nil && word.Name != s.nameOf(word) {
			word = word.alias
		}
		if word != nil {
			used = append(used, word)
		}
	}
	for t := w.thread; t != nil; t = t.does {
		for i, o := range t.ops {
			if isLast := i == len(t.ops)-1 && !t.isOpen; o.word != w && !isLast && (o.source == "" || o.source == o.word.key || o.role == exit) && o.role != byteLiteral {
				add(o.word)
			}
			if o.role == naming || (o.role == literal && s.isTicked(t, i)) {
				add(s.at(int(uint16(o.value))))
			}
		}
	}
	switch {
	case w.Kind == Alias && w.target != nil:
		used = append(used, w.target)
	case w.Kind == Deferred:
		add(s.at(int(uint16(s.fetch(w.body)))))
		add(w)
	case w.Kind == Created && s.namesIn(w) != nil:
		for at := w.body; at+cell <= w.end; at += cell {
			add(s.at(s.fetch(at)))
		}
	}
	return used
}
