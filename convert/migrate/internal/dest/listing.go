package dest

import (
	"cmp"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// A Listing compares what a migrated folder holds with what its manifest lists.
type Listing struct {
	// respelled has the name in the folder for each output whose own name is not there, if just one
	// other differs from it only in letter case or in the form of an accent.
	respelled map[string]string
	// Unlisted are the files that are no output, and with a slash at their end the new empty folders.
	Unlisted []string
}

// List passes over the files of git and of the system that are no output, and over the folders in skip.
func (t Folder) List(files, folders []*manifest.Entry, skip ...fs.FileInfo) (Listing, error) {
	// Folders have a slash at their end here, so that none is taken for a file.
	isOutput, byFold := map[string]bool{manifest.Name: true, manifest.RulesName: true}, make(map[string]string)
	for _, e := range files {
		isOutput[e.Output], byFold[Fold(e.Output)] = true, e.Output
	}
	for _, e := range folders {
		isOutput[e.Output+"/"], byFold[Fold(e.Output+"/")] = true, e.Output+"/"
	}
	names, err := t.names(func(name string) bool { return byFold[Fold(name)] != "" }, skip)
	spellings := make(map[string][]string)
	for _, name := range names {
		if output := byFold[Fold(name)]; isOutput[name] {
			spellings[name] = append(spellings[name], name)
		} else if output != "" {
			spellings[output] = append(spellings[output], name)
		}
	}
	l := Listing{respelled: make(map[string]string)}
	for i, name := range names {
		output := byFold[Fold(name)]
		holdsMore := strings.HasSuffix(name, "/") && i+1 < len(names) && strings.HasPrefix(names[i+1], name)
		switch {
		case isOutput[name]:
			continue
		case len(spellings[output]) == 1:
			l.respelled[strings.TrimSuffix(output, "/")] = strings.TrimSuffix(name, "/")
		case !holdsMore:
			l.Unlisted = append(l.Unlisted, name)
		}
	}
	return l, err
}

// names returns the files and folders in t, parents first.
func (t Folder) names(isKnown func(name string) bool, skip []fs.FileInfo) (names []string, err error) {
	err = fs.WalkDir(filetree.Folder(t.Name()), ".", func(name string, d fs.DirEntry, err error) error {
		if name == "." {
			return err
		}
		if err == nil && d.IsDir() { // one that cannot be read may hold anything, and counts as a file
			name += "/"
		}
		isHidden := isOfSystem(d.Name()) && !isKnown(name)
		if d.IsDir() && (isHidden || isOneOf(d, skip) || (!isKnown(name) && t.isReport(name))) {
			return fs.SkipDir
		}
		if !isHidden {
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

func (t Folder) isReport(folder string) bool {
	_, err := t.Lstat(folder + filetree.ReportMark)
	return err == nil
}

func isOneOf(d fs.DirEntry, folders []fs.FileInfo) bool {
	info, err := d.Info()
	return err == nil && slices.ContainsFunc(folders, func(folder fs.FileInfo) bool { return os.SameFile(info, folder) })
}

// Find returns the name under which an output is in the folder.
func (l Listing) Find(output string) string { return cmp.Or(l.respelled[output], output) }

// isOfSystem reports whether a name is one of those that systems and tools leave in a folder unasked.
func isOfSystem(name string) bool {
	return strings.HasPrefix(name, ".") || strings.EqualFold(name, "Thumbs.db") || strings.EqualFold(name, "desktop.ini")
}
