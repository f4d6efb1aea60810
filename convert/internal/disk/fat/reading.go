package fat

import (
	"fmt"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// Imaging programs guess the shape of a disk, and may be off by this much.
const (
	maxExtraTracks = 6
	maxSectorsOff  = 2
)

// bestReading reads the sectors in the order of the image, and as the boot
// sector maps them if the image may have another shape than it states.
func bestReading(stored Image, g geometry, names *transcode.Codec) *Volume {
	best := readTree(stored, g, names)
	if 2*len(stored.Data) == g.size {
		best.warn(fault.Truncated, len(stored.Data), "the image has exactly half the size that its boot sector states; if only one side was read, the files are wrong from the second track on")
	}
	for _, layout := range otherLayouts(stored, g) {
		mapped, leftOut := stored.remap(layout, g.tracks)
		t := readTree(mapped, g, names)
		if t.contradictions > best.contradictions {
			continue
		}
		// With no evidence in the folders, the boot sector's mapping counts if
		// nothing speaks against it, since the machine would have used it.
		losesSectors := layout.Sectors < g.tracks.Sectors || layout.Sides < g.tracks.Sides
		isGuess := losesSectors && layout != stored.Tracks
		dropsData := leftOut > 0 && !hasDataFrom(stored, g.size/SectorSize)
		if t.contradictions == best.contradictions && (isGuess || dropsData) {
			continue
		}
		message := fmt.Sprintf("the image holds %s, and its boot sector states %s; the sectors are mapped as the boot sector says", layout, g.tracks)
		if leftOut > 0 {
			message += ", which leaves out " + fault.Count(leftOut, "sector") + " with data"
		}
		t.warn(fault.Syntax, tracksAt, message)
		best = t
	}
	best.Warnings = slices.Concat(stored.Warnings, g.repairs, best.Warnings)
	return best
}

func (t Tracks) String() string {
	return fault.Count(t.Sides, "side") + " of " + fault.Count(t.Sectors, "sector") + " a track"
}

// otherLayouts returns the shapes, other than the stated one, in which stored
// has as many tracks as the boot sector states, or a few more.
func otherLayouts(stored Image, g geometry) (layouts []Tracks) {
	stated := g.tracks
	if !stated.IsPlausible() {
		return nil
	}
	cylinders := g.size / SectorSize / stated.Cylinder()
	fits := func(t Tracks) bool {
		size := t.Cylinder() * SectorSize
		extra := len(stored.Data)/size - cylinders
		return len(stored.Data)%size == 0 && extra >= 0 && extra <= maxExtraTracks
	}
	if fits(stated) && (stored.Tracks == Tracks{} || stored.Tracks == stated) {
		return nil
	}
	for sides := 1; sides <= 2; sides++ {
		for sectors := max(stated.Sectors-maxSectorsOff, 1); sectors <= stated.Sectors+maxSectorsOff; sectors++ {
			t := Tracks{sectors, sides}
			if t != stated && fits(t) && (stored.Tracks == Tracks{} || stored.Tracks == t) {
				layouts = append(layouts, t)
			}
		}
	}
	return layouts
}

func hasDataFrom(m Image, sector int) bool {
	for ; sector*SectorSize < len(m.Data); sector++ {
		if m.hasData(sector) {
			return true
		}
	}
	return false
}

// eitherWidth reads a disk of few clusters also with entries of 16 bits, if its FAT has room
// for them. The Atari's drivers give a partition those, however small it is.
func eitherWidth(g geometry, read func(geometry) *Volume) *Volume {
	v, wide := read(g), g
	wide.width = 16
	if g.width == 16 || wide.clusterLimit(g.size) < g.clusterLimit(g.size) {
		return v
	}
	other := read(wide)
	winsTie := other.contradictions == v.contradictions && !g.dos
	if other.contradictions < v.contradictions || winsTie {
		return other
	}
	return v
}
