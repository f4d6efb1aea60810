package atomicfile_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/forthstr/forthstr/convert/atomicfile"
)

func TestABatchIsThereWholeOrNotAtAll(t *testing.T) {
	const folders = 100 // more than are kept open
	for _, commits := range []bool{true, false} {
		root, err := os.OpenRoot(t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		defer root.Close()
		batch := atomicfile.NewBatch(root, folders)
		var writers sync.WaitGroup
		for i := range folders {
			root.Mkdir(fmt.Sprint(i), 0o777)
			writers.Go(func() {
				file, err := batch.Create(fmt.Sprint(i, "/file"), 0o666)
				if err == nil {
					err = file.Close()
				}
				if err != nil {
					t.Error(err)
				}
			})
		}
		writers.Wait()
		early, _ := fs.Glob(root.FS(), "*/file")
		if _, err := batch.Create("../outside", 0o666); err == nil || len(early) > 0 {
			t.Errorf("%d files have their names too early, or one is outside", len(early))
		}
		want := 0
		if commits {
			err, want = batch.Commit(), folders
		}
		batch.Discard()
		named, _ := fs.Glob(root.FS(), "*/file")
		if all, _ := fs.Glob(root.FS(), "*/*"); err != nil || len(named) != want || len(all) != want {
			t.Errorf("%d files, of which %d have their names; %v", len(all), len(named), err)
		}
	}
}

func TestANewFolderComesWithAllItsFiles(t *testing.T) {
	const many = 100
	dir := t.TempDir()
	root, err := os.OpenRoot(dir)
	if err != nil {
		t.Fatal(err)
	}
	defer root.Close()
	fill := func(names ...string) *atomicfile.Batch {
		batch := atomicfile.NewBatch(root, many)
		if err := errors.Join(batch.Mkdir("new", 0o777), batch.Mkdir("new/inner", 0o777)); err != nil {
			t.Fatal(err)
		}
		for _, name := range names {
			file, err := batch.Create(name, 0o666)
			if err != nil || file.Close() != nil {
				t.Fatal(err)
			}
		}
		return batch
	}
	has := func(want ...string) {
		t.Helper()
		var got []string
		fs.WalkDir(root.FS(), ".", func(name string, _ fs.DirEntry, _ error) error {
			got = append(got, name)
			return nil
		})
		if !slices.Equal(got[1:], want) {
			t.Fatalf("the folder has %q, want %q", got[1:], want)
		}
	}

	fill("new/a", "new/inner/b", "last").Discard()
	has()

	// The last file cannot have its name, so the folder goes again.
	blocked := fill("new/a", "new/inner/b", "last")
	root.Mkdir("last", 0o777)
	if blocked.Commit() == nil {
		t.Error("a file has replaced a folder")
	}
	has("last")
	root.Remove("last")

	if runtime.GOOS == "linux" { // elsewhere the folder has its name at once
		fill("new/inner/of-a-killed-run")
		if _, err := root.Stat("new"); err == nil {
			t.Error("the folder has its name too early")
		}
		small := atomicfile.NewBatch(root, 1)
		small.Mkdir("new", 0o777)
		has("new")
		small.Discard()
		fill("new/inner/of-a-killed-run")
	}
	if err := fill("new/a", "new/inner/b", "last").Commit(); err != nil {
		t.Fatal(err)
	}
	has("last", "new", "new/a", "new/inner", "new/inner/b")
	if err := atomicfile.NewBatch(root, many).Mkdir("new", 0o777); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a folder that is there gives %v", err)
	}
}
