package migrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
)

// The outcomes of [Restore], beside [Failed], [Linked] and [Skipped].
const (
	Identical Outcome = "identical" // to the original, by its SHA-256
	Edited    Outcome = "edited"    // rebuilt with the edits
	Removed   Outcome = "removed"   // from the migrated folder, and so by [RestoreImage] from the disk
	Added     Outcome = "added"     // new in the migrated folder; see Options.Add
)

// Restore rebuilds the files of a migrated folder in the folder out, and never overwrites a different file.
// Problems with single files are in the report; they do not cause an error. For a dry run, out may be "".
func Restore(ctx context.Context, migrated, out string, opts Options) (Report, error) {
	r, err := newRestorer(ctx, migrated, opts, false)
	if err != nil {
		return Report{}, err
	}
	defer r.from.Close()
	m := r.manifest
	if opts.DryRun && out == "" {
		return r.run(ctx)
	}
	_, err = os.Lstat(out)
	outIsNew := errors.Is(err, fs.ErrNotExist)
	if err := dest.CheckCreatable(out); err != nil {
		return Report{}, err
	}
	if !opts.DryRun || !outIsNew {
		if r.to, err = dest.Create(ctx, out, m.Mode); err != nil {
			return Report{}, err
		}
		defer r.to.Close()
	}
	if !opts.DryRun {
		unlock, err := dest.WaitForLock(ctx, out)
		if err != nil {
			return Report{}, err
		}
		defer unlock()
	}
	report, err := r.run(ctx)
	if err == nil && outIsNew && !opts.DryRun {
		r.setMode(".", m.Mode)
	}
	return report, err
}

// newRestorer opens a migrated folder, which the caller closes. If mayBePlain is set, a folder with no manifest
// is one whose files have all been added.
func newRestorer(ctx context.Context, name string, opts Options, mayBePlain bool) (*restorer, error) {
	from, err := dest.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	m, err := manifest.Read(from.FS())
	switch {
	case errors.Is(err, fs.ErrNotExist) && mayBePlain:
		m, err, opts.Add = new(manifest.Manifest), nil, true
	case errors.Is(err, fs.ErrNotExist):
		err = problem.WithHint(fmt.Errorf("%s has no %s", name, ManifestName), "name a folder that migrate has written, or let migrate finish")
	case err != nil:
		err = &fs.PathError{Op: "read", Path: name, Err: err}
	}
	if err != nil {
		_ = from.Close() // nothing was written
		return nil, err
	}
	return &restorer{Options: opts, manifest: m, ctx: ctx, from: from, containers: newContainerEdits(m), stores: newStoreIndex(m.Files)}, nil
}

// An entry is a file or folder that is to be restored.
type entry = manifest.Entry

type restorer struct {
	Options
	ctx         context.Context
	manifest    *manifest.Manifest
	from, to    dest.Folder       // to has no Root in a dry run into a new folder
	files       []*entry          // those of the manifest, and then the added ones
	folders     []*entry          // those that are in no container
	renamed     map[*entry]string // nil if to takes the original names
	containers  *containerEdits
	stores      storeIndex
	listing     dest.Listing
	forImage    bool // the files are collected in nest, and not written
	isOnlyCheck bool // the image has no name
}

func (r *restorer) run(ctx context.Context) (report Report, err error) {
	r.files = slices.Clone(r.manifest.Files)
	if r.listing, err = r.from.List(r.manifest.Outputs(), r.manifest.Folders, r.foldersToSkip()...); err != nil {
		return Report{}, err
	}
	// A rule that cannot be read is for the next migration to tell of.
	rules, _ := savedRules(r.from.Name(), r.manifest)
	layouts := layoutsOf(rules, r.from.Name())
	r.listing.Unlisted = slices.DeleteFunc(r.listing.Unlisted, func(name string) bool { return slices.Contains(layouts, name) })
	var others []File
	if r.Add {
		others = r.adoptAll(r.listing.Unlisted)
	} else {
		report.Unlisted = r.listing.Unlisted
	}
	members := r.separateMembers()
	for _, added := range r.containers.newFolders[nil] {
		r.folders, others = append(r.folders, added), append(others, addedFolder(added))
	}
	var created []*entry
	if !r.DryRun && !r.forImage {
		if runtime.GOOS == "windows" || r.to.IgnoresCase() {
			r.renamed = dest.PortableOriginals(r.files, r.folders)
		}
		if created, err = r.to.MakeFolders(r.folders, r.pathOf, r.to.MkdirAll); err != nil {
			return Report{}, err
		}
	}
	inContainers, err := r.restoreMembers(ctx, members)
	if err != nil {
		return Report{}, err
	}
	report.Files = make([]File, len(r.files))
	steps := meter{total: int64(len(r.files)), progress: r.Progress}
	err = parallel.Files(ctx, r.files, r.size, func(i int, e *entry) error {
		report.Files[i] = r.file(e)
		steps.step()
		return nil
	})
	report.Files = slices.Concat(report.Files, inContainers, others)
	if err != nil || r.DryRun || r.forImage {
		return report, err
	}
	// Links come last, so that nothing is written through one.
	for i, e := range r.files {
		if f := &report.Files[i]; f.Outcome == Linked {
			if f.Err = r.link(e); f.Err != nil {
				f.Outcome = Failed
			}
		}
	}
	err = r.to.DateFolders(r.folders, r.pathOf)
	for _, e := range slices.Backward(created) {
		r.setMode(r.pathOf(e), e.Mode)
	}
	return report, err
}

// foldersToSkip returns the output folder and the source, if they are inside the migrated folder. They are not
// added files.
func (r *restorer) foldersToSkip() (folders []fs.FileInfo) {
	if r.to.Root != nil {
		if info, err := r.to.Stat("."); err == nil {
			folders = append(folders, info)
		}
	}
	children, _ := fs.ReadDir(r.from.FS(), ".") // the walk reports an error
	for _, child := range children {
		isSource := identityOf(filepath.Join(r.from.Name(), child.Name()), r.from.Name(), nil) == r.manifest.Source
		if info, err := child.Info(); err == nil && isSource {
			folders = append(folders, info)
		}
	}
	return folders
}

// pathOf returns where e is restored to.
func (r *restorer) pathOf(e *entry) string { return cmp.Or(r.renamed[e], e.Original()) }

func (r *restorer) setMode(folder string, mode uint32) {
	if mode != 0 {
		_ = r.to.Chmod(folder, fs.FileMode(mode).Perm()) // file systems such as FAT refuse
	}
}

// size returns the current size of e's output, or that of its original if that is larger.
func (r *restorer) size(e *entry) int64 {
	if info, err := r.from.Stat(r.findOutput(e)); err == nil {
		return max(info.Size(), e.Size)
	}
	return 0
}
