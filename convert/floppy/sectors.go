package floppy

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/problem"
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

// commonest returns the value that most sectors give, and of those the highest.
func commonest(sectors []sector, value func(sector) int) (best int) {
	counts := make(map[int]int)
	for _, s := range sectors {
		v := value(s)
		counts[v]++
		if counts[v] > counts[best] || counts[v] == counts[best] && v > best {
			best = v
		}
	}
	return best
}

// shapeOf returns how most tracks are formatted, unless a boot sector states it.
func shapeOf(sectors []sector) (t trackLayout, size, firstNumber int) {
	perTrack, lowest := make(map[place]int), make(map[place]int)
	track := func(s sector) place { return place{s.cylinder, s.side, 0} }
	for _, s := range sectors {
		if perTrack[track(s)] == 0 || s.number < lowest[track(s)] {
			lowest[track(s)] = s.number
		}
		perTrack[track(s)]++
		t.sides = max(t.sides, s.side+1)
	}
	t.sectors = commonest(sectors, func(s sector) int { return perTrack[track(s)] })
	size = commonest(sectors, func(s sector) int { return s.size })
	for _, s := range sectors {
		if s.place == (place{0, 0, 1}) && len(s.data) == size && int(binary.LittleEndian.Uint16(s.data[11:])) == size {
			stated := trackLayout{int(binary.LittleEndian.Uint16(s.data[24:])), int(binary.LittleEndian.Uint16(s.data[26:]))}
			if stated.isPlausible() {
				return stated, size, 1
			}
		}
	}
	return t, size, commonest(sectors, func(s sector) int { return lowest[track(s)] })
}

// arrange returns the ordinary sectors in the order in which a system reads them.
func arrange(sectors []sector, whyLost string) (image, error) {
	tracks, size, firstNumber := shapeOf(sectors)
	if len(sectors) == 0 || maxCylinders*tracks.cylinder()*size > MaxSize {
		return image{}, fault.New(fault.Syntax, "the image has no tracks, or none that a floppy disk has")
	}
	found, cylinders, leftOut := make(map[place][]byte), 0, 0
	for _, s := range sectors {
		earlier, isRepeated := found[s.place]
		switch {
		case s.size != size || s.side >= tracks.sides || s.cylinder >= maxCylinders || s.number < firstNumber || s.number >= firstNumber+tracks.sectors:
			if len(s.data) > 0 && !sniff.AllOf(s.data, s.data[0]) {
				leftOut++
			}
		case isRepeated && !bytes.Equal(earlier, s.data):
			found[s.place] = nil // the machine would get either
		default:
			found[s.place], cylinders = s.data, max(cylinders, s.cylinder+1)
		}
	}
	m := image{data: make([]byte, cylinders*tracks.cylinder()*size), lost: make(map[int]bool), whyLost: whyLost}
	for i := range cylinders * tracks.cylinder() {
		data := found[place{i / tracks.cylinder(), i / tracks.sectors % tracks.sides, firstNumber + i%tracks.sectors}]
		copy(m.data[i*size:], data)
		for at := i * size; len(data) < size && at < (i+1)*size; at += sectorSize {
			m.lost[at/sectorSize] = true
		}
	}
	if size == sectorSize {
		m.tracks = tracks
	}
	if leftOut > 0 {
		m.warnings = append(m.warnings, repaired(0, fmt.Sprintf("the file system does not reach %s with data, on another side or of another size or number", problem.Count(leftOut, "sector"))))
	}
	return m, nil
}
