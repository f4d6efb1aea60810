package store

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// maxClaims bounds the memory. Further texts are not compared.
const maxClaims = 1 << 19

// Claims collects the texts of a table, to find those that share bytes.
type Claims struct{ all []claim }

type claim struct {
	Span
	number int64 // of its record
	field  int   // none for the records themselves
}

// Add notes the texts of r.
func (c *Claims) Add(r *Row) {
	for i, cell := range r.Cells {
		if !r.IsUnused && cell.Text.size() > 0 && len(c.all) < maxClaims {
			c.all = append(c.all, claim{cell.Text, r.Number, i})
		}
	}
}

// Overlaps returns a warning for each text that starts inside another, or inside the records that
// w has read.
func (c *Claims) Overlaps(w *Walker) (warnings []*format.Error) {
	all := append(c.all, claim{Span{"", w.bounds.Start, w.next}, 0, none})
	slices.SortStableFunc(all, func(a, b claim) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Start, b.Start)) })
	name := func(c claim) string {
		if c.field == none {
			return "the table itself"
		}
		return fmt.Sprintf("the text %s of record %d", w.fields[c.field].Name, c.number)
	}
	longest := all[0] // of those so far, the one that ends last
	for _, next := range all[1:] {
		overlaps := next.File == longest.File && next.Start < longest.End
		if overlaps {
			shared := min(next.End, longest.End) - next.Start
			message := fmt.Sprintf("%s shares %s of %s with %s", name(next), fault.Count(shared, "byte"), fileName(next.File), name(longest))
			warnings = append(warnings, fault.Warn(fault.Overlap, message).At(next.Start, 0))
		}
		if !overlaps || next.End > longest.End {
			longest = next
		}
	}
	return warnings
}
