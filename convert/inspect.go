package convert

import (
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/stream/engine"
)

// A Kind is the role of some bytes in a file.
type Kind string

// The kinds of part.
const (
	Count      Kind = "count"   // a count, or an addr/len pair
	Chars      Kind = "text"    // the characters of a string
	Value      Kind = "value"   // a field of a record
	Unused     Kind = "unused"  // a record that was never filled in
	Terminator Kind = "end"     // what ends a string, a line or the list
	Padding    Kind = "padding" // a gap, which conversion does not carry
	Skipped    Kind = "skipped" // before offset, after the end of the list, in no region, or commands between paragraphs
	Filler     Kind = "filler"  // ^Z or NUL after the data
	Damaged    Kind = "damaged" // bytes that hold no intact string or record; only [InspectDamage] has them
	Problem    Kind = "problem" // no bytes, but an Err
	Heading    Kind = "region"  // no bytes, but the name of the region that starts here for a Label
)

// A Part is a run of bytes with one role.
type Part struct {
	Kind   Kind
	Offset int64
	Bytes  []byte // valid during the call only
	Number int64  // of the string that it belongs to, from 1, or 0
	Label  string // what the bytes say, where that is not plain
	Err    *Error
	Room   int64 // for Damaged: how many bytes it should have, if the strings or records are of one size
}

// Inspect gives visit the parts of a legacy file, each problem after the parts
// that it is about, and stops if visit returns an error. The parts cover the
// file in order, but a pair is followed by its characters, and a record has among its fields the texts
// that it refers to. Bad data is a part, not an error of Inspect.
func Inspect(r io.Reader, spec Spec, visit func(Part) error) error {
	return inspect(r, spec, format.IgnoreDamage, visit)
}

// InspectDamage is [Inspect] as [Validate] reads the file. Each damage is one part, and the strings after it are in step.
func InspectDamage(r io.Reader, spec Spec, visit func(Part) error) error {
	return inspect(r, spec, format.SkipDamage, visit)
}

func inspect(r io.Reader, spec Spec, onDamage format.OnDamage, visit func(Part) error) error {
	parts, err := spec.parts()
	if err != nil {
		return err
	}
	for _, in := range parts {
		in.Env.OnDamage = onDamage
	}
	show := func(p format.Part) error {
		return visit(Part{Kind(p.Kind), p.Offset, p.Bytes, p.Number, p.Label, p.Err, p.Room})
	}
	switch in := parts[0]; {
	case !in.Legacy:
		return fmt.Errorf("%s is plain text, with no layout to show; inspect takes the legacy formats", in.Name)
	case in.Env.Region != nil:
		return engine.InspectRegions(r, parts, show)
	default:
		return engine.Inspect(r, in, show)
	}
}
