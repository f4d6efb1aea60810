package store

import (
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/record"
)

// This file warns of the indexes that an edit leaves stale. Only the program knows how to sort them.

// WarnOfIndexes takes the files before and after an edit of a region.
func WarnOfIndexes(old, now Image, edited *format.Instance, warn func(*format.Error)) {
	region := edited.Env.Region
	if region == nil {
		return
	}
	const hint = "have the program build it again"
	before, after := liveValues(old, edited, none), liveValues(now, edited, none)
	for _, other := range region.All {
		if other.Env.Layout == nil || other.Env.Region == region {
			continue
		}
		link := slices.IndexFunc(other.Env.Layout.Fields(), func(f record.Field) bool { return f.Refers == region.Name })
		if link != none && listsEachOnce(liveValues(old, other, link), before) {
			message := fmt.Sprintf("region %s is an index of %s, and does not follow the edit", other.Env.Region.Name, region.Name)
			warn(fault.Warn(fault.Outside, message).Try(hint))
		}
	}
	if block := firstUnclaimed(old, edited); block != none && !slices.Equal(before, after) {
		message := fmt.Sprintf("block %d belongs to no region; if it holds an index of %s, that does not follow the edit", block, region.Name)
		warn(fault.Warn(fault.Outside, message).Try(hint))
	}
}

// liveValues returns a field of the records that are in use and not deleted, or with none their numbers, in order of size.
func liveValues(files Image, in *format.Instance, field int) (values []int64) {
	bounds, err := in.Bounds(files.Open(""))
	if err != nil {
		return nil
	}
	t := in.Format.(Storer).Store(in.Env)
	w := t.Walk(files.Open, bounds)
	for r, err := w.Next(); err == nil; r, err = w.Next() {
		switch {
		case r.IsUnused || t.isDeleted(r):
		case field == none:
			values = append(values, r.Number)
		default:
			values = append(values, t.fields[field].Whole(r.Cells[field].Slot))
		}
	}
	slices.Sort(values)
	return values
}

// listsEachOnce reports whether some sorted links lead to every one of the records, and to none twice.
func listsEachOnce(links, records []int64) bool {
	isMissing := func(number int64) bool {
		_, found := slices.BinarySearch(links, number)
		return !found
	}
	return len(records) > 1 && len(slices.Compact(slices.Clone(links))) == len(links) && !slices.ContainsFunc(records, isMissing)
}

// firstUnclaimed returns the first block with data of which no region has a byte, or none. The texts that records
// refer to lie in such blocks, so a file with those has none.
func firstUnclaimed(files Image, in *format.Instance) int {
	var taken []Span
	for _, other := range in.Env.Region.All {
		if other.Env.Layout != nil && other.Env.Layout.HasReferences() {
			return none
		}
		bounds, _ := other.Bounds(files.Open("")) // reading it tells of any error
		taken = append(append(taken, Span{"", bounds.Start, bounds.End}), files.Taken(other)...)
	}
	for at, data := int64(0), files[""]; at+forthBlock <= int64(len(data)); at += forthBlock {
		isTaken := slices.ContainsFunc(taken, func(s Span) bool { return s.Start < at+forthBlock && s.End > at })
		if !isTaken && !isAllFiller(data[at:][:forthBlock]) {
			return int(at / forthBlock)
		}
	}
	return none
}
