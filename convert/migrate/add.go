package migrate

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/problem"
)

// This file takes in the files that were added to a migrated folder. Each gets
// an entry like those of the files beside it.

// adopt returns an entry for the added file name, or the error that keeps it out.
func (r *restorer) adopt(name string) (*entry, error) {
	e := &entry{Output: name, Outcome: Copied}
	e.setPath(r.originalFolder(path.Dir(name), path.Base(name)))
	if info, err := r.from.Lstat(name); err != nil || !isFile(info.Mode()) {
		return nil, badData("only plain files can be added")
	}
	models := r.modelsFor(name)
	if len(models) == 0 {
		return e, nil
	}
	text, err := readSome(r.from.FS(), name, 2*maxText)
	if err != nil {
		return nil, r.from.named(name, err)
	}
	// A file that starts like screens is not a list of lines, and the other way round.
	isScreens := block.IsScreens(text)
	models = slices.DeleteFunc(models, func(model *entry) bool { return (unitName(modern(model.Spec)) == "screen") != isScreens })
	model, err := r.chooseModel(text, nearest(models, name))
	if model == nil {
		return e, err
	}
	e.Outcome, e.Spec, e.Layout, e.Form = Converted, model.Spec, model.Layout, model.Form
	e.InTable, e.table = model.InTable, model.table
	// NEW.DAT.txt stands for NEW.DAT, as its neighbours do. NEW.TXT is a whole name.
	hasOwnName := fold(path.Base(model.Output)) == fold(path.Base(model.Path))
	if stem := strings.TrimSuffix(path.Base(name), modern(e.Form).Format().Extension); stem != "" && !hasOwnName {
		e.setPath(r.originalFolder(path.Dir(name), stem))
	}
	return e, nil
}

// originalFolder returns the path of base in the original of an output folder.
func (r *restorer) originalFolder(folder, base string) string {
	if folder == "." {
		return base
	}
	for _, e := range r.manifest.Folders {
		if e.Output == folder {
			return path.Join(e.original(), base)
		}
	}
	return path.Join(r.originalFolder(path.Dir(folder), path.Base(folder)), base)
}

// modelsFor returns the converted files whose outputs have the extension of name.
func (r *restorer) modelsFor(name string) (models []*entry) {
	for _, e := range r.manifest.Files {
		if e.Outcome == Converted && strings.EqualFold(path.Ext(e.Output), path.Ext(name)) {
			models = append(models, e)
		}
	}
	return models
}

// nearest returns the models that are most like name: first by the extension of
// the original, then by being plain text, and then by the folder.
func nearest(models []*entry, name string) []*entry {
	inner := path.Ext(strings.TrimSuffix(name, path.Ext(name)))
	for _, isAlike := range []func(*entry) bool{
		func(e *entry) bool { return strings.EqualFold(path.Ext(e.Path), cmp.Or(inner, path.Ext(name))) },
		func(e *entry) bool { return strings.EqualFold(path.Ext(e.Path), inner) },
		func(e *entry) bool {
			return !strings.EqualFold(path.Ext(e.Path), inner) && unitName(modern(e.Spec)) == "line"
		},
		func(e *entry) bool { return path.Dir(e.Output) == path.Dir(name) },
	} {
		if alike := slices.DeleteFunc(slices.Clone(models), func(e *entry) bool { return !isAlike(e) }); len(alike) > 0 {
			models = alike
		}
	}
	return models
}

// chooseModel returns a model that can hold text, with a spec for a file of its
// own. It is an error if the models would make different files of it.
func (r *restorer) chooseModel(text []byte, models []*entry) (chosen *entry, err error) {
	type kind struct{ spec, layout, form string }
	votes := make(map[kind]int)
	for _, model := range models {
		votes[kind{model.Spec, model.Layout, model.Form}]++
	}
	votesOf := func(e *entry) int { return votes[kind{e.Spec, e.Layout, e.Form}] }
	slices.SortStableFunc(models, func(a, b *entry) int { return votesOf(b) - votesOf(a) })

	var result []byte
	var firstErr error
	for _, model := range models {
		if votesOf(model) == 0 {
			continue // its like has been tried
		}
		delete(votes, kind{model.Spec, model.Layout, model.Form})
		bare, data, err := r.tryModel(text, *model)
		switch {
		case err != nil:
			firstErr = cmp.Or(firstErr, err)
		case chosen == nil:
			chosen, result = bare, data
		// Texts differ only in line ends and charset, where the most common will do.
		case !bytes.Equal(data, result) && (unitName(modern(bare.Spec)) != "line" || unitName(modern(chosen.Spec)) != "line"):
			return nil, problem.WithHint(badData(fmt.Sprintf("it could be like %s (%s) or like %s (%s)",
				chosen.Output, chosen.Spec, bare.Output, bare.Spec)), "give it the extensions of the one that it is like, or use convert")
		}
	}
	if chosen == nil {
		return nil, firstErr
	}
	return chosen, nil
}

// tryModel converts text as model was. A new file has no count, and no head to skip.
func (r *restorer) tryModel(text []byte, model entry) (*entry, []byte, error) {
	spec, err := model.legacySpec()
	if err != nil {
		return nil, nil, badManifest(problem.Explain(err))
	}
	spec = spec.Without("count").Without("offset").Without("screens")
	model.setSpec(spec)
	data, err := translate(text, modern(model.Form), spec.On(r.Machine))
	return &model, data, err
}
