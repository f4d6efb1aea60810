package kept

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/table/dbase"
	"github.com/forthstr/forthstr/convert/internal/table/match"
	"github.com/forthstr/forthstr/convert/internal/table/store"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
)

// Options have the same meaning as the fields of [convert.Editor].
type Options struct {
	AllowLoss bool
	Doubtful  convert.DoubtfulCells

	isPlaced bool // the data is a region, and the editor updates its stored count
}

// A Result is a file that has been converted back.
type Result struct {
	Data     []byte
	Edits    *Edits // nil if the text is unedited, or the manifest does not tell
	Warnings []string
}

// Edits is documented in package migrate.
type Edits struct {
	Unit                    string
	Changed, Added, Removed int
	Reordered               bool
}

func (r *Result) warn(warning *convert.Error) {
	if warning.Offset == 0 && warning.Line == 0 {
		r.Warnings = append(r.Warnings, warning.Details())
	} else {
		r.Warnings = append(r.Warnings, problem.Explain(warning))
	}
}

// An edit turns the edited text of one file back into legacy bytes.
type edit struct {
	Result
	fault.LossGuard
	*assembler
	entry    *manifest.Entry
	kept     *manifest.Kept
	form     convert.Spec
	oldSpec  convert.Spec
	spec     convert.Spec // with the count of the edited text
	plain    *division
	isPlaced bool
	matching *match.Matching // nil if the manifest lacks the old units
}

// Restore returns the legacy file that the text of e stands for, which is in the given form.
func Restore(e *manifest.Entry, text []byte, form, spec convert.Spec, opts Options) (Result, error) {
	k := cmp.Or(e.Kept, new(manifest.Kept))
	if manifest.Digest(text) == e.Written {
		plain, err := Translate(text, form, spec)
		if err != nil {
			return Result{}, err
		}
		data, err := originalOf(k, plain, spec)
		if err == nil {
			data, err = withDamage(data, e.Damage)
		}
		return Result{Data: data}, err
	}
	if plain, err := manifest.Inflate(k.Plain, MaxText); err == nil && spec.Format().Items == convert.Records {
		return restoreTable(e, plain, text, form, spec, opts)
	}
	ed := &edit{entry: e, kept: k, assembler: newAssembler(k), oldSpec: spec, isPlaced: opts.isPlaced}
	ed.LossGuard = fault.LossGuard{IsAllowed: opts.AllowLoss, Warn: ed.warn}
	ed.form, ed.Warnings = formOf(text, form, e.Form)
	if err := ed.run(text); err != nil {
		return Result{}, err
	}
	return ed.Result, nil
}

// restoreTable writes the rows onto the original, which it rebuilds from the old plain form.
func restoreTable(e *manifest.Entry, plain, text []byte, form, spec convert.Spec, opts Options) (Result, error) {
	original, err := originalOf(e.Kept, plain, spec)
	if err != nil {
		return Result{}, err
	}
	if whole, _ := withDamage(original, e.Damage); manifest.Digest(whole) != e.SHA256 { // an error gives other bytes
		return Result{}, manifest.Refused("the old rows that it keeps are damaged")
	}
	editor := convert.NewEditor(original)
	editor.AllowLoss, editor.Doubtful, editor.MayMove = opts.AllowLoss, opts.Doubtful, true
	r, err := Onto(editor, text, form, e.Form, spec)
	if err == nil {
		r.Data, err = withDamage(editor.Bytes(), e.Damage)
	}
	return r, err
}

// formOf returns the spec to read text with: form, unless Excel has saved a CSV file in windows-1252. named is the
// spec that the migration wrote.
func formOf(text []byte, form convert.Spec, named string) (_ convert.Spec, warnings []string) {
	if named == "csv" && !utf8.Valid(text) && !textin.IsUTF16(text) {
		return specOf("csv:charset=windows-1252"), []string{"it is not UTF-8, and is read as the windows-1252 that Excel saves"}
	}
	return form, nil
}

