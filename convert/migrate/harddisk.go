package migrate

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file handles hard disk images, which are too large for memory. If the source is one, the manifest stores
// only its path and digest.

// describeHardDisk starts to compute the digest of s in the background, and returns a function that waits for the
// result. The result is nil unless s is a hard disk image in a regular file.
func (s *source) describeHardDisk(ctx context.Context, into string) func() (*manifest.Original, error) {
	describe := sync.OnceValues(func() (*manifest.Original, error) {
		if s.container == nil || s.container.Kind.Name != container.HardDisk || !s.info.Mode().IsRegular() {
			return nil, nil
		}
		sum, err := manifest.DigestOfDisk(ctx, s.name)
		return &manifest.Original{Path: relativePath(s.name, into), Digest: sum, Names: manifest.NameOf(s.container.Names())}, err
	})
	go func() { _, _ = describe() }()
	return describe
}

// writeHardDisk writes the original with the edits as another file.
func (r *restorer) writeHardDisk(migrated, name string, report *Report) error {
	original, err := r.findOriginal(migrated)
	if err != nil {
		return err
	}
	names, _ := charset.Lookup(r.manifest.Original.Names) // with none, the disk's own
	image, sum, err := r.editHardDisk(filetree.Folder(filepath.Dir(original)), filepath.Base(original), names, r.diskChanges(report))
	if err != nil {
		return err
	}
	return r.writeImage(name, image, sum)
}

// editedCopyOfHardDisk is like editedInMemory, for a hard disk inside the source. It reads the copy in the
// migrated folder without loading it.
func (r *restorer) editedCopyOfHardDisk(e *entry, names *charset.Charset, changes []container.Change) (io.ReadSeeker, string, error) {
	if sum, _ := r.from.DigestOf(r.findOutput(e)); sum != e.SHA256 {
		return nil, "", errCopyChanged
	}
	return r.editHardDisk(r.from.FS(), r.findOutput(e), names, changes)
}

// editHardDisk returns a reader of an image with changes, and the digest of what that gives.
func (r *restorer) editHardDisk(folder fs.FS, name string, names *charset.Charset, changes []container.Change) (io.ReadSeeker, string, error) {
	const piece = 1 << 20 // each read opens the file
	disk, err := container.NewTree(folder, names).Container(name)
	if err != nil {
		return nil, "", err
	}
	image, err := disk.Edited(changes)
	if err != nil {
		return nil, "", err
	}
	sum, _, err := dest.Digest(r.ctx, bufio.NewReaderSize(io.NewSectionReader(image, 0, image.Size()), piece))
	return image, sum, err
}

// findOriginal returns the name of the image that was migrated, once its digest has shown that it is that.
func (r *restorer) findOriginal(migrated string) (string, error) {
	const hint = "name the image that was migrated with --original"
	name := filepath.FromSlash(r.manifest.Original.Path)
	if !filepath.IsAbs(name) {
		name = filepath.Join(migrated, name)
	}
	name = cmp.Or(r.Original, name)
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return "", problem.WithHint(fmt.Errorf("a hard disk is written from its original, and there is no such file as %s", name), hint)
	}
	sum, err := manifest.DigestOfDisk(r.ctx, name)
	if err == nil && sum != r.manifest.Original.Digest {
		err = fault.BadData(name+" is not the image that was migrated, or has changed since; nothing was written", hint)
	}
	return name, err
}
