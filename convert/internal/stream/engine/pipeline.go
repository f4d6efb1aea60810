package engine

import (
	"cmp"
	"errors"
	"io"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/forthstr/forthstr/convert/internal/format"
)

const (
	maxWorkers = 4
	// Input up to this size gets one worker: more would not pay, and one that
	// waits on a terminal would hold back another's error.
	soloBytes = 1 << 20
)

// errAbandoned ends the work on a batch that comes after one that failed.
var errAbandoned = errors.New("an earlier batch failed")

// A workFunc handles a batch. It calls waitTurn before anything that must happen
// in the order of the input, and gives up if that fails.
type workFunc func(b *format.Batch, waitTurn func() error) error

// A pipeline runs workers that each read a batch, work on it, and act on the
// result. They read one at a time and act in the same order, so only the work
// overlaps, and a batch stays in the cache of one processor.
type pipeline struct {
	newWorker func() workFunc
	helpers   sync.WaitGroup
	stopped   atomic.Bool
	err       error // belongs to the worker whose turn it is

	reading  sync.Mutex // guards the rest
	src      format.Source
	fromFile bool
	lastDone chan struct{} // closed when the batch that was read last is done
	size     int           // of the input so far, up to soloBytes
}

// runPipeline gives every batch of in to a worker.
func runPipeline(in io.Reader, open func(io.Reader) format.Source, newWorker func() workFunc) error {
	p := &pipeline{newWorker: newWorker, fromFile: format.Seekable(in) != nil, lastDone: make(chan struct{})}
	p.src = open(in)
	close(p.lastDone)
	p.run()
	p.helpers.Wait()
	return cmp.Or(p.err, closeSource(p.src))
}

// batches spares a migration new buffers for each of its files.
var batches = sync.Pool{New: func() any { return new(format.Batch) }}

// run is the loop of one worker.
func (p *pipeline) run() {
	b := batches.Get().(*format.Batch)
	defer func() {
		b.Reset()
		batches.Put(b)
	}()
	work := p.newWorker()
	for {
		p.lockSource()
		if p.stopped.Load() {
			p.reading.Unlock()
			return
		}
		b.Reset()
		readErr := p.src.Next(b)
		if readErr != nil {
			p.stopped.Store(true)
		}
		p.addHelpers(len(b.Data))
		previous, done := p.lastDone, make(chan struct{})
		p.lastDone = done

		// To bound the memory, nobody reads while a big batch is at work.
		big := len(b.Data) > format.BigBatch
		if !big {
			p.reading.Unlock()
		}
		p.handle(b, readErr, work, previous)
		close(done)
		if big {
			b.Reset()
			work = p.newWorker() // the old one has big buffers too
			p.reading.Unlock()
		}
	}
}

// addHelpers starts the other workers when the input passes soloBytes.
func (p *pipeline) addHelpers(batchSize int) {
	if p.size >= soloBytes {
		return
	}
	p.size += batchSize
	if p.size < soloBytes {
		return
	}
	for range min(runtime.GOMAXPROCS(0), maxWorkers) - 1 {
		p.helpers.Go(p.run)
	}
}

// lockSource spins a little for a file: its next batch is read sooner than a
// sleeping worker wakes, which saves a fifth of the time. It does not for a
// pipe, whose writer needs the processor.
func (p *pipeline) lockSource() {
	const patience = 200 * time.Microsecond
	for start := time.Now(); p.fromFile && time.Since(start) < patience; {
		if p.reading.TryLock() {
			return
		}
	}
	p.reading.Lock()
}

// handle works on b, whose turn comes when previous is closed.
func (p *pipeline) handle(b *format.Batch, readErr error, work workFunc, previous chan struct{}) {
	waited := false
	waitTurn := func() error {
		if !waited {
			<-previous
			waited = true
		}
		if p.err != nil {
			return errAbandoned
		}
		return nil
	}
	err := work(b, waitTurn)
	if err == nil && readErr != io.EOF {
		err = readErr
	}
	if waitTurn() == nil && err != nil {
		p.err = err
		p.stopped.Store(true)
	}
}

// noWait is the waitTurn of a worker that has no others.
func noWait() error { return nil }
