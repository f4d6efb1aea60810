package sectors

import (
	"bytes"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/disk/fat"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file puts in order the sectors of the images that record each with its number.

const maxCylinders = 100

type place struct{ cylinder, side, number int }

// A sector has no data if it could not be read.
type sector struct {
	place
	size int
	data []byte
}

// track returns the place of the track that p is on.
func (p place) track() place { return place{p.cylinder, p.side, 0} }

// commonest returns the value that most sectors give, and of those the highest.
func commonest(sectors []sector, value func(sector) int) (best int) {
	counts := make(map[int]int)
	for _, s := range sectors {
		v := value(s)
		counts[v]++
		if counts[v] > counts[best] || (counts[v] == counts[best] && v > best) {
			best = v
		}
	}
	return best
}

// shapeOf returns how most tracks are formatted, unless a boot sector states it.
func shapeOf(sectors []sector) (t fat.Tracks, size, firstNumber int) {
	perTrack, lowest := make(map[place]int), make(map[place]int)
	seen := make(map[place]bool) // a track may have been read twice
	for _, s := range sectors {
		if seen[s.place] {
			continue
		}
		seen[s.place] = true
		if perTrack[s.track()] == 0 || s.number < lowest[s.track()] {
			lowest[s.track()] = s.number
		}
		perTrack[s.track()]++
		t.Sides = max(t.Sides, s.side+1)
	}
	t.Sectors = commonest(sectors, func(s sector) int { return perTrack[s.track()] })
	size = commonest(sectors, func(s sector) int { return s.size })
	for _, s := range sectors {
		if s.place != (place{0, 0, 1}) || len(s.data) != size {
			continue
		}
		if stated, ok := fat.StatedTracks(s.data); ok {
			return stated, size, 1
		}
	}
	return t, size, commonest(sectors, func(s sector) int { return lowest[s.track()] })
}

// arrange returns the ordinary sectors in the order in which a system reads them.
func arrange(sectors []sector, whyLost string) (fat.Image, error) {
	tracks, size, firstNumber := shapeOf(sectors)
	if len(sectors) == 0 || maxCylinders*tracks.Cylinder()*size > fat.MaxSize {
		return fat.Image{}, fault.New(fault.Syntax, "the image has no tracks, or none that a floppy disk has")
	}
	found, cylinders, leftOut := make(map[place][]byte), 0, 0
	isAmbiguous := make(map[place]bool)
	for _, s := range sectors {
		isOnDisk := s.side < tracks.Sides && s.cylinder < maxCylinders
		isOnTrack := s.number >= firstNumber && s.number < firstNumber+tracks.Sectors
		if s.size != size || !isOnDisk || !isOnTrack {
			if len(s.data) > 0 && !sniff.AllOf(s.data, s.data[0]) {
				leftOut++
			}
			continue
		}
		cylinders = max(cylinders, s.cylinder+1)
		if earlier := found[s.place]; len(earlier) < size {
			found[s.place] = s.data
		} else if len(s.data) == size && !bytes.Equal(earlier, s.data) {
			isAmbiguous[s.place] = true
		}
	}
	for p := range isAmbiguous {
		delete(found, p) // the machine would get either
	}
	m := fat.Image{Data: make([]byte, cylinders*tracks.Cylinder()*size), Lost: make(map[int]bool), WhyLost: whyLost}
	for i := range cylinders * tracks.Cylinder() {
		data := found[place{i / tracks.Cylinder(), i / tracks.Sectors % tracks.Sides, firstNumber + i%tracks.Sectors}]
		copy(m.Data[i*size:], data)
		for at := i * size; len(data) < size && at < (i+1)*size; at += fat.SectorSize {
			m.Lost[at/fat.SectorSize] = true
		}
	}
	if size == fat.SectorSize {
		m.Tracks = tracks
	}
	if leftOut > 0 {
		m.Warn(0, fmt.Sprintf("the file system does not reach %s with data, on another side or of another size or number", fault.Count(leftOut, "sector")))
	}
	return m, nil
}
