package convert

import "encoding/binary"

// readNumber returns the unsigned number that fills b: 1, 2 or 4 bytes.
func (o *settings) readNumber(b []byte) int64 {
	switch len(b) {
	case 1:
		return int64(b[0])
	case 2:
		return int64(o.byteOrder().Uint16(b))
	}
	return int64(o.byteOrder().Uint32(b))
}

func (o *settings) appendNumber(dst []byte, size int, n int64) []byte {
	if size == 1 {
		return append(dst, byte(n))
	}
	dst = appendRepeat(dst, 0, size)
	if b := dst[len(dst)-size:]; size == 2 {
		o.byteOrder().PutUint16(b, uint16(n))
	} else {
		o.byteOrder().PutUint32(b, uint32(n))
	}
	return dst
}

func (o *settings) byteOrder() binary.ByteOrder {
	if o.order == "big" {
		return binary.BigEndian
	}
	return binary.LittleEndian
}
