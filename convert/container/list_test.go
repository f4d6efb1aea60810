package container

import (
	"errors"
	"testing"
)

func TestTheLimitOfUnpackedBytes(t *testing.T) {
	const packed, most = 10 << 20, 256<<20 + 100*10<<20
	for unpacked, isPast := range map[int64]bool{most: false, most + 1: true} {
		b := budget{packed: packed, unpacked: unpacked - 1}
		if err := b.spend(1); errors.Is(err, ErrLimit) != isPast {
			t.Errorf("%d bytes: %v", unpacked, err)
		}
	}
}
