package migrate

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file puts edits back into the containers that their files came from.

// A nest knows which container each file lies in, and collects their changes.
type nest struct {
	folders    map[string]*entry   // those of the containers, by path
	files      map[string]*entry   // all, by path
	newFolders map[*entry][]*entry // the empty ones that were added, by that of their container, or by nil

	mutex     sync.Mutex
	changes   map[*entry][]floppy.Change // by such a folder, or by nil for the disk of RestoreImage
	held      int                        // their bytes
	rewritten map[*entry]File            // what has become of the containers that have taken theirs
}

func newNest(m *manifest) *nest {
	n := &nest{newFolders: make(map[*entry][]*entry), folders: make(map[string]*entry), changes: make(map[*entry][]floppy.Change), rewritten: make(map[*entry]File), files: make(map[string]*entry)}
	for _, e := range m.Folders {
		if e.Container != "" {
			n.folders[e.original()] = e
		}
	}
	return n
}

// holderOf returns the folder of the innermost container that a path lies in, or nil.
func (n *nest) holderOf(name string) *entry {
	for name = path.Dir(name); name != "." && len(n.folders) > 0; name = path.Dir(name) {
		if folder := n.folders[name]; folder != nil {
			return folder
		}
	}
	return nil
}

func (n *nest) add(holder *entry, c floppy.Change) {
	if holder != nil {
		c.Path = strings.TrimPrefix(c.Path, holder.original()+"/")
	}
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.changes[holder] = append(n.changes[holder], c)
	n.held += len(c.Data)
}

func (n *nest) collect(holder *entry, name string, content io.ReadSeeker, modified time.Time) error {
	const most = 2 * maxText
	if _, err := content.Seek(0, io.SeekStart); err != nil {
		return err
	}
	n.mutex.Lock()
	room := int64(most - n.held)
	n.mutex.Unlock()
	data, err := io.ReadAll(io.LimitReader(content, room+1))
	if err != nil {
		return err
	}
	if int64(len(data)) > room {
		return badData("the files for disks and archives are larger than the limit of 64 MiB in all")
	}
	n.add(holder, floppy.Change{Path: name, Data: data, Modified: modified})
	return nil
}

// changesOf returns them in the order of their paths, whichever worker found them.
func (n *nest) changesOf(holder *entry) []floppy.Change {
	slices.SortFunc(n.changes[holder], func(a, b floppy.Change) int { return strings.Compare(a.Path, b.Path) })
	return n.changes[holder]
}

// separateMembers leaves in r.files and r.folders what lies in no container, and returns the other
// files by the folder of theirs.
func (r *restorer) separateMembers() map[*entry][]*entry {
	members := make(map[*entry][]*entry)
	for _, e := range r.files {
		holder := r.nest.holderOf(e.original())
		members[holder] = append(members[holder], e)
		r.nest.files[e.original()] = e
	}
	r.files = members[nil]
	for _, folder := range r.manifest.Folders {
		if folder.Container == "" && r.nest.holderOf(folder.original()) == nil {
			r.folders = append(r.folders, folder)
		}
	}
	return members
}

// restoreMembers goes from the innermost containers outwards, and returns the files that there is
// something to tell about. The others come back in their container.
func (r *restorer) restoreMembers(ctx context.Context, members map[*entry][]*entry) ([]File, error) {
	var lastFirst [][]File
	for _, folder := range slices.Backward(r.manifest.Folders) {
		if folder.Container == "" {
			continue
		}
		if _, err := r.from.Lstat(r.findOutput(folder)); err != nil {
			continue // the user needs only the copy
		}
		own, files := members[folder], make([]File, len(members[folder]))
		if err := inParallel(ctx, len(own), func(i int) int64 { return r.size(own[i]) }, func(i int) { files[i] = r.member(own[i]) }); err != nil {
			return nil, err
		}
		files = slices.DeleteFunc(files, func(f File) bool { return f.Outcome == Identical && f.Note == "" })
		for _, added := range r.nest.newFolders[folder] {
			r.nest.add(folder, floppy.Change{Path: added.original(), Folder: true, Modified: added.Modified})
			files = append(files, addedFolder(added))
		}
		if changes := r.nest.changesOf(folder); len(changes) > 0 {
			if err := r.rewrite(folder, changes); err != nil {
				r.putBeside(folder, changes, files, err)
			}
		}
		lastFirst = append(lastFirst, files)
	}
	slices.Reverse(lastFirst)
	return slices.Concat(lastFirst...), nil
}

