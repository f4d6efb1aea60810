package frame

import (
	"bytes"
	"cmp"
	"fmt"
	"hash/crc32"
	"math/bits"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/salvage"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
)

// The costs of what a list holds beside its text.
const (
	nullString   = 6 * textscore.Bit
	nextNull     = 1 * textscore.Bit // of one that follows another
	stalePadding = 3 * textscore.Bit // beside the cost of its characters
	cutString    = 12 * textscore.Bit
	damageCost   = 64 * textscore.Bit // beside that of its bytes, so that no format gets by with some where another has none

	// OptionCost is that of naming one option of a spec, and SlotCost that of a slot.
	OptionCost = 3 * textscore.Bit
	SlotCost   = 8 * textscore.Bit

	// hopeless is how far a trial may fall behind the baseline.
	hopeless = 48 * textscore.Bit
)

// Rules say how a trial judges a list.
type Rules struct {
	// List holds the strings to what messages and names are: short, and with few
	// control characters.
	List bool
	// Damaged, if set, holds the options of the splitter, and lets the list have some damage.
	Damaged *Layout
}

// A Trial is a sample as one splitter reads it.
type Trial struct {
	Score textscore.Score // of the window

	// These count in all of the sample.
	Strings    int  // that are not empty
	InnerNulls int  // null strings before the last other one
	LastNulls  int  // and after it
	Stale      int  // gaps that hold old characters, of unknown origin
	BlankGaps  bool // all gaps hold blanks
	Broken     bool // the last string is cut
	Damage     []salvage.Damage

	sample    *format.Sample
	decoder   Decoder
	text      []byte // the strings that hold a byte above 0x7F or are in the window
	decoded   []byte
	digest    uint32
	controls  int
	marked    int    // strings with a control character for their count or end
	lengths   uint64 // a bit for each length that has come, modulo 64
	gaps      int
	previous  []byte // the last frame
	nextCheck int
}

// Try reads s with splitter, and returns nil as soon as that does not give text.
func Try(s *format.Sample, splitter Splitter, rules Rules) *Trial {
	t := tryAround(nil, s, splitter, rules)
	if rules.Damaged == nil {
		return t
	}
	if damage := findDamage(s, rules.Damaged.Shape(splitter)); damage != nil {
		return cmp.Or(tryAround(damage, s, splitter, rules), t)
	}
	return t
}

// tryAround is Try for the bytes outside of some damage.
func tryAround(damage []salvage.Damage, s *format.Sample, splitter Splitter, rules Rules) *Trial {
	t := &Trial{sample: s, BlankGaps: true, Damage: damage}
	t.decoder, _ = splitter.(Decoder)
	data, window := s.Data, len(s.Window())
	if s.IsWhole() {
		data = data[:max(len(bytes.TrimRight(data, "\x1A")), 1)]
	}
	for pos := 0; pos < len(data); {
		if len(damage) > 0 && damage[0].Start <= int64(pos) {
			end := int(damage[0].End)
			t.Score.Bits += s.Baseline(end) - s.Baseline(pos) + damageCost
			pos, damage = end, damage[1:]
			continue
		}
		f, ok := splitter.Split(data[pos:], int64(pos), s.IsWhole())
		if !ok || f.Role == EndMark || f.isFiller(data[pos:]) {
			break
		}
		if f.Problem != nil && !f.Problem.Warning {
			if !f.Cut {
				return nil
			}
			t.Broken = true
			t.Score.Bits += cutString
		}
		text := t.text
		if f.Role == String && !t.add(f, data[pos:pos+f.Size], window-pos, rules) {
			return nil
		}
		if t.touchesDamage(pos, pos+f.Size) { // a little junk in it would pass for letters of some charset
			t.text = text
		}
		pos += f.Size
		if t.isHopeless(pos, window) {
			return nil
		}
	}
	t.BlankGaps = t.BlankGaps && t.gaps > 0
	if (rules.List && !t.isList()) || len(t.Damage)*stringsForDamage > t.Strings {
		return nil
	}
	return t
}

func (t *Trial) damages() int {
	if t.Broken {
		return len(t.Damage) + 1
	}
	return len(t.Damage)
}

func (t *Trial) touchesDamage(start, end int) bool {
	i, _ := slices.BinarySearchFunc(t.Damage, int64(start), func(d salvage.Damage, at int64) int { return cmp.Compare(d.End, at) })
	return i < len(t.Damage) && t.Damage[i].Start <= int64(end)
}

// add takes a frame of which so many bytes lie in the window, and reports whether
// the trial can go on.
func (t *Trial) add(f Frame, stored []byte, inWindow int, rules Rules) bool {
	text := stored[f.Start:f.End]
	if t.decoder != nil {
		t.decoded = t.decoder.Decode(t.decoded[:0], text)
		text = t.decoded
	}
	gapCost, plausible := t.judgeGap(stored, f.Gap)
	t.previous = stored
	if inWindow > 0 {
		t.score(text, len(stored), inWindow, gapCost)
	}
	if len(text) == 0 {
		t.LastNulls++
		return plausible
	}
	t.Strings++
	t.lengths |= 1 << (len(text) % 64)
	if hasMark(stored[:f.Start]) || hasMark(stored[f.End:f.Gap]) {
		t.marked++
	}
	t.InnerNulls += t.LastNulls
	t.LastNulls = 0
	if inWindow > 0 || !sniff.IsASCII(text) {
		t.text = append(append(t.text, text...), '\n')
	}
	if transcode.IndexControl(text) >= 0 {
		t.controls += sniff.CountOddControls(text)
	}
	return plausible && (!rules.List || t.controls <= 2+t.Strings/20)
}

