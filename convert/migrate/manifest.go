package migrate

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/textin"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

// ManifestName is the name of the manifest in a migrated folder.
const ManifestName = "forthstr-manifest.json"

const (
	manifestVersion = 2
	maxManifest     = 32 << 20
	maxEntries      = 100_000
)

// An Outcome says what became of a file.
type Outcome string

// The outcomes of [Migrate].
const (
	Converted Outcome = "converted" // and proved to convert back
	Copied    Outcome = "copied"    // unchanged, since no format is known
	Failed    Outcome = "failed"    // to convert, and so copied unchanged
	Damaged   Outcome = "damaged"   // not readable to its end; what could be read is saved
	Linked    Outcome = "link"      // a symbolic link, noted and not followed
	Skipped   Outcome = "skipped"   // a device, FIFO or socket
	Recovered Outcome = "recovered" // a deleted file, saved as it seems to have been
)

type manifest struct {
	Version int          `json:"version"`
	Source  string       `json:"source,omitempty"`  // see source.identity
	Mode    uint32       `json:"mode,omitempty"`    // of the source, if that is a folder
	Charset string       `json:"charset,omitempty"` // a table of the user's, as a mapping file
	Files   []*entry     `json:"files"`
	Folders []*entry     `json:"folders,omitempty"`
	Image   *storedImage `json:"image,omitempty"` // the source, if that is a disk
}

// leastVersion returns 1 for a manifest with no entry that only version 2 has.
func (m *manifest) leastVersion() int {
	hasContainers := slices.ContainsFunc(m.Folders, func(e *entry) bool { return e.Container != "" })
	if hasContainers || slices.ContainsFunc(m.Files, func(e *entry) bool { return e.Outcome == Recovered }) {
		return 2
	}
	return 1
}

// An entry is a file or a folder. Paths are relative, with slashes.
type entry struct {
	Path    string  `json:"path"`
	RawPath []byte  `json:"raw_path,omitempty"` // if the path is not UTF-8
	Output  string  `json:"output,omitempty"`
	Outcome Outcome `json:"outcome,omitempty"`
	Reason  string  `json:"reason,omitempty"`
	// Container is the kind of the file of the same path, for the folder that has its files.
	// Names is the charset that its names were decoded in, if one was asked for.
	Container string `json:"container,omitempty"`
	Names     string `json:"names,omitempty"`
	Spec      string `json:"spec,omitempty"`
	InTable   bool   `json:"in_table,omitempty"` // the charset is the manifest's, and Spec names none
	Layout    string `json:"layout,omitempty"`
	// An inferred layout is also written beside the output, for the user to edit.
	LayoutOutput  string    `json:"layout_output,omitempty"`
	LayoutWritten string    `json:"layout_sha256,omitempty"`
	LayoutEdited  bool      `json:"layout_edited,omitempty"`
	Form          string    `json:"form,omitempty"` // the spec of the output
	Size          int64     `json:"size"`
	SHA256        string    `json:"sha256,omitempty"`
	Written       string    `json:"output_sha256,omitempty"`
	Modified      time.Time `json:"modified,omitzero"`
	Mode          uint32    `json:"mode,omitempty"`
	Link          []byte    `json:"link,omitempty"`
	LineEnds      []int     `json:"line_ends,omitempty"` // of a copied file; see lineEndsOf
	Kept          *kept     `json:"kept,omitempty"`

	table *charset.Charset // if InTable
}

// setSpec stores spec, apart from a charset that has no name to be found by.
func (e *entry) setSpec(spec convert.Spec) {
	e.InTable, e.table = false, nil
	if c := spec.Charset(); c != nil && !slices.Contains(charset.All(), c) {
		e.InTable, e.table = true, c
		spec = spec.Without("charset")
	}
	e.Spec = spec.String()
	if layout, _ := spec.Layout(); layout != nil { // it is in memory
		e.Layout = layout.Bare().String()
	}
}

