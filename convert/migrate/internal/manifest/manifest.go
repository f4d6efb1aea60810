// Package manifest is the stored form of a migration: the schema of its manifest, in every version.
// docs/manifest.md describes each key.
package manifest

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

// The names of the manifest and of the rules in a migrated folder.
const (
	Name      = "forthstr-manifest.json"
	RulesName = "forthstr-rules.txt"
)

const (
	version = 4
	// MaxSize is the size of the largest manifest.
	MaxSize = 32 << 20
	// MaxPart is what the image, or the kept bytes of one file, may take of that size.
	MaxPart = MaxSize / 4
)

// MaxEntries is the most files and folders that a manifest lists. Tests lower it.
var MaxEntries = 100_000

// Recovered is the one outcome that version 1 lacks. Package migrate has the others.
const Recovered = "recovered"

// A Manifest lists what a migrated folder holds.
type Manifest struct {
	Version int    `json:"version"`
	Source  string `json:"source,omitempty"`  // a digest of where the source lies
	Mode    uint32 `json:"mode,omitempty"`    // of the source, if that is a folder
	Charset string `json:"charset,omitempty"` // a table of the user's, as a mapping file
	// Settings is a digest of the program's version, and of the options that decide how files are read.
	Settings     string        `json:"settings,omitempty"`
	DiskWarnings []DiskWarning `json:"disk_warnings,omitempty"`
	Files        []*Entry      `json:"files"`
	Folders      []*Entry      `json:"folders,omitempty"`
	Image        *Image        `json:"image,omitempty"`    // the source, if that is a floppy
	Original     *Original     `json:"original,omitempty"` // the source, if that is a hard disk

	table *charset.Charset // what Charset says

	lastSpec     convert.Spec // that has been stored
	lastSpecText string
}

// A DiskWarning tells what was repaired to read a disk, or deserves a look.
type DiskWarning struct {
	Path    string `json:"path,omitempty"` // empty for the source itself
	Warning string `json:"warning"`
}

// leastVersion returns the first version that has all the kinds of entry in m.
func (m *Manifest) leastVersion() int {
	if slices.ContainsFunc(m.Files, (*Entry).needsVersion4) {
		return 4
	}
	if m.Original != nil || slices.ContainsFunc(m.Files, func(e *Entry) bool { return e.Store != nil || e.Damage != nil || e.ListingOutput != "" }) {
		return 3
	}
	hasContainers := slices.ContainsFunc(m.Folders, func(e *Entry) bool { return e.Container != "" })
	if hasContainers || slices.ContainsFunc(m.Files, func(e *Entry) bool { return e.Outcome == Recovered }) {
		return 2
	}
	return 1
}

func (e *Entry) needsVersion4() bool {
	if e.Stream != nil || (e.Kept != nil && e.Kept.LineSize > 0) {
		return true
	}
	if e.Layout == "" {
		return false
	}
	layout, err := record.ParseLayout(strings.NewReader(e.Layout))
	return err == nil && layout.Version() >= 3
}

