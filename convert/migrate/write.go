package migrate

import (
	"bytes"
	"context"
	"io"
	"slices"
	"time"
)

// ownerMayEdit is added to the mode of each output.
const ownerMayEdit = 0o600

// write writes the outputs and then the manifest, or for a dry run only
// checks that it could. It adds to report what becomes of the files in dest.
func (p *plan) write(dest string, destExists bool, report *Report) error {
	m := &manifest{Source: p.source.identity(dest), Mode: p.source.mode(), Files: p.entries(), Folders: p.folders}
	if len(p.excluded) == 0 { // the image has the excluded files too
		m.Image = p.source.storedImage()
	}
	m.Version = m.leastVersion()
	if i := slices.IndexFunc(m.Files, func(e *entry) bool { return e.InTable }); i >= 0 {
		m.Charset = m.Files[i].table.Mapping()
	}
	encoded, err := m.encode()
	if err != nil {
		return err
	}
	if err := checkCreatable(dest); err != nil || p.DryRun && !destExists {
		return err
	}
	ctx, stop := context.WithCancelCause(p.ctx)
	defer stop(nil)
	t, err := openTarget(ctx, dest, m.Mode)
	if err != nil {
		return err
	}
	defer t.Close()
	takeover, err := checkTakeover(t, m, p.source, p.Replace, p.excluded)
	if err != nil {
		return err
	}
	report.Replaced, report.Removed = takeover.replaced, takeover.removed
	if p.source.holdsDest {
		known := slices.Concat(m.outputs(), takeover.earlier.outputs())
		if report.Unlisted, err = t.unlisted(known); err != nil {
			return err
		}
	}
	if p.DryRun {
		return nil
	}
	// These go first, since a new file or folder may need the name.
	if err := t.removeAll(takeover.removed, takeover.earlier.Folders); err != nil {
		return err
	}
	output := func(e *entry) string { return e.Output }
	if _, err := t.makeFolders(m.Folders, output); err != nil {
		return err
	}
	p.ctx = ctx
	if p.each(func(j *job) {
		if err := p.writeFile(t, j); err != nil {
			stop(err)
		}
	}) != nil {
		return context.Cause(ctx)
	}
	if err := t.write(ManifestName, bytes.NewReader(encoded), digest(encoded), 0, time.Time{}); err != nil {
		return err
	}
	return t.dateFolders(m.Folders, output)
}

func (p *plan) writeFile(t target, j *job) error {
	if j.Output == "" {
		return nil
	}
	if j.draft != nil && !j.LayoutEdited {
		if err := t.write(j.LayoutOutput, bytes.NewReader(j.draft), j.LayoutWritten, j.Mode|ownerMayEdit, time.Time{}); err != nil {
			return err
		}
	}
	var content io.Reader
	switch {
	case j.Outcome == Converted || j.Outcome == Damaged || j.stray != nil:
		// Any new error shows as another digest.
		data, _ := p.read(j, max(j.Size, maxFile))
		if j.Outcome == Converted {
			data, _ = translate(data, j.spec, modern(j.Form))
		}
		content = bytes.NewReader(data)
	default:
		file, err := p.filesOf(j).Open(j.original())
		if err != nil {
			return err
		}
		defer file.Close()
		content = file
	}
	return t.write(j.Output, content, j.Written, j.Mode|ownerMayEdit, j.Modified)
}
