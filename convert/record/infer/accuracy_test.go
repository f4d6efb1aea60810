package infer_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
)

// A madeTable is records, and the texts of each.
type madeTable struct {
	data  []byte
	size  int
	texts [][]string
}

// anyTable has one to three texts of any type and size, with numbers between them.
func anyTable(rng *rand.Rand) (t madeTable) {
	pools := [][]string{names, cities, notes}
	rng.Shuffle(len(pools), func(i, j int) { pools[i], pools[j] = pools[j], pools[i] })
	t.texts = make([][]string, []int{5, 12, 40, 150}[rng.IntN(4)]+rng.IntN(8))
	rows := make([][]byte, len(t.texts))
	for field, pool := range pools[:1+rng.IntN(3)] {
		size, kind, cells := 3+rng.IntN(8)+len(slices.MaxFunc(pool, func(a, b string) int { return len(a) - len(b) })), rng.IntN(3), rng.IntN(3)
		for i := range rows {
			text := pool[rng.IntN(len(pool))]
			rows[i] = append(rows[i], [][]byte{counted(text, size), fill(text, size, ' '), fill(text, size, 0)}[kind]...)
			for range max(cells, 1-field) {
				rows[i] = le.AppendUint16(rows[i], uint16(rng.IntN(5000)))
			}
			t.texts[i] = append(t.texts[i], text)
		}
	}
	t.data, t.size = bytes.Join(rows, nil), len(rows[0])
	return t
}

// anyStore puts one or two tables into a file in one of six ways, and returns the texts of all their rows.
func anyStore(rng *rand.Rand, way int) (file []byte, texts [][]string) {
	a, b := anyTable(rng), anyTable(rng)
	withCount := func(t madeTable) []byte { return packed(header(len(t.texts), t.size), t.data, t.size) }
	switch way {
	case 0:
		return a.data, a.texts
	case 1:
		return append(header(len(a.texts), 2), a.data...), a.texts
	case 2:
		return withCount(a), a.texts
	case 3:
		return slices.Concat(code, code, packed(nil, a.data, a.size), code), a.texts
	case 4:
		return slices.Concat(code, withCount(a), withCount(b)), slices.Concat(a.texts, b.texts)
	}
	for range 2000 + rng.IntN(6000) {
		file = append(file, byte(rng.Uint32()))
	}
	return append(file, a.data...), a.texts
}

// isReadRight reports whether spec gives just those rows, with each text as a cell.
func isReadRight(file []byte, spec convert.Spec, texts [][]string) bool {
	var rows [][]string
	convert.EachRegion(bytes.NewReader(file), spec.On(convert.DOS), func(region convert.Region, r io.Reader) error {
		reader, err := convert.NewRecordReader(r, region.Spec)
		if err != nil {
			return nil // it is no table
		}
		for record := range reader.All() {
			var cells []string
			for _, v := range record.Values {
				cells = append(cells, v.String())
			}
			if cells != nil {
				rows = append(rows, cells)
			}
		}
		return nil
	})
	return slices.EqualFunc(rows, texts, func(cells, texts []string) bool {
		return !slices.ContainsFunc(texts, func(text string) bool {
			return !slices.ContainsFunc(cells, func(cell string) bool { return ascii(cell) == ascii(text) })
		})
	})
}

// ascii leaves the charset out of a comparison.
func ascii(s string) string {
	return strings.Map(func(r rune) rune { return min(r, 0x7F) }, s)
}

// BenchmarkAccuracy counts what detection makes of generated stores.
func BenchmarkAccuracy(b *testing.B) {
	rng, verdicts := rand.New(rand.NewPCG(27, 83)), map[string]float64{"ns/op": 0, "likely-and-wrong": 0}
	for i := range 600 {
		file, texts := anyStore(rng, i%6)
		found := detect.Bytes(file)
		switch items := found.Spec.Format().Items; {
		case !found.Known || (items != convert.Records && items != convert.Regions):
			verdicts["missed"]++
		case !found.In(convert.DOS.Charset).IsLikely:
			verdicts["flagged"]++
		case isReadRight(file, found.Spec, texts):
			verdicts["right"]++
		default:
			verdicts["likely-and-wrong"]++
		}
	}
	for verdict, n := range verdicts {
		b.ReportMetric(n, verdict)
	}
}
