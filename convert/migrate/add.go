package migrate

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// This file restores files that the user has added to a migrated folder. Each gets a manifest entry modelled on a
// similar file.

// An adopter makes manifest entries for added files.
type adopter struct {
	*restorer
	models    *modelIndex
	originals map[string]string // of the folders, by their name in the migrated folder
	taken     map[string]bool   // the folded paths of all originals
}

// adoptAll adds entries to r.files, and returns the files that cannot have one.
func (r *restorer) adoptAll(names []string) (refused []File) {
	a := &adopter{r, newModelIndex(r.files), make(map[string]string), make(map[string]bool)}
	for _, e := range r.manifest.Folders {
		a.originals[r.findOutput(e)] = e.Original()
	}
	for _, e := range slices.Concat(r.files, r.manifest.Folders) {
		a.taken[dest.Fold(e.Original())] = true
	}
	for _, name := range names {
		if err := a.add(name); err != nil {
			refused = append(refused, File{Path: name, Output: name, Outcome: Failed, Err: err})
		}
	}
	return refused
}

// add makes the entry for a file, or for an empty folder if name ends in a slash.
func (a *adopter) add(name string) error {
	name, isFolder := strings.CutSuffix(name, "/")
	info, err := a.from.Lstat(name)
	if err != nil || !(isFolder || filetree.IsFile(info.Mode())) {
		return fault.BadData("only plain files can be added", "")
	}
	e := &entry{Output: name, Outcome: string(Copied)}
	e.SetPath(a.originalOf(name))
	if !isFolder {
		if err := a.takeSpec(e); err != nil {
			return err
		}
	}
	if a.taken[dest.Fold(e.Original())] {
		return fault.BadData("it would be restored as "+e.Path+", which another file is", "rename it")
	}
	a.taken[dest.Fold(e.Original())] = true
	if !isFolder {
		a.files = append(a.files, e)
		return nil
	}
	e.Modified = manifest.Time(info.ModTime())
	parent := a.containers.containerOf(e.Original())
	a.containers.newFolders[parent] = append(a.containers.newFolders[parent], e)
	return nil
}

func addedFolder(e *entry) File {
	return File{Path: e.Original() + "/", Output: e.Output + "/", Outcome: Added}
}

// originalOf returns the path that a name in the migrated folder stands for.
func (a *adopter) originalOf(name string) string {
	if original, ok := a.originals[name]; ok || name == "." {
		return original
	}
	return path.Join(a.originalOf(path.Dir(name)), path.Base(name))
}

// takeSpec gives e the spec of the migrated files that it is most like, if there are any.
func (a *adopter) takeSpec(e *entry) error {
	name := e.Output
	if !a.models.hasExtension(name) {
		return nil
	}
	text, err := filetree.ReadSome(a.from.FS(), name, maxEdited())
	if err != nil {
		return a.from.Named(name, err)
	}
	model, err := a.chooseModel(text, a.models.nearest(name, block.IsScreens(text)))
	if model == nil {
		return err
	}
	e.Outcome, e.Spec, e.Layout, e.Form = model.Outcome, model.Spec, model.Layout, model.Form
	e.InTable = model.InTable
	// NEW.DAT.txt stands for NEW.DAT, as its neighbours do. NEW.TXT is a whole name.
	hasOwnName := dest.Fold(path.Base(model.Output)) == dest.Fold(path.Base(model.Path))
	if stem := strings.TrimSuffix(path.Base(name), parsed(e.Form).Format().Extension); stem != "" && !hasOwnName {
		e.SetPath(path.Join(a.originalOf(path.Dir(name)), stem))
	}
	return nil
}

// chooseModel returns a model that can hold text, with a spec for a file of its
// own. It is an error if the models would make different files of it.
func (r *restorer) chooseModel(text []byte, models []*entry) (chosen *entry, err error) {
	var result []byte
	var firstErr error
	for _, model := range models {
		bare, data, err := r.tryModel(text, *model)
		switch {
		case err != nil:
			firstErr = cmp.Or(firstErr, err)
		case chosen == nil:
			chosen, result = bare, data
		// Texts differ only in line ends and charset, where the most common will do.
		case !bytes.Equal(data, result) && !(isText(parsed(bare.Spec)) && isText(parsed(chosen.Spec))):
			return nil, fault.BadData(fmt.Sprintf("it could be like %s (%s) or like %s (%s)",
				chosen.Output, chosen.Spec, bare.Output, bare.Spec), "give it the extensions of the one that it is like, or use convert")
		}
	}
	if chosen == nil {
		return nil, firstErr
	}
	return chosen, nil
}

// tryModel converts text as model was. A new file has no count, and no head to skip.
func (r *restorer) tryModel(text []byte, model entry) (*entry, []byte, error) {
	spec, form, err := r.manifest.Specs(&model)
	if err != nil {
		return nil, nil, err
	}
	offset, _ := spec.Option("offset")
	if head := model.Kept.Header(); offset != "0" && !sniff.IsFiller(head) {
		cause := fmt.Sprintf("it would be like %s, whose original starts with a header of %s that no text holds", model.Output, fault.Count(len(head), "byte"))
		return nil, nil, fault.BadData(cause, "put it into a copy of that original, with convert --onto")
	}
	spec = spec.Without("count").Without("offset").Without("screens")
	r.manifest.SetSpec(&model, spec)
	data, err := kept.Translate(text, form, spec.On(r.Machine))
	return &model, data, err
}
