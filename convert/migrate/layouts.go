package migrate

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/convert/record/infer"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file writes an inferred layout beside its table, and follows it once it is edited.

// An editedLayout is a file in the migrated folder that the user has changed.
type editedLayout struct {
	output string
	name   string // with the folder
	text   []byte
	size   int64 // of the original that it is for
}

func readEditedLayouts(dest string, earlier *manifest.Manifest) map[string]editedLayout {
	root, err := os.OpenRoot(dest)
	if err != nil {
		return nil
	}
	defer root.Close()
	edited := make(map[string]editedLayout)
	for _, e := range earlier.Files {
		if e.LayoutOutput == "" {
			continue
		}
		if info, err := root.Lstat(e.LayoutOutput); err != nil || !filetree.IsFile(info.Mode()) {
			continue
		}
		text, err := filetree.ReadSome(root.FS(), e.LayoutOutput, kept.MaxFile)
		if err == nil && (e.LayoutEdited || manifest.Digest(text) != e.LayoutWritten) {
			edited[e.Original()] = editedLayout{e.LayoutOutput, filepath.Join(dest, e.LayoutOutput), text, e.Size}
		}
	}
	return edited
}

func (p *plan) hasEditedLayout(j *job) bool {
	edited, ok := p.edited[j.path]
	return ok && (edited.size == j.size || !p.Replace)
}

// specOfRule returns the spec of j's rule or of its edited layout. If the rule says records but names no layout,
// one is inferred; if that fails, j is marked to be copied.
func (p *plan) specOfRule(j *job) (convert.Spec, error) {
	spec, _ := convert.ParseSpec("records")
	if j.rule != nil && !j.rule.auto {
		spec = j.rule.spec
	}
	if p.hasEditedLayout(j) {
		j.layout = layoutFile{text: p.edited[j.path].text, isEdited: true}
	}
	if !lacksLayoutFile(spec) {
		return spec, nil
	}
	if j.layout.isEdited {
		layout, err := record.ParseLayout(bytes.NewReader(j.layout.text))
		if err != nil {
			return spec, fmt.Errorf("%s: %s; nothing was written", p.edited[j.path].name, problem.Explain(err))
		}
		return spec.WithLayout(layout), nil
	}
	data, _ := p.read(j) // what cannot be read has no records
	r, err := infer.FindStore(data, infer.Options{Order: p.Machine.Order}, j.file.Neighbours())
	if err != nil {
		j.copy(err.Error())
		return spec, nil
	}
	j.inferred, j.headerMismatch = r, r.Warning
	return spec.WithLayout(r.Layout), nil
}

func lacksLayoutFile(spec convert.Spec) bool {
	_, takesLayout := spec.Option("layout")
	return takesLayout && spec.LayoutFile() == ""
}

// draftLayout sets the layout file of a table. If something speaks against it, the file is copied instead of
// converted.
func (j *job) draftLayout() {
	switch {
	case !lacksLayoutFile(j.spec) || j.layout.isEdited:
		return
	case j.inferred != nil:
		j.layout.text = []byte(j.inferred.Draft(j.spec.Charset()))
		return
	}
	j.layout.text = []byte(j.found.Draft(j.spec.Charset()))
	if inAnyCharset := j.found.In(charset.CP437); !inAnyCharset.IsLikely {
		j.copy("perhaps " + inAnyCharset.Reason[:strings.LastIndex(inAnyCharset.Reason, "; ")])
		j.spec, j.confidence = convert.Spec{}, inAnyCharset.Confidence
	}
}
