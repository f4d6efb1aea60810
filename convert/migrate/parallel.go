package migrate

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// inParallel calls do for each index below n until ctx is done. Large files go
// one at a time, which bounds the memory.
func inParallel(ctx context.Context, n int, size func(i int) int64, do func(i int)) error {
	const large = 1 << 20
	var oneLarge sync.Mutex
	var workers errgroup.Group
	workers.SetLimit(min(runtime.GOMAXPROCS(0), 8))
	for i := 0; i < n && ctx.Err() == nil; i++ {
		workers.Go(func() error {
			if size(i) > large {
				oneLarge.Lock()
				defer oneLarge.Unlock()
			}
			do(i)
			return nil
		})
	}
	return cmp.Or(workers.Wait(), ctx.Err())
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
