package record

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// maxRegionName leaves room in the name of a file, and in that of a table of PostgreSQL.
const maxRegionName = 40

// isRegion is false for a field or a group with the name region.
func isRegion(words []string) bool {
	if len(words) < 2 || !strings.EqualFold(words[0], "region") {
		return false
	}
	hasSpecWithOptions := len(words) > 2 && strings.Contains(words[2], ":") && words[2][0] != '\'' // ':' is a number
	isField := typeOf(words[1]) != "" || strings.EqualFold(words[1], "times")
	return hasSpecWithOptions || !isField
}

// addRegion takes a name, and a spec that may have blanks after its colon and commas.
func (p *parser) addRegion(words []string) *fault.Error {
	if err := p.finish(); err != nil {
		return err
	}
	name := words[0]
	isOdd := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '-' && r != '_' }
	ofOneRegion := slices.IndexFunc(p.file.settings, func(s Setting) bool { return s.Name != "charset" && s.Name != "order" })
	switch {
	case len(words) == 1:
		return badLine("a region has a name and a spec", "write a line such as: region program blocks:screens=0-19")
	case len(name) > maxRegionName || strings.ContainsFunc(name, isOdd):
		return badLine(fmt.Sprintf("the name %.40q is not up to %d letters, digits, - and _", name, maxRegionName), "it becomes part of the name of a file")
	case slices.ContainsFunc(p.file.regions, func(r Region) bool { return strings.EqualFold(r.Name, name) }):
		return badLine(fmt.Sprintf("there is already a region named %q", name), "")
	case len(p.file.regions) == maxRegions:
		return badLine(fmt.Sprintf("the layout is past the limit of %d regions", maxRegions), "")
	case p.file.fields != nil:
		return badLine("this field comes before the first region", "put it below the line of its region").At(0, p.file.lines[0])
	case ofOneRegion >= 0:
		return badLine("the setting "+p.file.settings[ofOneRegion].Name+" comes before the first region, where only charset and order are allowed", "give it to its region")
	}
	spec := words[1]
	for _, word := range words[2:] {
		if !strings.ContainsAny(spec[len(spec)-1:]+word[:1], ":,=+-") {
			return badLine(fmt.Sprintf("%.40q is one word too many", word), "a spec has a colon after the format, and commas between its options")
		}
		spec += word
	}
	p.start(new(Layout))
	p.file.regions = append(p.file.regions, Region{name, spec, p.line, p.current})
	return nil
}
