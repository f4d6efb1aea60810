// Package collection walks folders, archives and disk images to any depth, and detects how each file is to be
// read. Every command gets its input from it.
//
// It adds two rules to package detect. If the charset of a file is unclear, the nearest files decide: first those
// in its folder and below, including archives, then those further up, but never beyond its own disk. And a charset
// that the user names overrules any detected one except UTF-8.
//
// [Files] and [Open] take a name as a user would give it, such as old/all.zip/disk.st/GREET.FB. [New]
// takes any file system, and also gives its folders and links. Neither a collection nor its files
// are safe for concurrent use.
package collection

import (
	"io/fs"
	"iter"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Options adjust a walk. The zero value takes archives and images for files, and detects on demand.
type Options struct {
	// Machine overrides the charset that detection would choose for legacy text.
	Machine convert.Machine
	// Names, if set, is the charset of the names in containers.
	Names *charset.Charset
	// Unpack lets the walk go into archives and images. Their files vote either way.
	Unpack bool
	// Extras lets [Files] also yield the [container.Container.Extras] of each archive, before its members.
	Extras bool
	// KeepShut, if set, tells the containers that are neither entered nor asked for their vote.
	KeepShut func(path string) bool
	// Exclude, if set, tells the files and folders that are left out.
	Exclude func(path string, info fs.FileInfo) bool
	// WillDetect, if set, tells the files that the caller is going to detect, so that this is done
	// ahead of their turn. It is called from several goroutines.
	WillDetect func(detect.Start) bool
	// Prepare, if set, is then given each such file, on the same goroutine. It may call [File.Start],
	// [File.DetectAlone], [File.Kind] and [File.Machine].
	Prepare func(*File)
	// WholeUpTo is the size up to which a file is detected from all its bytes. For any other, its
	// first 4 MiB count.
	WholeUpTo int64
	// CloseEarly lets the walk read further ahead, since it closes each file that it has read whole. [File.System] is then nil.
	CloseEarly bool
}

// A Collection is the files of one folder or container.
type Collection struct {
	opts Options
	base fs.FS
	tree *container.Tree
	name string // that the user has given to base

	votes    map[string]*detect.Vote // by the path of their disk, and "." for all that lies on none
	hasVoted map[string]bool         // files, and the folders and containers of which all have
	isClosed bool                    // no more votes are gathered
	folders  folders
	unknown  unknownFiles
}

// New returns the collection of a file system, which may be a [*container.Container].
func New(files fs.FS, opts Options) *Collection {
	c := &Collection{opts: opts, base: files, tree: container.NewTree(files, opts.Names), hasVoted: make(map[string]bool)}
	c.votes = map[string]*detect.Vote{".": {Gather: c.gather}}
	if root, ok := files.(*container.Container); ok {
		c.votes["."].Fallback = root.Machine
	}
	return c
}

// FS returns the files of c by their paths.
func (c *Collection) FS() *container.Tree { return c.tree }

// All yields the files, folders and links of c, parents first. A file is closed when the next comes.
// The limits of [container.Tree.List] count for all containers together.
func (c *Collection) All() iter.Seq[*File] {
	return walker{Collection: c, unpacks: c.opts.Unpack, willDetect: c.opts.WillDetect, prepare: c.opts.Prepare, sharesLimits: true}.walk(".")
}

// Files yields the files that a name stands for, each open for reading until the next comes: those
// in a folder, or else the file itself. A container counts as a folder with Options.Unpack, or if a
// slash follows its name. The folders of git are left out.
//
// A file that is not read has no Reader. It comes with an error, unless it is a link or a device.
// A damaged one comes with both, if anything is left of it.
func Files(name string, opts Options) iter.Seq2[*File, error] {
	return func(yield func(*File, error) bool) {
		c, start, err := locateFolder(name, opts)
		if err != nil {
			yield(&File{Name: name}, err)
			return
		}
		if c == nil {
			f, err := Open(name, opts)
			yield(f, err)
			f.Close()
			return
		}
		_, isInContainer := c.base.(*container.Container)
		w := walker{Collection: c, unpacks: opts.Unpack || isInContainer, willDetect: opts.WillDetect, prepare: opts.Prepare, skipsGit: true}
		for f := range w.walk(start) {
			if f.Info != nil && (f.Info.IsDir() || f.isContainer) {
				continue
			}
			if !yield(f, f.Open()) {
				return
			}
		}
	}
}
