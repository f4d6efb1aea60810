package format

import (
	"encoding/binary"
	"strconv"
)

// AppendOffset is strconv.AppendInt in base 10, which would take an eighth of
// the time of a conversion. It divides all of the last eight digits at once.
func AppendOffset(dst []byte, n int64) []byte {
	if n < 1e7 {
		return strconv.AppendInt(dst, n, 10)
	}
	if high := n / 1e8; high >= 10 {
		dst = strconv.AppendInt(dst, high, 10)
	} else if high > 0 {
		dst = append(dst, '0'+byte(high))
	}
	low := uint64(n) % 1e8
	fours := low/1e4 | low%1e4<<32
	hundreds := fours * 10486 >> 20 & 0x7F_0000007F
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000F_000F_000F_000F
	return binary.LittleEndian.AppendUint64(dst, tens|(twos-10*tens)<<8|0x3030303030303030)
}
