package sectors

import (
	"encoding/binary"

	"github.com/forthstr/forthstr/convert/internal/disk/fat"
)

// The format of Pasti keeps the copy protection of a disk. After 16 bytes come the tracks, each
// with 16 bytes about itself, perhaps 16 about each sector, a mask of the unsteady bits, and data.
const (
	stxMark = "RSY\x00\x03\x00"
	stxUnit = 16

	stxDescribesSectors = 0x01
	// stxUnreadable are the flags of a sector with unsteady bits, no data or a wrong checksum.
	stxUnreadable = 0x80 | 0x10 | 0x08
)

func unpackSTX(file []byte) (fat.Image, error) {
	var sectors []sector
	for rest := file[min(stxUnit, len(file)):]; len(rest) >= stxUnit && len(sectors) < fat.MaxSize/fat.SectorSize; {
		size := int(min(int64(binary.LittleEndian.Uint32(rest)), int64(len(rest))))
		if size < stxUnit {
			break
		}
		sectors, rest = appendSTXTrack(sectors, rest[:size]), rest[size:]
	}
	return arrange(sectors, "lies on a sector that is copy-protected or unreadable")
}

func appendSTXTrack(sectors []sector, track []byte) []sector {
	le := binary.LittleEndian
	count := min(int(le.Uint16(track[8:])), len(track)/stxUnit-1)
	for i := range count {
		s := sector{place: place{int(track[14] & 0x7F), int(track[14] >> 7), i + 1}, size: fat.SectorSize}
		at, isReadable := int64(stxUnit+i*fat.SectorSize), true
		if track[10]&stxDescribesSectors != 0 {
			about := track[stxUnit*(1+i):]
			at = int64(stxUnit*(1+count)) + int64(le.Uint32(track[4:])) + int64(le.Uint32(about))
			s.number, s.size = int(about[10]), 128<<(about[11]&3)
			isReadable = about[14]&stxUnreadable == 0 && int(about[8]) == s.cylinder
		}
		if isReadable && at+int64(s.size) <= int64(len(track)) {
			s.data = track[at:][:s.size]
		}
		sectors = append(sectors, s)
	}
	return sectors
}
