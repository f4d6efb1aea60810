package scan

import (
	"math/rand/v2"
	"testing"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
)

func TestFitsCountsTheCharactersAfterEachByte(t *testing.T) {
	isChar := func(c byte) bool { return c > ' ' && c < 0xA0 }
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		data, gap := make([]byte, random.IntN(400)), 2+random.IntN(80)
		for i := range data {
			if data[i] = byte('!' + random.IntN(127)); random.IntN(gap) == 0 {
				data[i] = byte(random.IntN(256) * random.IntN(2))
			}
		}
		var f fits
		f.find(byteset.New(isChar).Mask(nil, data), data)
		for p, c := range data {
			rest := data[p+1:]
			if len(rest) > 0 && rest[0] == 0 {
				rest = rest[1:]
			}
			run := 0
			for run < len(rest) && isChar(rest[run]) {
				run++
			}
			isCount, isName := run >= min(int(c), longRun), run+int(c>>7) >= int(c&countMask) && c&0x9F != 0x80
			if f.counts.Has(p) != isCount || f.names.Has(p) != isName {
				t.Fatalf("at %d of % X: count %v, name %v; want %v, %v", p, data, f.counts.Has(p), f.names.Has(p), isCount, isName)
			}
		}
	}
}
