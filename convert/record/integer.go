package record

import (
	"encoding/binary"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// An integer is a binary number of 1 to 4 bytes.
type integer struct {
	wholeSlot
	bytes         int
	signed        bool
	highCellFirst bool // as 2! stores a double, whatever the byte order
}

func (t integer) traits() traits {
	return traits{size: t.bytes, decimals: true, isNumber: true, ordered: t.bytes > 1}
}

func (t integer) bounds() (least, most int64) {
	span := int64(1) << (8 * t.bytes)
	if t.signed {
		return -span / 2, span/2 - 1
	}
	return 0, span - 1
}

func (t integer) unsigned(order binary.ByteOrder, slot []byte) int64 {
	switch {
	case t.bytes == 1:
		return int64(slot[0])
	case t.bytes == 2:
		return int64(order.Uint16(slot))
	case t.bytes == 3 && order == binary.BigEndian:
		return int64(slot[0])<<16 | int64(order.Uint16(slot[1:]))
	case t.bytes == 3:
		return int64(slot[2])<<16 | int64(order.Uint16(slot))
	case t.highCellFirst:
		return int64(order.Uint16(slot))<<16 | int64(order.Uint16(slot[2:]))
	}
	return int64(order.Uint32(slot))
}

func (t integer) put(order binary.ByteOrder, slot []byte, n int64) {
	switch {
	case t.bytes == 1:
		slot[0] = byte(n)
	case t.bytes == 2:
		order.PutUint16(slot, uint16(n))
	case t.bytes == 3 && order == binary.BigEndian:
		slot[0], slot[1], slot[2] = byte(n>>16), byte(n>>8), byte(n)
	case t.bytes == 3:
		slot[0], slot[1], slot[2] = byte(n), byte(n>>8), byte(n>>16)
	case t.highCellFirst:
		order.PutUint16(slot, uint16(n>>16))
		order.PutUint16(slot[2:], uint16(n))
	default:
		order.PutUint32(slot, uint32(n))
	}
}

func (t integer) appendValue(c *Codec, dst, slot []byte, f *Field) ([]byte, *fault.Error) {
	n := t.unsigned(c.order, slot)
	if least, most := t.bounds(); n > most {
		n += 2 * least
	}
	return appendDecimal(dst, n, f.Decimals), nil
}

func (t integer) setValue(c *Codec, slot []byte, f *Field, value []byte) *fault.Error {
	least, most := t.bounds()
	n, err := parseDecimal(string(value), f, least, most)
	if err == nil {
		t.put(c.order, slot, n)
	}
	return err
}
