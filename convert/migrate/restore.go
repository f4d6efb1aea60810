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
	"time"

	"github.com/forthstr/forthstr/convert/problem"
)

// The outcomes of [Restore], beside [Failed], [Linked] and [Skipped].
const (
	Identical Outcome = "identical" // to the original, by its SHA-256
	Edited    Outcome = "edited"    // rebuilt with the edits
	Removed   Outcome = "removed"   // from the migrated folder, and so by [RestoreImage] from the disk
	Added     Outcome = "added"     // new in the migrated folder; see Options.Add
)

// Restore rebuilds in the folder out the files that were migrated into dest.
// The trouble of a single file is in the report, and not an error. It never
// overwrites a file with another.
func Restore(ctx context.Context, dest, out string, opts Options) (Report, error) {
	r, err := newRestorer(ctx, dest, opts, false)
	if err != nil {
		return Report{}, err
	}
	defer r.from.Close()
	m := r.manifest
	_, err = os.Lstat(out)
	outIsNew := errors.Is(err, fs.ErrNotExist)
	if err := checkCreatable(out); err != nil {
		return Report{}, err
	}
	if !opts.DryRun || !outIsNew {
		if r.to, err = openTarget(ctx, out, m.Mode); err != nil {
			return Report{}, err
		}
		defer r.to.Close()
	}
	if !opts.DryRun {
		unlock, err := waitForLock(ctx, out)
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

// waitForLock lets several migrations be restored into one folder, each in its turn.
func waitForLock(ctx context.Context, folder string) (unlock func(), err error) {
	const pause = 20 * time.Millisecond
	for ; ctx.Err() == nil; time.Sleep(pause) {
		if unlock, ok := tryLock(folder); ok {
			return unlock, nil
		}
	}
	return nil, ctx.Err()
}

// newRestorer opens dest, which the caller closes. If mayBePlain is set, a folder with no manifest
// is one whose files have all been added.
func newRestorer(ctx context.Context, dest string, opts Options, mayBePlain bool) (*restorer, error) {
	root, err := os.OpenRoot(dest)
	if err != nil {
		return nil, err
	}
	m, err := readManifest(root.FS())
	switch {
	case errors.Is(err, fs.ErrNotExist) && mayBePlain:
		m, err, opts.Add = new(manifest), nil, true
	case errors.Is(err, fs.ErrNotExist):
		err = problem.WithHint(fmt.Errorf("%s has no %s", dest, ManifestName), "name a folder that migrate has written, or let migrate finish")
	case err != nil:
		err = &fs.PathError{Op: "read", Path: dest, Err: err}
	}
	if err != nil {
		_ = root.Close() // nothing was written
		return nil, err
	}
	return &restorer{Options: opts, manifest: m, from: target{Root: root, ctx: ctx}, nest: newNest(m)}, nil
}

type restorer struct {
	Options
	manifest *manifest
	from, to target            // to has no Root in a dry run into a new folder
	files    []*entry          // those of the manifest, and then the added ones
	folders  []*entry          // those that are in no container
	renamed  map[*entry]string // nil if to takes the original names
	nest     *nest
	listing  listing
	forImage bool // the files are collected in nest, and not written
}

func (r *restorer) run(ctx context.Context) (report Report, err error) {
	r.files = slices.Clone(r.manifest.Files)
	if r.listing, err = r.from.list(r.manifest.outputs(), r.manifest.Folders, r.foldersToPassOver()...); err != nil {
		return Report{}, err
	}
	var others []File
	if r.Add {
		others = r.adoptAll(r.listing.unlisted)
	} else {
		report.Unlisted = r.listing.unlisted
	}
	members := r.separateMembers()
	for _, added := range r.nest.newFolders[nil] {
		r.folders, others = append(r.folders, added), append(others, addedFolder(added))
	}
	var created []*entry
	if !r.DryRun && !r.forImage {
		if runtime.GOOS == "windows" || r.to.ignoresCase() {
			r.renamed = portableOriginals(r.files, r.folders)
		}
		if created, err = r.to.makeFolders(r.folders, r.pathOf); err != nil {
			return Report{}, err
		}
	}
	inContainers, err := r.restoreMembers(ctx, members)
	if err != nil {
		return Report{}, err
	}
	report.Files = make([]File, len(r.files))
	steps := meter{total: int64(len(r.files)), progress: r.Progress}
	err = inParallel(ctx, len(r.files), func(i int) int64 { return r.size(r.files[i]) }, func(i int) {
		report.Files[i] = r.file(r.files[i])
		steps.step()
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
	err = r.to.dateFolders(r.folders, r.pathOf)
	for _, e := range slices.Backward(created) {
		r.setMode(r.pathOf(e), e.Mode)
	}
	return report, err
}

// foldersToPassOver returns the output and the source, which may lie in the
// migrated folder without having been added to it.
func (r *restorer) foldersToPassOver() (folders []fs.FileInfo) {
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
func (r *restorer) pathOf(e *entry) string { return cmp.Or(r.renamed[e], e.original()) }

func (r *restorer) setMode(folder string, mode uint32) {
	if mode != 0 {
		_ = r.to.Chmod(folder, fs.FileMode(mode).Perm()) // file systems such as FAT refuse
	}
}

// size asks the file, since it may have grown.
func (r *restorer) size(e *entry) int64 {
	if info, err := r.from.Stat(r.findOutput(e)); err == nil {
		return max(info.Size(), e.Size)
	}
	return 0
}
