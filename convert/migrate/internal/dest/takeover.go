package dest

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
)

// A Takeover is a migration into a folder that already holds files. It finds
// out, before anything is written, whether any of them would be lost.
type Takeover struct {
	Earlier, Now *manifest.Manifest
	Source       fs.FileInfo
	IsContainer  bool     // the source, in which nobody works
	Replace      bool     // the outputs of another source may go
	Excluded     []string // and so may theirs
	Layouts      []string // that the user has edited or named in a rule; they are never removed

	Replaced, Removed []string // the earlier outputs that Check has found to change, or to go
	// Edits are the edited outputs, by the path of their original.
	Edits map[string]Edit

	Folder
	excluded map[string]bool
	ours     map[string]*manifest.Entry            // the earlier outputs
	sums     map[string]string                     // the SHA-256 that each of those has now
	stays    map[string]bool                       // the outputs that are edited, or belong to an edit
	ties     map[*manifest.Entry][]*manifest.Entry // between the earlier stores and their files of texts
	isSource map[string]bool                       // for the paths in the folder that have been looked at
}

// ReadEarlier returns the manifest that dest has, without its image, or an empty one.
func ReadEarlier(dest string) (*manifest.Manifest, error) {
	root, err := os.OpenRoot(dest)
	if err != nil {
		return new(manifest.Manifest), nil // writing tells why, unless dest is new
	}
	defer root.Close()
	earlier, err := manifest.Read(root.FS())
	if errors.Is(err, fs.ErrNotExist) {
		return new(manifest.Manifest), nil
	} else if err != nil {
		return nil, fmt.Errorf("%s: %v; nothing was written", dest, problem.Explain(err))
	}
	earlier.Image = nil
	return earlier, nil
}

// Check returns an error if anything in t would be lost. Where only an edit would, it gives Now the earlier entry.
func (o *Takeover) Check(t Folder) error {
	o.Folder, o.excluded, o.isSource = t, setOf(o.Excluded), make(map[string]bool)
	o.ours, o.sums, o.stays, o.Edits = byOutput(o.Earlier.Outputs()), make(map[string]string), make(map[string]bool), make(map[string]Edit)
	if entries, err := fs.ReadDir(t.FS(), "."); err == nil && len(entries) == 0 {
		return nil
	}
	for _, check := range []func() error{o.digestEarlierOutputs, o.keepEdits, o.checkEarlierOutputs, o.checkFolders, o.checkNewOutputs} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func byOutput(entries []*manifest.Entry) map[string]*manifest.Entry {
	outputs := make(map[string]*manifest.Entry)
	for _, e := range entries {
		if e.Output != "" {
			outputs[e.Output] = e
		}
	}
	return outputs
}

func (o *Takeover) digestEarlierOutputs() error {
	var mutex sync.Mutex
	names := slices.Collect(maps.Keys(o.ours))
	return parallel.Each(o.ctx, len(names), func(i int) error {
		sum, err := o.DigestOf(names[i])
		mutex.Lock()
		defer mutex.Unlock()
		o.sums[names[i]] = sum
		return err
	})
}

// NeedsWriting reports, after Check, whether an output is neither edited nor already as it should be.
func (o *Takeover) NeedsWriting(e *manifest.Entry) bool {
	old := o.ours[e.Output]
	isCurrent := old != nil && o.sums[e.Output] == e.Written && old.Mode == e.Mode && old.Modified.Equal(e.Modified)
	return e.Output != "" && !isCurrent && !o.stays[e.Output]
}

// refuse returns the error for a file in the folder that would be lost.
func (o *Takeover) refuse(name, why string) error {
	return fmt.Errorf("%s %s; nothing was written: move it away, or migrate into another folder", filepath.Join(o.Name(), name), why)
}

// refuseOtherSource is refuse for an output that Options.Replace would give up.
func (o *Takeover) refuseOtherSource(name, why string) error {
	err := fmt.Errorf("%s %s; nothing was written", filepath.Join(o.Name(), name), why)
	return problem.WithHint(err, "migrate into another folder, or add --replace to discard the earlier migration")
}

// checkEarlierOutputs finds those that go, because their original has gone or
// now has another output.
func (o *Takeover) checkEarlierOutputs() error {
	originals, outputs := byOriginal(o.Now.Files), byOutput(o.Now.Outputs())
	mayChange := o.Replace || o.isSameSource(originals)
	o.excludeShutContainers(originals)
	for _, old := range o.Earlier.Outputs() {
		if old.Output == "" {
			continue
		}
		switch e, sum := originals[old.Original()], o.sums[old.Output]; {
		case sum == "":
			continue
		case e == nil && !o.Replace && !o.isExcluded(old.Original()):
			return o.refuseOtherSource(old.Output, "was migrated from a file that this source lacks")
		case e != nil && !sameContent(old, e) && !mayChange:
			return o.refuseOtherSource(old.Output, "was migrated from another file of that name, on another disk or in another folder")
		case e != nil && old.SHA256 != "" && e.SHA256 == "" && !o.Replace:
			return o.refuseOtherSource(old.Output, "is complete, but its original can no longer be read to the end")
		case outputs[old.Output] != nil:
			continue // checkNewOutputs sees to it
		case slices.Contains(o.Layouts, old.Output) || isEditedLayout(old):
			continue
		case sum != old.Written:
			return o.refuse(old.Output, "has been edited")
		case o.leadsIntoSource(old.Output):
			return o.refuse(old.Output, "is, or is in, the source, which is never changed")
		default:
			o.Removed = append(o.Removed, old.Output)
		}
	}
	return nil
}

// isEditedLayout reports whether an output is a layout of the user's, whose digest the manifest has taken over.
func isEditedLayout(e *manifest.Entry) bool { return e.LayoutEdited && e.Output == e.LayoutOutput }

// excludeShutContainers lets the outputs of a container go that is unchanged, and is no longer unpacked.
func (o *Takeover) excludeShutContainers(originals map[string]*manifest.Entry) {
	earlier, isUnpacked := byOriginal(o.Earlier.Files), byOriginal(o.Now.Folders)
	for _, folder := range o.Earlier.Folders {
		name := folder.Original()
		if old, e := earlier[name], originals[name]; old != nil && e != nil && isUnpacked[name] == nil && sameContent(old, e) {
			o.excluded[name] = true
		}
	}
}

func (o *Takeover) isExcluded(name string) bool {
	return name != "." && (o.excluded[name] || o.isExcluded(path.Dir(name)))
}

// sameContent is also true of a damaged file and a better reading of it.
func sameContent(old, e *manifest.Entry) bool {
	if old.SHA256 == "" || e.SHA256 == "" {
		return old.Size == e.Size && old.Modified.Equal(e.Modified)
	}
	return old.SHA256 == e.SHA256
}

// isSameSource reports whether the earlier migration was of this source, before
// some of its files changed. The place alone does not tell, since one disk after
// another is mounted or copied there.
func (o *Takeover) isSameSource(originals map[string]*manifest.Entry) bool {
	same, changed, newer := 0, 0, 0
	for _, old := range o.Earlier.Files {
		switch e := originals[old.Original()]; {
		case e == nil || old.Size == 0:
			continue
		case sameContent(old, e):
			same++
		case e.Modified.After(old.Modified):
			changed, newer = changed+1, newer+1
		default:
			changed++
		}
	}
	workedOn := !o.IsContainer && newer == changed
	if o.Earlier.Source == "" { // the manifest does not say where it is from
		return same > 0 && workedOn
	}
	return o.Earlier.Source == o.Now.Source && (same >= changed || workedOn)
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool)
	for _, name := range names {
		set[name] = true
	}
	return set
}

