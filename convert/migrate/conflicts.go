package migrate

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/forthstr/forthstr/convert/problem"
)

// A takeover is a migration into a folder that already holds files. It finds
// out, before anything is written, whether any of them would be lost.
type takeover struct {
	target
	earlier, now *manifest
	source       *source
	replace      bool            // the outputs of another source may go
	excluded     map[string]bool // and so may theirs

	ours     map[string]string // the SHA-256 of each earlier output, as written
	isSource map[string]bool   // for the paths in the target that have been looked at

	replaced, removed []string // earlier outputs
}

// readEarlier returns the manifest that dest has, without what only a restore needs, or an empty one.
func readEarlier(dest string) (*manifest, error) {
	root, err := os.OpenRoot(dest)
	if err != nil {
		return new(manifest), nil // writing tells why, unless dest is new
	}
	defer root.Close()
	earlier, err := readManifest(root.FS())
	if errors.Is(err, fs.ErrNotExist) {
		return new(manifest), nil
	} else if err != nil {
		return nil, fmt.Errorf("%s: %v; nothing was written", dest, problem.Explain(err))
	}
	earlier.Image = nil
	for _, e := range earlier.Files {
		e.Kept, e.LineEnds = nil, nil
	}
	return earlier, nil
}

func (p *plan) checkTakeover(t target, now *manifest) (*takeover, error) {
	o := &takeover{target: t, earlier: p.earlier, now: now, source: p.source, replace: p.Replace, excluded: setOf(p.excluded),
		ours: make(map[string]string), isSource: make(map[string]bool)}
	if entries, err := fs.ReadDir(t.FS(), "."); err == nil && len(entries) == 0 {
		return o, nil
	}
	for _, check := range []func() error{o.checkEarlierOutputs, o.checkFolders, o.checkNewOutputs} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	return o, nil
}

// refuse returns the error for a file in the target that would be lost.
func (o *takeover) refuse(name, why string) error {
	return fmt.Errorf("%s %s; nothing was written: move it away, or migrate into another folder", filepath.Join(o.Name(), name), why)
}

// refuseOtherSource is refuse for an output that Options.Replace would give up.
func (o *takeover) refuseOtherSource(name, why string) error {
	err := fmt.Errorf("%s %s; nothing was written", filepath.Join(o.Name(), name), why)
	return problem.WithHint(err, "migrate into another folder, or add --replace to give up the earlier migration")
}

// checkEarlierOutputs finds those that go, because their original has gone or
// now has another output.
func (o *takeover) checkEarlierOutputs() error {
	originals, outputs := make(map[string]*entry), make(map[string]bool)
	for _, e := range o.now.outputs() {
		originals[e.original()], outputs[e.Output] = e, true
	}
	mayChange := o.replace || o.isSameSource(originals)
	for _, old := range o.earlier.outputs() {
		if old.Output == "" {
			continue
		}
		o.ours[old.Output] = old.Written
		sum, err := o.digestOf(old.Output)
		switch e := originals[old.original()]; {
		case err != nil:
			return err
		case sum == "":
		case e == nil && !o.replace && !o.isExcluded(old.original()):
			return o.refuseOtherSource(old.Output, "was migrated from a file that this source lacks")
		case e != nil && !sameContent(old, e) && !mayChange:
			return o.refuseOtherSource(old.Output, "was migrated from another file of that name, on another disk or in another folder")
		case outputs[old.Output]: // for checkNewOutputs
		case sum != old.Written:
			return o.refuse(old.Output, "has been edited")
		case o.leadsIntoSource(old.Output):
			return o.refuse(old.Output, "is, or is in, the source, which is never changed")
		default:
			o.removed = append(o.removed, old.Output)
		}
	}
	return nil
}

func (o *takeover) isExcluded(name string) bool {
	return name != "." && (o.excluded[name] || o.isExcluded(path.Dir(name)))
}

