package members

import (
	"cmp"
	"slices"
)

// This file keeps account of the bytes of an archive.

// A Span is a run of bytes in an archive.
type Span struct{ Start, End int64 }

// Claim notes that a member, or the structure of the archive, accounts for some bytes.
func (f *FS) Claim(start, end int64) { f.claims = append(f.claims, Span{start, end}) }

// ClaimLater is [FS.Claim] for spans that take work to find.
func (f *FS) ClaimLater(find func() []Span) { f.findClaims = find }

// Unclaimed returns the runs of an archive of the given size that nothing accounts for, in their order.
func (f *FS) Unclaimed(size int64) (gaps []Span) {
	claims := append(slices.Clone(f.claims), Span{size, size})
	if f.findClaims != nil {
		claims = append(claims, f.findClaims()...)
	}
	slices.SortFunc(claims, func(a, b Span) int { return cmp.Compare(a.Start, b.Start) })
	var at int64
	for _, claim := range claims {
		if start := min(claim.Start, size); start > at {
			gaps = append(gaps, Span{at, start})
		}
		at = max(at, claim.End)
	}
	return gaps
}
