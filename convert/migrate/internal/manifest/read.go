package manifest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Read reads and checks the manifest of a migrated folder.
func Read(folder fs.FS) (*Manifest, error) {
	info, err := fs.Stat(folder, Name)
	if err != nil {
		return nil, err
	}
	if !filetree.IsFile(info.Mode()) {
		return nil, Refused("it is no file")
	}
	file, err := folder.Open(Name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, _ := textin.UTF8(io.LimitReader(file, MaxSize+1))
	data := bytes.NewBuffer(make([]byte, 0, min(info.Size(), MaxSize)+bytes.MinRead))
	if _, err := data.ReadFrom(text); err != nil {
		return nil, err
	}
	return parse(data.Bytes())
}

func parse(data []byte) (*Manifest, error) {
	// The version comes first: a later one may have another shape.
	var header struct{ Version int64 }
	// What a release writes has fewer of these, and more would take too much memory.
	maxObjects, maxStrings := 8*MaxEntries, MaxSize/12
	if len(data) > MaxSize || bytes.Count(data, []byte("{")) > maxObjects || bytes.Count(data, []byte(`",`)) > maxStrings {
		return nil, Refused("it is past " + fault.SizeLimit(MaxSize))
	}
	if err := json.Unmarshal(data, &header); err != nil {
		return nil, Refused(err.Error())
	}
	if header.Version > version {
		return nil, problem.WithHint(fmt.Errorf("%s has format version %d, and this forthstr reads up to version %d", Name, header.Version, version), "install a newer one")
	}
	m := new(Manifest)
	if err := json.Unmarshal(data, m); err != nil {
		return nil, Refused(err.Error())
	}
	if m.Version < 1 {
		return nil, Refused("it has no format version")
	}
	type key struct{ path, container string }
	seen := make(map[key]bool)
	for _, e := range slices.Concat(m.Folders, m.Files) {
		if e == nil || seen[key{e.Original(), e.Container}] {
			return nil, Refused("an entry is empty or repeated")
		}
		seen[key{e.Original(), e.Container}] = true
		for i, path := range []string{e.Path, e.Original(), e.Output, e.LayoutOutput, e.ListingOutput} {
			if mayBeEmpty := i >= 2; !isLocal(path) && !(mayBeEmpty && path == "") {
				return nil, Refused(fmt.Sprintf("the path %q leaves the folder", path))
			}
		}
		if err := e.Store.check(); err != nil {
			return nil, err
		}
	}
	return m, m.readTable()
}

// check takes nil too.
func (s *Store) check() error {
	if s == nil {
		return nil
	}
	if len(s.Regions) == 0 {
		return Refused("a store has no region")
	}
	for _, r := range s.Regions {
		if !isLocal(r.Output) {
			return Refused(fmt.Sprintf("the path %q leaves the folder", r.Output))
		}
	}
	return nil
}

// isLocal does not ask what this system makes of the path: an [os.Root] guards that.
func isLocal(path string) bool {
	return fs.ValidPath(strings.ToValidUTF8(path, "_")) && path != "."
}

// Refused returns the error for a manifest that cannot be right.
func Refused(why string) error { return fault.BadData(Name+" is refused: "+why, "") }

func (m *Manifest) readTable() (err error) {
	if !slices.ContainsFunc(m.Files, func(e *Entry) bool { return e.InTable }) {
		return nil
	}
	if m.table, err = charset.ReadMapping("the manifest's table", strings.NewReader(m.Charset)); err != nil {
		return Refused("its charset: " + err.Error())
	}
	return nil
}
