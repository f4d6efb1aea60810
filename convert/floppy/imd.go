package floppy

import (
	"bytes"
)

// The format of ImageDisk is a comment up to ^Z, and then tracks. Each has five bytes (its
// speed, cylinder, side, number of sectors and their size), the numbers of the sectors, perhaps
// more such lists, and the sectors, each after a byte that says how it is stored.

func isIMD(file []byte) bool {
	end := bytes.IndexByte(file, 0x1A)
	return bytes.HasPrefix(file, []byte("IMD ")) && end > 0 && end+5 < len(file) && file[end+1] <= 9 && file[end+5] <= 6
}

func unpackIMD(file []byte) (image, error) {
	const (
		hasCylinderList, hasSideList = 0x80, 0x40
		absent, firstBad, lastKind   = 0, 5, 8
	)
	var sectors []sector
	_, rest, _ := bytes.Cut(file, []byte{0x1A})
	take := func(n int) (taken []byte) {
		taken, rest = rest[:min(n, len(rest))], rest[min(n, len(rest)):]
		return taken
	}
	for total := 0; len(rest) > 5 && rest[4] <= 6 && total < MaxSize; {
		h := take(5)
		numbers, size := take(int(h[3])), 128<<h[4]
		for _, list := range []byte{hasCylinderList, hasSideList} {
			if h[2]&list != 0 {
				take(len(numbers))
			}
		}
		for _, number := range numbers {
			if len(rest) == 0 || rest[0] > lastKind {
				rest = nil
				break
			}
			s, stored := sector{place: place{int(h[1]), int(h[2] & 1), int(number)}, size: size}, take(1)[0]
			if stored%2 == 1 {
				s.data = take(size)
			} else if stored != absent {
				s.data = bytes.Repeat(take(1), size)
			}
			if stored >= firstBad {
				s.data = nil
			}
			sectors, total = append(sectors, s), total+size
		}
	}
	return arrange(sectors, "lies on a sector that could not be read when the image was made, or the image is cut")
}
