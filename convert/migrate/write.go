package migrate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"time"
)

// carryOut writes the outputs and then the manifest, or for a dry run only
// checks that it could.
func (p *plan) carryOut(dest string) error {
	m := &manifest{Version: manifestVersion, Files: []*entry{}, Folders: p.folders}
	for _, j := range p.files {
		m.Files = append(m.Files, j.entry)
	}
	encoded, err := m.encode()
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(p.ctx)
	defer stop(nil)
	t, err := openTarget(ctx, dest)
	if err != nil {
		return err
	}
	defer t.Close()
	outdated, err := t.check(m)
	if err != nil || p.DryRun {
		return err
	}
	p.ctx = ctx
	if p.each(func(j *job) {
		if err := p.write(t, j); err != nil {
			stop(err)
		}
	}) != nil {
		return context.Cause(ctx)
	}
	if err := t.write(ManifestName, bytes.NewReader(encoded), digest(encoded), 0, time.Time{}); err != nil {
		return err
	}
	for _, name := range outdated {
		if err := t.Remove(name); err != nil {
			return t.named(name, err)
		}
	}
	return t.makeFolders(m.Folders, func(e *entry) string { return e.Output })
}

// check returns an error if writing m would lose anything that t holds. It
// returns the outputs of an earlier run that m has under other names.
func (t target) check(m *manifest) (outdated []string, err error) {
	earlier, err := readManifest(t.FS())
	if errors.Is(err, fs.ErrNotExist) {
		earlier = new(manifest)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %v; nothing was written", t.Name(), err)
	}
	refuse := func(name, why string) ([]string, error) {
		return nil, fmt.Errorf("%s %s; nothing was written: move it away, or migrate into another folder", filepath.Join(t.Name(), name), why)
	}
	sources, outputs, ours := make(map[string]bool), make(map[string]bool), make(map[string]string)
	for _, e := range m.Files {
		sources[e.original()], outputs[e.Output] = true, true
	}
	for _, e := range earlier.Files {
		if e.Output == "" {
			continue
		}
		ours[e.Output] = e.Written
		sum, err := t.digestOf(e.Output)
		switch {
		case err != nil:
			return nil, err
		case sum == "" || outputs[e.Output] && sources[e.original()]:
		case !sources[e.original()]:
			return refuse(e.Output, "was migrated from a file that this source lacks")
		case sum != e.Written:
			return refuse(e.Output, "has been edited")
		default:
			outdated = append(outdated, e.Output)
		}
	}
	for _, e := range m.Folders {
		if info, err := t.Lstat(e.Output); err == nil && !info.IsDir() {
			return refuse(e.Output, "is in the place of a folder")
		}
	}
	for _, e := range m.Files {
		if e.Output == "" {
			continue
		}
		switch sum, err := t.digestOf(e.Output); {
		case err != nil:
			return nil, err
		case sum == "" || sum == e.Written || sum == ours[e.Output]:
		case ours[e.Output] != "":
			return refuse(e.Output, "has been edited")
		default:
			return refuse(e.Output, "exists, and is not from this migration")
		}
	}
	return outdated, nil
}

func (p *plan) write(t target, j *job) error {
	if j.Output == "" {
		return nil
	}
	var content io.Reader
	if j.Outcome == Converted || j.Outcome == Damaged {
		// Any new error shows as another digest.
		data, _ := readSome(p.source, j.original(), max(j.Size, maxFile))
		if j.Outcome == Converted {
			data, _ = translate(data, j.spec, modern(j.Form))
		}
		content = bytes.NewReader(data)
	} else {
		file, err := p.source.Open(j.original())
		if err != nil {
			return err
		}
		defer file.Close()
		content = file
	}
	const ownerMayEdit = 0o600
	return t.write(j.Output, content, j.Written, j.Mode|ownerMayEdit, j.Modified)
}