// sameContent is also true of a damaged file and a better reading of it.
func sameContent(old, e *entry) bool {
	if old.SHA256 == "" || e.SHA256 == "" {
		return old.Size == e.Size && old.Modified.Equal(e.Modified)
	}
	return old.SHA256 == e.SHA256
}

// isSameSource reports whether the earlier migration was of this source, before
// some of its files changed. The place alone does not tell, since one disk after
// another is mounted or copied there.
func (o *takeover) isSameSource(originals map[string]*entry) bool {
	same, changed, newer := 0, 0, 0
	for _, old := range o.earlier.Files {
		switch e := originals[old.original()]; {
		case e == nil || old.Size == 0:
		case sameContent(old, e):
			same++
		case e.Modified.After(old.Modified):
			changed, newer = changed+1, newer+1
		default:
			changed++
		}
	}
	workedOn := o.source.image == nil && o.source.archive == nil && newer == changed
	if o.earlier.Source == "" { // the manifest does not say where it is from
		return same > 0 && workedOn
	}
	return o.earlier.Source == o.now.Source && (same >= changed || workedOn)
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool)
	for _, name := range names {
		set[name] = true
	}
	return set
}

func (o *takeover) checkFolders() error {
	isRemoved := setOf(o.removed)
	for _, e := range o.now.Folders {
		if o.leadsIntoSource(e.Output) {
			return fmt.Errorf("the folder %s of the source would be written to %s, which is the source itself; nothing was written: migrate into another folder",
				e.Path, filepath.Join(o.Name(), e.Output))
		}
		info, err := o.Lstat(e.Output)
		if err != nil || isRemoved[e.Output] {
			continue
		}
		if !info.IsDir() {
			return o.refuse(e.Output, "is in the place of a folder")
		}
		if err := checkWritable(filepath.Join(o.Name(), e.Output)); err != nil {
			return o.named(e.Output, err)
		}
	}
	return nil
}

func (o *takeover) checkNewOutputs() error {
	gone := make(map[string]string)
	for _, name := range o.removed {
		gone[fold(name)] = name
	}
	for _, e := range o.now.outputs() {
		if e.Output == "" {
			continue
		}
		switch sum, err := o.digestOf(e.Output); {
		case err != nil:
			return err
		case sum == "" || sum == e.Written:
		case o.leadsIntoSource(e.Output):
			return o.refuse(e.Output, "is the source, which is never changed")
		case sum == o.ours[e.Output]:
			o.replaced = append(o.replaced, e.Output)
		case o.ours[e.Output] != "":
			return o.refuse(e.Output, "has been edited")
		case o.isSameFile(e.Output, gone[fold(e.Output)]): // a removed one, spelled otherwise
		default:
			return o.refuse(e.Output, "exists, and is not from this migration")
		}
	}
	return nil
}

func (o *takeover) isSameFile(a, b string) bool {
	first, _ := o.Lstat(a)
	second, _ := o.Lstat(b)
	return os.SameFile(first, second)
}

// leadsIntoSource reports whether name in the target is the source, or is in it.
func (o *takeover) leadsIntoSource(name string) bool {
	if name == "." {
		return false
	}
	is, known := o.isSource[name]
	if !known {
		info, err := o.Stat(name)
		is = err == nil && os.SameFile(info, o.source.info) || o.leadsIntoSource(path.Dir(name))
		o.isSource[name] = is
	}
	return is
}

// checkCreatable returns the error that creating and filling folder would give.
func checkCreatable(folder string) error {
	for name := filepath.Clean(folder); ; name = filepath.Dir(name) {
		_, err := os.Lstat(name)
		if errors.Is(err, fs.ErrNotExist) && name != filepath.Dir(name) {
			continue
		}
		info, err := os.Stat(name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return problem.WithHint(fmt.Errorf("%s is a link to nothing", name), "name another folder")
		case err != nil:
			return err
		case !info.IsDir():
			return fmt.Errorf("%s is not a folder", name)
		}
		if err := checkWritable(name); err != nil {
			return &fs.PathError{Op: "write", Path: name, Err: err}
		}
		return nil
	}
}
