// Package migrate converts a folder, an archive, a disk image or a single file to UTF-8 text and CSV, and rebuilds
// the originals from the result, with any edits:
//
// \treport, err := migrate.Migrate(ctx, "disk.st", "out", migrate.Options{})
// \t// edit the files in out
// \treport, err = migrate.Restore(ctx, "out", "back", migrate.Options{})
//
// Each file is converted back at once and compared with its original. Bytes that its text does not show, such as
// leftovers in padding, are stored in a manifest. A file of unknown format is copied unchanged. So is an archive
// or a disk image, and its contents are migrated into a folder beside it.
//
// A store is a file in which a program finds its data by offset, such as a block file with tables. It gets one
// output for each region, and edits are written in place, as [Onto] does.
package migrate

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// ManifestName is the name of the manifest in a migrated folder.
const ManifestName = manifest.Name

// An Outcome is a word that says what became of a file.
type Outcome string

// The outcomes of [Migrate].
const (
	Converted Outcome = "converted"        // and proved to convert back
	Copied    Outcome = "copied"           // unchanged, since no format is known
	Failed    Outcome = "failed"           // to convert, and so copied unchanged
	Damaged   Outcome = "damaged"          // not readable to its end; what could be read is saved
	Linked    Outcome = "link"             // a symbolic link, noted and not followed
	Skipped   Outcome = "skipped"          // a device, FIFO or socket
	Recovered Outcome = manifest.Recovered // a deleted file, saved as it seems to have been
)

// Options adjust [Migrate] and [Restore].
type Options struct {
	// Machine overrides the charset that detection would choose for legacy
	// text, and gives specs the byte order and charset that they lack.
	Machine convert.Machine
	// Rules choose formats for Migrate. The first match wins, and the rules saved in the migrated folder come
	// last. Each rule that matches a file is saved there, in the file [RulesName].
	Rules []Rule
	// Replace lets Migrate overwrite and remove the unedited outputs of another
	// source.
	Replace bool
	// Add makes Restore include the files that were added to the migrated folder.
	Add bool
	// Original tells RestoreImage where the image of a hard disk is, if it is no longer where it was migrated from.
	Original string
	// NoUnpack lets Migrate only copy the archives and images in the source.
	NoUnpack bool
	// Undelete lets Migrate save the deleted files of disks, as [Recovered].
	Undelete bool
	// KeepNames lets Migrate give a converted text its own name, with no added extension.
	KeepNames bool
	// Exclude holds globs, as in a [Rule], of the files and folders that Migrate leaves out. They are
	// kept as rules, so that every later run does too.
	Exclude []string
	// AllowLoss lets Restore write an edit that would be refused with [convert.ErrLoss].
	AllowLoss bool
	// Doubtful tells Restore what to do about the cells that would give [convert.ErrDoubtful].
	Doubtful convert.DoubtfulCells
	// DryRun makes all checks, but writes nothing.
	DryRun bool
	// Progress, if set, is called as work is done, from several goroutines.
	Progress func(done, total int64)
}

// A Report lists every file, in the order of the tree.
type Report struct {
	Files []File
	// UnusedRules matched no file. UnkeptRules were applied but cannot be saved for a later run, since their
	// layout is not in a file.
	UnusedRules, UnkeptRules []Rule
	// Unchanged is how many files Migrate has found as an earlier run left them, and has not written.
	Unchanged int
	// Disk is set if Migrate has read a floppy image, or a partition with no table.
	Disk *Disk
	// Excluded are the files and folders that Migrate has left out, as it was asked to.
	Excluded []string
	// Fresh is set if RestoreImage formatted a new disk, because the source was not one.
	Fresh bool
	// Disks are the floppy images and the partitions in the source.
	Disks []Disk
	// Replaced and Removed are the outputs of an earlier migration that Migrate
	// has given new content, or has taken away.
	Replaced, Removed []string
	// Unlisted are the files in the migrated folder that are no part of the
	// migration: those that Restore has left out, or that Migrate has left out
	// because that folder lies in the source. Dot files, Thumbs.db and desktop.ini
	// are not among them. A new empty folder is, with a slash at its end.
	Unlisted []string
}

// A Disk describes a floppy image or a partition as a whole.
type Disk struct {
	Label    string
	Deleted  int     // files and folders that still have an entry
	Warnings []error // what was repaired to read it, and what deserves a look
	Path     string  // in the source; "" for the source itself
}

// Migrate converts the folder, archive, disk image or single file at source into the folder dest. Problems with
// single files are in the report; they do not cause an error.
//
// It writes nothing if that would overwrite a file that it did not write, or that is from another source.
// A later run redoes only what has changed, and leaves each edited output alone. A run that was
// interrupted can be repeated.
func Migrate(ctx context.Context, source, dest string, opts Options) (Report, error) {
	src, err := openSource(source, opts.Machine.Charset)
	if err != nil {
		return Report{}, err
	}
	return src.migrate(ctx, dest, opts)
}

// MigrateFS is like [Migrate], for any file system. Since that has no path, only its files are compared with those
// of an earlier migration in dest.
func MigrateFS(ctx context.Context, source fs.FS, dest string, opts Options) (Report, error) {
	src, err := sourceOf(source)
	if err != nil {
		return Report{}, err
	}
	return src.migrate(ctx, dest, opts)
}

func (src *source) migrate(ctx context.Context, into string, opts Options) (Report, error) {
	destInfo, err := os.Stat(into)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Report{}, err
	}
	if destInfo != nil && (os.SameFile(src.info, destInfo) || !destInfo.IsDir()) {
		return Report{}, fmt.Errorf("%s must be a folder other than the source", into)
	}
	given := slices.Clone(opts.Rules)
	for _, glob := range opts.Exclude {
		rule, err := exclusionOf(glob)
		if err != nil {
			return Report{}, err
		}
		given = append(given, rule)
	}
	p := &plan{ctx: ctx, Options: opts, source: src, into: into}
	p.earlierFile, _ = os.Stat(filepath.Join(into, ManifestName)) // reading it tells of any error
	if p.earlier, err = dest.ReadEarlier(into); err != nil {
		return Report{}, err
	}
	if err := p.loadRules(given); err != nil {
		return Report{}, err
	}
	p.original = src.describeHardDisk(ctx, into)
	p.edited = readEditedLayouts(into, p.earlier)
	if err := p.make(destInfo); err != nil {
		return Report{}, err
	}
	report := p.report()
	if err := p.write(destInfo != nil, &report); err != nil {
		return Report{}, err
	}
	return report, nil
}

func (p *plan) report() Report {
	r := Report{Excluded: p.excluded}
	for _, d := range p.disks {
		if d.Path == "." {
			d.Path, r.Disk = "", &d
		} else {
			r.Disks = append(r.Disks, d)
		}
	}
	for _, j := range p.files {
		r.Files = append(r.Files, j.report(p.earlier))
	}
	return r
}
