package migrate

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
)

// This file restores one file.

// findOutput returns the name under which the output of e is in the folder.
func (r *restorer) findOutput(e *entry) string { return r.listing.find(e.Output) }

// addNote adds a warning to those of f.
func (f *File) addNote(note string) {
	if f.Note != "" && note != "" {
		f.Note += "; "
	}
	f.Note += note
}

// editedSalvage is the note for an edit of what was saved of a damaged or deleted file.
const editedSalvage = "it is damaged or deleted in the source, so the edit of what was saved of it is left out; give that a new name, and --add takes it in"

// hasEditedSalvage reports whether e is a damaged or deleted file, of which what was saved has been edited.
func (r *restorer) hasEditedSalvage(e *entry) bool {
	return (e.Outcome == Damaged || e.Outcome == Recovered) && r.isEdited(e.Output, e.Written)
}

// layoutNote is empty unless the layout of e has been edited since the table was written.
func (r *restorer) layoutNote(e *entry) string {
	if !r.isEdited(e.LayoutOutput, e.LayoutWritten) {
		return ""
	}
	return "the edit of " + e.LayoutOutput + " is not used; run migrate again for a table in that layout"
}

// isEdited reports whether an output is there, and differs in more than its line ends from what was written.
func (r *restorer) isEdited(output, written string) bool {
	if output == "" {
		return false
	}
	name := r.listing.find(output)
	if sum, _ := r.from.digestOf(name); sum == "" || sum == written {
		return false
	}
	text, _ := readSome(r.from.FS(), name, maxFile) // what cannot be read has changed
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	return digest(text) != written && digest(bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))) != written
}

func (r *restorer) file(e *entry) File {
	if f, isRewritten := r.nest.rewritten[e]; isRewritten {
		return f
	}
	f := File{Path: e.original(), Output: e.Output, Outcome: Skipped}
	switch e.Outcome {
	case Converted, Copied, Failed:
		f.Output = r.findOutput(e)
		if f.Err = r.rebuild(e, &f); f.Err != nil {
			f.Outcome = Failed
		} else if name := r.pathOf(e); name != norm.NFC.String(f.Path) && name != f.Path {
			f.Note = strings.TrimSuffix("restored as "+name+", since this system cannot give it its own name; "+f.Note, "; ")
		}
		if norm.NFC.String(f.Output) != norm.NFC.String(e.Output) {
			f.addNote("it is read from " + f.Output + ", and keeps its own letter case")
		}
		f.addNote(r.layoutNote(e))
	case Linked:
		if to := string(e.Link); path.IsAbs(to) || !fs.ValidPath(path.Join(path.Dir(e.Path), to)) {
			f.Note = e.Reason + ", which is outside the folder"
		} else {
			f.Outcome = Linked
		}
	case Damaged, Skipped, Recovered:
		if f.Note = e.Reason; r.hasEditedSalvage(e) {
			f.Note = editedSalvage
		}
	default:
		f.Outcome, f.Err = Failed, badManifest(fmt.Sprintf("%q is no outcome", e.Outcome))
	}
	return f
}

func (r *restorer) rebuild(e *entry, f *File) error {
	info, err := r.from.Stat(f.Output)
	if errors.Is(err, fs.ErrNotExist) {
		return r.missing(e, f)
	} else if err != nil {
		return r.from.named(f.Output, err)
	} else if !isFile(info.Mode()) {
		return badData("this is no longer a file")
	}
	file, err := r.from.Open(f.Output)
	if err != nil {
		return r.from.named(f.Output, err)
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
	switch {
	case sum == e.SHA256:
		f.Outcome, f.Edits = Identical, nil
	case e.SHA256 == "" && e.Written == "":
		f.Outcome, modified = Added, info.ModTime()
	default:
		if now, _ := r.from.digestOf(f.Output); now == e.Written {
			return badManifest("the file is not edited, and yet does not give back its original")
		}
		f.Outcome, modified = Edited, info.ModTime()
	}
	return r.put(e, f, content, sum, modified)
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
		return nil, badManifest(problem.Explain(err))
	}
	f.Spec = f.Spec.On(r.Machine)
	data, edits, warnings, err := e.convertBack(data, f.Spec)
	f.Edits, f.Note = edits, strings.Join(warnings, "; ")
	return data, err
}

// legacySpec never reads the layout file that the spec names: the manifest has
// the layout.
func (e *entry) legacySpec() (convert.Spec, error) {
	spec, err := convert.ParseSpec(e.Spec)
	if form := modern(e.Form).Format(); err == nil && (form.Legacy || form.Name == "" || !spec.Format().Legacy) {
		err = fmt.Errorf("%q and %q are not a legacy and a modern format", e.Spec, e.Form)
	}
	spec = spec.On(convert.Machine{Charset: e.table})
	if err != nil || spec.Format().Unit != "record" {
		return spec, err
	}
	layout, err := record.ParseLayout(strings.NewReader(e.Layout))
	return spec.WithLayout(layout), err
}

// missing deals with a file that has gone from the migrated folder.
func (r *restorer) missing(e *entry, f *File) error {
	switch holder := r.nest.holderOf(e.original()); {
	case holder != nil:
		f.Outcome, f.Note = Identical, "it is missing from the migrated folder, and stays in "+holder.Path
	case r.forImage:
		f.Outcome = Removed
		r.nest.add(nil, floppy.Change{Path: e.original(), Remove: true})
	default:
		return badData("the file is missing, and its original cannot be rebuilt")
	}
	return nil
}

// put writes a file, or notes it for the container or the image that it belongs in.
func (r *restorer) put(e *entry, f *File, content io.ReadSeeker, sum string, modified time.Time) error {
	holder := r.nest.holderOf(e.original())
	if holder == nil && !r.forImage {
		return r.writeOut(r.pathOf(e), content, sum, e.Mode, modified)
	}
	if f.Outcome == Identical && (holder != nil || r.manifest.Image != nil) {
		return nil
	}
	return r.nest.collect(holder, e.original(), content, modified)
}

func (r *restorer) writeOut(name string, content io.ReadSeeker, sum string, mode uint32, modified time.Time) error {
	if r.to.Root == nil {
		return nil
	}
	there, err := r.to.digestOf(name)
	if err == nil && there != "" && there != sum {
		err = r.to.named(name, problem.WithHint(errors.New("another file has this name, and is not overwritten"), "restore into an empty folder"))
	}
	if err != nil || there == sum || r.DryRun {
		return err
	}
	if _, err := content.Seek(0, io.SeekStart); err != nil {
		return err
	}
	return r.to.write(name, content, sum, mode, modified)
}

func (r *restorer) link(e *entry) error {
	name := r.pathOf(e)
	if to, _ := r.to.Readlink(name); to == string(e.Link) {
		return nil
	}
	if err := r.to.MkdirAll(path.Dir(name), 0o777); err != nil {
		return r.to.named(name, err)
	}
	return r.to.named(name, r.to.Symlink(string(e.Link), name))
}