func hasMark(data []byte) bool {
	return slices.ContainsFunc(data, func(b byte) bool { return b < ' ' && b != '\t' && b != '\n' && b != '\r' })
}

// score counts only that share of a frame which lies in the window, so that all
// trials are scored on the same bytes.
func (t *Trial) score(text []byte, size, inWindow int, gapCost textscore.Bits) {
	before := t.Score.Bits
	t.Score.Add(text)
	switch {
	case len(text) > 0:
		t.Score.Bits += textscore.End
		t.digest = crc32.Update(t.digest+1, crc32.IEEETable, text)
	case t.LastNulls > 0:
		t.Score.Bits += nextNull
	default:
		t.Score.Bits += nullString
	}
	t.Score.Bits += gapCost
	if inWindow < size {
		t.Score.Bits = before + (t.Score.Bits-before)*textscore.Bits(inWindow)/textscore.Bits(size)
	}
}

// judgeGap returns the cost of the padding of a frame. Old characters are cheap if
// the frame before has them too, as when a program reuses its buffer. Other data in
// the gaps means that these are records.
func (t *Trial) judgeGap(stored []byte, start int) (cost textscore.Bits, plausible bool) {
	gap := stored[start:]
	if len(gap) == 0 {
		return 0, true
	}
	t.gaps++
	blank := sniff.AllOf(gap, ' ')
	t.BlankGaps = t.BlankGaps && blank
	old := bytes.TrimRight(gap, "\x00 ")
	switch {
	case len(old) == 0:
		return 0, true
	case len(gap) == 1:
		return 8 * textscore.Bit, true
	case len(t.previous) == len(stored) && bytes.Equal(t.previous[start:], gap):
		return stalePadding, true
	}
	t.Stale++
	return stalePadding + textscore.End + textscore.Of(old), sniff.CountOddControls(old) == bytes.Count(old, []byte{0}) && bytes.Count(old, []byte{0}) <= 2
}

// isHopeless compares with the baseline now and then, which is not cheap.
func (t *Trial) isHopeless(pos, window int) bool {
	if pos < t.nextCheck || pos > window {
		return false
	}
	t.nextCheck = 2*pos + 128
	return t.Score.Bits > t.sample.Baseline(pos)+hopeless+damageCost*textscore.Bits(len(t.Damage))
}

// isList holds the strings to a mean of 2 to 200 characters, of which few are
// control characters.
func (t *Trial) isList() bool {
	s := &t.Score
	hasUsualLength := s.Chars >= max(2*s.Strings, 3) && s.Chars <= 200*s.Strings
	hasFewControls := 200*s.Controls() <= s.Chars && 8*s.Layout() <= s.Chars
	isText := hasUsualLength && hasFewControls && s.IsProse() && !s.Stutters()
	// Any text reads as counted strings, since any letter is a valid count. Unless a tenth
	// of the strings are marked, they must vary in length and end with the file.
	if 10*t.marked < t.Strings && (t.Broken || t.Stale > 0 || bits.OnesCount64(t.lengths) < 2) {
		return false
	}
	// Short strings of high bytes are numbers and pixels more often than words.
	if 3*s.High() > s.Chars && (s.Chars < 5*s.Strings || t.Strings < 4) {
		return false
	}
	isShortAndCut := t.Broken && t.Strings < 8
	hasSlots := t.gaps >= t.Strings+t.InnerNulls && len(t.previous) > 3 // of which many may be empty
	return isText && !isShortAndCut && (t.InnerNulls <= t.Strings || hasSlots)
}

// Guess returns t as the guess for f, whose options the caller has yet to charge.
func (t *Trial) Guess(f format.Format, reason string) format.Guess {
	if len(t.Damage) > 0 {
		d := t.Damage[0]
		reason += fmt.Sprintf(", with damage in the %s from offset %d", fault.Count(d.End-d.Start, "byte"), d.Start)
	}
	if len(t.Damage) > 1 {
		reason += " and in " + fault.Count(len(t.Damage)-1, "more place")
	}
	return format.Guess{Format: f, Reason: reason, Bits: t.Score.Bits, Strings: t.Score.Strings, Digest: t.digest, Damages: t.damages(), Text: func() []byte { return t.text }}
}

// ListGuess is Guess for a list with the given options, which it completes by what
// the trial has seen. cost is that of the format's own options.
func (t *Trial) ListGuess(f format.Format, o *Layout, cost textscore.Bits) format.Guess {
	g := t.Guess(f, fault.Count(t.Strings, "string")+" of text, one after another")
	g.Bits += OptionCost + cost
	if o.Align > 1 {
		g.Bits += OptionCost
	}
	if o.Slot > 0 {
		g.Bits += SlotCost
	}
	if t.BlankGaps {
		o.Range.Fill = ' '
	}
	o.UntilEmpty = t.LastNulls > 1 && t.InnerNulls == 0 && o.Slot == 0 && t.sample.IsWhole()
	switch {
	case t.Broken:
		g.Doubt(cutLimit(t.Strings), "of which the last is cut")
	case t.Stale > 0 && o.Slot > 0:
		g.Doubt(0.7, "with leftover characters or other fields in their slots")
	case t.Strings < 3:
		g.Doubt(0.6, "which is little to go by")
	}
	return g
}

// cutLimit is the most confidence in a list that is cut. Many strings do not follow one another by chance.
func cutLimit(strings int) float64 {
	if strings >= 2*stringsForDamage {
		return 0.9
	}
	return 0.7
}
