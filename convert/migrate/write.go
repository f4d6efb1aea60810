package migrate

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/atomicfile"
	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
)

// ownerMayEdit is added to the mode of each output.
const ownerMayEdit = 0o600

func (p *plan) manifest() *manifest.Manifest {
	m := &manifest.Manifest{Source: p.source.identity(p.into), Mode: p.source.folderMode(p.source.info), Settings: p.settings()}
	for _, disk := range p.disks {
		for _, warning := range disk.Warnings {
			name := strings.ToValidUTF8(strings.TrimPrefix(disk.Path+"/", "./"), "\uFFFD")
			m.DiskWarnings = append(m.DiskWarnings, manifest.DiskWarning{Path: strings.TrimSuffix(name, "/"), Warning: problem.Explain(warning)})
		}
	}
	for _, j := range p.files {
		j.addTo(m)
	}
	for _, f := range p.folders {
		e := f.entry()
		e.Container, e.Names = f.container, manifest.NameOf(f.names)
		m.Folders = append(m.Folders, e)
	}
	if p.source.image != nil && len(p.excluded) == 0 { // the image has the excluded files too
		m.Image = manifest.NewImage(p.source.image, p.source.names())
	}
	return m
}

// write writes the outputs and then the manifest, or for a dry run only
// checks that it could. It adds to report what becomes of the files that are there.
func (p *plan) write(exists bool, report *Report) error {
	m, into, addedRules := p.manifest(), p.into, p.classifyRules(p.into, report)
	var err error
	if m.Original, err = p.original(); err != nil {
		return err
	}
	text, err := m.Marshal()
	if err != nil {
		return err
	}
	if err := dest.CheckCreatable(into); err != nil || (p.DryRun && !exists) {
		return err
	}
	folder, err := dest.Create(p.ctx, into, m.Mode)
	if err != nil {
		return err
	}
	defer folder.Close()
	if !p.DryRun {
		unlock, err := p.lock(into)
		if err != nil {
			return err
		}
		defer unlock()
	}
	needed, err := p.checkDest(folder, m, report)
	if err == nil && slices.ContainsFunc(report.Files, func(f File) bool { return f.Conflict != "" }) {
		m.Settings = "" // they are not those of each entry, so the next run reuses none
		text, err = m.Marshal()
	}
	if err != nil || p.DryRun {
		return err
	}

	return p.commit(folder, m, func(batch *atomicfile.Batch) error {
		if err := p.stageFiles(folder, batch, needed); err != nil {
			return err
		}
		if err := p.stageRules(folder, batch, addedRules, report.Files); err != nil {
			return err
		}
		return folder.Update(batch, ManifestName, text)
	}, report.Removed, len(needed))
}

// commit stages the outputs and renames them into place once all are on the disk. Only then does it remove the old
// outputs.
func (p *plan) commit(folder dest.Folder, m *manifest.Manifest, stage func(*atomicfile.Batch) error, removed []string, files int) error {
	batch := atomicfile.NewBatch(folder.Root, files)
	defer batch.Discard()
	removed, err := folder.FreeNames(batch, removed, m)
	if err != nil {
		return err
	}
	output := func(e *manifest.Entry) string { return e.Output }
	if _, err := folder.MakeFolders(m.Folders, output, batch.Mkdir); err != nil {
		return err
	}
	if err := stage(batch); err != nil {
		return err
	}
	if err := batch.Commit(); err != nil {
		return err
	}
	if err := folder.RemoveAll(removed, p.earlier.Folders, m.Folders); err != nil {
		return err
	}
	return folder.DateFolders(m.Folders, output)
}

// lock keeps other runs out. If one has finished since the plan was made, its manifest counts.
func (p *plan) lock(into string) (unlock func(), err error) {
	unlock, ok := dest.TryLock(into)
	if !ok {
		err := fmt.Errorf("another run of forthstr is writing into %s; nothing was written", into)
		return nil, problem.WithHint(err, "wait until it ends, or migrate into another folder")
	}
	if now, _ := os.Stat(filepath.Join(into, ManifestName)); now != nil && !os.SameFile(now, p.earlierFile) {
		if p.earlier, err = dest.ReadEarlier(into); err != nil {
			unlock()
			return nil, err
		}
	}
	return unlock, nil
}

