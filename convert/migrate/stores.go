package migrate

import (
	"bytes"
	"compress/flate"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/record"
)

// This file migrates stores: files in which a program finds its data by offset, so that they can be edited only in
// place.

// A store holds the extra state of a job for such a file.
type store struct {
	regions  []regionText
	beside   map[string]*job // the files that its records refer to, by their extensions
	original []byte          // deflated
}

type regionText struct {
	manifest.Region
	form    convert.Spec
	content []byte // if there is room to hold it
}

// isStore is also true of a table whose fields may hold more than its rows, such as flags in a count.
func isStore(spec convert.Spec) bool {
	layout, _ := spec.Layout() // it has been checked
	return spec.IsAddressed() || (layout != nil && slices.ContainsFunc(layout.Fields(), func(f record.Field) bool {
		f.Deleted, f.NullBit, f.ShortBit = "", 0, 0 // a row shows all of those
		return f.Options != record.Options{} || f.Type == record.HiBit || f.Type == record.Days
	}))
}

// findStores marks the jobs that are stores. Their side files, such as memo files, are only copied.
func (p *plan) findStores() {
	byPath := make(map[string]*job)
	for _, j := range p.files {
		byPath[j.path] = j
	}
	for _, j := range p.files {
		if j.outcome != "" || !isStore(j.spec) {
			continue
		}
		j.makeStore()
		for _, extension := range j.spec.FilesBeside() {
			if other := p.sideFileJob(j, extension, byPath); other != nil {
				other.earlier = nil
				other.copy("it holds the texts of " + strings.ToValidUTF8(path.Base(j.path), "\uFFFD"))
				other.spec, other.store, other.warning, other.layout = convert.Spec{}, nil, "", layoutFile{}
				j.store.beside[extension] = other
			}
		}
	}
}

func (j *job) makeStore() {
	j.store = &store{beside: make(map[string]*job)}
	if numbered, err := j.spec.With("numbered", ""); err == nil && numbered.Check() == nil {
		j.spec = numbered
	}
}

// sideFileJob returns the job of j's side file, or nil if that is missing or unreadable. If the source is a single
// file, it adds the job.
func (p *plan) sideFileJob(j *job, extension string, byPath map[string]*job) *job {
	base := j.file.Beside(extension)
	name := path.Join(path.Dir(j.path), base)
	if _, isOneFile := p.source.files.(oneFile); isOneFile && base != "" {
		if info, err := fs.Stat(p.source.files, name); err == nil {
			byPath[name] = p.newJob(name)
			byPath[name].modified = info.ModTime()
			byPath[name].describe(info, p.source.files)
		}
	}
	other := byPath[name]
	if base == "" || other == nil || (other.outcome != "" && other.outcome != Copied) {
		return nil
	}
	return other
}

// specWithFiles returns the spec of a store with the files beside it.
func (p *plan) specWithFiles(j *job) (convert.Spec, error) {
	spec := j.spec
	for extension, other := range j.store.beside {
		data, err := p.readAgain(other.path, other.isMember)
		if err != nil {
			return spec, err
		}
		if int64(len(data)) > kept.MaxFile {
			return spec, fault.BadData("its "+extension+" file is larger than "+fault.SizeLimit(kept.MaxFile), "use convert")
		}
		spec = spec.WithFile(extension, bytes.NewReader(data), int64(len(data)))
	}
	return spec, nil
}

// convertStore gives j its texts.
func (p *plan) convertStore(j *job, data []byte) error {
	spec, err := p.specWithFiles(j)
	if err != nil {
		return err
	}
	texts, err := kept.ProveRegions(data, spec)
	if err != nil {
		return err
	}
	if j.store.original = manifest.Deflate(data, flate.DefaultCompression); len(j.store.original) > manifest.MaxPart {
		return fault.BadData("packed, it is past "+fault.SizeLimit(manifest.MaxPart)+" that a manifest keeps of a file", "use convert, and convert --onto")
	}
	warnings := []string{j.warning}
	for _, t := range texts {
		region := regionText{Region: manifest.Region{Name: t.Name, Form: t.Form.String(), Written: manifest.Digest(t.Text)}, form: t.Form}
		region.content = p.cacheOutput(bytes.Clone(t.Text))
		j.store.regions, warnings = append(j.store.regions, region), append(warnings, t.Warnings...)
		j.damageProblems = append(j.damageProblems, t.Damage...)
	}
	first := j.store.regions[0]
	j.outcome, j.form, j.written = Converted, first.form, first.Written
	j.warning = strings.TrimPrefix(strings.Join(warnings, "; "), "; ")
	return nil
}

// extension returns the suffix for the name of the output.
func (r regionText) extension() string {
	return strings.TrimSuffix("."+r.Name, ".") + r.form.Format().Extension
}

func (s *store) stored() *manifest.Store {
	stored := &manifest.Store{Original: s.original}
	for _, r := range s.regions {
		stored.Regions = append(stored.Regions, r.Region)
	}
	for _, extension := range slices.Sorted(maps.Keys(s.beside)) {
		stored.Beside = append(stored.Beside, manifest.Beside{Extension: extension, Path: s.beside[extension].entry().Path})
	}
	return stored
}

// regionContent returns the text of region i, and converts it again if it was not cached. If that fails now, the
// digest will not match.
func (p *plan) regionContent(j *job, i int) []byte {
	region := &j.store.regions[i]
	content := region.content
	if region.content = nil; content != nil {
		return content
	}
	data, _ := p.read(j)
	spec, _ := p.specWithFiles(j)
	if regions, _ := kept.RegionsOf(spec); i < len(regions) {
		text, _ := kept.ProveRegion(data, regions[i].Spec)
		content = text.Text
	}
	return content
}
