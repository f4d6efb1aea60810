package migrate

import (
	"fmt"
	"path"
	"strings"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A namer gives files and folders names that are portable, and that differ on
// every system. A name that it makes up is none that the source has.
type namer struct {
	codec    *transcode.Codec  // for names that are not UTF-8
	inSource map[nameKey]bool  // the originals
	given    map[nameKey]bool  // the new names
	folders  map[string]string // new paths by original
}

// A nameKey is a folded name in a folder of the source.
type nameKey struct{ folder, name string }

func newNamer(entries []*entry, c *charset.Charset) *namer {
	n := &namer{transcode.New(c, charset.UTF8), make(map[nameKey]bool), make(map[nameKey]bool), map[string]string{".": "."}}
	for _, e := range entries {
		n.inSource[nameKey{path.Dir(e.original()), fold(path.Base(e.original()))}] = true
	}
	return n
}

// nameOutputs sets the Output of each entry that has one. Parents come first.
func nameOutputs(files, folders []*entry, c *charset.Charset, keepNames bool) {
	n := newNamer(append(files[:len(files):len(files)], folders...), c)
	n.given[nameKey{".", fold(ManifestName)}] = true
	for _, e := range folders {
		e.Output = n.nameFolder(e)
	}
	for _, e := range files {
		switch {
		case e.Outcome == Converted && keepNames && modern(e.Spec).Format().Name == "text" && modern(e.Form).Format().Name == "lines":
			e.Output = n.name(e.original(), "")
		case e.Outcome == Converted:
			e.Output = n.name(e.original(), modern(e.Form).Format().Extension)
		case e.Outcome == Damaged && e.Written != "":
			e.Output = n.name(e.original(), ".damaged")
		case e.Outcome == Recovered:
			e.Output = n.name(e.original(), ".recovered")
		case e.Written != "":
			e.Output = n.name(e.original(), "")
		}
		if e.LayoutWritten != "" {
			e.LayoutOutput = n.name(e.original(), ".layout")
		}
	}
}

func (n *namer) nameFolder(e *entry) string {
	extension := ""
	if e.Container != "" {
		extension = ".files"
	}
	n.folders[e.original()] = n.name(e.original(), extension)
	return n.folders[e.original()]
}

// name returns the new path of a file, with an extension added.
func (n *namer) name(original, extension string) string {
	const maxStem = 235 // leaves room for a number and the extension in 255 bytes
	folder, base := path.Dir(original), path.Base(original)
	text := []byte(base)
	if !utf8.Valid(text) {
		text, _ = n.codec.Append(nil, text) // the manifest has the exact name
	}
	stem := portable(string(text))
	if strings.HasPrefix(stem, tempPrefix) {
		stem = "_" + stem
	}
	name := stem
	mayKeep := extension == "" && fold(stem) == fold(base)
	if !mayKeep || n.given[nameKey{folder, fold(name)}] {
		stem = portable(string(transcode.Cut([]byte(stem), maxStem, charset.UTF8)))
		name = stem + extension
		for i := 2; n.isTaken(nameKey{folder, fold(name)}); i++ {
			name = fmt.Sprintf("%s.%d%s", stem, i, extension)
		}
	}
	n.given[nameKey{folder, fold(name)}] = true
	return path.Join(n.folders[folder], name)
}

func (n *namer) isTaken(key nameKey) bool { return n.inSource[key] || n.given[key] }

// portableOriginals returns the paths under which entries are restored on a
// system that would refuse or confuse some of the originals.
func portableOriginals(files, folders []*entry) map[*entry]string {
	n := newNamer(append(files[:len(files):len(files)], folders...), charset.CP437)
	paths := make(map[*entry]string)
	for _, e := range folders {
		paths[e] = n.nameFolder(e)
	}
	for _, e := range files {
		paths[e] = n.name(e.original(), "")
	}
	return paths
}