// originalOf returns the file whose unedited plain form is given.
func originalOf(k *manifest.Kept, plain []byte, spec convert.Spec) ([]byte, error) {
	switch {
	case k.Whole != nil:
		return k.Whole, nil
	case k.Head == nil && k.Tail == nil && k.Units == nil:
		return plain, nil
	}
	irregular := 0 // units, after which the rest can count as one
	for _, u := range k.Units {
		irregular = max(irregular, u.Index+1)
	}
	d, err := divideUpTo(plain, spec, irregular+1)
	if err != nil {
		return nil, err
	}
	return newAssembler(k).assemble(d, match.Unedited(d.sums)), nil
}

func (ed *edit) run(text []byte) error {
	plain, units, err := appendTranslated(nil, text, ed.form, ed.oldSpec, func(w *convert.Error) {
		if w.Code != convert.WarnOutside { // those bytes are kept
			ed.warn(w)
		}
	})
	if err == nil && ed.kept.LineSize > 0 {
		plain, err = ed.padLines(plain)
	}
	if err != nil {
		return err
	}
	ed.spec = withCount(ed.oldSpec, units)
	// An edit may add a quarter. A file with more units counts as all new.
	if ed.plain, err = divideUpTo(plain, ed.spec, MaxMatched+MaxMatched/4); err != nil {
		return err
	}
	if err := ed.rebuild(); err != nil {
		return err
	}
	if err := ed.updateCount(int(units)); err != nil {
		return err
	}
	return ed.putDamageBack()
}

const (
	lostBytes    = "bytes that its text does not hold have no place after the edits, and would be left out"
	migrateAgain = "migrate the source into a new folder, and put the edited file there"
)

func (ed *edit) rebuild() (err error) {
	k := ed.kept
	onlyRespelled := k.Of == manifest.Digest(ed.plain.data) // as when git changes the line ends
	if onlyRespelled && (k.Whole != nil || k.Sums == nil) {
		ed.Data, err = originalOf(k, ed.plain.data, ed.spec)
		return err
	}
	if ed.plain.scattered && k.Whole != nil {
		if old, err := pairsOf(k.Whole, ed.oldSpec); err == nil && !old.HoldsNothingElse() {
			return ed.editPairs(old)
		}
	}
	if k.Sums != nil && !ed.plain.isTruncated {
		err = ed.match()
	}
	if err == nil && ((k.Whole != nil && !ed.plain.scattered) || (k.Units != nil && ed.matching == nil)) {
		err = ed.Lose(lostBytes, "use convert --onto")
	}
	if err == nil {
		err = ed.assembleAndCheck()
	}
	if err != nil {
		return err
	}
	return ed.checkPlaces()
}

// match finds the old unit of each new one, and counts the edits.
func (ed *edit) match() error {
	m := match.Equal(sumsOf(ed.kept), ed.plain.sums)
	if old := oldUnits(ed.kept, ed.oldSpec); old != nil {
		m.PairSimilar(match.Items{Old: old.values, New: ed.plain.values, IsText: []bool{true}})
	} else {
		m.PairByPlace(func(_, _ int) bool { return true })
	}
	ed.matching, ed.Edits = m, &Edits{Unit: unitName(ed.spec), Reordered: m.IsReordered()}
	ed.Edits.Changed, ed.Edits.Added, ed.Edits.Removed = m.Count()
	if ed.spec.Format().Items == convert.Paragraphs {
		return ed.keepFormatting()
	}
	if unclear := m.Unclear(ed.hiddenBytes); unclear != nil {
		cause := listUnits(ed.Edits.Unit, unclear) + ": no new one clearly matches, so the bytes in its gaps would be lost, or go to another"
		return ed.Lose(cause, "leave the changed ones in their places, and do not remove and add in one edit")
	}
	return nil
}

