package migrate

import (
	"io/fs"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// unlisted returns the files in t that are not the output of any entry. It passes
// over dot files, as those of git, and over the folders in skip.
func (t target) unlisted(entries []*entry, skip ...fs.FileInfo) (names []string, err error) {
	listed := map[string]bool{ManifestName: true}
	for _, e := range entries {
		listed[norm.NFC.String(e.Output)] = true
	}
	err = fs.WalkDir(rawFolder(t.Name()), ".", func(name string, d fs.DirEntry, err error) error {
		switch {
		case name == ".":
			return err
		case err != nil: // a folder that cannot be read may hold anything
			names = append(names, name)
		case d.IsDir() && (strings.HasPrefix(d.Name(), ".") || isOneOf(d, skip)):
			return fs.SkipDir
		case !d.IsDir() && !strings.HasPrefix(d.Name(), ".") && !listed[norm.NFC.String(name)]:
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

func isOneOf(d fs.DirEntry, folders []fs.FileInfo) bool {
	info, err := d.Info()
	return err == nil && slices.ContainsFunc(folders, func(folder fs.FileInfo) bool { return os.SameFile(info, folder) })
}
