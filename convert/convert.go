package convert

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/textin"
)

// A Policy says what becomes of a string that cannot be converted.
type Policy int

const (
	// Stop ends the conversion with the error.
	Stop Policy = iota
	// Skip leaves the string out.
	Skip
	// Replace cuts the string to fit, between characters, and puts "?" or
	// U+FFFD for characters that cannot be written. A string of which nothing
	// can be saved is left out.
	Replace
)

// Options adjust a conversion. The zero value stops at the first error.
type Options struct {
	OnError Policy
	// Warn is given the first warning of each code in each input, and every
	// [WarnUnread], so that each column that is left out is named.
	Warn func(*Error)
	// Dropped and Changed are given the error of each string that OnError
	// leaves out or changes. No two of the three functions run at once.
	Dropped, Changed func(*Error)
}

// Stats counts strings.
type Stats struct {
	Written, Dropped, Changed int64 // Written includes Changed
}

// Convert reads src as from, and writes it to dst as to. After an error, dst
// has the strings before it.
func Convert(dst io.Writer, src io.Reader, from, to Spec, opts Options) (Stats, error) {
	c, err := NewConverter(dst, from, to, opts)
	if err != nil {
		return Stats{}, err
	}
	defer c.Abort()
	stats, err := c.Add(src)
	if err == nil {
		err = c.Close()
	}
	return stats, err
}

// A Converter converts any number of inputs into one output, which has one
// header or table for all.
type Converter struct {
	*route
	opts     Options
	dst      io.Writer
	started  bool
	closed   bool
	writeErr error

	stats  Stats // these two are for the current input
	warned []Code
}

// NewConverter returns a converter that writes to dst, or an error if the
// specs do not say enough or do not convert. It writes nothing yet.
func NewConverter(dst io.Writer, from, to Spec, opts Options) (*Converter, error) {
	r, err := newRoute(from, to)
	if err != nil {
		return nil, err
	}
	if r.whole && opts.OnError != Stop {
		return nil, errors.New("nothing in blocks and screens is skipped or replaced, since that would shift what follows; drop --on-error")
	}
	return &Converter{route: r, opts: opts, dst: dst}, nil
}

var errClosed = errors.New("convert: used after Close")

// Add converts all of src. After bad data, further inputs can be added.
func (c *Converter) Add(src io.Reader) (Stats, error) {
	if c.closed {
		return Stats{}, errClosed
	}
	c.stats, c.warned = Stats{}, c.warned[:0]
	err := runRelay(src, c.open, func() work { return (&worker{Converter: c}).work })
	return c.stats, err
}

// Close completes the output, with any end mark or table. It does not close dst.
func (c *Converter) Close() error {
	if c.closed {
		return errClosed
	}
	defer c.Abort()
	err := c.begin(nil)
	if err == nil && c.sink.finish != nil {
		err = c.sink.finish(c.dst)
	}
	return err
}

// Abort releases c without completing the output, so that the output of a
// failed conversion does not look whole. After Close it does nothing.
func (c *Converter) Abort() {
	if !c.closed && c.sink.close != nil {
		c.sink.close()
	}
	c.closed = true
}

// begin writes what comes before first, the start of the strings, once.
func (c *Converter) begin(first []byte) error {
	if !c.started {
		head := c.sink.head
		if c.sink.markless && bytes.HasPrefix(first, []byte(textin.BOM)) {
			head = []byte(textin.BOM)
		}
		if c.started = true; len(head) > 0 {
			_, c.writeErr = c.dst.Write(head)
		}
	}
	return c.writeErr
}

func (c *Converter) write(p []byte) error {
	if len(p) > 0 && c.begin(p) == nil {
		_, c.writeErr = c.dst.Write(p)
	}
	return c.writeErr
}

func (c *Converter) warn(err *Error) {
	if c.opts.Warn != nil && (err.Code == WarnUnread || !slices.Contains(c.warned, err.Code)) {
		c.warned = append(c.warned, err.Code)
		if err.Code == WarnPadding {
			err.Message += "; padding is not converted, here or further on"
		}
		c.opts.Warn(err)
	}
}
