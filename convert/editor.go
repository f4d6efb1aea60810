package convert

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"io"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/stream/engine"
	"github.com/forthstr/forthstr/convert/internal/table/store"
)

// An Editor changes a legacy file in memory so that every address stays, as its Forth program needs.
// An edit that does not fit, or that would show in another region, is an [*Error] and changes nothing.
type Editor struct {
	// Warn, if set, is given every warning.
	Warn func(*Error)
	// AllowLoss turns each [ErrLoss] into a warning.
	AllowLoss bool
	// Doubtful decides on the cells that would give [ErrDoubtful].
	Doubtful DoubtfulCells
	// MayMove lets a table that has no addresses (see [Spec.IsAddressed]) grow, and take the order of its
	// rows. Each record then moves with all of its bytes, if nothing else has to.
	MayMove bool

	files store.Image
}

// DoubtfulCells says what becomes of a changed cell that a spreadsheet or a database may have changed by
// itself, as 00077 to 77 or 123456789012 to 1.23457E+11.
type DoubtfulCells int

const (
	// RefuseDoubtful refuses the edit with [ErrDoubtful], which names the cells.
	RefuseDoubtful DoubtfulCells = iota
	// KeepOld leaves those cells as they were.
	KeepOld
	// TakeNew stores them as edits.
	TakeNew
)

// NewEditor returns an editor of data, which it does not change.
func NewEditor(data []byte) *Editor { return &Editor{files: store.Image{"": data}} }

// Bytes returns the file with the edits so far.
func (e *Editor) Bytes() []byte { return e.files[""] }

// Beside returns the edited content of a side file that was attached with [Spec.WithFile], or nil.
func (e *Editor) Beside(extension string) []byte { return e.files[extension] }

// Edits counts the records that an edit has touched.
type Edits struct {
	Changed, Added, Removed int
	Reordered               bool // see [Editor.MayMove]
}

// SetRows gives a table the rows that r holds in the format form, which is csv or jsonl. The spec is one
// of records, or of one region that has such.
//
// A row goes to the record that its column record names, and only its changed cells are written. One with
// no number takes the first free slot, a record with no row is removed, and a stored count follows. If
// no row has a number, they are told by their values, and none may have moved. Another spelling of the
// stored value is no change.
func (e *Editor) SetRows(spec Spec, r io.Reader, form Spec) (Edits, error) {
	in, err := spec.readyForRecords()
	if err != nil {
		return Edits{}, err
	}
	rows, err := form.ready()
	if err != nil {
		return Edits{}, err
	}
	if err := e.load(in); err != nil {
		return Edits{}, err
	}

	opts := store.EditOptions{LossGuard: e.guard(), Doubtful: store.DoubtfulCells(e.Doubtful), MayMove: e.MayMove}
	files, edits, err := in.Format.(store.Storer).Store(in.Env).Edit(e.files, in, r, rows, opts)
	if err == nil && edits == (store.Edits{}) {
		return Edits{}, nil
	}
	// Damage explains any other error.
	if err := cmp.Or(e.checkInStep(in), err); err != nil {
		return Edits{}, err
	}
	before := e.files
	if err := e.commit(files, in); err != nil {
		return Edits{}, err
	}
	store.WarnOfIndexes(before, files, in, e.guard().Warn)
	return Edits(edits), nil
}

func (e *Editor) guard() fault.LossGuard {
	if e.Warn == nil {
		return fault.LossGuard{IsAllowed: e.AllowLoss, Warn: func(*Error) {}}
	}
	return fault.LossGuard{IsAllowed: e.AllowLoss, Warn: e.Warn}
}

// checkInStep refuses a table in which damage has moved the records, so that no row has a known place.
func (e *Editor) checkInStep(table *format.Instance) (damage error) {
	in := table.Without()
	in.Env.OnDamage, in.Env.IsConversion = format.WarnOfDamage, true
	items := engine.NewReader(func() format.Source { return engine.Open(in, e.files.Open("")) })
	defer items.Close()
	note := func(warning *Error) {
		if warning.Damage != nil {
			damage = store.InOriginal(fault.New(fault.Damaged, warning.Message).Try("repair it first, with convert --on-error salvage").At(warning.Offset, 0))
		}
	}
	for _, err := items.Read(note); err == nil && damage == nil; {
		_, err = items.Read(note)
	}
	return damage
}

// load reads the files beside the first that are new to e.
func (e *Editor) load(in *format.Instance) error {
	for f := in.Env.Beside; f != nil; f = f.Next {
		if _, isLoaded := e.files[f.Extension]; isLoaded {
			continue
		}
		data := make([]byte, f.Data.Size())
		if _, err := io.ReadFull(io.NewSectionReader(f.Data, 0, f.Data.Size()), data); err != nil {
			return err
		}
		e.files[f.Extension] = data
	}
	return nil
}

// commit accepts the edited files, unless the edit has changed a region other than in.
func (e *Editor) commit(files store.Image, in *format.Instance) error {
	for i := 0; in.Env.Region != nil && i < len(in.Env.Region.All); i++ {
		other := in.Env.Region.All[i]
		if other.Env.Region != in.Env.Region && digestOf(files, other) != digestOf(e.files, other) {
			return fault.BadData("the edit would also change region "+other.Env.Region.Name+", which shares a text or a count with it", "undo it, or check the layout")
		}
	}
	e.files = files
	return nil
}

// digestOf returns a digest of the items of a region.
func digestOf(files store.Image, region *format.Instance) string {
	in := region.Without()
	in.Env.Beside, in.Env.IsConversion = nil, true
	for extension := range files {
		in.Env.Beside = &format.File{Extension: extension, Data: files.Open(extension), Next: in.Env.Beside}
	}
	sum, items := sha256.New(), engine.NewReader(func() format.Source { return engine.Open(in, files.Open("")) })
	defer items.Close()
	for item, err := items.Read(nil); err == nil; item, err = items.Read(nil) {
		sum.Write(store.Pack(nil, item.Raw))
	}
	return string(sum.Sum(nil))
}

// Rewrite changes data that is no table: screens, or a list of strings. It gives rewrite the file up to
// the end of that data, and a spec that reads those bytes as a file of their own. What it returns is put
// in their place. That may be longer if filler follows within the room of the data; a stored count follows.
func (e *Editor) Rewrite(spec Spec, rewrite func(old []byte, alone Spec) ([]byte, error)) error {
	in, err := spec.ready()
	if err != nil {
		return err
	}
	if _, isTable := in.Format.(store.Storer); isTable || !in.Legacy {
		return errors.New("convert: Rewrite takes a legacy format that holds no records")
	}
	old, err := store.FindList(e.files, in)
	if err != nil {
		return store.InOriginal(err)
	}
	before := e.Bytes()[:old.End:old.End]
	after, err := rewrite(before, specOf(old.Alone()))
	if err != nil || bytes.Equal(after, before) {
		return err
	}
	if err := e.load(in); err != nil {
		return err
	}
	files, err := old.Replace(e.files, after, e.guard())
	if err != nil {
		return err
	}
	return e.commit(files, in)
}
