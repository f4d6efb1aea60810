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
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file puts edits back into the containers that their files came from.

// A containerEdits knows which container each file is in, and collects the changes to each container.
type containerEdits struct {
	folders    map[string]*entry   // those of the containers, by path
	files      map[string]*entry   // all, by path
	newFolders map[*entry][]*entry // empty folders that were added, by container; nil is the top level

	mutex     sync.Mutex
	changes   map[*entry][]container.Change // by container; nil is the disk of RestoreImage
	held      int                           // their bytes
	rewritten map[*entry]File               // the containers that were rewritten with their changes
}

func newContainerEdits(m *manifest.Manifest) *containerEdits {
	n := &containerEdits{newFolders: make(map[*entry][]*entry), folders: make(map[string]*entry), changes: make(map[*entry][]container.Change), rewritten: make(map[*entry]File), files: make(map[string]*entry)}
	for _, e := range m.Folders {
		if e.Container != "" {
			n.folders[e.Original()] = e
		}
	}
	return n
}

// containerOf returns the folder of the innermost container that a path lies in, or nil.
func (n *containerEdits) containerOf(name string) *entry {
	for name = path.Dir(name); name != "." && len(n.folders) > 0; name = path.Dir(name) {
		if folder := n.folders[name]; folder != nil {
			return folder
		}
	}
	return nil
}

func (n *containerEdits) add(parent *entry, c container.Change) {
	if parent != nil {
		c.Path = strings.TrimPrefix(c.Path, parent.Original()+"/")
	}
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.changes[parent] = append(n.changes[parent], c)
	n.held += len(c.Data)
}

func (n *containerEdits) collect(parent *entry, name string, content io.ReadSeeker, modified time.Time) error {
	most := maxEdited()
	if _, err := content.Seek(0, io.SeekStart); err != nil {
		return err
	}
	n.mutex.Lock()
	room := most - int64(n.held)
	n.mutex.Unlock()
	data, err := io.ReadAll(io.LimitReader(content, room+1))
	if err != nil {
		return err
	}
	if int64(len(data)) > room {
		return fault.BadData("the files for disks and archives are larger than "+fault.SizeLimit(most)+" in all", "")
	}
	n.add(parent, container.Change{Path: name, Data: data, Modified: modified})
	return nil
}

// changesOf returns the changes to a container, sorted by path so that the result is deterministic.
func (n *containerEdits) changesOf(parent *entry) []container.Change {
	slices.SortFunc(n.changes[parent], func(a, b container.Change) int { return strings.Compare(a.Path, b.Path) })
	return n.changes[parent]
}

// separateMembers removes the members of containers from r.files, and returns them by container. It also sets
// r.folders.
func (r *restorer) separateMembers() map[*entry][]*entry {
	members := make(map[*entry][]*entry)
	for _, e := range r.files {
		parent := r.containers.containerOf(e.Original())
		members[parent] = append(members[parent], e)
		r.containers.files[e.Original()] = e
	}
	r.files = members[nil]
	for _, folder := range r.manifest.Folders {
		if folder.Container == "" && r.containers.containerOf(folder.Original()) == nil {
			r.folders = append(r.folders, folder)
		}
	}
	return members
}

// restoreMembers applies the edits to containers, innermost first. It returns only the members that were edited or
// have a note.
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
		err := parallel.Files(ctx, own, r.size, func(i int, e *entry) error {
			files[i] = r.member(e)
			return nil
		})
		if err != nil {
			return nil, err
		}
		files = slices.DeleteFunc(files, func(f File) bool { return f.Outcome == Identical && f.Note == "" })
		for _, added := range r.containers.newFolders[folder] {
			r.containers.add(folder, container.Change{Path: added.Original(), Folder: true, Modified: added.Modified})
			files = append(files, addedFolder(added))
		}
		if changes := r.containers.changesOf(folder); len(changes) > 0 {
			if err := r.rewrite(folder, changes); err != nil {
				r.putBeside(folder, changes, files, err)
			}
		}
		lastFirst = append(lastFirst, files)
	}
	slices.Reverse(lastFirst)
	return slices.Concat(lastFirst...), nil
}

