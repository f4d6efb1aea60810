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
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), maxWorkers))
	for i := 0; i < len(items) && running.Err() == nil; i++ {
		group.Go(func() error {
			if size(items[i]) > largeFile {
				oneLarge.Lock()
				defer oneLarge.Unlock()
			}
			return do(i, items[i])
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
