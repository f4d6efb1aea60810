package declared

import (
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/dictionary"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/parse"
)

// MayBeSystem is the quick test for a saved Forth, which [Read] takes as it does source.
func MayBeSystem(file []byte) bool {
	return len(file) <= dictionary.MaxSize && sniff.Binary(file) && dictionary.HasForthNames(file)
}

func systemOf(file []byte) *dictionary.System {
	if !MayBeSystem(file) {
		return nil
	}
	system, _ := dictionary.Read(file, nil) // any other program declares nothing
	return system
}

// readSystem reads each word as the line of source that would have made it.
func (r *reader) readSystem(system *dictionary.System) {
	r.unit = "address"
	for _, w := range system.Words {
		r.number, r.colon, r.stack = w.Address, nil, nil
		r.lexer = parse.Lexer{}
		cells := system.Cells(w)
		switch {
		case !w.HasHeader || w.Kind == dictionary.Code || w.Kind == dictionary.User:
			r.isInRun = r.isInRun && !w.HasHeader
		case cells == nil || w.Definer == "CREATE":
			r.read([]byte(system.Source(w)))
		default:
			// A defining word lays its numbers down from the top of the stack. They hold all that it knows of a field.
			definer := strings.ToUpper(w.Definer)
			slices.Reverse(cells)
			r.definers[definer], r.stack = 0, cells
			r.noteFileName([]byte(w.Name))
			r.define(definer, []byte(w.Name))
		}
	}
}
