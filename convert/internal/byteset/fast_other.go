//go:build !amd64 || purego

package byteset

func (*Set) maskFast(Mask, []byte) int { return 0 }
