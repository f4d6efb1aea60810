package migrate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/record"
)

// The outcomes of [Restore], beside [Failed], [Linked] and [Skipped].
const (
	Identical Outcome = "identical" // to the original, by its SHA-256
	Edited    Outcome = "edited"    // rebuilt with the edits
)

// Restore rebuilds in the folder out the files that were migrated into dest.
// The trouble of a single file is in the report, and not an error. It never
// overwrites a file with another.
func Restore(ctx context.Context, dest, out string, opts Options) (Report, error) {
	root, err := os.OpenRoot(dest)
	if err != nil {
		return Report{}, err
	}
	defer root.Close()
	m, err := readManifest(root.FS())
	if errors.Is(err, fs.ErrNotExist) {
		return Report{}, fmt.Errorf("%s has no %s; name a folder that migrate has written, or let migrate finish", dest, ManifestName)
	} else if err != nil {
		return Report{}, &fs.PathError{Op: "read", Path: dest, Err: err}
	}
	r := restorer{Options: opts, from: target{root, ctx}}
	if !opts.DryRun {
		if r.to, err = openTarget(ctx, out); err != nil {
			return Report{}, err
		}
		defer r.to.Close()
	}
	report := Report{Files: make([]File, len(m.Files))}
	steps := meter{total: int64(len(m.Files)), progress: opts.Progress}
	err = inParallel(ctx, len(m.Files), r.size(m), func(i int) {
		report.Files[i] = r.file(m.Files[i])
		steps.step()
	})
	if err != nil || opts.DryRun {
		return report, err
	}
	// Links come last, so that nothing is written through one.
	for i, e := range m.Files {
		if f := &report.Files[i]; f.Outcome == Linked {
			if f.Err = r.link(e); f.Err != nil {
				f.Outcome = Failed
			}
		}
	}
	return report, r.to.makeFolders(m.Folders, (*entry).original)
}

type restorer struct {
	Options
	from, to target
}

// size asks the files, since they may have grown.
func (r *restorer) size(m *manifest) func(i int) int64 {
	return func(i int) int64 {
		if info, err := r.from.Stat(m.Files[i].Output); err == nil {
			return max(info.Size(), m.Files[i].Size)
		}
		return 0
	}
}

func (r *restorer) file(e *entry) File {
	f := File{Path: e.original(), Output: e.Output, Outcome: Skipped}
	switch e.Outcome {
	case Converted, Copied, Failed:
		if f.Err = r.rebuild(e, &f); f.Err != nil {
			f.Outcome = Failed
		}
	case Linked:
		if to := string(e.Link); path.IsAbs(to) || !fs.ValidPath(path.Join(path.Dir(e.Path), to)) {
			f.Note = e.Reason + ", which is outside the folder"
		} else {
			f.Outcome = Linked
		}
	case Damaged, Skipped:
		f.Note = e.Reason
	default:
		f.Outcome, f.Err = Failed, badManifest(fmt.Sprintf("%q is no outcome", e.Outcome))
	}
	return f
}

func (r *restorer) rebuild(e *entry, f *File) error {
	info, err := r.from.Stat(e.Output)
	if errors.Is(err, fs.ErrNotExist) {
		return badData("the file is missing, and its original cannot be rebuilt")
	} else if err != nil {
		return r.from.named(e.Output, err)
	} else if !info.Mode().IsRegular() {
		return badData("this is no longer a file")
	}
	file, err := r.from.Open(e.Output)
	if err != nil {
		return r.from.named(e.Output, err)
	}
	defer file.Close()
	var content io.ReadSeeker = file
	if e.Outcome == Converted || e.LineEnds != nil && info.Size() <= maxText {
		data, err := r.original(e, f, file)
		if err != nil {
			return err
		}
		content = bytes.NewReader(data)
	}
	sum, _, err := copyAndDigest(r.from.ctx, io.Discard, content)
	if err != nil {
		return err
	}
	modified := e.Modified
	if f.Outcome = Identical; sum != e.SHA256 {
		if now, _ := r.from.digestOf(e.Output); now == e.Written {
			return badManifest("the file is not edited, and yet does not give back its original")
		}
		f.Outcome, modified = Edited, info.ModTime()
	}
	return r.put(e, content, sum, modified)
}

// original returns the bytes that the output of e stands for.
func (r *restorer) original(e *entry, f *File, output io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(output, 2*maxText+1))
	if err != nil {
		return nil, err
	}
	if len(data) > 2*maxText {
		return nil, badData("the file is larger than the limit of 64 MiB")
	}
	if e.Outcome != Converted {
		if mended := withLineEnds(data, e.LineEnds); digest(mended) == e.SHA256 {
			return mended, nil
		}
		return data, nil
	}
	if f.Spec, err = e.legacySpec(); err != nil {
		return nil, badManifest(err.Error())
	}
	f.Spec = f.Spec.On(r.Machine)
	plain, err := translate(data, modern(e.Form), f.Spec)
	if err != nil {
		return nil, err
	}
	data, dropped := e.Kept.apply(plain, f.Spec)
	if dropped {
		f.Note = "bytes that its text does not hold have no place after the edits, and are left out"
	}
	return data, nil
}

// legacySpec never reads the layout file that the spec names: the manifest has
// the layout.
func (e *entry) legacySpec() (convert.Spec, error) {
	spec, err := convert.ParseSpec(e.Spec)
	if form := modern(e.Form).Format(); err == nil && (form.Legacy || form.Name == "" || !spec.Format().Legacy) {
		err = fmt.Errorf("%q and %q are not a legacy and a modern format", e.Spec, e.Form)
	}
	if err != nil || spec.LayoutFile() == "" {
		return spec, err
	}
	layout, err := record.ParseLayout(strings.NewReader(e.Layout))
	return spec.WithLayout(layout), err
}

func (r *restorer) put(e *entry, content io.ReadSeeker, sum string, modified time.Time) error {
	if r.DryRun {
		return nil
	}
	if there, err := r.to.digestOf(e.original()); err != nil {
		return err
	} else if there != "" && there != sum {
		return r.to.named(e.original(), errors.New("another file has this name, and is not overwritten; restore into an empty folder"))
	}
	if _, err := content.Seek(0, io.SeekStart); err != nil {
		return err
	}
	return r.to.write(e.original(), content, sum, e.Mode, modified)
}

func (r *restorer) link(e *entry) error {
	name := e.original()
	if to, _ := r.to.Readlink(name); to == string(e.Link) {
		return nil
	}
	if err := r.to.MkdirAll(path.Dir(name), 0o777); err != nil {
		return r.to.named(name, err)
	}
	return r.to.named(name, r.to.Symlink(string(e.Link), name))
}
