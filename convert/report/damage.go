package report

import (
	"bytes"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/record"
)

// maxDamages is how many places of one file are shown.
const maxDamages = 100

type damage struct {
	Size   int64
	Places []damagedPlace
	Rest   int // places that are not shown
}

type damagedPlace struct {
	Position, Cause string
	Start, Width    float64 // in percent of the file
	Before, After   string  // the intact strings around it
	Bytes           string
}

// damageOf returns nil if an edit has taken the damage out.
func damageOf(whole part) *damage {
	d := &damage{Size: int64(len(whole.data))}
	var intact []string
	if whole.Spec.Format().Items == convert.Strings {
		intact = strings.Split(visible(string(stringsOf(whole.data, whole.Spec))), "\n")
	}
	layout, _ := whole.Spec.Layout() // it is in memory
	mayBeDeleted := layout != nil && slices.ContainsFunc(layout.Fields(), func(f record.Field) bool { return f.Deleted != "" })
	stringAt := func(index int64) string {
		if index < 0 || index >= int64(len(intact)) {
			return ""
		}
		return cut(intact[index], maxCell)
	}
	_, _ = convert.Validate(bytes.NewReader(whole.data), whole.Spec, func(err *convert.Error) { // memory does not fail
		at := err.Damage
		switch {
		case at != nil && len(d.Places) == maxDamages:
			d.Rest++
		case at != nil:
			d.Places = append(d.Places, damagedPlace{
				Position: err.Position(), Cause: visibleName(err.Message),
				Start: 100 * float64(at.Start) / float64(d.Size), Width: 100 * float64(at.End-at.Start) / float64(d.Size),
				Before: stringAt(at.Before - 1), After: stringAt(at.Before),
			})
			if !mayBeDeleted {
				d.Places[len(d.Places)-1].Bytes = dump(whole.data[at.Start:min(at.End, at.Start+maxDumped)], at.Start)
			}
		}
	})
	if d.Places == nil {
		return nil
	}
	return d
}
