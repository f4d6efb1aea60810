package salvage

import (
	"cmp"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// Error returns the error that reports d. unit names the items, and is "string" if empty. first is the error
// that reading the file as it is gives at the start of d, or nil.
func (d Damage) Error(first *fault.Error, unit string) *fault.Error {
	err := fault.New(fault.Damaged, d.describe(unit))
	if d.IsOneItem {
		err = first
	} else if first != nil && !first.Warning && first.Code != fault.Truncated {
		err.Message, err.Hint = err.Message+" ("+first.Message+")", first.Hint
	}
	if m := d.Mend; m != nil {
		err.Hint = fmt.Sprintf("the byte at offset %d is 0x%02X, and 0x%02X would fit", m.Offset, m.From, m.To)
		if m.To+1 == m.From && d.Slots == 0 {
			err.Hint += ", unless the string has lost a character"
		}
	}
	err.Damage = &fault.Damage{Start: d.Start, End: d.End, Mend: d.Mend}
	return err
}

// Warning is like [Damage.Error], for a conversion that does not skip the damage.
func (d Damage) Warning(unit string) *fault.Error {
	unit = cmp.Or(unit, "string")
	err := fault.Warn(fault.Damaged, fmt.Sprintf("%s, so the %ss from here on may be wrong", d.describe(unit), unit))
	err.Damage = &fault.Damage{Start: d.Start, End: d.End, Mend: d.Mend}
	return err.At(d.Start, 0).Try("--on-error salvage skips the damaged bytes")
}

// Suspicion is the warning for a [Finder.Suspect].
func (d Damage) Suspicion() *fault.Error {
	warning := fault.Warn(fault.Control, "the strings from here have control characters, unlike all others, and may be damaged")
	return warning.At(d.Start, 0).Try("inspect shows them")
}

func (d Damage) describe(unit string) string {
	text := fmt.Sprintf("damaged %s in bytes %d to %d", cmp.Or(unit, "string"), d.Start, d.End-1)
	if d.End-d.Start == 1 {
		text = fmt.Sprintf("damaged %s in byte %d", cmp.Or(unit, "string"), d.Start)
	}
	switch {
	case d.Shift < 0:
		text += ", with " + fault.Count(-d.Shift, "byte") + " missing"
	case d.Shift > 0:
		text += ", with " + fault.Count(d.Shift, "byte") + " too many"
	}
	return text
}

// Part returns d as a part for inspect. damaged holds its bytes, and number is its position among the items.
func (d Damage) Part(damaged []byte, number int64) format.Part {
	p := format.Part{Kind: format.Damaged, Offset: d.Start, Bytes: damaged, Number: number}
	if d.Slots > 0 {
		p.Room = d.End - d.Start - d.Shift
	}
	return p
}
