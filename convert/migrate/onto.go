package migrate

import (
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
)

// Onto writes an edited text into the file that editor holds, as [Restore] would, but without a migration. from is
// the format of the text, and to describes the data that it replaces: a table, screens, strings or one region. It
// returns the number of changes, or nil if they cannot be counted, and any warnings.
func Onto(editor *convert.Editor, text []byte, from, to convert.Spec) (edits *Edits, warnings []string, err error) {
	if regions, _ := to.Regions(); len(regions) == 1 { // the editor tells of any error, and of several
		to = regions[0].Spec
	}
	warn := editor.Warn
	defer func() { editor.Warn = warn }()
	r, err := kept.Onto(editor, text, from, "", to)
	return (*Edits)(r.Edits), r.Warnings, err
}
