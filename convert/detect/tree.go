package detect

import (
	"path"

	"github.com/forthstr/forthstr/xchar/charset"
)

// A Tree lets the files of a folder or disk speak for one another. Add them
// all, and then ask. The zero value is empty. Names use slashes.
type Tree struct {
	// Fallback is the charset to take if the files do not tell, such as that of
	// the kind of disk. It may be nil.
	Fallback *charset.Charset

	folders map[string]votes // each file that is sure counts once
}

// Add counts the evidence of a file for each folder that it is in.
func (t *Tree) Add(name string, r Result) {
	machine := r.votes.machine()
	if machine == nil || r.Known && r.Charset != machine {
		return
	}
	if t.folders == nil {
		t.folders = make(map[string]votes)
	}
	for _, folder := range foldersOf(name) {
		v := t.folders[folder]
		v.dos += decisive * oneIf(machine == charset.CP437)
		v.atari += decisive * oneIf(machine == charset.AtariST)
		t.folders[folder] = v
	}
}

// Charset returns the charset of the files nearest to name, or nil if they
// disagree or nothing tells.
func (t *Tree) Charset(name string) *charset.Charset {
	c, _ := t.nearest(name)
	return c
}

func (t *Tree) nearest(name string) (c *charset.Charset, fromFiles bool) {
	for _, folder := range foldersOf(name) {
		if v, ok := t.folders[folder]; ok {
			return v.machine(), true
		}
	}
	return t.Fallback, false
}

// Settle returns r with the charset of its neighbours, if it has none of its own.
func (t *Tree) Settle(name string, r Result) Result {
	switch c, fromFiles := t.nearest(name); {
	case !r.Known || r.Charset != nil || c == nil:
		return r
	case fromFiles:
		return r.in(c, 0.85, "the charset is that of the files near it")
	default:
		return r.in(c, 0.7, "the charset is that of the kind of disk")
	}
}

// foldersOf returns the folders that name is in, the nearest first.
func foldersOf(name string) (folders []string) {
	for parent := path.Dir(name); parent != name; name, parent = parent, path.Dir(parent) {
		folders = append(folders, parent)
	}
	return folders
}