// An Entry is a file or a folder. Paths are relative, with slashes.
type Entry struct {
	Path    string `json:"path"`
	RawPath []byte `json:"raw_path,omitempty"` // if the path is not UTF-8
	Output  string `json:"output,omitempty"`
	Outcome string `json:"outcome,omitempty"`
	Reason  string `json:"reason,omitempty"`
	Review
	// Container is the kind of the file of the same path, for the folder that has its files.
	// Names is the charset that its names were decoded in, if one was asked for.
	Container string `json:"container,omitempty"`
	Names     string `json:"names,omitempty"`
	Spec      string `json:"spec,omitempty"`
	InTable   bool   `json:"in_table,omitempty"` // the charset is the manifest's, and Spec names none
	Layout    string `json:"layout,omitempty"`
	// An inferred layout is also written beside the output, for the user to edit.
	LayoutOutput  string `json:"layout_output,omitempty"`
	LayoutWritten string `json:"layout_sha256,omitempty"`
	LayoutEdited  bool   `json:"layout_edited,omitempty"`
	// The listing of a saved Forth is made from it, and never goes back.
	ListingOutput  string    `json:"listing_output,omitempty"`
	ListingWritten string    `json:"listing_sha256,omitempty"`
	Form           string    `json:"form,omitempty"` // the spec of the output
	Size           int64     `json:"size"`
	SHA256         string    `json:"sha256,omitempty"`
	Written        string    `json:"output_sha256,omitempty"`
	Modified       time.Time `json:"modified,omitzero"`
	Mode           uint32    `json:"mode,omitempty"`
	Link           []byte    `json:"link,omitempty"`
	LineEnds       []int     `json:"line_ends,omitempty"` // of a copied file: the runs of LF and of CR LF, in turn
	Kept           *Kept     `json:"kept,omitempty"`
	Stream         *Stream   `json:"stream,omitempty"`
	Store          *Store    `json:"store,omitempty"`
	// Damage turns the file that the output and Kept stand for into the original.
	Damage []Damage `json:"damage,omitempty"`
}

// A Review is what a person, or the next run, needs to know of how a file was read. A restore needs none of it,
// so any version may have it.
type Review struct {
	Rule       string    `json:"rule,omitempty"` // the spec of the one that was followed, without its layout
	Confidence float64   `json:"confidence,omitempty"`
	Readings   []Reading `json:"readings,omitempty"` // of an unsure file; the first is the one taken
	Warning    string    `json:"warning,omitempty"`
	Fault      string    `json:"fault,omitempty"` // the first damage of a file whose damaged bytes are not cut out, as a store's are not
	IsUnopened bool      `json:"unopened,omitempty"`
}

// A Reading is one way to read a file, with a piece of the text that it gives.
type Reading struct {
	Spec       string  `json:"spec"`
	Confidence float64 `json:"confidence"`
	Line       string  `json:"line"`
}

// A Damage is some bytes of an original that hold no intact string or record.
type Damage struct {
	Offset int64  `json:"offset"` // in the original
	Bytes  []byte `json:"bytes"`
	Room   int64  `json:"room,omitempty"`  // the bytes of the unused records that stand in their place
	After  *int64 `json:"after,omitempty"` // how many intact strings or records come before it
}

// A Store is a file whose texts are written into the original, in place. Its entry has the output of its
// first region too.
type Store struct {
	Regions  []Region `json:"regions"`
	Beside   []Beside `json:"beside,omitempty"`
	Original []byte   `json:"original"` // deflated

}

// A Region is a part of a store, and its text.
type Region struct {
	Name    string `json:"name,omitempty"` // empty if the spec has no regions
	Output  string `json:"output"`
	Form    string `json:"form"`
	Written string `json:"output_sha256"`
}

// Beside names the entry of a file that the records of a store refer to.
type Beside struct {
	Extension string `json:"extension"`
	Path      string `json:"path"`
}

// Outputs returns the entries of all the files in the migrated folder.
func (m *Manifest) Outputs() []*Entry {
	entries := slices.Clone(m.Files)
	for _, e := range m.Files {
		entries = append(entries, e.Outputs()[1:]...)
	}
	return entries
}

// Outputs returns e, and a copy of it for its layout, its listing and each further region.
func (e *Entry) Outputs() []*Entry {
	entries := []*Entry{e}
	add := func(output, written string) {
		if output != "" {
			other := *e
			other.Output, other.Written = output, written
			entries = append(entries, &other)
		}
	}
	add(e.LayoutOutput, e.LayoutWritten)
	add(e.ListingOutput, e.ListingWritten)
	for i := 1; e.Store != nil && i < len(e.Store.Regions); i++ {
		add(e.Store.Regions[i].Output, e.Store.Regions[i].Written)
	}
	return entries
}

