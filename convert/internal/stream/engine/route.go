// Package engine runs a conversion: source, charset, encoder. It keeps output and
// messages in the order of the input, applies the policy for bad strings, and
// also drives validation and inspection. It names no format.
package engine

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/problem"
)

// A Route is the way from one format to another.
type Route struct {
	open    func(io.Reader) format.Source
	codec   *transcode.Codec // nil if the items pass unchanged
	encoder format.Encoder
	prefix  []byte // what the option offset puts first
	meeting meeting
	modern  bool // the encoder writes lines
	// repaired is set in the place of all those if a table is copied without its damage.
	repaired *format.Instance

	// Whole is set if to drop or change an item would shift all that follows.
	Whole bool
}

// A meeting is the interface through which two formats convert.
type meeting int

const (
	never meeting = iota
	asStrings
	asRows
	asBlocks
)

// is reports whether f implements the interface T.
func is[T any](f format.Format) bool {
	_, ok := f.(T)
	return ok
}

func meet(from, to *format.Instance) meeting {
	f, t := from.Format, to.Format
	switch {
	case from.WriteOnly:
		return never
	case is[format.Shaped](f) && is[format.Shaped](t):
		if a, b := shapeOf(from), shapeOf(to); a.Columns == b.Columns && a.Rows == b.Rows && a.BlockSize() == b.BlockSize() {
			return asBlocks
		}
	case is[format.Blocks](f) && is[format.Blocks](t) && (is[format.Shaped](f) || is[format.Shaped](t)):
		return asBlocks
	case is[format.Rows](f) && is[format.Rows](t) && is[format.Tabular](f) != is[format.Tabular](t):
		return asRows
	}
	if is[format.Strings](f) && is[format.Strings](t) {
		return asStrings
	}
	return never
}

// shapeOf returns the shape of the first of the formats that has one.
func shapeOf(formats ...*format.Instance) block.Format {
	for _, in := range formats {
		if shaped, ok := in.Format.(format.Shaped); ok {
			return shaped.Shape(in.Env)
		}
	}
	return block.Format{}
}

// NewRoute takes two formats that are ready for use. If they do not convert, the
// error names those of the known formats that would.
func NewRoute(from, to *format.Instance, known []*format.Definition) (r *Route, err error) {
	if isRepair(from, to) {
		return repairRoute(from)
	}
	meeting := meet(from, to)
	switch meeting {
	case asStrings:
		r = stringRoute(from, to)
	case asRows:
		r, err = rowRoute(from, to)
	case asBlocks:
		r, err = blockRoute(from, to)
	default:
		err = noRoute(from, to, known)
	}
	if err != nil {
		return nil, err
	}
	r.meeting = meeting
	return r, r.setTarget(to)
}

// setTarget takes from the target what does not depend on its encoder.
func (r *Route) setTarget(to *format.Instance) error {
	if to.IsAddressed() {
		err := fmt.Errorf("%s describes only a part of a file, so it cannot make a new file", to.Name)
		return problem.WithHint(err, "write it into a copy of the old file with --onto ORIGINAL")
	}
	extent := to.Extent()
	if extent.Offset > fault.MaxString {
		return fmt.Errorf("%s: for writing, the limit of offset is %d", to, fault.MaxString)
	}
	r.modern = !to.Legacy
	r.prefix = format.AppendRepeat(nil, byte(extent.Fill), int(extent.Offset))
	return nil
}

func stringRoute(from, to *format.Instance) *Route {
	codec := transcode.New(from.Env.Charset, to.Env.Charset).WithGlyphs(from.Glyphs, to.Glyphs)
	to.Env.Overprints = from.Overprints
	to.Env.Glyphs = from.Glyphs || codec != nil // a codec lets no other control through
	return &Route{
		open:    opener(from, readAlone),
		codec:   codec,
		encoder: to.Format.(format.Strings).WriteStrings(to.Env),
	}
}

func rowRoute(from, to *format.Instance) (*Route, error) {
	legacy := from
	if is[format.Tabular](to.Format) {
		legacy = to
	}
	table := legacy.Format.(format.Tabular).Table(legacy.Env)
	if checker, ok := to.Format.(format.TableChecker); ok {
		if err := checker.CheckTable(table); err != nil {
			return nil, err
		}
	}
	from.Env.IsConversion = true
	read := func(in *format.Instance, r io.Reader) format.Source {
		return in.Format.(format.Rows).ReadRows(r, table, in.Env)
	}
	return &Route{open: opener(from, read), encoder: to.Format.(format.Rows).WriteRows(table, to.Env)}, nil
}

func blockRoute(from, to *format.Instance) (*Route, error) {
	shape := shapeOf(from, to)
	encoder, err := to.Format.(format.Blocks).WriteBlocks(shape)
	r := &Route{encoder: encoder, Whole: true}
	if from.Legacy && to.Legacy {
		// Only the charset changes, so a short last block and filler stay as they
		// are. It goes by lines, so that a message names the line.
		r.codec = transcode.New(from.Env.Charset, to.Env.Charset)
		if shape.Size == 0 {
			shape.Rows = 1
		}
	}
	r.open = opener(from, blockReader(shape))
	return r, err
}

func noRoute(from, to *format.Instance, known []*format.Definition) error {
	if from.WriteOnly {
		return fmt.Errorf("%s is an output format, and does not convert back; the format csv does", from.Name)
	}
	narrow := from
	if is[format.Strings](from.Format) {
		narrow = to
	}
	var partners []string
	for _, d := range known {
		if meet(narrow, d.NewInstance()) != never && (narrow == from || !d.WriteOnly) {
			partners = append(partners, d.Name)
		}
	}
	slices.Sort(partners)
	return fmt.Errorf("%s does not convert to %s; %s convert only to and from %s", from.Name, to.Name, narrow.Name, strings.Join(partners, " and "))
}

// Open returns the source that reads r by itself, with no format to convert to.
func Open(in *format.Instance, r io.Reader) format.Source { return opener(in, readAlone)(r) }

func readAlone(in *format.Instance, r io.Reader) format.Source {
	switch f := in.Format.(type) {
	case format.Strings:
		return f.ReadStrings(r, in.Env)
	case format.Tabular:
		return f.ReadRows(r, f.Table(in.Env), in.Env)
	case format.Validator:
		return f.ReadToValidate(r, in.Env)
	}
	return format.Failure(fmt.Errorf("%s cannot be read by itself", in.Name))
}

// OpenBlocks is Open for the whole blocks of a format that has them.
func OpenBlocks(in *format.Instance, r io.Reader, shape block.Format) format.Source {
	return opener(in, blockReader(shape))(r)
}

func blockReader(shape block.Format) readFunc {
	return func(in *format.Instance, r io.Reader) format.Source {
		return in.Format.(format.Blocks).ReadBlocks(r, shape)
	}
}

func closeSource(src format.Source) error {
	if c, ok := src.(io.Closer); ok {
		return c.Close()
	}
	return nil
}
