package record

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// linkReferences checks the names that the options of fields give, and spells them as their fields do.
func (l *Layout) linkReferences() *fault.Error {
	if !l.HasReferences() {
		return nil
	}
	indexes := make(map[string]int)
	for i, f := range l.fields {
		indexes[csvrow.Key(f.Name)] = i
	}
	isFollowed := make(map[string]bool)
	for i := range l.fields {
		f := &l.fields[i]
		link := func(option string, name *string, check func(other int) *fault.Error) *fault.Error {
			if *name == "" {
				return nil
			}
			other, found := indexes[csvrow.Key(*name)]
			if !found || l.fields[other].Name == "" {
				return noSuchField(option, *name)
			}
			*name = l.fields[other].Name
			return check(other)
		}
		isLastText := func(other int) *fault.Error {
			before := l.fields[other]
			if other >= i || !before.IsReference() || before.Type == Memo || isFollowed[before.Name] {
				return badLine("after="+before.Name+" must name a text above this line, which lies at an address and which no other follows", "")
			}
			isFollowed[before.Name] = true
			return nil
		}
		if err := cmp.Or(link("at", &f.At, l.checkWhole), link("length", &f.Length, l.checkWhole), link("after", &f.After, isLastText)); err != nil {
			return err.At(0, l.lines[i])
		}
	}
	return nil
}

func noSuchField(option, name string) *fault.Error {
	return badLine(fmt.Sprintf("%s=%.40s names no field", option, name), "check its spelling")
}

// checkWhole returns an error unless field i can hold an address or a length.
func (l *Layout) checkWhole(i int) *fault.Error {
	if f := l.fields[i]; !f.Type.IsWhole() || f.Decimals > 0 {
		return badLine(fmt.Sprintf("%s is %s, and holds no address or length", f.Name, f.Declaration()), "give it a type such as ucell or udouble")
	}
	return nil
}

// CheckRecordLength returns an error unless the field with the given name can hold the length of
// its record.
func (l *Layout) CheckRecordLength(name string) error {
	i, _ := l.Find(name)
	if i < 0 {
		return fault.Whole(noSuchField("record-length", name))
	}
	if err := l.checkWhole(i); err != nil {
		return fault.Whole(err)
	}
	if slices.ContainsFunc(l.fields[:i], Field.Varies) {
		return fault.BadData("record-length="+name+" must come before the fields that vary in size", "")
	}
	return nil
}

// linkRegions checks the names that the option refers gives, and spells them as their regions do.
func (l *Layout) linkRegions() *fault.Error {
	for _, table := range append(l.Regions(), Region{Layout: l}) {
		for i, f := range table.Layout.fields {
			if f.Refers == "" {
				continue
			}
			found := slices.IndexFunc(l.regions, func(r Region) bool { return strings.EqualFold(r.Name, f.Refers) && r.Layout.HasValues() })
			if found < 0 {
				return badLine(fmt.Sprintf("refers=%.40s names no region with records", f.Refers), "check its spelling").At(0, table.Layout.lines[i])
			}
			if f.Decimals > 0 {
				return badLine("the number of a record has no decimals", "remove them, or refers").At(0, table.Layout.lines[i])
			}
			table.Layout.fields[i].Refers = l.regions[found].Name
		}
	}
	return nil
}
