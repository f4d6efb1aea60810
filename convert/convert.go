package convert

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/all"
	"github.com/forthstr/forthstr/convert/internal/stream/engine"
	"github.com/forthstr/forthstr/convert/problem"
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
	// Salvage is Skip, and also finds the way back into step after damage, such as a wrong count or a lost byte.
	// Each range of bytes that it gives up counts as one dropped string, whose error has a [Damage].
	// A file in which [Validate] finds no error converts as it does without it.
	Salvage
)

// Options adjust a conversion. The zero value stops at the first error.
type Options struct {
	OnError Policy
	// Warn is given the first warning of each code in each input, and every
	// [WarnUnread] and [WarnOutside], so that all that is left out is named.
	Warn func(*Error)
	// Dropped and Changed are given the error of each string that OnError
	// leaves out or changes. No two of the three functions run at once.
	Dropped, Changed func(*Error)
}

func (o Options) onDamage() format.OnDamage {
	switch {
	case o.OnError == Salvage:
		return format.SkipDamage
	case o.Warn != nil:
		return format.WarnOfDamage
	}
	return format.IgnoreDamage
}

// Stats counts strings.
type Stats struct {
	Written, Dropped, Changed int64 // Written includes Changed
}

// Convert reads src as from, and writes it to dst as to. After an error, dst
// has the strings before it.
//
// Of several regions, only sql holds all, as a table each. Its option table then starts their names.
func Convert(dst io.Writer, src io.Reader, from, to Spec, opts Options) (Stats, error) {
	if from.takesLayout() && to.hasTables() {
		if parts, err := from.parts(); err == nil && len(parts) > 1 {
			return convertRegions(dst, src, parts, to, opts)
		}
	}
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

func convertRegions(dst io.Writer, src io.Reader, regions []*format.Instance, to Spec, opts Options) (total Stats, err error) {
	prefix, _ := to.Option("table")
	err = eachPart(src, regions, func(in *format.Instance, r io.Reader) error {
		named, err := to.With("table", strings.TrimPrefix(prefix+"_"+in.Env.Region.Name, "_"))
		if err != nil {
			return err
		}
		stats, err := Convert(dst, r, specOf(in), named, Options{opts.OnError, naming(in, opts.Warn), naming(in, opts.Dropped), naming(in, opts.Changed)})
		total = Stats{total.Written + stats.Written, total.Dropped + stats.Dropped, total.Changed + stats.Changed}
		if bad, ok := err.(*Error); ok {
			return fault.InRegion(bad, in.Env.Region.Name)
		}
		return err
	})
	return total, err
}

// A Converter converts any number of inputs into one output, which has one
// header or table for all.
type Converter struct {
	engine   *engine.Converter
	from, to Spec
	onDamage format.OnDamage
}

// NewConverter returns a converter that writes to dst, or an error if the
// specs do not say enough or do not convert. It writes nothing yet.
func NewConverter(dst io.Writer, from, to Spec, opts Options) (*Converter, error) {
	route, err := newRoute(from, to, opts.onDamage())
	if err != nil {
		return nil, err
	}
	if route.Whole && opts.OnError != Stop {
		err := errors.New("nothing in blocks and screens is skipped or replaced, since that would shift what follows")
		return nil, problem.WithHint(err, "drop --on-error")
	}
	engineOpts := engine.Options{OnError: engine.Policy(opts.OnError), Warn: opts.Warn, Dropped: opts.Dropped, Changed: opts.Changed}
	return &Converter{engine.NewConverter(dst, route, engineOpts), from, to, opts.onDamage()}, nil
}

func newRoute(from, to Spec, onDamage format.OnDamage) (*engine.Route, error) {
	source, err := from.ready()
	if err != nil {
		return nil, err
	}
	target, err := to.ready()
	if err != nil {
		return nil, err
	}
	if region := source.Env.Region; region != nil && to.hasTables() {
		target.Env.SourceRegion = region
		if table, _ := to.Option("table"); table == "" {
			_ = target.Set("table", region.Name, true) // it takes any such name
		}
	}
	source.Env.OnDamage = onDamage
	return engine.NewRoute(source, target, all.Formats)
}

// SetFrom changes the spec of the inputs that follow. That is an error unless the old
// and the new one both give strings, since one output has one shape.
func (c *Converter) SetFrom(from Spec) error {
	if from == c.from {
		return nil
	}
	route, err := newRoute(from, c.to, c.onDamage)
	if err != nil {
		return err
	}
	if !c.engine.SetSource(route) {
		return fmt.Errorf("%s cannot follow %s in one output", from, c.from)
	}
	c.from = from
	return nil
}

// Add converts all of src. After bad data, further inputs can be added.
func (c *Converter) Add(src io.Reader) (Stats, error) {
	stats, err := c.engine.Add(src)
	return Stats(stats), err
}

// Close completes the output, with any end mark or table. It does not close dst.
func (c *Converter) Close() error { return c.engine.Close() }

// Abort releases c without completing the output, so that the output of a
// failed conversion does not look whole. After Close it does nothing.
func (c *Converter) Abort() { c.engine.Abort() }