// loadTable gives the entries the charset that m holds.
func (m *manifest) loadTable() error {
	var table *charset.Charset
	for _, e := range m.Files {
		if e.InTable && table == nil {
			var err error
			if table, err = charset.ReadMapping("the manifest's table", strings.NewReader(m.Charset)); err != nil {
				return badManifest("its charset: " + err.Error())
			}
		}
		if e.InTable {
			e.table = table
		}
	}
	return nil
}

// outputs returns the entries of all the files in the migrated folder. That of a layout is a
// copy of the entry that it belongs to.
func (m *manifest) outputs() []*entry {
	entries := slices.Clone(m.Files)
	for _, e := range m.Files {
		if e.LayoutOutput != "" {
			layout := *e
			layout.Output, layout.Written = e.LayoutOutput, e.LayoutWritten
			entries = append(entries, &layout)
		}
	}
	return entries
}

func newEntry(path string) *entry {
	e := new(entry)
	e.setPath(path)
	return e
}

func (e *entry) setPath(path string) {
	e.Path, e.RawPath = path, nil
	if !utf8.ValidString(path) {
		e.Path, e.RawPath = strings.ToValidUTF8(path, "\uFFFD"), []byte(path)
	}
}

// original returns the path of e in the source.
func (e *entry) original() string {
	if e.RawPath != nil {
		return string(e.RawPath)
	}
	return e.Path
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

func readManifest(folder fs.FS) (*manifest, error) {
	info, err := fs.Stat(folder, ManifestName)
	if err != nil {
		return nil, err
	}
	if !isFile(info.Mode()) {
		return nil, badManifest("it is no file")
	}
	file, err := folder.Open(ManifestName)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, _ := textin.UTF8(io.LimitReader(file, maxManifest+1))
	data := bytes.NewBuffer(make([]byte, 0, min(info.Size(), maxManifest)+bytes.MinRead))
	if _, err := data.ReadFrom(text); err != nil {
		return nil, err
	}
	return parseManifest(data.Bytes())
}

func parseManifest(data []byte) (*manifest, error) {
	// The version comes first: a later one may have another shape.
	var header struct{ Version int64 }
	// What a release writes has fewer of these, and more would take too much memory.
	const maxObjects, maxStrings = 8 * maxEntries, maxManifest / 12
	if len(data) > maxManifest || bytes.Count(data, []byte("{")) > maxObjects || bytes.Count(data, []byte(`",`)) > maxStrings {
		return nil, badManifest("it is past the limit of 32 MiB")
	}
	if err := json.Unmarshal(data, &header); err != nil {
		return nil, badManifest(err.Error())
	}
	if header.Version > manifestVersion {
		return nil, problem.WithHint(fmt.Errorf("%s has format version %d, and this forthstr reads up to version %d", ManifestName, header.Version, manifestVersion), "install a newer one")
	}
	m := new(manifest)
	if err := json.Unmarshal(data, m); err != nil {
		return nil, badManifest(err.Error())
	}
	if m.Version < 1 {
		return nil, badManifest("it has no format version")
	}
	type key struct{ path, container string }
	seen := make(map[key]bool)
	for _, e := range slices.Concat(m.Folders, m.Files) {
		if e == nil || seen[key{e.original(), e.Container}] {
			return nil, badManifest("an entry is empty, or stands twice")
		}
		seen[key{e.original(), e.Container}] = true
		for i, path := range []string{e.Path, e.original(), e.Output, e.LayoutOutput} {
			if (i < 2 || path != "") && !isLocal(path) {
				return nil, badManifest(fmt.Sprintf("the path %q leaves the folder", path))
			}
		}
	}
	return m, m.loadTable()
}

// isLocal does not ask what this system makes of the path: an [os.Root] guards that.
func isLocal(path string) bool {
	return fs.ValidPath(strings.ToValidUTF8(path, "_")) && path != "."
}

func badManifest(why string) error { return badData(ManifestName + " is refused: " + why) }
