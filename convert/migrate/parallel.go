package migrate

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

const largeFile = 1 << 20

// inParallel calls do for each index below n until ctx is done. Large files go
// one at a time, which bounds the memory.
func inParallel(ctx context.Context, n int, size func(i int) int64, do func(i int)) error {
	var oneLarge sync.Mutex
	var workers sync.WaitGroup
	var next atomic.Int64
	for range min(runtime.GOMAXPROCS(0), 8, n) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				if size(i) <= largeFile {
					do(i)
					continue
				}
				oneLarge.Lock()
				do(i)
				oneLarge.Unlock()
			}
		})
	}
	workers.Wait()
	return ctx.Err()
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
