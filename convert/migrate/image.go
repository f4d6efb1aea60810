package migrate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

// RestoreImage rebuilds the files of a migrated folder as a floppy image, of the kind that
// the extension of its name says: .st, .msa or .img. If the source was a disk, it is that disk with
// only the changed, added and removed files touched. Otherwise it is a fresh one; then the folder need
// not be a migration. A hard disk is written under any name, from its original, which stays as it is.
// If any file fails or does not fit, which the report says, nothing is written. For a dry run, image may be "".
func RestoreImage(ctx context.Context, migrated, image string, opts Options) (Report, error) {
	r, err := newRestorer(ctx, migrated, opts, true)
	if err != nil {
		return Report{}, err
	}
	defer r.from.Close()
	if r.isOnlyCheck = opts.DryRun && image == ""; r.isOnlyCheck {
		image = "any.img"
	}
	switch isHardDisk := r.manifest.Original != nil; {
	case !isHardDisk && !container.IsImageName(image):
		return Report{}, fmt.Errorf("the name of an image ends in .st, .msa or .img, and %s does not", image)
	case !isHardDisk && opts.Original != "":
		return Report{}, fmt.Errorf("%s was not migrated from a hard disk, and takes no original", migrated)
	}
	r.forImage = true
	report, err := r.run(ctx)
	for i := range report.Files {
		if f := &report.Files[i]; f.Outcome == Linked {
			f.Outcome, f.Note = Skipped, "a disk has no links"
		}
	}
	if err != nil || slices.ContainsFunc(report.Files, func(f File) bool { return f.Err != nil }) {
		return report, err
	}
	if r.manifest.Original != nil {
		err := r.writeHardDisk(migrated, image, &report)
		return report, report.addRefusals(err)
	}
	var data []byte
	if r.manifest.Image != nil {
		data, err = r.editedDisk(image, &report)
	} else {
		report.Fresh = true
		data, err = r.freshDisk(image)
	}
	if err != nil {
		return report, report.addRefusals(err)
	}
	return report, r.writeImage(image, bytes.NewReader(data), manifest.Digest(data))
}

// addRefusals stores each per-file error in err with its file in the report, and returns any other error.
func (r *Report) addRefusals(err error) error {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return err
	}
	byPath := make(map[string]int)
	for i, f := range r.Files {
		byPath[strings.TrimSuffix(f.Path, "/")] = i
	}
	for _, refusal := range joined.Unwrap() {
		about, ok := refusal.(*os.PathError)
		if !ok {
			return refusal
		}
		i, isListed := byPath[about.Path]
		if !isListed {
			i, r.Files = len(r.Files), append(r.Files, File{Path: about.Path, Output: about.Path})
		}
		r.Files[i].Outcome, r.Files[i].Err = Failed, about.Err
	}
	return nil
}

func (r *restorer) editedDisk(name string, report *Report) ([]byte, error) {
	original, err := r.manifest.Image.Unpack(container.MaxImageSize)
	if err != nil {
		return nil, err
	}
	names, _ := charset.Lookup(r.manifest.Image.Names) // with none, the disk's own
	data, lost, err := container.EditImage(original, name, names, r.diskChanges(report))
	if lost > 0 {
		report.Disk = &Disk{Warnings: []error{fmt.Errorf("NULs replace %s that the original image lacks, or has copy-protected", fault.Count(lost, "sector"))}}
	}
	return data, err
}

// diskChanges returns what is to change on the disk that was migrated.
func (r *restorer) diskChanges(report *Report) []container.Change {
	// The damaged files are still on the disk, as they were.
	report.Files = slices.DeleteFunc(report.Files, func(f File) bool { return f.Outcome == Skipped && f.Note != editedSalvage })
	for e := range r.removedFolders() {
		r.containers.add(nil, container.Change{Path: e.Original(), Folder: true, Remove: true})
	}
	for _, e := range r.containers.newFolders[nil] {
		r.containers.add(nil, container.Change{Path: e.Original(), Folder: true, Modified: e.Modified})
	}
	return r.containers.changesOf(nil)
}

// removedFolders returns those that the user has removed with their files. One that was empty may
// only have been dropped by git.
func (r *restorer) removedFolders() map[*entry]bool {
	hasLostFile := make(map[string]bool)
	for _, c := range r.containers.changes[nil] {
		for folder := path.Dir(c.Path); c.Remove && folder != "."; folder = path.Dir(folder) {
			hasLostFile[folder] = true
		}
	}
	removed := make(map[*entry]bool)
	for _, e := range r.folders {
		if _, err := r.from.Lstat(r.findOutput(e)); errors.Is(err, fs.ErrNotExist) && hasLostFile[e.Original()] {
			removed[e] = true
		}
	}
	return removed
}

func (r *restorer) freshDisk(name string) ([]byte, error) {
	removed := r.removedFolders()
	for _, e := range r.folders {
		if !removed[e] {
			r.containers.add(nil, container.Change{Path: e.Original(), Folder: true, Modified: e.Modified})
		}
	}
	return container.NewImage(name, r.Machine.Charset, r.containers.changesOf(nil))
}

func (r *restorer) writeImage(name string, content io.ReadSeeker, sum string) (err error) {
	if r.isOnlyCheck {
		return nil
	}
	_, err = os.Stat(filepath.Dir(name))
	hasNoFolder := err != nil
	if err := dest.CheckCreatable(filepath.Dir(name)); err != nil || (r.DryRun && hasNoFolder) {
		return err
	}
	if r.to, err = dest.Create(r.ctx, filepath.Dir(name), 0); err != nil {
		return err
	}
	defer r.to.Close()
	if there, _ := r.to.DigestOf(filepath.Base(name)); there != "" && there != sum {
		return r.to.Named(filepath.Base(name), problem.WithHint(errors.New("another file has this name, and is not overwritten"), "remove it, or name another"))
	}
	return r.writeOut(filepath.Base(name), content, sum, 0, time.Time{})
}
