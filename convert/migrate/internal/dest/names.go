package dest

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Namer gives files and folders names that are portable, and that differ on
// every system. A name that it makes up is none that the source has.
type Namer struct {
	codec    *transcode.Codec  // for names that are not UTF-8
	inSource map[nameKey]bool  // the originals
	given    map[nameKey]bool  // the new names
	folders  map[string]string // new paths by original
}

// A nameKey is a folded name in a folder of the source.
type nameKey struct{ folder, name string }

// NewNamer takes the paths of all files and folders in the source, and the charset of those that are not UTF-8.
func NewNamer(originals []string, c *charset.Charset) *Namer {
	n := &Namer{transcode.New(c, charset.UTF8), make(map[nameKey]bool), make(map[nameKey]bool), map[string]string{".": "."}}
	for _, original := range originals {
		n.inSource[nameKey{path.Dir(original), Fold(path.Base(original))}] = true
	}
	return n
}

// Reserve keeps a name at the top for another use.
func (n *Namer) Reserve(name string) { n.given[nameKey{".", Fold(name)}] = true }

// Keep gives a file the output that it has had, in the folder that it has had.
func (n *Namer) Keep(original, output string) {
	n.given[nameKey{path.Dir(original), Fold(path.Base(output))}] = true
}

// FolderOf returns the new path of the folder of a file.
func (n *Namer) FolderOf(original string) string { return n.folders[path.Dir(original)] }

// Folder is [Namer.File] for a folder, which comes before what is in it.
func (n *Namer) Folder(original, extension string) string {
	n.folders[original] = n.File(original, extension)
	return n.folders[original]
}

// File returns the new path of a file, with an extension added.
func (n *Namer) File(original, extension string) string {
	const maxStem = 235 // leaves room for a number and the extension in 255 bytes
	folder, base := path.Dir(original), path.Base(original)
	text := []byte(base)
	if !utf8.Valid(text) {
		text, _ = n.codec.Append(nil, text) // the manifest has the exact name
	}
	stem := portable(string(text))
	if strings.HasPrefix(stem, filetree.TempPrefix) {
		stem = "_" + stem
	}
	name := stem
	mayKeep := extension == "" && Fold(stem) == Fold(base)
	if !mayKeep || n.given[nameKey{folder, Fold(name)}] {
		stem = portable(string(transcode.Cut([]byte(stem), maxStem, charset.UTF8)))
		name = stem + extension
		for i := 2; n.isTaken(nameKey{folder, Fold(name)}); i++ {
			name = fmt.Sprintf("%s.%d%s", stem, i, extension)
		}
	}
	n.given[nameKey{folder, Fold(name)}] = true
	return path.Join(n.folders[folder], name)
}

func (n *Namer) isTaken(key nameKey) bool { return n.inSource[key] || n.given[key] }

// PortableOriginals returns the paths under which entries are restored on a
// system that would refuse or confuse some of the originals.
func PortableOriginals(files, folders []*manifest.Entry) map[*manifest.Entry]string {
	var originals []string
	for _, e := range slices.Concat(files, folders) {
		originals = append(originals, e.Original())
	}
	names, paths := NewNamer(originals, charset.CP437), make(map[*manifest.Entry]string)
	for _, e := range folders {
		paths[e] = names.Folder(e.Original(), "")
	}
	for _, e := range files {
		paths[e] = names.File(e.Original(), "")
	}
	return paths
}
