package floppy

import (
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/convert/problem"
)

// Imaging programs guess the shape of a disk, and may be off by this much.
const (
	maxExtraTracks  = 6
	maxSectorsOff   = 2
	maxTrackSectors = 48
)

// bestReading reads the sectors in the order of the image, and as the boot
// sector maps them if the image may have another shape than it states.
func bestReading(stored image, g geometry, names *transcode.Codec) *tree {
	best := readTree(stored, g, names)
	if 2*len(stored.data) == g.size {
		best.warn(fault.Truncated, len(stored.data), "the image has exactly half the size that its boot sector states; if only one side was read, the files are wrong from the second track on")
	}
	for _, layout := range otherLayouts(stored, g) {
		mapped, leftOut := stored.remap(layout, g.tracks)
		t := readTree(mapped, g, names)
		if t.contradictions > best.contradictions {
			continue
		}
		// With no evidence in the folders, the boot sector's mapping counts if
		// nothing speaks against it, since the machine would have used it.
		losesSectors := layout.sectors < g.tracks.sectors || layout.sides < g.tracks.sides
		isGuess := losesSectors && layout != stored.tracks
		dropsData := leftOut > 0 && !hasDataFrom(stored, g.size/sectorSize)
		if t.contradictions == best.contradictions && (isGuess || dropsData) {
			continue
		}
		message := fmt.Sprintf("the image holds %s, and its boot sector states %s; the sectors are mapped as the boot sector says", layout, g.tracks)
		if leftOut > 0 {
			message += ", which leaves out " + problem.Count(leftOut, "sector") + " with data"
		}
		t.warn(fault.Syntax, 24, message)
		best = t
	}
	best.warnings = slices.Concat(stored.warnings, g.repairs, best.warnings)
	return best
}

func (t trackLayout) String() string {
	return problem.Count(t.sides, "side") + " of " + problem.Count(t.sectors, "sector") + " a track"
}

// otherLayouts returns the shapes, other than the stated one, in which stored
// has as many tracks as the boot sector states, or a few more.
func otherLayouts(stored image, g geometry) (layouts []trackLayout) {
	stated := g.tracks
	if !stated.isPlausible() {
		return nil
	}
	cylinders := g.size / sectorSize / stated.cylinder()
	fits := func(t trackLayout) bool {
		size := t.cylinder() * sectorSize
		extra := len(stored.data)/size - cylinders
		return len(stored.data)%size == 0 && extra >= 0 && extra <= maxExtraTracks
	}
	if fits(stated) && (stored.tracks == trackLayout{} || stored.tracks == stated) {
		return nil
	}
	for sides := 1; sides <= 2; sides++ {
		for sectors := max(stated.sectors-maxSectorsOff, 1); sectors <= stated.sectors+maxSectorsOff; sectors++ {
			t := trackLayout{sectors, sides}
			if t != stated && fits(t) && (stored.tracks == trackLayout{} || stored.tracks == t) {
				layouts = append(layouts, t)
			}
		}
	}
	return layouts
}

func hasDataFrom(m image, sector int) bool {
	for ; sector*sectorSize < len(m.data); sector++ {
		if m.hasData(sector) {
			return true
		}
	}
	return false
}