// checkDest returns the outputs that need writing, or an error if a user's file would be lost.
func (p *plan) checkDest(folder dest.Folder, m *manifest.Manifest, report *Report) (needed map[string]bool, err error) {
	takeover := dest.Takeover{Earlier: p.earlier, Now: m, Source: p.source.info, IsContainer: p.source.container != nil, Replace: p.Replace, Excluded: p.excluded}
	takeover.Layouts = layoutsOf(p.Rules, p.into)
	for _, layout := range p.edited {
		takeover.Layouts = append(takeover.Layouts, layout.output)
	}
	if err := takeover.Check(folder); err != nil {
		return nil, err
	}
	report.Replaced, report.Removed, needed = takeover.Replaced, takeover.Removed, make(map[string]bool)
	for i, e := range m.Files {
		edit, before := takeover.Edits[e.Original()], len(needed)
		if edit.Conflict != "" {
			report.Files[i] = fileOf(m, e)
		}
		report.Files[i].Edited, report.Files[i].Conflict = edit.Output, edit.Conflict
		for _, output := range e.Outputs() {
			if takeover.NeedsWriting(output) {
				needed[output.Output] = true
			}
		}
		switch {
		case len(needed) > before && p.files[i].earlier != nil:
			return nil, folder.Named(e.Output, dest.ErrChanged)
		case len(needed) == before && e.Output != "" && edit.Conflict == "":
			report.Unchanged++
		}
	}
	if p.holdsDest {
		found, err := folder.List(slices.Concat(m.Outputs(), p.earlier.Outputs()), slices.Concat(m.Folders, p.earlier.Folders))
		report.Unlisted = slices.DeleteFunc(found.Unlisted, func(name string) bool {
			return strings.HasSuffix(name, "/") || slices.Contains(takeover.Layouts, name)
		})
		return needed, err
	}
	return needed, nil
}

func (p *plan) stageFiles(folder dest.Folder, batch *atomicfile.Batch, needed map[string]bool) error {
	return parallel.Files(p.ctx, p.files, (*job).bytes, func(_ int, j *job) (err error) {
		defer p.meter.step()
		if needed[j.layout.output] && !j.layout.isEdited {
			err = folder.Stage(batch, dest.Output{Name: j.layout.output, Content: bytes.NewReader(j.layout.text), Mode: j.mode | ownerMayEdit})
		}
		if err == nil && needed[j.listing.output] {
			err = folder.Stage(batch, p.listingOutput(j))
		}
		for i := 0; err == nil && j.store != nil && i < len(j.store.regions); i++ {
			if region := j.store.regions[i]; needed[region.Output] {
				o := j.newOutput(region.Output, region.Written)
				o.Content = bytes.NewReader(p.regionContent(j, i))
				err = folder.Stage(batch, o)
			}
		}
		if err == nil && needed[j.output] && j.store == nil {
			err = p.stage(folder, batch, j)
		}
		return err
	})
}

func (j *job) newOutput(name, sum string) dest.Output {
	return dest.Output{Name: name, SHA256: sum, Mode: j.mode | ownerMayEdit, Modified: manifest.Time(j.modified)}
}

// stage adds the output of j to the batch, and converts it again if it was not cached. If that fails now, the
// digest will not match.
func (p *plan) stage(folder dest.Folder, batch *atomicfile.Batch, j *job) error {
	o := j.newOutput(j.output, j.written)
	switch {
	case j.content != nil:
		o.Content, o.SHA256, j.content = bytes.NewReader(j.content), "", nil
	case j.isStreamed():
		file, err := p.stream(j)
		if err != nil {
			return err
		}
		defer file.Close()
		if o.Content = file; j.outcome == Converted {
			text := kept.Converted(file, j.spec, j.form)
			defer text.Close()
			o.Content = text
		}
	default:
		content, _ := p.read(j)
		if j.damage != nil {
			content = convertStream(content, j.spec).text
		} else if j.outcome == Converted {
			content, _ = kept.Translate(content, j.spec, j.form)
		}
		o.Content = bytes.NewReader(content)
	}
	return folder.Stage(batch, o)
}
