package migrate

import (
	"bytes"
	"context"
	"errors"
	"io"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
)

// A Migration is a migrated folder that is open for reading. It is safe for concurrent use.
type Migration struct {
	Files []*Migrated
	Disks []Disk // the disks that have warnings; only Path and Warnings are set

	restorer *restorer // which takes any edit
	strict   *restorer // which refuses what Restore does
}

// A Migrated describes one file, as the manifest records it. Err, Damage and the fields about edits are not set.
type Migrated struct {
	File
	Size      int64
	SHA256    string // in hex; "" for a file that could not be read
	Modified  time.Time
	HasDamage bool   // that the output leaves out
	Fault     string // the first damage of a store or a dBase table
	// IsRaw is set for a copy that may hold deleted data: a table or its texts, an archive, or what was saved of a file.
	IsRaw   bool
	Outputs []string // all, with those of its regions, its layout and its listing

	entry *entry
}

// Open opens a folder that [Migrate] has written. The caller closes it.
func Open(ctx context.Context, folder string) (*Migration, error) {
	r, err := newRestorer(ctx, folder, Options{AllowLoss: true, Doubtful: convert.TakeNew}, false) // nothing is written
	if err != nil {
		return nil, err
	}
	if r.listing, err = r.from.List(r.manifest.Outputs(), r.manifest.Folders); err != nil {
		_ = r.from.Close() // nothing was written
		return nil, err
	}
	strict := *r
	strict.Options = Options{DryRun: true}
	m := &Migration{restorer: r, strict: &strict}
	for _, e := range r.manifest.Files {
		e.HideLayoutPath()
		f := &Migrated{File: fileOf(r.manifest, e), Size: e.Size, SHA256: e.SHA256, Modified: e.Modified, HasDamage: e.Damage != nil || e.Fault != "", entry: e}
		f.Fault, f.IsRaw = e.Fault, r.isRaw(e)
		if parent := r.containers.folders[e.Original()]; parent != nil {
			f.Unpacked = parent.Output
		}
		for _, output := range e.Outputs() {
			if output.Output != "" {
				f.Outputs = append(f.Outputs, output.Output)
			}
		}
		m.Files = append(m.Files, f)
	}
	for _, w := range r.manifest.DiskWarnings {
		m.Disks = append(m.Disks, Disk{Path: w.Path, Warnings: []error{errors.New(w.Warning)}})
	}
	return m, nil
}

// isRaw reports whether the copy of e may hold deleted data. Only converted files and files of unknown format do
// not.
func (r *restorer) isRaw(e *entry) bool {
	isUnknown := Outcome(e.Outcome) == Copied && e.Rule == "" && !e.IsUnopened && len(r.stores.owners[e]) == 0 && e.Size <= kept.MaxFile
	return Outcome(e.Outcome) != Converted && !isUnknown
}

// Close releases the folder.
func (m *Migration) Close() error { return m.restorer.from.Close() }

// CheckEdit reports whether the text or the table of f has been edited. err is why [Restore] would refuse that.
func (m *Migration) CheckEdit(f *Migrated) (isEdited bool, err error) {
	r, e := m.strict, f.entry
	if f.Outcome != Converted || !(r.hasEditedText(e) || (e.Store == nil && r.isEdited(e.Output, e.Written))) {
		return false, nil
	}
	restored := r.file(e)
	return restored.Outcome != Identical, filetree.Cause(restored.Err)
}

// ReadOutput returns up to most bytes of an output, as it is now.
func (m *Migration) ReadOutput(name string, most int64) ([]byte, error) {
	folder, name := m.restorer.from, m.restorer.listing.Find(name)
	if info, err := folder.Stat(name); err != nil {
		return nil, filetree.Cause(err)
	} else if !filetree.IsFile(info.Mode()) {
		return nil, fault.BadData("this is no longer a file", "")
	}
	file, err := folder.Open(name)
	if err != nil {
		return nil, filetree.Cause(err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, most))
	return data, filetree.Cause(err)
}

// Read returns f as [Restore] would write it, with any edits, and the spec that reads those bytes. That has
// the files that its records refer to, and is the zero Spec unless f is converted. Of a file that is too
// large for memory it returns the start.
func (m *Migration) Read(f *Migrated) (data []byte, spec convert.Spec, err error) {
	r, e := m.restorer, f.entry
	if e.Stream != nil {
		return m.readStart(f)
	}
	if e.Store == nil {
		if data, err = m.ReadOutput(e.Output, maxEdited()+1); err == nil {
			data, err = r.original(e, new(File), bytes.NewReader(data))
		}
		return data, f.Spec, err
	}
	editor, _, err := r.editStore(e, new(File))
	if err != nil {
		return nil, spec, filetree.Cause(err)
	}
	spec, err = r.withSideFiles(e, f.Spec)
	for _, beside := range e.Store.Beside {
		if edited := editor.Beside(beside.Extension); edited != nil {
			spec = spec.WithFile(beside.Extension, bytes.NewReader(edited), int64(len(edited)))
		}
	}
	return editor.Bytes(), spec, err
}

func (m *Migration) readStart(f *Migrated) ([]byte, convert.Spec, error) {
	const most = 1 << 20
	text, err := m.ReadOutput(f.Output, most)
	if err != nil {
		return nil, f.Spec, err
	}
	data, err := kept.Translate(text[:bytes.LastIndexByte(text, '\n')+1], parsed(f.entry.Form), f.Spec)
	return data, f.Spec, err
}
