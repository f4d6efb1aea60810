package forth

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/forthstr/forthstr/convert/atomicfile"
)

// Save writes files into a folder, which it creates if need be. It writes all of them or none, and overwrites nothing.
// If the folder has another file of one of the names, they all go into a new folder in it, and the error says which.
func Save(folder string, files []File) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return err
	}
	defer root.Close()
	batch := atomicfile.NewBatch(root, len(files))
	defer batch.Discard()
	taken, inner := takenName(root, files), "."
	if taken != "" {
		inner = freeFolder(root)
		if err := batch.Mkdir(inner, 0o777); err != nil {
			return err
		}
	}
	for _, f := range files {
		out, err := batch.Create(path.Join(inner, f.Name), 0o666)
		if err != nil {
			return err
		}
		_, err = out.Write(f.Data)
		if err = errors.Join(err, out.Close()); err != nil {
			return err
		}
	}
	if err := batch.Commit(); err != nil || taken == "" {
		return err
	}
	return fmt.Errorf("%s is there already, and is not overwritten; the files of this run are in %s",
		filepath.Join(folder, taken), filepath.Join(folder, inner))
}

// takenName returns the first name that stands for something else in root, or "".
func takenName(root *os.Root, files []File) string {
	for _, f := range files {
		info, err := root.Lstat(f.Name)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil || !info.Mode().IsRegular() || info.Size() != int64(len(f.Data)) {
			return f.Name
		}
		if old, err := root.ReadFile(f.Name); err != nil || !bytes.Equal(old, f.Data) {
			return f.Name
		}
	}
	return ""
}

func freeFolder(root *os.Root) string {
	for n := 2; ; n++ {
		name := fmt.Sprint("run-", n)
		if _, err := root.Lstat(name); err != nil {
			return name
		}
	}
}
