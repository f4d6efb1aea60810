package records

import (
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

// A lossCheck warns of the first bytes of a record that its row would not give back.
type lossCheck struct {
	*table
	mayLose []riskyField
	// A conversion tells only the first warning of each code, so no other need be looked for.
	warnsOnce                bool
	hasPadding, hasOtherByte bool
}

// A riskyField can have such bytes.
type riskyField struct {
	*record.Column
	hasGap bool
}

func newLossCheck(t *table, env format.Env) *lossCheck {
	check := &lossCheck{table: t, warnsOnce: env.IsConversion}
	for _, c := range t.fields {
		if t.mayLose(c) {
			check.mayLose = append(check.mayLose, riskyField{c, hasGap(c)})
		}
	}
	return check
}

// mayLose is false of the skip field that holds the bits of the options null and short.
func (t *table) mayLose(c *record.Column) bool {
	if c.Type == record.Skip {
		return !t.hasBits
	}
	return !c.HasBits() && (hasGap(c) || !c.IsAlwaysExact())
}

func hasGap(c *record.Column) bool {
	return c.Type == record.Skip || (c.Type.IsText() && c.Type != record.Padded)
}

// ofFrame takes a record of the layout's size, with any filler after it at the end of a block.
func (l *lossCheck) ofFrame(data []byte) *format.Error {
	isUnused := l.places.IsUnused(l.layout, data[:l.size])
	if isUnused && data[0] != l.places.Unused {
		return l.ofUnused(data[0])
	}
	if l.hasPadding {
		return nil
	}
	warning := l.ofGap(data[l.size:], "the end of the block", l.fill())
	for i := 0; i < len(l.mayLose) && warning == nil && !isUnused; i++ {
		c := l.mayLose[i]
		if slot := data[c.Offset:][:c.Size]; c.hasGap || !c.Exact(slot) {
			warning = l.ofSlot(c.Column, slot)
		}
	}
	return warning
}

func (l *lossCheck) ofUnused(all byte) *format.Error {
	if l.hasOtherByte {
		return nil
	}
	l.hasOtherByte = l.warnsOnce
	warning := fault.Warn(fault.Unused, fmt.Sprintf("this unused record is all 0x%02X", all))
	return warning.Try(fmt.Sprintf("to write empty rows back with that byte, add unused=0x%02X", all))
}

func (l *lossCheck) ofSlot(c *record.Column, slot []byte) *format.Error {
	if !c.Exact(slot) {
		return l.warn(fmt.Sprintf("%s is stored as %s, which its value would not give back", c.Name, fault.Quote(slot)))
	}
	fill := l.fill()
	if c.HasFill {
		fill = c.Fill
	}
	_, _, gap := c.Span(slot)
	return l.ofGap(slot[gap:], c.Name, fill)
}

func (l *lossCheck) ofGap(gap []byte, name string, fill byte) *format.Error {
	switch {
	case sniff.AllOf(gap, fill):
		return nil
	case name == "":
		return l.warn(fmt.Sprintf("skip passes over %s, which the type bytes would keep", fault.Quote(gap)))
	}
	return l.warn(fmt.Sprintf("the padding of %s holds %s, not the fill byte 0x%02X", name, fault.Quote(gap), fill))
}

func (l *lossCheck) warn(message string) *format.Error {
	l.hasPadding = l.warnsOnce
	return fault.Warn(fault.Padding, message)
}
