//go:build !amd64 || purego

package transcode

func (*Codec) widenFast(dst, _ []byte) (out []byte, n int) { return dst, 0 }
