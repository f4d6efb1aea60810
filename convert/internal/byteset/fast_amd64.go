//go:build !purego

package byteset

import "golang.org/x/sys/cpu"

// maskFast fills m, or none of it, and returns how many words that is.
func (s *Set) maskFast(m Mask, data []byte) int {
	if !cpu.X86.HasAVX2 || len(m) == 0 {
		return 0
	}
	maskAVX2(&m[0], &data[0], len(m), &s.rows)
	return len(m)
}

//go:noescape
func maskAVX2(mask *uint64, data *byte, words int, rows *[2][16]byte)
