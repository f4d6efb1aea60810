package engine

import (
	"errors"
	"io"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/problem"
)

// This file copies a table without its damage. Its program finds a record by its place, so every intact
// byte is kept, and damaged records of one size become unused ones.

func isRepair(from, to *format.Instance) bool {
	isTable := is[format.Tabular](from.Format) && is[format.Tabular](to.Format)
	return isTable && from.Env.OnDamage == format.SkipDamage && from.String() == to.String()
}

func repairRoute(in *format.Instance) (*Route, error) {
	if in.Env.Region != nil {
		err := errors.New("a region cannot be repaired alone, since that would move the regions after it")
		return nil, problem.WithHint(err, "name its table as records, with its offset and length")
	}
	return &Route{repaired: in}, nil
}

func (c *Converter) repair(src io.Reader) error {
	last, damagedAt := int64(0), int64(-1) // the number of the last record, and the offset of the last damage
	return Inspect(src, c.repaired, func(p format.Part) error {
		switch {
		case p.Kind == format.Problem && p.Err.Warning:
			return nil
		case p.Kind == format.Problem && p.Offset == damagedAt:
			return c.applyPolicy(p.Err, true)
		case p.Kind == format.Problem:
			c.stats.Changed++
			if c.opts.Changed != nil {
				c.opts.Changed(p.Err.Try("its bytes are copied as they are"))
			}
			return nil
		case p.IsElsewhere:
			return nil
		}
		if p.Kind == format.Damaged {
			damagedAt = p.Offset
			return c.write(make([]byte, p.Room))
		}
		if p.Number > last {
			last, c.stats.Written = p.Number, c.stats.Written+1
		}
		return c.write(p.Bytes)
	})
}
