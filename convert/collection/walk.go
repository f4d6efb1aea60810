package collection

import (
	"io/fs"
	"iter"
	"path"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
)

const (
	// So many files, of so many bytes in all, are read and detected while the caller works on one, if none is
	// larger than maxAhead. The other cores then have work while one file takes long.
	filesAhead  = 128
	closedAhead = 512 // in the place of that, if they hold no descriptor
	bytesAhead  = 12 << 20
	maxAhead    = 1 << 20
)

// A walker goes through a collection once.
type walker struct {
	*Collection
	unpacks      bool
	willDetect   func(detect.Start) bool // may be nil
	prepare      func(*File)             // so may this
	skipsGit     bool
	sharesLimits bool         // else each outermost container has them to itself
	onlyFor      *detect.Vote // if set, only the files count that have yet to take part in this
}

// walk yields what lies in the folder or container start.
func (w walker) walk(start string) iter.Seq[*File] {
	return func(yield func(*File) bool) {
		if holder := w.tree.Holder(path.Join(start, "*")); holder != "" {
			outer := &File{Path: holder, vote: w.voteOf(holder)}
			w.visit(w.members(outer, start), yield)
			return
		}
		if _, isContainer := w.base.(*container.Container); isContainer {
			if err := w.limits().CheckLimits(); err != nil {
				yield(w.newFile(".", nil, err))
				return
			}
		}
		w.visit(w.top(start), func(f *File) bool {
			if f.isContainer = w.mayUnpack(f); !f.isContainer {
				return yield(f)
			}
			members := w.members(f, f.Path)
			return yield(f) && w.visit(members, yield)
		})
	}
}

// limits returns the tree that counts what a container unpacks to.
func (w walker) limits() *container.Tree {
	if w.sharesLimits {
		return w.tree
	}
	return container.NewTree(w.base, w.opts.Names)
}

func (w walker) newFile(name string, info fs.FileInfo, err error) *File {
	_, isMember := w.base.(*container.Container)
	return &File{Name: filepath.Join(w.name, name), Path: name, Info: info, Err: filetree.Cause(err), IsMember: isMember, collection: w.Collection, files: w.base, vote: w.votes["."]}
}

func (w walker) leavesOut(name string, info fs.FileInfo) bool {
	isGit := w.skipsGit && info.IsDir() && info.Name() == ".git"
	hasVoted := w.onlyFor != nil && w.hasVoted[name+"/"]
	return isGit || hasVoted || (w.opts.Exclude != nil && w.opts.Exclude(name, info))
}

// top yields what lies in a folder of the base. It follows no link.
func (w walker) top(start string) iter.Seq[*File] {
	return func(yield func(*File) bool) {
		_ = fs.WalkDir(w.base, start, func(name string, d fs.DirEntry, err error) error { // it yields its errors
			var info fs.FileInfo
			if err == nil {
				info, err = d.Info()
			}
			isLeftOut := err == nil && (name == start || w.leavesOut(name, info))
			switch {
			case isLeftOut && info.IsDir() && name != start:
				return fs.SkipDir
			case !isLeftOut && !yield(w.newFile(name, info, err)):
				return fs.SkipAll
			}
			return nil
		})
	}
}

// mayUnpack reports whether f, which lies in the base, is a container that the walk enters.
func (w walker) mayUnpack(f *File) bool {
	if !w.unpacks || !f.isFile() || f.IsInGit() {
		return false
	}
	if kind := f.Kind(); kind == nil || kind.Tool != "" {
		return false
	}
	hasOwnVote := w.onlyFor != nil && w.voteInside(w.tree, f.Path, f.vote) != w.onlyFor
	return !hasOwnVote && (w.opts.KeepShut == nil || !w.opts.KeepShut(f.Path))
}

