package kept

import (
	"bytes"
	"hash/crc32"
	"slices"
	"sync"

	"github.com/forthstr/forthstr/convert"
)

// wholeTexts are the specs of a file that is only lines, each up to an LF.
var wholeTexts = sync.OnceValue(func() []convert.Spec { return []convert.Spec{specOf("text"), specOf("text:eol=lf")} })

// divideLines is the fast path of divideByParts for such a file. It returns nil for any other.
func divideLines(data []byte, spec convert.Spec, most int) *division {
	lines := bytes.TrimRight(data, "\x1A")
	if !bytes.HasSuffix(lines, []byte("\n")) || !slices.Contains(wholeTexts(), spec.Without("charset")) {
		return nil
	}
	n := min(bytes.Count(lines, []byte("\n")), most)
	d := &division{data: data, tail: data[len(lines):], maxUnits: most, units: make([]unit, 0, n), sums: make([]uint32, 0, n)}
	end := int32(0)
	for line := range bytes.Lines(lines) {
		if len(d.units) == most {
			d.isTruncated, d.units[most-1].end = true, int32(len(lines))
			break
		}
		end += int32(len(line))
		d.units, d.sums = append(d.units, unit{end: end}), append(d.sums, crc32.ChecksumIEEE(line))
	}
	return d
}
