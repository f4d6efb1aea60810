package report

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
)

// This file draws the blocks of a file.

// A role is what a block holds. It is also its class in the style sheet.
type role string

const (
	sourceRole role = "source"
	shadowRole role = "shadow"
	tableRole  role = "table"
	textRole   role = "text"
	dataRole   role = "data"
	emptyRole  role = "empty"
)

// roleOfScreen is for the screens that are not found to be source.
var roleOfScreen = map[source.Role]role{source.Code: textRole, source.Prose: textRole, source.Shadow: shadowRole, source.Data: dataRole, source.Blank: emptyRole}

const (
	blockSize = 1024
	maxCells  = 2 * maxScreens
)

type picture struct {
	Cells  []cell
	Legend []legendEntry
	Rest   int // blocks that are not drawn
}

type cell struct {
	Number int64
	Role   role
	Href   string // empty if the page does not show it
}

type legendEntry struct {
	Role   role
	Blocks int
}

// pictureOf returns nil for a file that has no blocks. Each part has its section.
func pictureOf(parts []part, roles map[*source.Screen]role, sections []section) *picture {
	shown := make(map[string]string) // the address of each screen
	for i := range sections {
		for _, pair := range sections[i].Screens {
			if shown[pair.ID] = "#" + pair.ID; pair.Shadow != nil {
				shown[pair.Shadow.ID] = "#" + pair.Shadow.ID
			}
		}
	}
	var cells []cell
	first := parts[0]
	inBlocks, _ := first.Spec.Option("block")
	switch {
	case first.data == nil:
		return nil
	case first.program != nil && first.Name == "":
		for _, s := range first.program.Screens {
			cells = append(cells, cell{s.Number, roles[s], shown[screenID(0, s.Number)]})
		}
	case first.Name != "" || (inBlocks != "" && inBlocks != "0") || len(first.data)%blockSize == 0:
		cells = cellsOfStore(parts, roles, sections, shown)
	}
	if len(cells) == 0 {
		return nil
	}
	p := &picture{Cells: cells[:min(len(cells), maxCells)], Rest: max(len(cells)-maxCells, 0)}
	blocks := make(map[role]int)
	for _, c := range cells {
		blocks[c.Role]++
	}
	for _, r := range []role{sourceRole, shadowRole, tableRole, textRole, dataRole, emptyRole} {
		if blocks[r] > 0 {
			p.Legend = append(p.Legend, legendEntry{r, blocks[r]})
		}
	}
	return p
}

// A claim is what some bytes of a block hold.
type claim struct {
	role role
	size int
	href string // of the first
}

// cellsOfStore gives each block the role that most of its bytes have, and leads it to the first screen or row among those.
func cellsOfStore(parts []part, roles map[*source.Screen]role, sections []section, screens map[string]string) []cell {
	data := parts[0].data
	claims := make([][]claim, (len(data)+blockSize-1)/blockSize)
	add := func(offset int64, c claim) {
		for end := min(offset+int64(c.size), int64(len(data))); offset < end; {
			block := offset / blockSize
			next := min(end, (block+1)*blockSize)
			i := slices.IndexFunc(claims[block], func(other claim) bool { return other.role == c.role })
			if i < 0 {
				i, claims[block] = len(claims[block]), append(claims[block], claim{role: c.role})
			}
			sum := &claims[block][i]
			sum.size, sum.href, offset = sum.size+int(next-offset), cmp.Or(sum.href, c.href), next
		}
	}
	for i, part := range parts {
		shape, _ := part.Spec.BlockFormat()
		for n := 0; part.program != nil && n < len(part.program.Screens); n++ {
			if s := part.program.Screens[n]; roles[s] != emptyRole {
				add(shape.Offset+int64(n*shape.BlockSize()), claim{roles[s], shape.BlockSize(), screens[screenID(i, s.Number)]})
			}
		}
		if part.program == nil {
			claimItems(part, &sections[i], add)
		}
	}
	cells := make([]cell, len(claims))
	for i, candidates := range claims {
		best := claim{role: dataRole}
		if isEmpty(data[i*blockSize : min((i+1)*blockSize, len(data))]) {
			best.role = emptyRole
		} else if candidates != nil {
			best = slices.MaxFunc(candidates, func(a, b claim) int { return a.size - b.size })
		}
		cells[i] = cell{int64(i), best.role, best.href}
	}
	return cells
}

// claimItems tells of the records and the strings of a part, and of the texts that its records refer to.
func claimItems(part part, s *section, add func(offset int64, c claim)) {
	var fields []record.Field
	recordSize, href := 1, "#"+s.ID
	if layout, _ := part.Spec.Layout(); layout != nil { // it is in memory
		fields, recordSize = layout.Fields(), max(layout.Size(), 1)
	}
	_ = convert.Inspect(bytes.NewReader(part.data), part.Spec, func(p convert.Part) error { // what can be read will do
		i := slices.IndexFunc(fields, func(f record.Field) bool { return f.IsReference() && strings.HasPrefix(p.Label, f.Name+" = ") })
		switch isReferredTo := i >= 0; {
		case p.Kind == convert.Chars || (isReferredTo && fields[i].File == ""):
			add(p.Offset, claim{textRole, len(p.Bytes), href})
		case p.Kind == convert.Value && !isReferredTo && s.Table != nil:
			href = cmp.Or(s.Table.rowAt(p.Offset, recordSize), "#"+s.ID)
			add(p.Offset, claim{tableRole, len(p.Bytes), href})
		}
		return nil
	})
}

// isEmpty reports whether a block is blank, or was never written.
func isEmpty(block []byte) bool {
	return sniff.AllOf(block, block[0]) || len(bytes.Trim(sniff.TrimFiller(block), " ")) == 0
}
