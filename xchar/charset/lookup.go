package charset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/xrash/smetrics"
)

// Lookup returns the charset with the given name or alias. Letter case and the
// marks "-", "_", "." and blank do not count. The error for an unknown name
// lists the nearest known ones.
func Lookup(name string) (*Charset, error) {
	key := fold(name)
	for _, c := range all {
		if fold(c.name) == key || slices.ContainsFunc(c.Aliases(), func(alias string) bool { return fold(alias) == key }) {
			return c, nil
		}
	}
	likeness := make(map[*Charset]float64, len(all))
	for _, c := range all {
		for _, known := range append(c.Aliases(), c.name) {
			likeness[c] = max(likeness[c], smetrics.JaroWinkler(key, fold(known), 0.7, 4))
		}
	}
	near := All()
	slices.SortStableFunc(near, func(a, b *Charset) int { return cmp.Compare(likeness[b], likeness[a]) })
	return nil, fmt.Errorf("unknown charset %q; the nearest are %s, %s and %s", name, near[0], near[1], near[2])
}

func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("-_. ", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}
