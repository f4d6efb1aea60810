package transcode

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forthstr/forthstr/xchar/charset"
)

// sample returns text in c with one odd character in every so many.
func sample(rng *rand.Rand, c *charset.Charset, size, every int) []byte {
	odd := []string{"ä", "ß", "─", "≈", "∩", "é", "Ü", "½"}
	var s []byte
	for len(s) < size {
		switch {
		case rng.IntN(every) > 0:
			s = append(s, byte(rng.IntN(128)))
		case c == charset.UTF8 && rng.IntN(200) > 0:
			s = append(s, odd[rng.IntN(len(odd))]...)
		default:
			s = append(s, byte(128+rng.IntN(128)))
		}
	}
	return s
}

func TestKernelEqualsThePlainLoop(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	sets := []*charset.Charset{charset.UTF8, charset.CP437, charset.AtariST, charset.Common, charset.ASCII, charset.DIN66003}
	for _, from := range sets {
		for _, to := range sets {
			c := New(from, to)
			for range 300 {
				size := []int{10, 300, 300, 2000, 5 * stride}[rng.IntN(5)]
				src := sample(rng, from, rng.IntN(size), []int{1, 3, 30, 3000}[rng.IntN(4)])
				got, gotN := c.Prefix([]byte("kept"), src)
				want, wantN := c.plainPrefix([]byte("kept"), src)
				if gotN != wantN || !bytes.Equal(got, want) {
					t.Fatalf("%s to %s: took %d bytes, want %d, of %q", from, to, gotN, wantN, src)
				}
			}
		}
	}
}

func TestIndexControlEqualsThePlainLoop(t *testing.T) {
	for b := range 256 {
		for at := range 70 {
			s := bytes.Repeat([]byte{0xFF, '~', ' ', 0x80, 0x9F}, 14)
			s[at] = byte(b)
			if got, want := IndexControl(s), slices.IndexFunc(s, IsControl); got != want {
				t.Fatalf("0x%02X at %d: got %d, want %d", b, at, got, want)
			}
		}
	}
}

func TestMasksEqualThePlainLoops(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 20000 {
		s := bytes.Repeat([]byte{0xA2}, rng.IntN(200))
		for i := rng.IntN(1 + rng.IntN(9)*rng.IntN(9)); i > 0 && len(s) > 0; i-- {
			s[rng.IntN(len(s))] = "\"\",;!#\x7f\x1f\x00"[rng.IntN(9)]
		}
		control := slices.IndexFunc(s, IsControl)
		if IndexControl(s) != control || Lacks(s, '"', ',', ';') != (control < 0 && !bytes.ContainsAny(s, `",;`)) {
			t.Fatalf("%q", s)
		}
	}
}

func TestKernelTakesOnlyValidUTF8(t *testing.T) {
	c := New(charset.UTF8, charset.CP437)
	for n := range 1 << 19 {
		src := []byte{0x80 | byte(n>>12), byte(n >> 4), []byte{0, 'a', 0x80, 0x84, 0x88, 0xA4, 0xBF, 0xC0}[n&7], 0x80}
		got, gotN := c.Prefix(nil, src[:2+n>>3&1+n&1])
		if want, wantN := c.plainPrefix(nil, src[:2+n>>3&1+n&1]); gotN != wantN || !bytes.Equal(got, want) {
			t.Fatalf("%q: got %q", src, got)
		}
	}
}

func BenchmarkKernel(b *testing.B) {
	legacy := sample(rand.New(rand.NewPCG(1, 2)), charset.CP437, 4<<20, 33)
	modern, _ := New(charset.CP437, charset.UTF8).Prefix(nil, legacy)
	run := func(c *Codec, src []byte) func(*testing.B) {
		return func(b *testing.B) {
			b.SetBytes(int64(len(src)))
			var dst []byte
			for b.Loop() {
				dst, _ = c.Prefix(dst[:0], src)
			}
		}
	}
	b.Run("decode", run(New(charset.CP437, charset.UTF8), legacy))
	b.Run("encode", run(New(charset.UTF8, charset.CP437), modern))
}
