package migrate

import (
	"io/fs"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// A Manifest lists what a migrated folder holds.
type Manifest struct {
	Version int
	Files   []Original
}

// An Original describes one file of the source, as it was migrated.
type Original struct {
	Path     string // in the source; relative, with slashes
	Output   string // in the migrated folder; "" if it has none
	Outcome  Outcome
	Note     string
	Spec     convert.Spec // that it was read with, if it was converted
	Form     convert.Spec // of the output, if it was converted
	Size     int64
	SHA256   string // in hex; "" for a file that could not be read
	Modified time.Time
}

// ReadManifest reads the manifest of a migrated folder, of any version up to the
// current one.
func ReadManifest(folder fs.FS) (*Manifest, error) {
	stored, err := manifest.Read(folder)
	if err != nil {
		return nil, err
	}
	m := &Manifest{Version: stored.Version}
	for _, e := range stored.Files {
		o := Original{Path: e.Original(), Output: e.Output, Outcome: Outcome(e.Outcome), Note: e.Reason, Size: e.Size, SHA256: e.SHA256, Modified: e.Modified}
		if o.Outcome == Converted {
			if o.Spec, o.Form, err = stored.Specs(e); err != nil {
				return nil, err
			}
		}
		m.Files = append(m.Files, o)
	}
	return m, nil
}
