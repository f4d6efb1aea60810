package migrate

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

const largeFile = 1 << 20

// forEach calls do for the items on several goroutines, until one fails or ctx is done. Large files go
// one at a time, which bounds the memory.
func forEach[T any](ctx context.Context, items []T, size func(T) int64, do func(i int, item T) error) error {
	const maxWorkers = 8
	var oneLarge sync.Mutex
	doOne := func(i int) error {
		if size(items[i]) > largeFile {
			oneLarge.Lock()
			defer oneLarge.Unlock()
		}
		return do(i, items[i])
	}
	// A goroutine for each item would leave a core idle between two small files.
	var taken atomic.Int64
	group, running := errgroup.WithContext(ctx)
	for range min(runtime.GOMAXPROCS(0), maxWorkers) {
		group.Go(func() (err error) {
			for err == nil && running.Err() == nil {
				i := int(taken.Add(1)) - 1
				if i >= len(items) {
					break
				}
				err = doOne(i)
			}
			return err
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// A meter counts steps of work for a progress function, which may be nil.
type meter struct {
	done     atomic.Int64
	total    int64
	progress func(done, total int64)
}

func (m *meter) step() {
	if m.progress != nil {
		m.progress(min(m.done.Add(1), m.total), m.total)
	}
}
