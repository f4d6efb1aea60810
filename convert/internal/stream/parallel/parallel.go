// Package parallel works through a list on several cores.
package parallel

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Large is the size above which [Files] takes only one file at a time.
const Large = 1 << 20

// maxWorkers bounds the memory on a machine with many cores.
const maxWorkers = 8

// Each calls do for the numbers from 0 up to n, until one call fails or ctx is done.
func Each(ctx context.Context, n int, do func(i int) error) error {
	// A goroutine for each call would leave a core idle between two short ones.
	var taken atomic.Int64
	group, running := errgroup.WithContext(ctx)
	for range min(runtime.GOMAXPROCS(0), maxWorkers, n) {
		group.Go(func() (err error) {
			for i := int(taken.Add(1)) - 1; i < n && err == nil && running.Err() == nil; i = int(taken.Add(1)) - 1 {
				err = do(i)
			}
			return err
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// Files is [Each] for work that holds a file in memory.
func Files[T any](ctx context.Context, files []T, size func(T) int64, do func(i int, file T) error) error {
	var oneLarge sync.Mutex
	return Each(ctx, len(files), func(i int) error {
		if size(files[i]) > Large {
			oneLarge.Lock()
			defer oneLarge.Unlock()
		}
		return do(i, files[i])
	})
}
