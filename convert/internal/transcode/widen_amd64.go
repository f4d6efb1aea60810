//go:build !purego

package transcode

import (
	"golang.org/x/sys/cpu"
)

// widenFast converts the start of src, up to a byte that fromByte lacks, and leaves the last
// window to the portable code. ASCII must need no work.
func (c *Codec) widenFast(dst, src []byte) (out []byte, n int) {
	for cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && len(src)-n > window {
		size := min(len(src)-n-window, stride)
		dst = withRoomFor(dst, size)
		wrote, took := widenAVX2(&dst[:cap(dst)][len(dst)], &src[n], size, &c.fromByte)
		dst, n = dst[:len(dst)+wrote], n+took
		if took < size {
			break
		}
	}
	return dst, n
}

// widenAVX2 takes size bytes or up to a window more, unless it meets one that table lacks.
//
//go:noescape
func widenAVX2(dst, src *byte, size int, table *[256]uint32) (wrote, took int)
