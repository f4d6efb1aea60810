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

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/stream/spool"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
)

// This file restores one file.

// maxEdited returns the size of the largest text, which an editor may have given CR LF or UTF-16.
func maxEdited() int64 { return 2 * kept.MaxText }

// findOutput returns the name under which the output of e is in the folder.
func (r *restorer) findOutput(e *entry) string { return r.listing.Find(e.Output) }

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
	return (Outcome(e.Outcome) == Damaged || Outcome(e.Outcome) == Recovered) && r.isEdited(e.Output, e.Written)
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
	name := r.listing.Find(output)
	if sum, _ := r.from.DigestOf(name); sum == "" || sum == written {
		return false
	}
	text, _ := filetree.ReadSome(r.from.FS(), name, kept.MaxFile) // what cannot be read has changed
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	return manifest.Digest(text) != written && manifest.Digest(bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))) != written
}

func (r *restorer) file(e *entry) File {
	if f, isRewritten := r.containers.rewritten[e]; isRewritten {
		return f
	}
	f := File{Path: e.Original(), Output: e.Output, Outcome: Skipped}
	switch Outcome(e.Outcome) {
	case Converted, Copied, Failed:
		f.Output = r.findOutput(e)
		if f.Err = r.rebuild(e, &f); f.Err != nil {
			f.Outcome = Failed
		} else if name := r.pathOf(e); name != norm.NFC.String(f.Path) && name != f.Path {
			f.addNote("restored as " + name + ", since this system cannot give it its own name")
		}
		if norm.NFC.String(r.findOutput(e)) != norm.NFC.String(e.Output) {
			f.addNote("it is read from " + r.findOutput(e) + ", and keeps its own letter case")
		}
		f.addNote(r.layoutNote(e))
		f.addNote(r.listingNote(e))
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
		f.Outcome, f.Err = Failed, manifest.Refused(fmt.Sprintf("%q is not a known outcome", e.Outcome))
	}
	return f
}

func (r *restorer) rebuild(e *entry, f *File) error {
	if e.Store != nil {
		return r.rebuildStore(e, f)
	}
	if data, modified, err := r.editedSideFile(e); err != nil {
		return err
	} else if data != nil {
		f.Outcome = Edited
		return r.put(e, f, bytes.NewReader(data), manifest.Digest(data), modified)
	}
	info, err := r.from.Stat(f.Output)
	if errors.Is(err, fs.ErrNotExist) {
		return r.missing(e, f)
	} else if err != nil {
		return r.from.Named(f.Output, err)
	} else if !filetree.IsFile(info.Mode()) {
		return fault.BadData("this is no longer a file", "")
	}
	file, err := r.from.Open(f.Output)
	if err != nil {
		return r.from.Named(f.Output, err)
	}
	defer file.Close()
	var content io.ReadSeeker = file
	if e.Stream != nil {
		var result spool.Spool
		defer result.Close()
		if content, err = r.rebuildLarge(e, f, file, &result); err != nil {
			return err
		}
	} else if mayHaveNewLineEnds := e.LineEnds != nil && info.Size() <= kept.MaxText; Outcome(e.Outcome) == Converted || mayHaveNewLineEnds {
		data, err := r.original(e, f, file)
		if err != nil {
			return err
		}
		content = bytes.NewReader(data)
	}
	sum, _, err := dest.Digest(r.ctx, content)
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
		if now, _ := r.from.DigestOf(f.Output); now == e.Written {
			return manifest.Refused("the file is unedited, but does not convert back to its original")
		}
		f.Outcome, modified = Edited, info.ModTime()
	}
	return r.put(e, f, content, sum, modified)
}

// original returns the bytes that the output of e stands for.
func (r *restorer) original(e *entry, f *File, output io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(output, maxEdited()+1))
	if err != nil {
		return nil, err
	}
	if int64(len(data)) > maxEdited() {
		return nil, fault.BadData("the file is larger than "+fault.SizeLimit(maxEdited()), "")
	}
	if Outcome(e.Outcome) != Converted {
		if restored := kept.WithLineEnds(data, e.LineEnds); manifest.Digest(restored) == e.SHA256 {
			return restored, nil
		}
		return data, nil
	}
	spec, form, err := r.manifest.Specs(e)
	if err != nil {
		return nil, err
	}
	f.Spec = spec.On(r.Machine)
	result, err := kept.Restore(e, data, form, f.Spec, r.editOptions())
	f.Edits, f.Note = (*Edits)(result.Edits), strings.Join(result.Warnings, "; ")
	return result.Data, err
}

func (r *restorer) editOptions() kept.Options {
	return kept.Options{AllowLoss: r.AllowLoss, Doubtful: r.Doubtful}
}

// missing deals with a file that has gone from the migrated folder.
func (r *restorer) missing(e *entry, f *File) error {
	switch parent := r.containers.containerOf(e.Original()); {
	case parent != nil:
		f.Outcome, f.Note = Identical, "it is missing from the migrated folder, and stays in "+parent.Path
	case r.forImage:
		f.Outcome = Removed
		r.containers.add(nil, container.Change{Path: e.Original(), Remove: true})
	default:
		return fault.BadData("the file is missing, and its original cannot be rebuilt", "")
	}
	return nil
}

// put writes a file, or queues it for the container or image that it belongs in.
func (r *restorer) put(e *entry, f *File, content io.ReadSeeker, sum string, modified time.Time) error {
	parent := r.containers.containerOf(e.Original())
	if parent == nil && !r.forImage {
		return r.writeOut(r.pathOf(e), content, sum, e.Mode, modified)
	}
	if f.Outcome == Identical && (parent != nil || r.manifest.Image != nil || r.manifest.Original != nil) {
		return nil
	}
	return r.containers.collect(parent, e.Original(), content, modified)
}

func (r *restorer) writeOut(name string, content io.ReadSeeker, sum string, mode uint32, modified time.Time) error {
	if r.to.Root == nil {
		return nil
	}
	there, err := r.to.DigestOf(name)
	if err == nil && there != "" && there != sum {
		err = r.to.Named(name, problem.WithHint(errors.New("another file has this name, and is not overwritten"), "restore into an empty folder"))
	}
	if err != nil || there == sum || r.DryRun {
		return err
	}
	if _, err := content.Seek(0, io.SeekStart); err != nil {
		return err
	}
	return r.to.Write(dest.Output{Name: name, Content: content, SHA256: sum, Mode: mode, Modified: modified})
}

func (r *restorer) link(e *entry) error {
	name := r.pathOf(e)
	if to, _ := r.to.Readlink(name); to == string(e.Link) {
		return nil
	}
	if err := r.to.MkdirAll(path.Dir(name), 0o777); err != nil {
		return r.to.Named(name, err)
	}
	return r.to.Named(name, r.to.Symlink(string(e.Link), name))
}
