package kept

import (
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/table/match"
)

// keepFormatting finds the dot commands before each paragraph, and refuses an edit that would lose formatting.
func (ed *edit) keepFormatting() error {
	ed.commands = make(map[int][]byte)
	spec := ed.spec.Without("offset")
	var formatted []int
	for i, j := range ed.matching.To {
		whole := ed.byUnit[i].Bytes
		if whole == nil {
			continue
		}
		if old, err := divide(whole, spec); err == nil {
			ed.commands[i] = old.head
		}
		losesCommands := j == match.None && len(ed.commands[i]) > 0
		losesMarkup := j != match.None && ed.matching.IsChanged(j) && hasMarkup(whole[len(ed.commands[i]):], spec)
		if losesCommands || losesMarkup {
			formatted = append(formatted, i)
		}
	}
	if formatted == nil {
		return nil
	}
	cause := listUnits("paragraph", formatted) + ": the edit would cost formatting that the text does not show, such as bold, notes or dot commands"
	return ed.Lose(cause, "make it in the word processor")
}

// hasMarkup reports whether a paragraph has more formatting than the breaks of its lines.
func hasMarkup(paragraph []byte, spec convert.Spec) (has bool) {
	_, _, _ = appendTranslated(nil, paragraph, spec, specOf("jsonl"), func(w *convert.Error) { // it has been migrated so
		has = has || w.Code == convert.WarnMarkup
	})
	return has
}