func (o *Takeover) checkFolders() error {
	isRemoved := setOf(o.Removed)
	for _, e := range o.Now.Folders {
		if o.leadsIntoSource(e.Output) {
			return fmt.Errorf("the folder %s of the source would be written to %s, which is the source itself; nothing was written: migrate into another folder",
				e.Path, filepath.Join(o.Name(), e.Output))
		}
		info, err := o.Lstat(e.Output)
		if err != nil || isRemoved[e.Output] {
			continue
		}
		if !info.IsDir() {
			return o.refuse(e.Output, "is a file where a folder is needed")
		}
		if err := checkWritable(filepath.Join(o.Name(), e.Output)); err != nil {
			return o.Named(e.Output, err)
		}
	}
	return nil
}

func (o *Takeover) checkNewOutputs() error {
	gone := make(map[string]string)
	for _, name := range o.Removed {
		gone[Fold(name)] = name
	}
	for _, e := range o.Now.Outputs() {
		if e.Output == "" || o.stays[e.Output] {
			continue
		}
		old, sum := o.ours[e.Output], o.sums[e.Output]
		var err error
		if old == nil {
			sum, err = o.DigestOf(e.Output)
		}
		switch {
		case err != nil:
			return err
		case sum == "" || sum == e.Written:
			continue
		case o.leadsIntoSource(e.Output):
			return o.refuse(e.Output, "is the source, which is never changed")
		case old != nil && sum == old.Written && !isEditedLayout(old):
			o.Replaced = append(o.Replaced, e.Output)
		case old != nil:
			return o.refuse(e.Output, "has been edited")
		case o.isSameFile(e.Output, gone[Fold(e.Output)]):
			continue // it is a removed one, spelled otherwise
		default:
			return o.refuse(e.Output, "exists, and is not from this migration")
		}
	}
	return nil
}

func (o *Takeover) isSameFile(a, b string) bool {
	first, _ := o.Lstat(a)
	second, _ := o.Lstat(b)
	return os.SameFile(first, second)
}

// leadsIntoSource reports whether name in the folder is the source, or is in it.
func (o *Takeover) leadsIntoSource(name string) bool {
	if name == "." {
		return false
	}
	is, known := o.isSource[name]
	if !known {
		info, err := o.Stat(name)
		is = (err == nil && os.SameFile(info, o.Source)) || o.leadsIntoSource(path.Dir(name))
		o.isSource[name] = is
	}
	return is
}
