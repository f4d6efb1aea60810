package salvage

import (
	"cmp"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// Error returns the problem that d is, for items that are called unit, or else strings. first is the problem that the
// plain reading has at its start, if any.
func (d Damage) Error(first *fault.Error, unit string) *fault.Error {
	err := fault.New(fault.Damaged, fmt.Sprintf("%s no sound %s%s", d.bytesHold(), cmp.Or(unit, "string"), d.cause()))
	if d.IsOneItem {
		err = first
	} else if first != nil && !first.Warning && first.Code != fault.Truncated {
		err.Message, err.Hint = err.Message+" ("+first.Message+")", first.Hint
	}
	if m := d.Mend; m != nil {
		err.Hint = fmt.Sprintf("0x%02X in the place of the 0x%02X at offset %d would mend it", m.To, m.From, m.Offset)
		if m.To+1 == m.From && d.Slots == 0 {
			err.Hint += ", unless the string has lost a character"
		}
	}
	err.Damage = &fault.Damage{Start: d.Start, End: d.End, Mend: d.Mend}
	return err
}

// Warning is [Damage.Error] for a reading that goes on as if nothing were wrong.
func (d Damage) Warning(unit string) *fault.Error {
	unit = cmp.Or(unit, "string")
	err := fault.Warn(fault.Damaged, fmt.Sprintf("%s no sound %s%s, so the %ss from here on may be wrong", d.bytesHold(), unit, d.cause(), unit))
	err.Damage = &fault.Damage{Start: d.Start, End: d.End, Mend: d.Mend}
	return err.At(d.Start, 0).Try("--on-error salvage finds the way back into step")
}

// Suspicion is the warning for a [Finder.Suspect].
func (d Damage) Suspicion() *fault.Error {
	warning := fault.Warn(fault.Control, "the strings from here have control characters, unlike all others, and may be damaged")
	return warning.At(d.Start, 0).Try("inspect shows them")
}

func (d Damage) bytesHold() string {
	if d.End-d.Start == 1 {
		return fmt.Sprintf("byte %d is", d.Start)
	}
	return fmt.Sprintf("the %d bytes from %d to %d hold", d.End-d.Start, d.Start, d.End-1)
}

func (d Damage) cause() string {
	switch {
	case d.Shift < 0:
		return ", and lack " + fault.Count(-d.Shift, "byte")
	case d.Shift > 0:
		return ", and have " + fault.Count(d.Shift, "byte") + " too many"
	}
	return ""
}

// Part returns d for inspection. It takes its bytes, and the number of the item that it is.
func (d Damage) Part(damaged []byte, number int64) format.Part {
	p := format.Part{Kind: format.Damaged, Offset: d.Start, Bytes: damaged, Number: number}
	if d.Slots > 0 {
		p.Room = d.End - d.Start - d.Shift
	}
	return p
}
