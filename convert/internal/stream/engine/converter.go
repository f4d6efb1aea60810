package engine

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// A Policy says what becomes of a string that cannot be converted.
type Policy int

// Package convert documents each policy.
const (
	Stop Policy = iota
	Skip
	Replace
	Salvage
)

// Options are those of package convert.
type Options struct {
	OnError                Policy
	Warn, Dropped, Changed func(*format.Error)
}

// Stats are those of package convert.
type Stats struct{ Written, Dropped, Changed int64 }

// ErrClosed is the error for any use after Close.
var ErrClosed = errors.New("convert: used after Close")

// A Converter converts any number of inputs into one output.
type Converter struct {
	*Route
	opts     Options
	dst      io.Writer
	started  bool
	closed   bool
	writeErr error

	stats  Stats // these two are for the current input
	warned []fault.Code
}

// NewConverter returns a converter that writes to dst. It writes nothing yet.
func NewConverter(dst io.Writer, route *Route, opts Options) *Converter {
	return &Converter{Route: route, opts: opts, dst: dst}
}

// SetSource takes the source of route for the next inputs, and keeps the encoder. It
// reports whether that encoder can write what they hold.
func (c *Converter) SetSource(route *Route) bool {
	if c.meeting != asStrings || route.meeting != asStrings {
		return false
	}
	c.open, c.codec = route.open, route.codec
	if _, keepsState := c.encoder.(format.Sequential); !keepsState {
		c.encoder = route.encoder // it may depend on the source
	}
	return true
}

// Add converts all of src.
func (c *Converter) Add(src io.Reader) (Stats, error) {
	if c.closed {
		return Stats{}, ErrClosed
	}
	c.stats, c.warned = Stats{}, c.warned[:0]
	if c.repaired != nil {
		err := c.repair(src)
		return c.stats, err
	}
	if len(c.prefix) > 0 && !c.started {
		c.warnEach(format.FilledHead(c.prefix))
	}
	err := runPipeline(src, c.open, func() workFunc { return newWorker(c).convertBatch })
	if bad, ok := err.(*format.Error); ok && c.opts.OnError == Salvage && c.stats.Written > 0 && bad.Code != fault.Limit {
		err = c.applyPolicy(bad, true) // what came before it is saved
	}
	if concluder, ok := c.encoder.(format.Concluder); ok {
		out, concludeErr := concluder.Conclude(err == nil, c.warnEach)
		err = cmp.Or(err, concludeErr, c.write(out))
	}
	return c.stats, err
}

func (c *Converter) warnEach(err *format.Error) {
	if c.opts.Warn != nil {
		c.opts.Warn(err)
	}
}

// Close completes the output.
func (c *Converter) Close() error {
	if c.closed {
		return ErrClosed
	}
	defer c.Abort()
	if err := c.writeHeader(nil); err != nil {
		return err
	}
	if finisher, ok := c.encoder.(format.Finisher); ok {
		return finisher.Finish(c.dst)
	}
	return nil
}

// Abort releases c without completing the output.
func (c *Converter) Abort() {
	if closer, ok := c.encoder.(io.Closer); ok && !c.closed {
		_ = closer.Close() // what it held has been written, or is not wanted
	}
	c.closed = true
}

// writeHeader writes, once, what comes before the first output.
func (c *Converter) writeHeader(first []byte) error {
	if c.started {
		return c.writeErr
	}
	c.started = true
	header := c.prefix
	if h, ok := c.encoder.(format.Header); ok {
		header = append(header, h.Header(first)...)
	}
	if len(header) > 0 {
		_, c.writeErr = c.dst.Write(header)
	}
	return c.writeErr
}

func (c *Converter) write(p []byte) error {
	if len(p) > 0 && c.writeHeader(p) == nil {
		_, c.writeErr = c.dst.Write(p)
	}
	return c.writeErr
}

// warn passes on the first warning of each code, and each about data that is left out.
func (c *Converter) warn(err *format.Error) {
	isLeftOut := err.Code == fault.Unread || err.Code == fault.Outside
	if c.opts.Warn == nil || (!isLeftOut && slices.Contains(c.warned, err.Code)) {
		return
	}
	c.warned = append(c.warned, err.Code)
	if err.Code == fault.Padding {
		err.Message += "; padding is not converted (reported once)"
	}
	c.opts.Warn(err)
}

// applyPolicy reports the problem of one string, or returns it if that ends the
// conversion. dropped is set if nothing of the string could be written.
func (c *Converter) applyPolicy(err *format.Error, dropped bool) error {
	count, report := &c.stats.Changed, c.opts.Changed
	switch {
	case err.Warning:
		c.warn(err)
		return nil
	case c.opts.OnError == Stop:
		return err
	case c.opts.OnError != Replace || dropped:
		count, report = &c.stats.Dropped, c.opts.Dropped
	}
	*count++
	if report != nil {
		report(err)
	}
	return nil
}
