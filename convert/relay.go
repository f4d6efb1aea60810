package convert

import (
	"cmp"
	"errors"
	"io"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	maxWorkers = 4
	// Input up to this size gets one worker: more would not pay, and one that
	// waits on a terminal would hold back another's error.
	soloBytes = 1 << 20
)

// errAbandoned ends the work on a batch that comes after one that failed.
var errAbandoned = errors.New("an earlier batch failed")

// A relay runs workers that each read a batch, work on it, and act on the
// result. They read one at a time and act in the same order, so only the work
// overlaps, and a batch stays in the cache of one processor.
type relay struct {
	reading  sync.Mutex
	src      source
	fromFile bool
	last     chan struct{} // closed when the batch last read is done
	size     int

	over    atomic.Bool
	err     error // belongs to the worker whose turn it is
	helpers sync.WaitGroup
}

// A work function handles a batch. It calls turn before anything that must
// happen in order, and gives up if that fails.
type work func(b *batch, turn func() error) error

// runRelay gives every batch of in to a work function; each worker gets its
// own from hire.
func runRelay(in io.Reader, open func(io.Reader) source, hire func() work) error {
	fromFile := seekable(in) != nil
	src := open(in)
	r := &relay{src: src, fromFile: fromFile, last: make(chan struct{})}
	close(r.last)
	r.run(hire)
	r.helpers.Wait()
	return cmp.Or(r.err, closeSource(src))
}

func closeSource(src source) error {
	if c, ok := src.(io.Closer); ok {
		return c.Close()
	}
	return nil
}

func (r *relay) run(hire func() work) {
	var b batch
	for do := hire(); ; {
		r.awaitSource()
		if r.over.Load() {
			r.reading.Unlock()
			return
		}
		b.reset()
		if r.src.next(&b); b.err != nil {
			r.over.Store(true)
		}
		if r.size < soloBytes {
			if r.size += len(b.data); r.size >= soloBytes {
				for range min(runtime.GOMAXPROCS(0), maxWorkers) - 1 {
					r.helpers.Go(func() { r.run(hire) })
				}
			}
		}
		previous, mine := r.last, make(chan struct{})
		r.last = mine
		big := len(b.data) > bigBatch // one such at a time bounds the memory
		if !big {
			r.reading.Unlock()
		}
		r.handle(&b, do, previous)
		close(mine)
		if big {
			b.reset()
			do = hire()
			r.reading.Unlock()
		}
	}
}

// awaitSource takes the lock for reading. A batch of a file is read sooner than
// a sleeping worker wakes, so that is worth a spin. A pipe is not: the stage
// before needs the processor.
func (r *relay) awaitSource() {
	const patience = 200 * time.Microsecond
	for start := time.Now(); r.fromFile && time.Since(start) < patience; {
		if r.reading.TryLock() {
			return
		}
	}
	r.reading.Lock()
}

func (r *relay) handle(b *batch, do work, previous chan struct{}) {
	waited := false
	turn := func() error {
		if !waited {
			<-previous
			waited = true
		}
		if r.err != nil {
			return errAbandoned
		}
		return nil
	}
	err := do(b, turn)
	if err == nil && b.err != io.EOF {
		err = b.err
	}
	if turn() == nil && err != nil {
		r.err = err
		r.over.Store(true)
	}
}
