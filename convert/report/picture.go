package report

import (
	"bytes"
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

// pictureOf returns nil for a file that has no blocks. shown holds the anchors of its page.
func pictureOf(parts []part, roles map[*source.Screen]role, shown map[string]bool) *picture {
	var cells []cell
	first := parts[0]
	inBlocks, _ := first.Spec.Option("block")
	switch {
	case first.data == nil:
		return nil
	case first.program != nil && first.Name == "":
		for _, s := range first.program.Screens {
			cells = append(cells, cell{s.Number, roles[s], screenID(0, s.Number)})
		}
	case first.Name != "" || (inBlocks != "" && inBlocks != "0") || len(first.data)%blockSize == 0:
		cells = cellsOfStore(parts, roles)
	}
	if len(cells) == 0 {
		return nil
	}
	p := &picture{Cells: cells[:min(len(cells), maxCells)], Rest: max(len(cells)-maxCells, 0)}
	blocks := make(map[role]int)
	for i := range cells {
		c := &cells[i]
		if blocks[c.Role]++; shown[c.Href] {
			c.Href = "#" + c.Href
		} else {
			c.Href = ""
		}
	}
	for _, r := range []role{sourceRole, shadowRole, tableRole, textRole, dataRole, emptyRole} {
		if blocks[r] > 0 {
			p.Legend = append(p.Legend, legendEntry{r, blocks[r]})
		}
	}
	return p
}

// cellsOfStore gives each block the role that most of its bytes have, and the anchor of that as its target.
func cellsOfStore(parts []part, roles map[*source.Screen]role) []cell {
	data := parts[0].data
	claims := make([]map[cell]int, (len(data)+blockSize-1)/blockSize)
	claim := func(offset int64, size int, c cell) {
		for end := min(offset+int64(size), int64(len(data))); offset < end; {
			block := offset / blockSize
			next := min(end, (block+1)*blockSize)
			if claims[block] == nil {
				claims[block] = make(map[cell]int)
			}
			claims[block][c] += int(next - offset)
			offset = next
		}
	}
	for i, part := range parts {
		shape, _ := part.Spec.BlockFormat()
		for n := 0; part.program != nil && n < len(part.program.Screens); n++ {
			if s := part.program.Screens[n]; roles[s] != emptyRole {
				claim(shape.Offset+int64(n*shape.BlockSize()), shape.BlockSize(), cell{Role: roles[s], Href: screenID(i, s.Number)})
			}
		}
		if part.program == nil {
			claimItems(part, regionID(i), claim)
		}
	}
	cells := make([]cell, len(claims))
	for i, candidates := range claims {
		best, most := cell{Role: dataRole}, 0
		if isEmpty(data[i*blockSize : min((i+1)*blockSize, len(data))]) {
			best.Role, candidates = emptyRole, nil
		}
		for c, size := range candidates {
			if size > most || (size == most && c.Href+string(c.Role) < best.Href+string(best.Role)) {
				best, most = c, size
			}
		}
		cells[i] = cell{int64(i), best.Role, best.Href}
	}
	return cells
}

// claimItems tells of the records and the strings of a part, and of the texts that its records refer to.
func claimItems(part part, id string, claim func(offset int64, size int, c cell)) {
	var fields []record.Field
	if layout, _ := part.Spec.Layout(); layout != nil { // it is in memory
		fields = layout.Fields()
	}
	_ = convert.Inspect(bytes.NewReader(part.data), part.Spec, func(p convert.Part) error { // what can be read will do
		i := slices.IndexFunc(fields, func(f record.Field) bool { return f.IsReference() && strings.HasPrefix(p.Label, f.Name+" = ") })
		switch isReferredTo := i >= 0; {
		case p.Kind == convert.Chars || (isReferredTo && fields[i].File == ""):
			claim(p.Offset, len(p.Bytes), cell{Role: textRole, Href: id})
		case p.Kind == convert.Value && !isReferredTo:
			claim(p.Offset, len(p.Bytes), cell{Role: tableRole, Href: id})
		}
		return nil
	})
}

// isEmpty reports whether a block is blank, or was never written.
func isEmpty(block []byte) bool {
	return sniff.AllOf(block, block[0]) || len(bytes.Trim(sniff.TrimFiller(block), " ")) == 0
}
