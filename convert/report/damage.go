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

// maxNeighbour is how many characters are shown of the strings around one.
const maxNeighbour = 400

type damage struct {
	Size   int64
	Places []damagedPlace
	Rest   int // places that are not shown

	all []damagedPlace
}

type damagedPlace struct {
	Position, Cause string
	Start, Width    float64 // in percent of the file
	Before, After   string  // the intact strings around it
	Bytes           string

	start, end int64 // in the file
	intact     int64 // how many strings come before it
}

// mark returns what stands in its place, among the strings or the rows.
func (p damagedPlace) mark() string { return "Damage: " + size(p.end-p.start) + " at " + p.Position }

// damageOf has no places if an edit has taken the damage out.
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
		return cut(intact[index], maxNeighbour)
	}
	_, _ = convert.Validate(bytes.NewReader(whole.data), whole.Spec, func(err *convert.Error) { // memory does not fail
		if at := err.Damage; at != nil {
			d.all = append(d.all, damagedPlace{Position: err.Position(), Cause: visibleName(err.Message), start: at.Start, end: at.End, intact: at.Before})
		}
	})
	d.Places, d.Rest = d.all[:min(len(d.all), maxDamages)], max(len(d.all)-maxDamages, 0)
	for i := range d.Places {
		p := &d.Places[i]
		p.Start, p.Width = 100*float64(p.start)/float64(d.Size), 100*float64(p.end-p.start)/float64(d.Size)
		if p.Before, p.After = stringAt(p.intact-1), stringAt(p.intact); !mayBeDeleted {
			p.Bytes = dump(whole.data[p.start:min(p.end, p.start+maxDumped)], p.start)
		}
	}
	return d
}
