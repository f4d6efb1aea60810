package byteset

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestMaskMarksTheBytesOfTheSet(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		members := rapid.SliceOfN(rapid.Byte(), 0, 300).Draw(t, "set")
		data := rapid.SliceOfN(rapid.Byte(), rapid.IntRange(0, 300).Draw(t, "least"), 400).Draw(t, "data")
		var want []int32
		for i, c := range data {
			if slices.Contains(members, c) {
				want = append(want, int32(i))
			}
		}
		used := slices.Repeat(Mask{^uint64(0)}, 20)
		m := New(func(c byte) bool { return slices.Contains(members, c) }).Mask(used, data)
		if got := m.AppendIndexes(nil); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestCountAgreesWithALoop(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		members := rapid.SliceOfN(rapid.ByteMax(rapid.SampledFrom([]byte{0x7F, 0xFF}).Draw(t, "highest")), 0, 200).Draw(t, "set")
		data := slices.Repeat(rapid.SliceOfN(rapid.Byte(), 0, 100).Draw(t, "data"), rapid.IntRange(1, 20000).Draw(t, "times"))
		set, want := New(func(c byte) bool { return slices.Contains(members, c) }), 0
		for _, c := range data {
			want += int(set.has[c])
		}
		if got := set.Count(data); got != want {
			t.Fatalf("got %d, want %d", got, want)
		}
	})
}

func TestIndexesAgreeWithALoop(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		members := rapid.SliceOfN(rapid.Byte(), 0, 200).Draw(t, "set")
		data := slices.Repeat(rapid.SliceOfN(rapid.Byte(), 0, 100).Draw(t, "data"), rapid.IntRange(1, 100).Draw(t, "times"))
		var want []int
		for i, c := range data {
			if slices.Contains(members, c) {
				want = append(want, i)
			}
		}
		set := New(func(c byte) bool { return slices.Contains(members, c) })
		if got := slices.Collect(set.Indexes(data)); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestPortableMasksEqualPlainOnes(t *testing.T) {
	data := make([]byte, 5*256)
	for i := range data {
		data[i] = byte(i * (1 + i/256*2)) // each byte, with other neighbours each time
	}
	sets := []*Set{New(func(c byte) bool { return c >= 0x80 }), New(func(c byte) bool { return c > 0x80 }), New(func(c byte) bool { return c%3 == 0 })}
	for one := range 256 {
		sets = append(sets, New(func(c byte) bool { return c == byte(one) }))
	}
	for i, s := range sets {
		got, want := make(Mask, len(data)/Word), make(Mask, len(data)/Word)
		s.maskPortable(got, data)
		s.maskPlain(want, data)
		if !slices.Equal(got, want) {
			t.Errorf("set %d: got %x, want %x", i, got, want)
		}
	}
}

func ExampleMask_Next() {
	digits := New(func(c byte) bool { return '0' <= c && c <= '9' }).Mask(nil, []byte("volksFORTH 381, F83"))
	start := digits.Next(0)
	fmt.Println(start, digits.NextClear(start))
	// Output: 11 14
}
