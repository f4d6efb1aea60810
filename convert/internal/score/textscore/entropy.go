package textscore

import "math"

// NLogN returns n × log2(n), of which a search needs millions.
func NLogN(n int32) float64 {
	if int(n) < len(smallNLogN) {
		return smallNLogN[n]
	}
	return float64(n) * math.Log2(float64(n))
}

var smallNLogN = func() (table [256]float64) {
	for n := 1; n < len(table); n++ {
		table[n] = float64(n) * math.Log2(float64(n))
	}
	return table
}()

// Entropy returns the bits that it takes to tell the kind of each byte, if there are so many of each.
func Entropy(counts []int32) (bits float64) {
	all := int32(0)
	for _, n := range counts {
		all, bits = all+n, bits-NLogN(n)
	}
	return bits + NLogN(all)
}
