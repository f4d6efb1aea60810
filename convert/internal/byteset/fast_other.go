//go:build !amd64 || purego

package byteset

func (*Set) maskFast(Mask, []byte) int { return 0 }

func (Mask) indexesFast(dst []int32) ([]int32, int) { return dst, 0 }
