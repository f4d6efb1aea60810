// Package report writes a migrated folder as web pages: an overview of what it holds and of what needs a
// decision, a page for each folder and file, and an index of the words that its programs define.
//
// The pages are static, and refer only to one another. They open from the disk, can be published as they
// are, and read without scripts. They show the files with any edits, but no hidden file, no deleted
// record, and no path of this computer.
package report

import (
	"context"
	"path/filepath"
	"sync/atomic"

	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
	"github.com/forthstr/forthstr/convert/migrate"
)

// Options adjust [Write].
type Options struct {
	// Progress, if set, is called as work is done, from several goroutines.
	Progress func(done, total int64)
}

// A Summary says what a report shows.
type Summary struct {
	Index                 string // the path of its first page
	Files, Guesses, Words int
	// Private is how many hidden files are left out, such as those of git.
	Private int
	// Unread are the files that restore would refuse. Their pages say why.
	Unread []Unread
}

// An Unread is an output that is missing, or has an edit that does not convert back.
type Unread struct {
	Output string // in the migrated folder
	Err    error
}

// Write writes the pages for a folder that package migrate has written. They start at index.html in out, which
// must be new, empty or an earlier report. The trouble of a single file is in the summary, and not an error.
// It replaces and removes only its own pages, unless they have been changed, and only once all new ones are whole.
func Write(ctx context.Context, migrated, out string, opts Options) (Summary, error) {
	m, err := migrate.Open(ctx, migrated)
	if err != nil {
		return Summary{}, err
	}
	defer m.Close()
	whole, _ := filepath.Abs(migrated) // with no working folder, the name stays
	p := newPile(m, filepath.Base(whole))
	if p.site, err = openSite(out, p.title); err != nil {
		return Summary{}, err
	}
	defer p.site.Close()

	var done atomic.Int64
	advance := func(files int) {
		if opts.Progress != nil {
			opts.Progress(done.Add(int64(files)), 2*int64(len(p.files)))
		}
	}
	err = parallel.Files(ctx, p.groups(), largest, func(_ int, group []*file) error {
		defer advance(len(group))
		p.findWords(group)
		return nil
	})
	if err != nil {
		return Summary{}, err
	}
	p.words = newWordIndex(p.files)
	p.divideIntoVolumes()
	err = parallel.Files(ctx, p.volumes, func(v *volume) int64 { return largest(v.files) }, func(_ int, v *volume) error {
		return p.writeVolume(v, func() error {
			advance(1)
			return ctx.Err()
		})
	})
	if err == nil {
		err = p.writeLists(ctx)
	}
	if err == nil {
		err = p.site.commit()
	}
	return p.summary(out), err
}

func (p *pile) summary(out string) Summary {
	s := Summary{Index: filepath.Join(out, indexPage), Files: len(p.files), Words: len(p.words.names)}
	s.Private = p.hidden()
	for _, f := range p.files {
		if f.isGuess() {
			s.Guesses++
		}
		if f.err != nil {
			s.Unread = append(s.Unread, Unread{f.Output, f.err})
		}
	}
	return s
}

// largest returns the size of the largest of some files.
func largest(files []*file) (size int64) {
	for _, f := range files {
		size = max(size, f.Size)
	}
	return size
}
