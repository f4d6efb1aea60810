package sniff

import "strings"

const (
	// fillerBytes are what systems and formatters fill unused room with.
	fillerBytes = "\x00\x1A \xE5\xF6\xFF"
	// minFillerRun keeps a small number, such as a count of 32 or 26, from passing as filler.
	minFillerRun = 8
)

// A FillerCheck tells whether some bytes, which it takes in pieces, hold nothing: they are NULs,
// and long runs of the other bytes that unused room is filled with.
type FillerCheck struct {
	Also string // further bytes that are filler in a run of any length

	last    byte
	run     int
	isOther bool
}

// Add takes the next bytes.
func (f *FillerCheck) Add(data []byte) {
	for i := 0; i < len(data) && !f.isOther; i++ {
		if data[i] != f.last {
			f.isOther = !f.runIsFiller()
			f.last, f.run = data[i], 0
		}
		f.run = min(f.run+1, minFillerRun)
	}
}

func (f *FillerCheck) runIsFiller() bool {
	if f.last == 0 || strings.IndexByte(f.Also, f.last) >= 0 {
		return true
	}
	return f.run == minFillerRun && strings.IndexByte(fillerBytes, f.last) >= 0
}

// IsFiller reports whether the bytes so far hold nothing.
func (f *FillerCheck) IsFiller() bool { return !f.isOther && f.runIsFiller() }

// IsRuledOut reports whether the bytes hold something, whatever follows them.
func (f *FillerCheck) IsRuledOut() bool { return f.isOther }

// IsFiller reports whether data, which follows the content of a file, holds nothing.
func IsFiller(data []byte) bool {
	check := FillerCheck{Also: "\x1A"}
	check.Add(data)
	return check.IsFiller()
}
