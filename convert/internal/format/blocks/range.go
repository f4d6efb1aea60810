package blocks

import (
	"errors"
	"fmt"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/amount"
)

// A screenRange is the value of the option screens.
type screenRange struct {
	given       bool
	from, count int64 // count is 0 for all up to the end
}

func (r *screenRange) set(value string) error {
	first, last, isRange := strings.Cut(value, "-")
	if !isRange {
		last = first
	}
	from, fromOK := amount.Parse(first)
	to, toOK := amount.Parse(last)
	hasBadEnd := last != "" && (!toOK || to < from)
	if !fromOK || hasBadEnd || max(from, to) > maxNumber {
		return errors.New("it takes the numbers of the first and the last screen, as in 10-19")
	}
	*r = screenRange{given: true, from: from}
	if last != "" {
		r.count = to - from + 1
	}
	return nil
}

func (r *screenRange) String() string {
	switch {
	case !r.given:
		return ""
	case r.count == 0:
		return fmt.Sprintf("%d-", r.from)
	}
	return fmt.Sprintf("%d-%d", r.from, r.from+r.count-1)
}
