package dest

import (
	"slices"

	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// This file lets a later run leave the edits of the user alone.

// An Edit is an output that the user has changed.
type Edit struct {
	Output string
	// Conflict is empty if the output would be written as it was before the edit. Otherwise it says why not,
	// and the file keeps its earlier entry, by which the edit converts back.
	Conflict string
}

const (
	newOriginal = "its original has changed"
	newReading  = "its original would now be read differently"
)

// keepEdits finds the edited outputs that can stay. The later checks refuse any other.
func (o *Takeover) keepEdits() error {
	earlier, now, outputs := byOriginal(o.Earlier.Files), byOriginal(o.Now.Files), byOutput(o.Now.Outputs())
	isSameSource := o.isSameSource(now)
	for _, old := range o.Earlier.Files {
		edited, e := o.editedOutputs(old, outputs), now[old.Original()]
		if len(edited) == 0 || e == nil || o.Edits[old.Original()].Conflict != "" {
			continue
		}
		group, hasNewOriginal := o.groupOf(old, earlier), false
		for _, member := range group {
			hasNewOriginal = hasNewOriginal || now[member.Original()] == nil || !sameContent(member, now[member.Original()])
		}
		isOtherText := func(output *manifest.Entry) bool {
			next := outputs[output.Output]
			return next == nil || next.Written != output.Written || next.Original() != old.Original()
		}
		switch edit := (Edit{Output: edited[0].Output}); {
		case !hasNewOriginal && !slices.ContainsFunc(edited, isOtherText):
			o.Edits[old.Original()] = edit
			for _, output := range edited {
				o.stays[output.Output] = true
			}
		case !hasNewOriginal:
			o.hold(group, now, outputs, Edit{edit.Output, newReading})
		case isSameSource:
			o.hold(group, now, outputs, Edit{edit.Output, newOriginal})
		}
	}
	return nil
}

func byOriginal(entries []*manifest.Entry) map[string]*manifest.Entry {
	originals := make(map[string]*manifest.Entry)
	for _, e := range entries {
		originals[e.Original()] = e
	}
	return originals
}

// editedOutputs returns those of old that are neither what was written, nor what is to be.
func (o *Takeover) editedOutputs(old *manifest.Entry, outputs map[string]*manifest.Entry) []*manifest.Entry {
	return slices.DeleteFunc(old.Outputs(), func(output *manifest.Entry) bool {
		sum, next := o.sums[output.Output], outputs[output.Output]
		isNoFile, isToBe := sum == "" || sum == noFile, next != nil && sum == next.Written
		return isNoFile || isToBe || sum == output.Written || slices.Contains(o.Layouts, output.Output)
	})
}

// groupOf returns old with the stores and the files of texts that it is tied to, which fit only one another.
func (o *Takeover) groupOf(old *manifest.Entry, earlier map[string]*manifest.Entry) []*manifest.Entry {
	if o.ties == nil {
		o.ties = make(map[*manifest.Entry][]*manifest.Entry)
		for _, store := range o.Earlier.Files {
			for _, beside := range store.Besides() {
				if texts := earlier[beside.Path]; texts != nil {
					o.ties[store], o.ties[texts] = append(o.ties[store], texts), append(o.ties[texts], store)
				}
			}
		}
	}
	group := []*manifest.Entry{old}
	for i := 0; i < len(group); i++ {
		for _, tied := range o.ties[group[i]] {
			if !slices.Contains(group, tied) {
				group = append(group, tied)
			}
		}
	}
	return group
}

// hold puts the earlier entries of a group in the place of the new ones, unless another file now needs
// the name of one of their outputs.
func (o *Takeover) hold(group []*manifest.Entry, now, outputs map[string]*manifest.Entry, edit Edit) {
	for _, old := range group {
		isNeeded := func(output *manifest.Entry) bool {
			next := outputs[output.Output]
			return output.Output == manifest.RulesName || (next != nil && next.Original() != old.Original())
		}
		if now[old.Original()] == nil || slices.ContainsFunc(old.Outputs(), isNeeded) || !o.Now.MayHold(old, o.Earlier) {
			return
		}
	}
	for _, old := range group {
		*now[old.Original()], o.Edits[old.Original()] = *old, edit
		for _, output := range old.Outputs() {
			o.stays[output.Output] = true
		}
	}
}
