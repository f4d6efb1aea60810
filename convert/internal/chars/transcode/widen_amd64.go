//go:build !purego

package transcode

import (
	"golang.org/x/sys/cpu"
)

// widenFast converts the start of src, up to a byte that fromByte lacks, and leaves the last
// window to the portable code. ASCII must need no work.
func (c *Codec) widenFast(dst, src []byte) (out []byte, n int) {
	var room [stride/window + 1]uint64
	for cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && len(src)-n >= 2*window {
		size := min(len(src)-n-window, stride) / window * window
		dst = withRoomFor(dst, size)
		wrote, took := widenAVX2(&dst[:cap(dst)][len(dst)], &src[n], size, &c.fromByte, &room[0])
		dst, n = dst[:len(dst)+wrote], n+took
		if took < size {
			break
		}
	}
	return dst, n
}

// widenAVX2 takes size bytes, which are whole windows, unless it meets one that table lacks. It reads one window
// more of src, and needs room for a word for each window and one more.
//
//go:noescape
func widenAVX2(dst, src *byte, size int, table *[256]uint32, room *uint64) (wrote, took int)
