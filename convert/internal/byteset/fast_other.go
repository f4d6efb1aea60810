//go:build !amd64 || purego

package byteset

func (s *Set) maskFast(m Mask, data []byte) { s.maskPortable(m, data) }

func (Mask) indexesFast(dst []int32) ([]int32, int) { return dst, 0 }