// member spares the many files that are unedited their conversion.
func (r *restorer) member(e *entry) File {
	if _, isRewritten := r.nest.rewritten[e]; isRewritten || r.hasEditedSalvage(e) {
		return r.file(e)
	}
	sum, _ := r.from.digestOf(r.findOutput(e)) // restoring it will meet any error too
	if sum == e.Written || !e.isRestored() {
		return File{Path: e.original(), Output: e.Output, Outcome: Identical, Note: r.layoutNote(e)}
	}
	return r.file(e)
}

// isRestored reports whether e is a file that has come through whole.
func (e *entry) isRestored() bool {
	return e.Outcome == Converted || e.Outcome == Copied || e.Outcome == Failed
}

// maxRewritten is the size of the largest container that takes edits, which happens in memory.
const maxRewritten = 256 << 20

// rewrite makes the container of a folder anew, and puts it where it belongs.
func (r *restorer) rewrite(folder *entry, changes []floppy.Change) error {
	e := r.nest.files[folder.original()]
	if e == nil || e.SHA256 == "" {
		return badData("it is damaged")
	}
	if e.Size > maxRewritten {
		return badData(fmt.Sprintf("it is larger than the limit of %d MiB", maxRewritten>>20))
	}
	original, err := r.readCopy(e)
	if err != nil || digest(original) != e.SHA256 {
		return badData("its copy is missing, or has been changed too")
	}
	names, _ := charset.Lookup(folder.Names) // with none, the container's own
	data, err := container.Edit(original, path.Base(e.original()), names, changes)
	if err != nil {
		return err
	}
	f := File{Path: e.original(), Output: e.Output, Outcome: Edited}
	if f.Err = r.put(e, &f, bytes.NewReader(data), digest(data), time.Now()); f.Err != nil {
		f.Outcome = Failed
	}
	r.nest.rewritten[e] = f
	return nil
}

// readCopy returns the output of e, or enough of it to show that it has changed.
func (r *restorer) readCopy(e *entry) ([]byte, error) {
	file, err := r.from.Open(r.findOutput(e))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data := make([]byte, max(e.Size, 0)+1) // one more shows that it has grown
	n, _ := io.ReadFull(file, data)        // the digest tells
	return data[:n], nil
}

// putBeside writes the sorted changes that a container cannot take into a folder beside the outermost
// one, and says so in the files.
func (r *restorer) putBeside(folder *entry, changes []floppy.Change, files []File, cause error) {
	outermost := folder
	for r.nest.holderOf(outermost.original()) != nil {
		outermost = r.nest.holderOf(outermost.original())
	}
	why := strings.ReplaceAll(problem.Explain(cause), "\n", "; ")
	for i := range files {
		f := &files[i]
		inner := strings.TrimSuffix(strings.TrimPrefix(f.Path, folder.original()+"/"), "/")
		at, isChanged := slices.BinarySearchFunc(changes, inner, func(c floppy.Change, name string) int { return strings.Compare(c.Path, name) })
		if !isChanged {
			continue
		}
		if r.forImage || changes[at].Folder {
			f.Outcome, f.Err = Failed, badData(fmt.Sprintf("it cannot go back into %s: %s", folder.Path, why))
			continue
		}
		name, c := outermost.original()+".edited"+strings.TrimPrefix(f.Path, outermost.original()), changes[at]
		if f.Err = r.writeOut(name, bytes.NewReader(c.Data), digest(c.Data), 0, c.Modified); f.Err != nil {
			f.Outcome = Failed
			continue
		}
		f.Note = strings.TrimSuffix(fmt.Sprintf("written as %s, and %s is left as it was: %s; %s", name, folder.Path, why, f.Note), "; ")
	}
}
