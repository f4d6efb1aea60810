package fat

import (
	"bytes"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file writes the entries of folders.

func (e *editor) entryAt(offset int) dirEntry { return e.at(offset)[:entrySize] }

// entryOffset returns where in the image an entry of a folder is.
func (e *editor) entryOffset(folder *node, slot int) int {
	at := slot * entrySize
	if folder.parent == nil {
		return e.geometry.root + at
	}
	return e.offsetOf(int(folder.clusters[at/e.cluster])) + at%e.cluster
}

// slots returns the offsets of the entries of a folder, and of the room after the last.
func (e *editor) slots(folder *node) (used, unused []int) {
	size := len(folder.clusters) * e.cluster
	if folder.parent == nil {
		size = e.rootSize
	}
	for slot := range size / entrySize {
		switch at := e.entryOffset(folder, slot); {
		case at+entrySize > e.length:
			return used, unused
		case unused != nil || e.entryAt(at).isEnd():
			unused = append(unused, at)
		default:
			used = append(used, at)
		}
	}
	return used, unused
}

// folder returns a folder that may be changed, and makes it if need be.
func (e *editor) folder(name string, modified time.Time) (*node, error) {
	if n := e.folders[name]; n != nil {
		return n, nil
	}
	if n := e.find(name); n != nil {
		if !n.folder || n.err != nil {
			return nil, refusal(name+" is a file or a damaged folder on the disk", "rename it")
		}
		own := *n
		e.folders[name] = &own
		return &own, nil
	}
	parent, err := e.folder(path.Dir(name), modified)
	if err != nil {
		return nil, err
	}
	at, err := e.newEntry(parent, path.Base(name))
	if err != nil {
		return nil, err
	}
	n := &node{parent: parent, folder: true}
	if err := e.grow(n); err != nil {
		return nil, err
	}
	*e.entryAt(at).attributes() = isFolder
	e.entryAt(at).describe(n.clusters, 0, modified)
	for slot, of := range []*node{n, parent} {
		entry := e.entryAt(e.entryOffset(n, slot))
		copy(entry.name(), fmt.Sprintf("%-*s", len(entry.name()), ".."[:slot+1]))
		*entry.attributes() = isFolder
		entry.describe(of.clusters, 0, modified)
	}
	e.folders[name] = n
	return n, nil
}

func (e *editor) grow(folder *node) error {
	chain, err := e.resize(folder.clusters, len(folder.clusters)+1)
	if err != nil {
		return err
	}
	folder.clusters = chain
	e.fill(chain[len(chain)-1], make([]byte, e.cluster))
	return nil
}

// newEntry returns the offset of an entry that holds only the name. It takes the place of a
// deleted file only if there is no other.
func (e *editor) newEntry(folder *node, name string) (at int, err error) {
	stored, err := shortName(name, e.charset)
	if err != nil {
		return 0, err
	}
	used, unused := e.slots(folder)
	if slices.ContainsFunc(used, func(at int) bool { return bytes.Equal(e.entryAt(at).name(), stored) && !e.entryAt(at).has(isLabel) }) {
		return 0, refusal("in capitals, "+name+" is the name of another file on the disk", "rename it")
	}
	reusable := slices.IndexFunc(used, func(at int) bool { return e.entryAt(at).isDeleted() })
	switch {
	case len(unused) > 0:
		at = unused[0]
		if len(unused) > 1 {
			e.at(unused[1])[0] = endOfFolder
		}
	case reusable >= 0:
		at = used[reusable]
	case folder.parent == nil:
		return 0, refusal(fmt.Sprintf("the root folder of the disk is full, with %d entries", len(used)), "move files into a folder")
	default:
		if err := e.grow(folder); err != nil {
			return 0, err
		}
		at = e.offsetOf(int(folder.clusters[len(folder.clusters)-1]))
	}
	clear(e.entryAt(at))
	copy(e.entryAt(at).name(), stored)
	return at, nil
}

// devices are the names that DOS never takes for a file, whatever their extension.
var devices = []string{"CON", "AUX", "PRN", "NUL", "CLOCK$", "COM1", "COM2", "COM3", "COM4", "LPT1", "LPT2", "LPT3"}

// shortName returns the 11 bytes that stand for a name.
func shortName(name string, c *charset.Charset) ([]byte, error) {
	codec := transcode.New(charset.UTF8, c)
	var text []byte
	for _, r := range norm.NFC.String(name) {
		encoded, err := codec.Append(nil, []byte(strings.ToUpper(string(r))))
		if err != nil {
			encoded, err = codec.Append(nil, []byte(string(r)))
		}
		if err != nil || r <= ' ' || strings.ContainsRune("\"*+,/:;<=>?[\\]|\x7F", r) {
			return nil, refusal(fmt.Sprintf("a name on the disk cannot hold the %q of %s", r, name), "rename it")
		}
		text = append(text, encoded...)
	}
	stem, extension, _ := bytes.Cut(text, []byte("."))
	if len(stem) < 1 || len(stem) > stemSize || len(extension) > extensionSize || bytes.ContainsRune(extension, '.') {
		return nil, refusal(name+" is not an 8.3 name: up to 8 characters, a dot, and up to 3 more", "rename it")
	}
	if slices.Contains(devices, string(stem)) {
		return nil, refusal(name+" names the device "+string(stem)+" on the old machine, and could not be opened there", "rename it")
	}
	stored := bytes.Repeat([]byte{' '}, stemSize+extensionSize)
	copy(stored, stem)
	copy(stored[stemSize:], extension)
	if stored[0] == deleted {
		stored[0] = standsForDeleted
	}
	return stored, nil
}