// Besides returns the files that e refers to, if it is a store.
func (e *Entry) Besides() []Beside {
	if e.Store == nil {
		return nil
	}
	return e.Store.Beside
}

// MayHold reports whether m can list an entry of an earlier manifest, and if so takes over the table of
// characters that it needs. A manifest has only one.
func (m *Manifest) MayHold(e *Entry, earlier *Manifest) bool {
	if e.InTable && m.Charset == "" {
		m.Charset, m.table = earlier.Charset, earlier.table
	}
	return !e.InTable || m.Charset == earlier.Charset
}

// SetPath takes the path in the source, which need not be UTF-8.
func (e *Entry) SetPath(path string) {
	e.Path, e.RawPath = path, nil
	if !utf8.ValidString(path) {
		e.Path, e.RawPath = strings.ToValidUTF8(path, "\uFFFD"), []byte(path)
	}
}

// Original returns the path of e in the source.
func (e *Entry) Original() string {
	if e.RawPath != nil {
		return string(e.RawPath)
	}
	return e.Path
}

// Digest returns the SHA-256 of data as it is stored.
func Digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// SetSpec stores how the original of e is read. A charset that has no name to be found by is stored
// once, in m.
func (m *Manifest) SetSpec(e *Entry, spec convert.Spec) {
	c := spec.Charset()
	if e.InTable = c != nil && !slices.Contains(charset.All(), c); e.InTable {
		if c != m.table {
			m.table, m.Charset = c, c.Mapping()
		}
		spec = spec.Without("charset")
	}
	if spec != m.lastSpec { // most files are like the one before
		m.lastSpec, m.lastSpecText = spec, spec.String()
	}
	e.Spec = m.lastSpecText
	if layout, _ := spec.Layout(); layout != nil { // it is in memory
		e.Layout = layout.Bare().String()
	}
}

// Specs returns how the original of e is read, and its output. It never reads the layout file that
// the spec names: e has the layout.
func (m *Manifest) Specs(e *Entry) (legacy, form convert.Spec, err error) {
	legacy, err = convert.ParseSpec(e.Spec)
	form, formErr := convert.ParseSpec(e.Form)
	if err == nil && (formErr != nil || form.Format().Legacy || !legacy.Format().Legacy) {
		err = fmt.Errorf("%q and %q are not a legacy and a modern format", e.Spec, e.Form)
	}
	if _, takesLayout := legacy.Option("layout"); err == nil && takesLayout {
		var layout *record.Layout
		layout, err = record.ParseLayout(strings.NewReader(e.Layout))
		legacy = legacy.WithLayout(layout)
	}
	if err != nil {
		return convert.Spec{}, convert.Spec{}, Refused(problem.Explain(err))
	}
	if e.InTable {
		legacy = legacy.On(convert.Machine{Charset: m.table})
	}
	return legacy, form, nil
}

// NameOf returns the name under which a charset is stored, or "" for one that has none to be found by.
func NameOf(c *charset.Charset) string {
	if !slices.Contains(charset.All(), c) {
		return ""
	}
	return c.String()
}

// Time returns t as it is stored. A year that JSON does not take gives the zero time.
func Time(t time.Time) time.Time {
	if t.Year() < 0 || t.Year() > 9999 {
		return time.Time{}
	}
	return t.UTC()
}

// HideLayoutPath leaves only the name of the layout file in e. Its folder may be private, and e has its text.
func (e *Entry) HideLayoutPath() {
	if e.Layout == "" {
		return
	}
	spec, _ := convert.ParseSpec(e.Spec) // a restore tells of a bad one
	file := spec.LayoutFile()
	if !strings.ContainsAny(file, `/\`) || strings.Contains(file, "\n") {
		return
	}
	name := file[strings.LastIndexAny(file, `/\`)+1:]
	for _, text := range []*string{&e.Spec, &e.Reason, &e.Warning, &e.Fault} {
		*text = strings.ReplaceAll(*text, file, name)
	}
}
