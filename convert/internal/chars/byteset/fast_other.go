//go:build !amd64 || purego

package byteset

func (s *Set) maskFast(m Mask, data []byte) { s.maskPortable(m, data) }

func (m Mask) indexesFast(dst []int32) []int32 { return m.indexesPlain(dst) }
