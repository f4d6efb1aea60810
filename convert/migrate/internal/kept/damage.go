package kept

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/table/match"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// This file cuts the damaged bytes out of a file, so that the rest converts normally, and puts them back on
// restore.

// Salvaged is the proof of a file without its damage.
type Salvaged struct {
	*Proof
	Damage   []manifest.Damage
	Problems []*convert.Error // for each damage
}

// Salvage returns nil if data has no damage, or if cutting that out leaves no intact file.
func Salvage(data []byte, spec convert.Spec) *Salvaged {
	isList := spec.Format().Items == convert.Strings || spec.Format().Items == convert.Records
	if !isList || spec.Format().Scattered {
		return nil
	}
	s := new(Salvaged)
	var intact []byte
	var next, room int64
	var units, lastNumber int64 // the intact ones so far
	err := convert.InspectDamage(bytes.NewReader(data), spec, func(p convert.Part) error {
		if p.Kind == convert.Damaged && spec.Format().Items == convert.Records {
			room = p.Room
		}
		if p.Err == nil && p.Kind != convert.Damaged && p.Number > lastNumber {
			units, lastNumber = units+1, p.Number
		}
		if p.Err != nil && p.Err.Damage != nil {
			d := p.Err.Damage
			intact = append(append(intact, data[next:d.Start]...), make([]byte, room)...)
			s.Damage = append(s.Damage, manifest.Damage{Offset: d.Start, Bytes: data[d.Start:d.End], Room: room, After: new(units)})
			s.Problems, next, room = append(s.Problems, p.Err), d.End, 0
		}
		return nil
	})
	intact = append(intact, data[next:]...)
	if lost := len(data) - len(intact); err != nil || s.Damage == nil || lost > len(intact) || lost > maxKept/2 {
		return nil
	}
	if s.Proof, err = Prove(intact, spec); err != nil {
		return nil
	}
	return s
}

// withDamage inserts the damaged bytes into the intact part of a file.
func withDamage(intact []byte, damage []manifest.Damage) ([]byte, error) {
	if damage == nil {
		return intact, nil
	}
	var original []byte
	for _, d := range damage {
		before := d.Offset - int64(len(original))
		if before < 0 || d.Room < 0 || before > int64(len(intact))-d.Room {
			return nil, manifest.Refused("a damage lies outside its file")
		}
		if !sniff.AllOf(intact[before:][:d.Room], 0) {
			cause := fmt.Sprintf("a row would take the place of the damaged bytes at offset %d", d.Offset)
			return nil, fault.BadData(cause, "do not add, remove or move rows, or repair the original first, with convert --on-error salvage")
		}
		original = append(append(original, intact[:before]...), d.Bytes...)
		intact = intact[before+d.Room:]
	}
	return slices.Concat(original, intact), nil
}

// intactSize returns the size of the original without its damaged bytes.
func (ed *edit) intactSize() int {
	size := ed.entry.Size
	for _, d := range ed.entry.Damage {
		size += d.Room - int64(len(d.Bytes))
	}
	return int(size)
}

// putDamageBack puts each damage of an edited list behind the string that it followed.
func (ed *edit) putDamageBack() error {
	damage := slices.Clone(ed.entry.Damage)
	if damage == nil {
		return nil
	}
	if whole, err := withDamage(ed.Data, damage); err == nil && manifest.Digest(whole) == ed.entry.SHA256 {
		ed.Data = whole
		return nil
	}
	d, err := divide(ed.Data, ed.spec)
	if err != nil {
		return err
	}
	isUnplaced := func(d manifest.Damage) bool { return d.After == nil || d.Room > 0 }
	if ed.matching == nil || len(d.units) != len(ed.matching.From) || slices.ContainsFunc(damage, isUnplaced) {
		return ed.Lose("the manifest does not tell where its damaged bytes belong after an edit, so they would be left out", migrateAgain)
	}
	var next int    // the first new unit behind the damage
	var added int64 // by the damage before it
	for n := range damage {
		for i := min(int(*damage[n].After), len(ed.matching.To)) - 1; i >= 0; i-- {
			if j := ed.matching.To[i]; j != match.None {
				next = max(next, j+1)
				break
			}
		}
		damage[n].Offset = int64(d.before(next).end) + added
		added += int64(len(damage[n].Bytes))
	}
	ed.Data, err = withDamage(ed.Data, damage)
	return err
}
