package migrate

import (
	"bytes"
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// This file restores a store, and the files that its records refer to.

// A storeIndex links stores with the files that hold their texts, such as memo files.
type storeIndex struct {
	byPath map[string]*entry
	owners map[*entry][]*entry // the stores that refer to a file
}

func newStoreIndex(files []*entry) storeIndex {
	x := storeIndex{make(map[string]*entry), make(map[*entry][]*entry)}
	for _, e := range files {
		x.byPath[e.Path] = e
	}
	for _, e := range files {
		for i := 0; e.Store != nil && i < len(e.Store.Beside); i++ {
			other := x.byPath[e.Store.Beside[i].Path]
			x.owners[other] = append(x.owners[other], e)
		}
	}
	return x
}

// hasEditedText reports whether a text of the store e differs from what was written, or is missing.
func (r *restorer) hasEditedText(e *entry) bool {
	return e.Store != nil && slices.ContainsFunc(e.Store.Regions, func(region manifest.Region) bool {
		sum, _ := r.from.DigestOf(r.listing.Find(region.Output)) // restoring it will meet any error too
		return sum != region.Written
	})
}

// mayHaveEdits reports whether e, or a store that refers to it, has an edited text.
func (r *restorer) mayHaveEdits(e *entry) bool {
	return r.hasEditedText(e) || slices.ContainsFunc(r.stores.owners[e], r.hasEditedText)
}

// rebuildStore is like rebuild, for a store.
func (r *restorer) rebuildStore(e *entry, f *File) error {
	isMissing := func(region manifest.Region) bool {
		_, err := r.from.Stat(r.listing.Find(region.Output))
		return errors.Is(err, fs.ErrNotExist)
	}
	if len(slices.DeleteFunc(slices.Clone(e.Store.Regions), isMissing)) == 0 {
		return r.missing(e, f)
	}
	editor, modified, err := r.editStore(e, f)
	if err != nil {
		return err
	}
	sum := manifest.Digest(editor.Bytes())
	if f.Outcome = Edited; sum == e.SHA256 {
		modified = e.Modified
	}
	if sum == e.SHA256 && f.Edits == nil {
		f.Outcome = Identical
	}
	return r.put(e, f, bytes.NewReader(editor.Bytes()), sum, modified)
}

// editStore writes the edited texts of e onto its original, and tells of them in f. It returns when the
// last of them was saved.
func (r *restorer) editStore(e *entry, f *File) (editor *convert.Editor, modified time.Time, err error) {
	original, err := manifest.Inflate(e.Store.Original, kept.MaxFile)
	if err != nil || manifest.Digest(original) != e.SHA256 {
		return nil, modified, manifest.Refused("the original that it keeps is damaged")
	}
	spec, _, err := r.manifest.Specs(e)
	if err != nil {
		return nil, modified, err
	}
	f.Spec, editor = spec.On(r.Machine), convert.NewEditor(original)
	editor.AllowLoss, editor.Doubtful = r.AllowLoss, r.Doubtful
	if !r.hasEditedText(e) {
		return editor, modified, nil
	}
	regions, err := r.regionsOf(e, f.Spec)
	for i := 0; err == nil && i < len(regions); i++ {
		name := r.listing.Find(e.Store.Regions[i].Output)
		info, statErr := r.from.Stat(name)
		if errors.Is(statErr, fs.ErrNotExist) {
			f.addNote(path.Base(name) + " is missing, so that region stays as it was")
			continue
		}
		if err = r.editRegion(editor, regions[i], e.Store.Regions[i], f); err != nil {
			f.Output = name
		} else if statErr == nil && info.ModTime().After(modified) {
			modified = info.ModTime()
		}
	}
	return editor, modified, err
}

// withSideFiles returns spec with the unedited side files of the store e attached, such as its memo file.
func (r *restorer) withSideFiles(e *entry, spec convert.Spec) (convert.Spec, error) {
	for _, beside := range e.Store.Beside {
		other := r.stores.byPath[beside.Path]
		if other == nil {
			return spec, manifest.Refused("it lacks the entry of " + beside.Path)
		}
		data, _ := filetree.ReadSome(r.from.FS(), r.findOutput(other), kept.MaxText) // what cannot be read has changed
		if manifest.Digest(data) != other.SHA256 {
			data = kept.WithLineEnds(data, other.LineEnds)
		}
		if manifest.Digest(data) != other.SHA256 {
			return spec, fault.BadData("the copy of "+other.Path+", which has its texts, is missing or has been changed too", "put the old one back")
		}
		spec = spec.WithFile(beside.Extension, bytes.NewReader(data), int64(len(data)))
	}
	return spec, nil
}

func (r *restorer) regionsOf(e *entry, spec convert.Spec) ([]convert.Region, error) {
	spec, err := r.withSideFiles(e, spec)
	if err != nil {
		return nil, err
	}
	regions, err := kept.RegionsOf(spec)
	hasSameName := func(a convert.Region, b manifest.Region) bool { return a.Name == b.Name }
	if err != nil || !slices.EqualFunc(regions, e.Store.Regions, hasSameName) {
		return nil, manifest.Refused("its layout does not match its regions")
	}
	return regions, nil
}

func (r *restorer) editRegion(editor *convert.Editor, region convert.Region, stored manifest.Region, f *File) error {
	name := r.listing.Find(stored.Output)
	text, err := filetree.ReadSome(r.from.FS(), name, maxEdited())
	switch {
	case err != nil:
		return r.from.Named(name, err)
	case int64(len(text)) > maxEdited():
		return fault.BadData("the file is larger than "+fault.SizeLimit(maxEdited()), "")
	case manifest.Digest(text) == stored.Written:
		return nil
	}
	result, err := kept.Onto(editor, text, parsed(stored.Form), stored.Form, region.Spec)
	if err != nil {
		return err
	}
	for _, warning := range result.Warnings {
		f.addNote(strings.TrimPrefix(region.Name+": "+warning, ": "))
	}
	f.addEdits((*Edits)(result.Edits))
	return nil
}

// addEdits adds the counts of one region to f. e may be nil.
func (f *File) addEdits(e *Edits) {
	switch {
	case e == nil || *e == Edits{Unit: e.Unit}:
		return
	case f.Edits == nil:
		f.Edits = e
		return
	case f.Edits.Unit != e.Unit:
		f.Edits.Unit = convert.Regions.String()
	}
	f.Edits.Changed, f.Edits.Added, f.Edits.Removed = f.Edits.Changed+e.Changed, f.Edits.Added+e.Added, f.Edits.Removed+e.Removed
	f.Edits.Reordered = f.Edits.Reordered || e.Reordered
}

// editedSideFile returns the file e with the edits of the stores that refer to it, or nil if they make none.
// It is not written without them, since it would be in the way of the next restore.
func (r *restorer) editedSideFile(e *entry) (data []byte, modified time.Time, err error) {
	for _, owner := range r.stores.owners[e] {
		editor, saved, err := r.editStore(owner, new(File))
		if err != nil {
			return nil, modified, fault.BadData("it holds the texts of "+path.Base(owner.Path)+", which is not restored", "")
		}
		i := slices.IndexFunc(owner.Store.Beside, func(b manifest.Beside) bool { return b.Path == e.Path })
		edited := editor.Beside(owner.Store.Beside[i].Extension)
		if edited == nil || manifest.Digest(edited) == e.SHA256 {
			continue
		}
		if data != nil {
			return nil, modified, fault.BadData("the edits of two tables would both change it", "restore those of one, and migrate the result for the other")
		}
		data, modified = edited, saved
	}
	return data, modified, nil
}
