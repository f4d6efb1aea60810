package arc

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/container/internal/bitstream"
)

// expandRuns returns up to size bytes. The byte 0x90 and a count repeat the byte before them,
// and with the count 0 they stand for 0x90.
func expandRuns(data []byte, size int) []byte {
	const marker = 0x90
	out := make([]byte, 0, size)
	var last byte
	for len(data) > 0 && len(out) < size {
		plain, rest, _ := bytes.Cut(data, []byte{marker})
		if out = append(out, plain...); len(plain) > 0 {
			last = plain[len(plain)-1]
		}
		if len(rest) == 0 {
			break
		}
		if rest[0] == 0 {
			out = append(out, marker)
		}
		for range int(rest[0]) - 1 {
			out = append(out, last)
		}
		data = rest[1:]
	}
	return out[:min(len(out), size)]
}

// unsqueeze reads a code of Huffman. Its tree comes first: a count of nodes, and two children
// for each, of which a negative one is a byte or, for 256, the end.
func unsqueeze(data []byte, most int) (out []byte) {
	const end = 256
	bits := bitstream.Reader{Data: data}
	nodes := make([][2]int16, min(bits.Low(16), end))
	for i := range nodes {
		nodes[i] = [2]int16{int16(bits.Low(16)), int16(bits.Low(16))}
	}
	for at := 0; at < len(nodes) && len(out) < most; {
		at = int(nodes[at][bits.Low(1)])
		if bits.IsPast() || ^at >= end {
			break
		}
		if at < 0 {
			out, at = append(out, byte(^at)), 0
		}
	}
	return out
}