// assembleAndCheck puts the kept bytes into the edited file. If they would change how it reads, that is a loss.
func (ed *edit) assembleAndCheck() error {
	m := cmp.Or(ed.matching, match.New(nil, ed.plain.sums))
	ed.keepsLineEnds = ed.spec.Format().Name == "text"
	if ed.Data = ed.assemble(ed.plain, m); ed.check(ed.Data) == nil {
		return nil
	}
	ed.byUnit = nil
	if ed.Data = ed.assemble(ed.plain, m); ed.check(ed.Data) == nil {
		return ed.Lose(lostBytes, "change less at a time")
	}
	if tail := or(ed.tail, nil); !sniff.IsFiller(tail) {
		cause := fmt.Sprintf("as %s, the file would not read back as the edited text with the %s that follow it", ed.spec, fault.Count(len(tail), "byte"))
		return fault.BadData(cause, "do not add or remove any "+unitName(ed.spec))
	}
	ed.tail = nil
	ed.Data = ed.assemble(ed.plain, m)
	if err := ed.check(ed.Data); err != nil {
		return err
	}
	return ed.Lose(lostBytes, "change less at a time")
}

// checkPlaces refuses to move what the old program finds by its address, and to edit a table whose old rows are unknown.
func (ed *edit) checkPlaces() error {
	tail, distance := or(ed.tail, nil), len(ed.Data)-ed.intactSize()
	edits := cmp.Or(ed.Edits, &Edits{Changed: math.MaxInt})
	isOneOfOldLength := distance == 0 && *edits == Edits{Unit: edits.Unit, Changed: min(edits.Changed, 1)}
	hasMovedRows := distance != 0 || edits.Reordered || edits.Added > 0
	isTable := ed.spec.Format().Items == convert.Records && ed.entry.Size > 0
	untilEOF, _ := ed.spec.Option("until-eof") // what follows that is left over, and has no address
	switch {
	case ed.plain.scattered && (ed.head != nil || !sniff.IsFiller(tail)) && !isOneOfOldLength:
		return fault.BadData(store.NothingMoves+", and the manifest does not hold enough to change several strings or their lengths", migrateAgain)
	case isTable && numberOption(ed.spec, "block") > 0 && hasMovedRows:
		return fault.BadData("the manifest does not hold enough to keep each record in its slot", "do not add, remove or move rows, or "+migrateAgain)
	case isTable && edits.Changed > 0 && (ed.form.Format().Name == "csv" || ed.kept.Units != nil):
		return ed.Lose("the manifest lacks the old rows, so a changed one cannot be told from one that a spreadsheet has damaged, and is written anew", "use convert --onto")
	case distance != 0 && !sniff.IsFiller(tail) && untilEOF != "true":
		cause := fmt.Sprintf("the edit would move the last %s of the file by %s, and the old program may look for them where they were",
			fault.Count(len(tail), "byte"), fault.Count(max(distance, -distance), "byte"))
		return ed.Lose(cause, "keep the length of the data as it was")
	}
	return nil
}

// updateCount updates a dBase header to the new number of units, or checks that no stored count goes stale.
func (ed *edit) updateCount(units int) error {
	head, stated := ed.Data[:min(max(numberOption(ed.spec, "offset"), 0), len(ed.Data))], numberOption(ed.oldSpec, "count")
	old := stated
	if ed.matching != nil {
		old, units = len(ed.matching.To), len(ed.matching.From)
	}
	if ed.isPlaced || old < 0 || old == units || dbase.SetCount(head, int64(units)) {
		return nil
	}
	return store.CheckCount(head, old, units, stated >= 0, ed.LossGuard)
}

// check returns an error unless data reads as the edited text. It compares plain
// forms, since a text has many spellings.
func (ed *edit) check(data []byte) (err error) {
	for _, form := range ed.spec.Format().EditAs {
		var text, plain []byte
		if text, err = Translate(data, ed.spec, specOf(form)); errors.Is(err, convert.ErrReserved) {
			continue
		}
		if err == nil {
			plain, err = Translate(text, specOf(form), ed.spec)
		}
		if err == nil && bytes.Equal(plain, ed.plain.data) {
			return nil
		}
		break
	}
	message := fmt.Sprintf("as %s, the file would not read back as the edited text", ed.spec)
	if err != nil {
		message += " (" + problem.Explain(err) + ")"
	}
	return fault.BadData(message, "look for a ^Z or a line end inside a string")
}

// listUnits is [fault.List] for indexes from 0.
func listUnits(unit string, indexes []int) string {
	numbers := make([]int64, len(indexes))
	for i, index := range indexes {
		numbers[i] = int64(index) + 1
	}
	return fault.List(unit, numbers)
}
