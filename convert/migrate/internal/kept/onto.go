package kept

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
)

// This file converts the regions of a store. The manifest keeps the whole file, and an edited text is written onto
// it.

// Onto writes a text into the file of editor, as the data that spec reads. named is the spec that a migration
// has written it in, if any. The result has no Data.
func Onto(editor *convert.Editor, text []byte, form convert.Spec, named string, spec convert.Spec) (r Result, err error) {
	var warned Result
	editor.Warn = warned.warn
	defer func() { r.Warnings = append(r.Warnings, warned.Warnings...) }()
	if spec.Format().Items != convert.Records {
		err = editor.Rewrite(spec, func(old []byte, alone convert.Spec) ([]byte, error) {
			proof, err := Prove(old, alone)
			if err != nil {
				return nil, err
			}
			e := &manifest.Entry{Kept: proof.Kept, Size: int64(len(old)), Form: named}
			r, err = Restore(e, text, form, alone, Options{AllowLoss: editor.AllowLoss, isPlaced: spec.IsAddressed()})
			return r.Data, err
		})
		return Result{nil, r.Edits, r.Warnings}, err
	}
	form, r.Warnings = formOf(text, form, named)

	edits, err := editor.SetRows(spec, bytes.NewReader(text), form)
	r.Edits = &Edits{Unit: convert.Records.String(), Changed: edits.Changed, Added: edits.Added, Removed: edits.Removed, Reordered: edits.Reordered}
	return r, err
}

// maxListed is how many damages are reported for one region.
const maxListed = 1000

// A RegionText is the text of one region of a file.
type RegionText struct {
	Name     string
	Text     []byte
	Form     convert.Spec
	Warnings []string // of what the text leaves out
	Damage   []*convert.Error

	hasItems bool
}

// RegionsOf returns the regions of spec, or a single unnamed one.
func RegionsOf(spec convert.Spec) ([]convert.Region, error) {
	regions, err := spec.Regions()
	if regions == nil && err == nil {
		regions = []convert.Region{{Spec: spec}}
	}
	return regions, err
}

// ProveRegions converts each region into the most readable form that holds it, and writes that onto the file
// to see that it changes nothing. Of a damaged region it saves what is intact.
func ProveRegions(data []byte, spec convert.Spec) (texts []RegionText, err error) {
	regions, err := RegionsOf(spec)
	if err != nil {
		return nil, err
	}
	isLost := true
	for _, region := range regions {
		t, err := ProveRegion(data, region.Spec)
		if bad, ok := errors.AsType[*convert.Error](err); ok && region.Name != "" {
			fault.InRegion(bad, region.Name)
		}
		if err != nil {
			return nil, err
		}
		for i := 0; i < len(t.Damage) && region.Name != ""; i++ {
			fault.InRegion(t.Damage[i], region.Name)
		}
		t.Name, isLost = region.Name, isLost && t.Damage != nil && !t.hasItems
		texts = append(texts, t)
	}
	if isLost {
		return nil, texts[0].Damage[0]
	}
	return texts, nil
}

// ProveRegion is [ProveRegions] for one.
func ProveRegion(data []byte, spec convert.Spec) (t RegionText, err error) {
	for _, form := range spec.Format().EditAs {
		t, err = regionText(data, spec, specOf(form), convert.Stop)
		if errors.Is(err, convert.ErrReserved) {
			continue
		}
		if _, isData := err.(*convert.Error); err != nil && (!isData || errors.Is(err, convert.ErrCharset) || errors.Is(err, convert.ErrLimit)) {
			return t, err // that is a wrong reading, and no damage
		}
		if err != nil || t.Damage != nil {
			return salvageRegion(data, spec, specOf(form), t.Damage != nil), nil
		}
		// Git or an editor would change such a line end with the others. A table gets its own back.
		if slices.Contains(t.Text, '\r') && spec.Format().Items != convert.Records {
			continue
		}
		editor := convert.NewEditor(data)
		var r Result
		r, err = Onto(editor, t.Text, t.Form, "", spec)
		isUnedited := r.Edits == nil || *r.Edits == Edits{Unit: r.Edits.Unit}
		if err == nil && isUnedited && bytes.Equal(editor.Bytes(), data) {
			return t, nil
		}
	}
	return t, cmp.Or(err, fault.BadData("its text does not convert back to the same bytes", ""))
}

// salvageRegion needs no proof, since the manifest keeps the whole file. A record with a bad field gets
// its row, with what can be read, unless the records are out of step.
func salvageRegion(data []byte, spec, form convert.Spec, isOutOfStep bool) RegionText {
	isTable := spec.Format().Items == convert.Records
	if isTable && !isOutOfStep {
		if t, err := regionText(data, spec, form, convert.Replace); err == nil {
			return t
		}
	}
	policy := convert.Salvage
	if form.Format().Items == convert.Screens {
		policy = convert.Stop // no screen can be left out
	}
	t, err := regionText(data, spec, form, policy)
	if err != nil {
		t.Damage = append(t.Damage, fault.From(err))
	}
	return t
}

func regionText(data []byte, spec, form convert.Spec, policy convert.Policy) (RegionText, error) {
	t := RegionText{Form: form}
	note := func(bad *convert.Error) {
		if len(t.Damage) < maxListed {
			t.Damage = append(t.Damage, bad)
		}
	}
	warn := func(w *convert.Error) {
		if w.Damage != nil {
			note(w)
		} else if w.Code == convert.WarnUnread || w.Code == convert.ErrOutOfRange {
			t.Warnings = append(t.Warnings, problem.Explain(w))
		}
	}
	var out boundedBuffer
	stats, err := convert.Convert(&out, bytes.NewReader(data), spec, form, convert.Options{OnError: policy, Warn: warn, Dropped: note, Changed: note})
	t.Text, t.hasItems = out.data, stats.Written > 0
	return t, err
}
