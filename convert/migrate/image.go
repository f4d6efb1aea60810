package migrate

import (
	"bytes"
	"compress/flate"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A storedImage is the disk that was migrated, with all that its files do not hold.
type storedImage struct {
	SHA256 string `json:"sha256"`
	Names  string `json:"names,omitempty"` // the charset that they were decoded in
	Data   []byte `json:"data"`            // deflated
}

// storedImage returns nil for a source that is no disk, or too large a one for the manifest.
func (s *source) storedImage() *storedImage {
	if s.image == nil {
		return nil
	}
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, flate.BestSpeed) // the level is valid
	_, _ = w.Write(s.image)                           // a Buffer takes all
	if _ = w.Close(); packed.Len() > maxManifest/4 {
		return nil
	}
	stored := &storedImage{SHA256: digest(s.image), Data: packed.Bytes()}
	if slices.Contains(charset.All(), s.namesIn) {
		stored.Names = s.namesIn.String()
	}
	return stored
}

func (s *storedImage) unpack() ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(s.Data)), floppy.MaxSize))
	if err != nil || digest(data) != s.SHA256 {
		return nil, badManifest("its image is damaged")
	}
	return data, nil
}

// RestoreImage rebuilds the files that were migrated into dest as a floppy image, of the kind that
// the extension of its name says: .st, .msa or .img. If the source was a disk, it is that disk with
// only the changed, added and removed files touched. Otherwise it is a fresh one; then dest need
// not be a migration. If any file fails or does not fit, which the report says, nothing is written.
func RestoreImage(ctx context.Context, dest, image string, opts Options) (Report, error) {
	extension, kind := strings.ToLower(filepath.Ext(image)), floppy.Plain
	if extension == ".msa" {
		kind = floppy.MSA
	} else if extension != ".st" && extension != ".img" && extension != ".ima" {
		return Report{}, fmt.Errorf("the name of an image ends in .st, .msa or .img, and %s does not", image)
	}
	r, err := newRestorer(ctx, dest, opts, true)
	if err != nil {
		return Report{}, err
	}
	defer r.from.Close()
	r.forImage = true
	report, err := r.run(ctx)
	for i := range report.Files {
		if f := &report.Files[i]; f.Outcome == Linked {
			f.Outcome, f.Note = Skipped, "a disk has no links"
		}
	}
	if err != nil || slices.ContainsFunc(report.Files, func(f File) bool { return f.Err != nil }) {
		return report, err
	}
	var data []byte
	if r.manifest.Image != nil {
		data, err = r.editedDisk(kind, &report)
	} else {
		report.Fresh = true
		data, err = r.freshDisk(kind, extension == ".st" || extension == ".msa")
	}
	if err != nil {
		return report, report.addRefusals(err)
	}
	return report, r.writeImage(image, data)
}

// addRefusals gives each error about a file to that file, and returns any other.
func (r *Report) addRefusals(err error) error {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return err
	}
	byPath := make(map[string]int)
	for i, f := range r.Files {
		byPath[strings.TrimSuffix(f.Path, "/")] = i
	}
	for _, refusal := range joined.Unwrap() {
		about, ok := refusal.(*os.PathError)
		if !ok {
			return refusal
		}
		i, isListed := byPath[about.Path]
		if !isListed {
			i, r.Files = len(r.Files), append(r.Files, File{Path: about.Path, Output: about.Path})
		}
		r.Files[i].Outcome, r.Files[i].Err = Failed, about.Err
	}
	return nil
}

func (r *restorer) editedDisk(kind floppy.Kind, report *Report) ([]byte, error) {
	original, err := r.manifest.Image.unpack()
	if err != nil {
		return nil, err
	}
	if _, lost, _ := floppy.Sectors(original); lost > 0 && (floppy.KindOf(original) != kind || len(r.nest.changes[nil]) > 0) {
		report.Disk = &Disk{Warnings: []error{fmt.Errorf("NULs stand for %s that the original image lacks, or has copy-protected", problem.Count(lost, "sector"))}}
	}
	// The damaged files are still on the disk, as they were.
	report.Files = slices.DeleteFunc(report.Files, func(f File) bool { return f.Outcome == Skipped && f.Note != editedSalvage })
	for e := range r.removedFolders() {
		r.nest.add(nil, floppy.Change{Path: e.original(), Folder: true, Remove: true})
	}
	for _, e := range r.nest.newFolders[nil] {
		r.nest.add(nil, floppy.Change{Path: e.original(), Folder: true, Modified: e.Modified})
	}
	if len(r.nest.changes[nil]) == 0 {
		return floppy.Convert(original, kind)
	}
	names, _ := charset.Lookup(r.manifest.Image.Names) // with none, the disk's own
	disk, err := floppy.Read(bytes.NewReader(original), names)
	if err != nil {
		return nil, err
	}
	return disk.Edit(r.nest.changesOf(nil), kind)
}

// removedFolders returns those that the user has removed with their files. One that was empty may
// only have been dropped by git.
func (r *restorer) removedFolders() map[*entry]bool {
	hasLostFile := make(map[string]bool)
	for _, c := range r.nest.changes[nil] {
		for folder := path.Dir(c.Path); c.Remove && folder != "."; folder = path.Dir(folder) {
			hasLostFile[folder] = true
		}
	}
	removed := make(map[*entry]bool)
	for _, e := range r.folders {
		if _, err := r.from.Lstat(r.findOutput(e)); errors.Is(err, fs.ErrNotExist) && hasLostFile[e.original()] {
			removed[e] = true
		}
	}
	return removed
}

// freshDisk takes the smallest disk of the machine that the files fit on.
func (r *restorer) freshDisk(kind floppy.Kind, isAtari bool) (data []byte, err error) {
	names := r.Machine.Charset
	if names != nil {
		isAtari = names == charset.AtariST
	}
	shapes := []floppy.Shape{floppy.DOS720K, floppy.DOS1440K}
	if isAtari {
		shapes = []floppy.Shape{floppy.Atari720K}
	}
	removed := r.removedFolders()
	for _, e := range r.folders {
		if !removed[e] {
			r.nest.add(nil, floppy.Change{Path: e.original(), Folder: true, Modified: e.Modified})
		}
	}
	changes, serial := r.nest.changesOf(nil), crc32.NewIEEE()
	for _, c := range changes {
		_, _ = serial.Write(c.Data) // a hash takes all
	}
	for _, shape := range shapes {
		var disk *floppy.Disk
		if disk, err = floppy.Read(bytes.NewReader(floppy.Format(shape, serial.Sum32())), names); err != nil {
			break
		}
		if data, err = disk.Edit(changes, kind); err == nil {
			break
		}
	}
	return data, err
}

func (r *restorer) writeImage(name string, data []byte) (err error) {
	if err := checkCreatable(filepath.Dir(name)); err != nil || r.DryRun {
		return err
	}
	if r.to, err = openTarget(r.from.ctx, filepath.Dir(name), 0); err != nil {
		return err
	}
	defer r.to.Close()
	if there, _ := r.to.digestOf(filepath.Base(name)); there != "" && there != digest(data) {
		return r.to.named(filepath.Base(name), problem.WithHint(errors.New("another file has this name, and is not overwritten"), "remove it, or name another"))
	}
	return r.writeOut(filepath.Base(name), bytes.NewReader(data), digest(data), 0, time.Time{})
}