// members lists the container outer, and returns what lies in its folder start, at any depth.
func (w walker) members(outer *File, start string) iter.Seq[*File] {
	tree := w.limits()
	entries, err := tree.List(outer.Path)
	if outer.IsUnpacked = err == nil; err != nil {
		return slices.Values([]*File{w.newFile(outer.Path, nil, err)})
	}
	return func(yield func(*File) bool) {
		// The votes, by folder. One that is left out has none.
		votes := map[string]*detect.Vote{start: w.voteInside(tree, outer.Path, outer.vote)}
		if start == outer.Path && !w.extras(tree, start, votes[start], yield) {
			return
		}
		for _, e := range entries {
			if e.Info == nil {
				if votes[e.Path] != nil && !yield(w.newFile(e.Path, nil, e.Err)) {
					return
				}
				continue
			}
			vote := votes[path.Dir(e.Path)]
			if vote == nil || w.leavesOut(e.Path, e.Info) {
				continue
			}
			f := w.newFile(e.Path, e.Info, nil)
			f.IsMember, f.files, f.vote = true, tree, vote
			f.isContainer = e.Kind != nil && e.Kind.Tool == ""
			if f.IsUnpacked = f.isContainer && e.Err == nil; f.IsUnpacked {
				vote = w.voteInside(tree, e.Path, vote)
			}
			if (e.Info.IsDir() || f.IsUnpacked) && (w.onlyFor == nil || vote == w.onlyFor) {
				votes[e.Path] = vote
			}
			if !yield(f) || (e.Err != nil && !yield(w.newFile(e.Path, nil, e.Err))) {
				return
			}
			if f.IsUnpacked && !w.extras(tree, e.Path, vote, yield) {
				return
			}
		}
	}
}

// extras yields those of a container, if they are asked for, and reports whether to go on.
func (w walker) extras(tree *container.Tree, name string, vote *detect.Vote, yield func(*File) bool) bool {
	if !w.opts.Extras || w.onlyFor != nil {
		return true
	}
	archive, err := tree.Container(name)
	if err != nil {
		return true // listing it has told of that
	}
	for _, extra := range archive.Extras() {
		f := w.newFile(path.Join(name, extra.Name), nil, nil)
		f.IsMember, f.files, f.vote, f.Reader = true, tree, vote, extra.Content
		if !yield(f) {
			return false
		}
	}
	return true
}

// visit gives use each of the files, while the next are read and detected. It reports whether to go on.
func (w walker) visit(files iter.Seq[*File], use func(*File) bool) (goesOn bool) {
	var queue []*File
	var queued int64
	ahead := w.startLoading()
	defer close(ahead)
	goesOn = true
	useFirst := func() {
		f := queue[0]
		queue, queued = queue[1:], queued-f.sizeAhead()
		defer f.Close()
		if f.loading.Wait(); goesOn {
			if w.mayDetect(f) && f.Info.Size() > maxAhead {
				w.detect(f)
			}
			f.castVote()
			goesOn = use(f)
		}
	}
	for f := range files {
		if w.mayDetect(f) && f.Info.Size() <= maxAhead {
			f.loading.Add(1)
			ahead <- f
		}
		queue, queued = append(queue, f), queued+f.sizeAhead()
		for len(queue) > w.mostAhead() || queued > bytesAhead {
			useFirst()
		}
		if !goesOn {
			break
		}
	}
	for len(queue) > 0 {
		useFirst()
	}
	return goesOn
}

func (w walker) mostAhead() int {
	if w.opts.CloseEarly {
		return closedAhead
	}
	return filesAhead
}

// startLoading detects the files that are sent to its channel, until that is closed. A goroutine for each
// file would have to grow its stack each time.
func (w walker) startLoading() chan<- *File {
	const forEachCore = 2 // since some wait for the disk
	files := make(chan *File, w.mostAhead()+1)
	for range forEachCore * runtime.GOMAXPROCS(0) {
		go func() {
			for f := range files {
				w.detect(f)
				f.loading.Done()
			}
		}()
	}
	return files
}

// sizeAhead returns the most that f holds while it waits for its turn.
func (f *File) sizeAhead() int64 {
	if f.Info == nil {
		return 0
	}
	return min(f.Info.Size(), maxAhead)
}

func (w walker) mayDetect(f *File) bool {
	hasVoted := w.onlyFor != nil && w.hasVoted[f.Path]
	return w.willDetect != nil && f.isFile() && !hasVoted && !f.IsInGit()
}

func (w walker) detect(f *File) {
	start, err := f.Start()
	if err == nil && w.opts.CloseEarly && start.Size == int64(len(start.Data)) {
		f.closeFiles()
	}
	if err == nil && w.unpacks {
		f.Kind()
	}
	if err != nil || !w.willDetect(start) {
		return
	}
	_, _ = f.DetectAlone() // the start is read
	if w.prepare != nil {
		w.prepare(f)
	}
}
