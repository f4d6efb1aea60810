//go:build !purego

package scan

import (
	"golang.org/x/sys/cpu"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
)

// findFast returns how many words it has filled.
func (f *fits) findFast(chars byteset.Mask, data []byte) int {
	words := (len(data) - 1) / byteset.Word // it reads one byte more
	if words == 0 || !cpu.X86.HasAVX2 || !cpu.X86.HasBMI1 {
		return 0
	}
	fitsAVX2(&f.counts[0], &f.names[0], &chars[0], &data[0], words)
	return words
}

//go:noescape
func fitsAVX2(counts, names, chars *uint64, data *byte, words int)
