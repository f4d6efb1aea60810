// Package migrate converts a folder or a floppy image to UTF-8, with proof
// that nothing is lost, and rebuilds the original files from the result.
//
// Each file is converted, and converted back in memory to compare. What its
// text does not hold, such as stale bytes in padding, is kept in the manifest
// beside it. A file that is unknown or fails is copied unchanged.
package migrate

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/forthstr/forthstr/convert"
)

// Options adjust [Migrate] and [Restore].
type Options struct {
	// Machine overrides the charset that detection would choose for legacy
	// text, and gives specs the byte order and charset that they lack.
	Machine convert.Machine
	// Rules are for Migrate. The first that matches a file counts.
	Rules []Rule
	// DryRun does all but write.
	DryRun bool
	// Progress, if set, is called as work is done, from several goroutines.
	Progress func(done, total int64)
}

// A File says what became of one file. Paths are relative, with slashes.
type File struct {
	Path    string // of the original
	Output  string // in the migrated folder; "" if it has none
	Outcome Outcome
	Spec    convert.Spec // that it was read with, if any
	Note    string       // why it is not converted, or what deserves a look
	Err     error        // what went wrong, if anything did
}

// A Report lists every file, in the order of the tree.
type Report struct {
	Files       []File
	UnusedRules []Rule
}

// Migrate converts the folder or floppy image at source into the folder dest.
// The trouble of a single file is in the report, and not an error.
//
// It writes nothing if that would overwrite a file that it did not write, or
// that has been edited since. A run that was interrupted can be repeated.
func Migrate(ctx context.Context, source, dest string, opts Options) (Report, error) {
	src, err := openSource(source, opts.Machine.Charset)
	if err != nil {
		return Report{}, err
	}
	destInfo, err := os.Stat(dest)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Report{}, err
	}
	if info, err := os.Stat(source); err == nil && destInfo != nil && (os.SameFile(info, destInfo) || !destInfo.IsDir()) {
		return Report{}, fmt.Errorf("%s must be a folder, and another than the source", dest)
	}
	p := &plan{ctx: ctx, Options: opts, source: src}
	if err := p.make(destInfo); err != nil {
		return Report{}, err
	}
	if destInfo != nil || !opts.DryRun {
		if err := p.carryOut(dest); err != nil {
			return Report{}, err
		}
	}
	return p.report(), nil
}

func (p *plan) report() (r Report) {
	used := make(map[*Rule]bool)
	for _, j := range p.files {
		r.Files = append(r.Files, File{j.original(), j.Output, j.Outcome, j.spec, j.Reason, j.err})
		used[j.rule] = true
	}
	for i := range p.Rules {
		if !used[&p.Rules[i]] {
			r.UnusedRules = append(r.UnusedRules, p.Rules[i])
		}
	}
	return r
}
