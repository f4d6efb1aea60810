package atomicfile_test

import (
	"fmt"
	"io/fs"
	"os"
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
