package kept

import (
	"bytes"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/table/store"
)

func pairsOf(data []byte, spec convert.Spec) (store.Pairs, error) {
	pairs := store.Pairs{Data: data}
	err := convert.Inspect(bytes.NewReader(data), spec, func(p convert.Part) error {
		switch at := (store.Span{Start: p.Offset, End: p.Offset + int64(len(p.Bytes))}); p.Kind {
		case convert.Count:
			pairs.All = append(pairs.All, store.Pair{Cells: at})
		case convert.Chars:
			pairs.All[len(pairs.All)-1].Chars = at
		}
		return nil
	})
	return pairs, err
}

// editPairs writes the changed strings into a file that holds more than its pairs.
func (ed *edit) editPairs(old store.Pairs) error {
	edited, err := pairsOf(ed.plain.data, ed.spec)
	if err != nil {
		return err
	}
	first, _ := ed.spec.Option("first")
	ed.Edits = &Edits{Unit: unitName(ed.spec)}
	ed.Data, ed.Edits.Changed, err = old.Edit(edited, first == "len", ed.LossGuard)
	if err == nil && ed.check(ed.Data) != nil {
		return fault.BadData("a changed string shares its characters with another, or marks the end of the table; "+store.NothingMoves, "change those that share alike")
	}
	return err
}
