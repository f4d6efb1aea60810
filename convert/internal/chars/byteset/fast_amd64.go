//go:build !purego

package byteset

import (
	"slices"

	"golang.org/x/sys/cpu"
)

// maskFast fills m, whose words data covers in full.
func (s *Set) maskFast(m Mask, data []byte) {
	if cpu.X86.HasAVX2 && len(m) > 0 {
		maskAVX2(&m[0], &data[0], len(m), &s.rows)
	} else {
		s.maskPortable(m, data)
	}
}

//go:noescape
func maskAVX2(mask *uint64, data *byte, words int, rows *[2][16]byte)

func (m Mask) indexesFast(dst []int32) []int32 {
	if !cpu.X86.HasBMI1 || !cpu.X86.HasPOPCNT {
		return m.indexesPlain(dst)
	}
	for done := 0; done < len(m); {
		// Each word gets room for all of its bits, whatever it holds.
		if cap(dst)-len(dst) < 4*Word {
			dst = slices.Grow(dst, 4*Word+m[done:].count()*3/2) // with room for the next mask too
		}
		room := dst[len(dst):cap(dst)]
		words := min(len(m)-done, len(room)/Word)
		found := indexesBMI(&room[0], &m[done], words, done*Word)
		dst, done = dst[:len(dst)+found], done+words
	}
	return dst
}

//go:noescape
func indexesBMI(dst *int32, mask *uint64, words, base int) int
