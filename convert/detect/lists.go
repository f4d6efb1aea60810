package detect

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/internal/transcode"
)

// A trial reads a sample with one spec, and notes how well that goes.
type trial struct {
	spec string
	cut  bool // the file goes on after the sample

	text              []byte // the strings, joined
	strings           int    // that are not empty
	nulls, innerNulls int    // at the end, and between others
	number            int64  // of the last string
	marks             int    // counts and terminators that text would not hold
	odd, layout       int    // control characters in strings
	padding           []byte
	stale, fields     bool // padding holds old characters; it holds other data
	broken            bool // the last string is cut
}

var errMisfit = errors.New("the spec does not fit")

// bestList returns the list of strings that accounts for most of data, and
// whether it goes before the formats of plain text.
func bestList(data []byte) (s shape, marked bool) {
	var best *trial
	for _, spec := range listSpecs(data) {
		// Most specs fail at once, so a short trial comes first.
		if try(spec, data, 2<<10) == nil {
			continue
		}
		if t := try(spec, data, sampleSize); t != nil && t.convincing() && (best == nil || t.score() > best.score()) {
			best = t
		}
	}
	if best == nil {
		return shape{}, false
	}
	return best.shape(), best.marked() || best.layout == 0 && best.strings >= 3 && sniff.Text(data[:min(len(data), sampleSize)])
}

// listSpecs returns the specs to try, the simplest first.
func listSpecs(data []byte) []string {
	specs := []string{"counted", "counted:align=2", "counted:nul", "counted:nul,align=2", "zstring", "zstring:align=2",
		"counted:width=2,order=little", "counted:width=2,order=big"}
	size := len(bytes.TrimRight(data, "\x1A"))
	for slot := 4; slot <= 256 && 2*slot <= size; slot++ {
		if size%slot != 0 && len(sniff.TrimFiller(data[size-size%slot:])) > 0 {
			continue
		}
		if int(data[0]) < slot && int(data[slot]) < slot {
			specs = append(specs, fmt.Sprintf("counted:slot=%d", slot))
		}
		if data[slot-1] == 0 && data[2*slot-1] == 0 {
			specs = append(specs, fmt.Sprintf("zstring:slot=%d", slot))
		}
	}
	return specs
}

// try returns nil if spec cannot read the first size bytes of data as text.
func try(spec string, data []byte, size int) *trial {
	t := &trial{spec: spec, cut: size < len(data)}
	if convert.Inspect(bytes.NewReader(data[:min(size, len(data))]), mustParse(spec), t.part) != nil {
		return nil
	}
	return t
}

func (t *trial) part(p convert.Part) error {
	if p.Number > t.number {
		t.number = p.Number
		t.nulls++
	}
	switch p.Kind {
	case convert.Chars:
		t.strings, t.innerNulls, t.nulls = t.strings+1, t.innerNulls+t.nulls-1, 0
		t.text = append(append(t.text, p.Bytes...), ' ')
		for _, c := range p.Bytes {
			if isLayout(c) {
				t.layout++
			} else if transcode.IsControl(c) {
				t.odd++
			}
		}
		if t.odd > 4+len(t.text)/200 {
			return errMisfit
		}
	case convert.Count, convert.Terminator:
		t.marks += oneIf(bytes.ContainsFunc(p.Bytes, func(r rune) bool { return r < ' ' && !isLayout(byte(r)) }))
	case convert.Padding:
		t.padding = append(t.padding, p.Bytes...)
		old := bytes.TrimRight(p.Bytes, "\x00\x1A")
		t.stale = t.stale || len(bytes.TrimRight(old, " ")) > 0
		t.fields = t.fields || transcode.CountControls(old) > 0
	case convert.Problem:
		if err := p.Err; !err.Warning && (err.Code == convert.ErrTooLong || t.broken) {
			return errMisfit
		} else if !err.Warning {
			t.broken = true
		}
	}
	if t.broken && p.Kind == convert.Chars {
		return errMisfit // the error was not at the end
	}
	return nil
}

func isLayout(c byte) bool { return strings.IndexByte("\a\t\n\f\r\x1B", c) >= 0 }

func (t *trial) slotted() bool { return strings.Contains(t.spec, "slot") }

// marked reports whether a fair share of the counts or terminators could not be
// part of a text. Any long run of printable bytes reads as counted strings, but
// for its last.
func (t *trial) marked() bool { return 10*t.marks >= t.strings }

func (t *trial) convincing() bool {
	if (t.broken || t.cut || t.slotted()) && !t.marked() {
		return false
	}
	least := 1
	switch {
	case t.broken && !t.cut:
		least = 8
	case t.stale && !t.fields || t.marks == 0:
		least = 3
	case t.slotted() || strings.HasPrefix(t.spec, "zstring"):
		least = 2
	}
	chars := len(t.text) - t.strings
	return t.strings >= least && chars >= max(2*t.strings, 3) && chars <= 200*t.strings && readable(t.text) &&
		200*t.odd <= chars && 12*t.layout <= chars && (t.marks > 0 || t.layout == 0) &&
		(t.innerNulls <= t.strings || t.slotted() && !t.stale) && (t.slotted() || !t.fields)
}

// score favours the spec that leaves the least unexplained.
func (t *trial) score() int {
	score := 2*(len(t.text)-t.strings) - t.innerNulls - 8*(t.odd+t.layout) - 9*oneIf(t.broken && !t.cut)
	if !strings.HasPrefix(t.spec, "zstring") {
		score += 2 * t.strings // to a zstring, a count is a character
	}
	return score
}

func (t *trial) shape() shape {
	if t.fields {
		_, slot, _ := strings.Cut(t.spec, "=")
		return shape{reason: "perhaps records of " + slot + " bytes, which need a layout"}
	}
	s := shape{t.spec, 0.95, fmt.Sprintf("%d strings of text, one after another", t.strings)}
	add := func(option string) {
		if strings.Contains(s.spec, ":") {
			s.spec += "," + option
		} else {
			s.spec += ":" + option
		}
	}
	if len(t.padding) > 0 && len(bytes.Trim(t.padding, " ")) == 0 {
		add("fill=0x20")
	}
	if t.nulls > 1 && t.innerNulls == 0 && !t.cut && !t.slotted() {
		add("until-empty")
	}
	switch {
	case t.broken && !t.cut:
		s.confidence, s.reason = 0.7, s.reason+", of which the last is cut"
	case t.stale && t.slotted():
		s.confidence, s.reason = 0.7, s.reason+", with old characters or further fields in their slots"
	case t.strings < 3 || !t.marked():
		s.confidence = 0.6
	case t.strings < 8:
		s.confidence = 0.85
	}
	return s
}

// textOf returns the characters of a file whose format is spec.
func textOf(data []byte, spec string) (text []byte) {
	if !strings.HasPrefix(spec, "counted") && !strings.HasPrefix(spec, "zstring") {
		// A block that was never written holds no text.
		return bytes.ReplaceAll(data, bytes.Repeat([]byte{0xE5}, 64), nil)
	}
	_ = convert.Inspect(bytes.NewReader(data), mustParse(spec), func(p convert.Part) error { // nothing here can fail
		if p.Kind == convert.Chars {
			text = append(append(text, p.Bytes...), '\n')
		}
		return nil
	})
	return text
}
