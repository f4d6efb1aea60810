// Package all lists the formats.
package all

import (
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/blocks"
	"github.com/forthstr/forthstr/convert/internal/format/counted"
	"github.com/forthstr/forthstr/convert/internal/format/csv"
	"github.com/forthstr/forthstr/convert/internal/format/firstword"
	"github.com/forthstr/forthstr/convert/internal/format/jsonl"
	"github.com/forthstr/forthstr/convert/internal/format/lines"
	"github.com/forthstr/forthstr/convert/internal/format/padded"
	"github.com/forthstr/forthstr/convert/internal/format/pairs"
	"github.com/forthstr/forthstr/convert/internal/format/records"
	"github.com/forthstr/forthstr/convert/internal/format/screens"
	"github.com/forthstr/forthstr/convert/internal/format/source"
	"github.com/forthstr/forthstr/convert/internal/format/text"
	"github.com/forthstr/forthstr/convert/internal/format/wordstar"
	"github.com/forthstr/forthstr/convert/internal/format/zstring"
)

// Formats holds every format, the legacy ones first. Help, completion, the
// reference, detection, migration and the conformance test all follow from it.
var Formats = []*format.Definition{
	counted.Definition,
	zstring.Definition,
	padded.Definition,
	pairs.Definition,
	text.Definition,
	blocks.Definition,
	records.Definition,
	wordstar.Definition,
	firstword.Definition,

	lines.Definition,
	jsonl.Definition,
	csv.Definition,
	screens.Definition,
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