// member restores one member of a container. It skips the conversion if the output is unedited.
func (r *restorer) member(e *entry) File {
	if _, isRewritten := r.containers.rewritten[e]; isRewritten || r.hasEditedSalvage(e) || r.mayHaveEdits(e) {
		return r.file(e)
	}
	sum, _ := r.from.DigestOf(r.findOutput(e)) // restoring it will meet any error too
	isWhole := slices.Contains([]Outcome{Converted, Copied, Failed}, Outcome(e.Outcome))
	if sum == e.Written || !isWhole {
		return File{Path: e.Original(), Output: e.Output, Outcome: Identical, Note: r.layoutNote(e)}
	}
	return r.file(e)
}

// maxRewritten is the size of the largest archive that takes edits, which happens in memory.
const maxRewritten = 256 << 20

// rewrite applies changes to the container that was unpacked into folder, and writes the result.
func (r *restorer) rewrite(folder *entry, changes []container.Change) error {
	e := r.containers.files[folder.Original()]
	if e == nil || e.SHA256 == "" {
		return fault.BadData("it is damaged", "")
	}
	names, _ := charset.Lookup(folder.Names) // with none, the container's own
	edit := r.editedInMemory
	if folder.Container == container.HardDisk {
		edit = r.editedCopyOfHardDisk
	}
	content, sum, err := edit(e, names, changes)
	if err != nil {
		return err
	}
	f := File{Path: e.Original(), Output: e.Output, Outcome: Edited}
	if f.Err = r.put(e, &f, content, sum, time.Now()); f.Err != nil {
		f.Outcome = Failed
	}
	r.containers.rewritten[e] = f
	return nil
}

var errCopyChanged = fault.BadData("its copy is missing, or has been changed too", "")

// editedInMemory returns the container of an entry with changes, and the digest of that.
func (r *restorer) editedInMemory(e *entry, names *charset.Charset, changes []container.Change) (io.ReadSeeker, string, error) {
	if e.Size > maxRewritten {
		return nil, "", fault.BadData("it is larger than "+fault.SizeLimit(maxRewritten), "")
	}
	original, err := filetree.ReadSome(r.from.FS(), r.findOutput(e), e.Size)
	if err != nil || manifest.Digest(original) != e.SHA256 {
		return nil, "", errCopyChanged
	}
	data, err := container.Edit(original, path.Base(e.Original()), names, changes)
	return bytes.NewReader(data), manifest.Digest(data), err
}

// putBeside handles a container that cannot be rewritten: it writes the changed files into NAME.edited beside the
// outermost container, and notes that in files. changes must be sorted.
func (r *restorer) putBeside(folder *entry, changes []container.Change, files []File, cause error) {
	outermost := folder
	for r.containers.containerOf(outermost.Original()) != nil {
		outermost = r.containers.containerOf(outermost.Original())
	}
	why := strings.ReplaceAll(problem.Explain(cause), "\n", "; ")
	for i := range files {
		f := &files[i]
		inner := strings.TrimSuffix(strings.TrimPrefix(f.Path, folder.Original()+"/"), "/")
		at, isChanged := slices.BinarySearchFunc(changes, inner, func(c container.Change, name string) int { return strings.Compare(c.Path, name) })
		if !isChanged {
			continue
		}
		if r.forImage || changes[at].Folder {
			f.Outcome, f.Err = Failed, fault.BadData(fmt.Sprintf("it cannot go back into %s: %s", folder.Path, why), "")
			continue
		}
		name, c := outermost.Original()+".edited"+strings.TrimPrefix(f.Path, outermost.Original()), changes[at]
		if f.Err = r.writeOut(name, bytes.NewReader(c.Data), manifest.Digest(c.Data), 0, c.Modified); f.Err != nil {
			f.Outcome = Failed
			continue
		}
		f.Note = strings.TrimSuffix(fmt.Sprintf("written as %s, and %s is left as it was: %s; %s", name, folder.Path, why, f.Note), "; ")
	}
}
