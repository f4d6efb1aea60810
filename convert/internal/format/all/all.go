// Package all lists the formats.
package all

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/format/listing"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/blocks"
	"github.com/forthstr/forthstr/convert/internal/format/counted"
	"github.com/forthstr/forthstr/convert/internal/format/csv"
	"github.com/forthstr/forthstr/convert/internal/format/firstword"
	"github.com/forthstr/forthstr/convert/internal/format/hibit"
	"github.com/forthstr/forthstr/convert/internal/format/jsonl"
	"github.com/forthstr/forthstr/convert/internal/format/lines"
	"github.com/forthstr/forthstr/convert/internal/format/padded"
	"github.com/forthstr/forthstr/convert/internal/format/pairs"
	"github.com/forthstr/forthstr/convert/internal/format/records"
	"github.com/forthstr/forthstr/convert/internal/format/regions"
	"github.com/forthstr/forthstr/convert/internal/format/screens"
	"github.com/forthstr/forthstr/convert/internal/format/source"
	"github.com/forthstr/forthstr/convert/internal/format/sql"
	"github.com/forthstr/forthstr/convert/internal/format/text"
	"github.com/forthstr/forthstr/convert/internal/format/wordstar"
	"github.com/forthstr/forthstr/convert/internal/format/zstring"
)

// Formats holds every format, the legacy ones first. Help, completion, the
// reference, detection, migration and the conformance test all follow from it.
var Formats = []*format.Definition{
	counted.Definition,
	zstring.Definition,
	hibit.Definition,
	padded.Definition,
	pairs.Definition,
	text.Definition,
	blocks.Definition,
	records.Definition,
	wordstar.Definition,
	firstword.Definition,
	regions.Definition,

	lines.Definition,
	jsonl.Definition,
	csv.Definition,
	sql.Definition,
	screens.Definition, listing.Definition,
	source.Definition,
}

// Find returns the format with the given name or alias, in any case, or nil.
func Find(name string) *format.Definition {
	name = strings.ToLower(name)
	for _, d := range Formats {
		if d.Name == name || slices.Contains(d.Aliases, name) {
			return d
		}
	}
	return nil
}

// Parse reads NAME[:OPTION[=VALUE],...]. It does not check that the options agree.
func Parse(spec string) (*format.Instance, error) {
	name, options, _ := strings.Cut(spec, ":")
	d := Find(strings.TrimSpace(name))
	if d == nil {
		var names []string
		for _, d := range Formats {
			names = append(names, d.Name)
		}
		return nil, fmt.Errorf("unknown format %q; the formats are %s", name, strings.Join(names, ", "))
	}
	in := d.NewInstance()
	if err := in.SetAll(options); err != nil {
		return nil, fmt.Errorf("%s: %w", d.Name, err)
	}
	return in, nil
}
