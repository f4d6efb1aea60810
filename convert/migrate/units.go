package migrate

import (
	"bytes"
	"errors"
	"hash/crc32"

	"github.com/forthstr/forthstr/convert"
)

const maxUnits = 1 << 18

// A division is a file as what precedes its strings or records, those units,
// and what follows.
type division struct {
	data       []byte
	head, tail []byte
	units      []unit
}

type unit struct {
	start, end int32
	sum        uint32 // of its bytes outside the gaps
	gaps       []gap
}

type gap struct{ start, end int32 } // from the start of the unit

func (d *division) bytes(i int) []byte { return d.data[d.units[i].start:d.units[i].end] }

var errScattered = errors.New("the file is no sequence of units")

// divide returns an error, with only the head, for a file whose strings do not
// follow one another, as in pairs, or are too many.
func divide(data []byte, spec convert.Spec) (division, error) {
	d := division{data: data}
	end, started, scattered := 0, false, spec.Format().Name == "pairs"
	err := convert.Inspect(bytes.NewReader(data), spec, func(p convert.Part) error {
		if p.Err != nil {
			return nil
		}
		if !started && p.Kind != convert.Skipped {
			started, end, d.head = true, int(p.Offset), data[:p.Offset]
		} else if !started {
			d.head = data[:int(p.Offset)+len(p.Bytes)]
			end = len(d.head)
		}
		if p.Number == 0 {
			return nil
		}
		if int(p.Offset) != end || p.Number > maxUnits || scattered {
			return errScattered
		}
		if int(p.Number) > len(d.units) {
			d.units = append(d.units, unit{start: int32(end)})
		}
		u := &d.units[len(d.units)-1]
		if p.Kind == convert.Padding {
			u.gaps = append(u.gaps, gap{int32(end) - u.start, int32(end+len(p.Bytes)) - u.start})
		} else {
			u.sum = crc32.Update(u.sum, crc32.IEEETable, p.Bytes)
		}
		end += len(p.Bytes)
		u.end = int32(end)
		return nil
	})
	d.tail = data[end:]
	return d, err
}

// match returns for each sum of now the index in before of the unit that it
// comes from, or -1. A unit that is unchanged is found wherever it has moved;
// one that has changed, by the unit before it.
func match(before, now []uint32) []int {
	from, used := make([]int, len(now)), make([]bool, len(before))
	pair := func(j, i int) { from[j], used[i] = i, true }
	for j := range now {
		if from[j] = -1; len(now) == len(before) && now[j] == before[j] {
			pair(j, j)
		}
	}
	waiting := make(map[uint32][]int)
	for i, sum := range before {
		if !used[i] {
			waiting[sum] = append(waiting[sum], i)
		}
	}
	for j, sum := range now {
		if queue := waiting[sum]; from[j] < 0 && len(queue) > 0 {
			pair(j, queue[0])
			waiting[sum] = queue[1:]
		}
	}
	// Pair a run of new units only with as many old ones: with more or fewer,
	// which is which cannot be told.
	for j := 0; j < len(now); j++ {
		first, n := 0, 0
		if j > 0 {
			first = from[j-1] + 1
		}
		for j+n < len(now) && from[j+n] < 0 {
			n++
		}
		free := 0
		for n > 0 && free <= n && first+free < len(before) && !used[first+free] {
			free++
		}
		for k := 0; k < n && free == n; k++ {
			pair(j+k, first+k)
		}
		j += n
	}
	return from
}
