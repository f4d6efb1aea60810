package collection

import (
	"bytes"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record/declared"
	"github.com/forthstr/forthstr/convert/record/infer"
)

// This file finds what may tell the structure of a file: the source of its program, and its texts.

const (
	// The limits of the source that is read for one folder.
	maxSourceFiles, maxSourceSize, maxSourceBytes = 400, 1 << 20, 4 << 20
	// The limits of the files that are tried for the texts of one table.
	maxSideFiles, maxSideSize = 8, 4 << 20
	// keptFolders is for how many the listing and the source are kept. A walk seldom goes back.
	keptFolders = 4
)

// A folder is read once for all its files.
type folder struct {
	name    string
	entries func() []fs.DirEntry
	sources func() []program
}

// A program is a file of Forth source or a saved system, which is parsed only if need be.
type program struct {
	name  string
	text  []byte
	parse func() *declared.Source
}

// folders holds the last few. It is safe for concurrent use.
type folders struct {
	sync.Mutex
	recent []*folder
}

func (all *folders) get(files fs.FS, name string) *folder {
	all.Lock()
	defer all.Unlock()
	for _, f := range all.recent {
		if f.name == name {
			return f
		}
	}
	f := &folder{name: name}
	f.entries = sync.OnceValue(func() []fs.DirEntry {
		entries, _ := fs.ReadDir(files, name) // what can be listed will do
		return entries
	})
	f.sources = sync.OnceValue(func() []program { return f.readSources(files) })
	all.recent = append(all.recent[max(len(all.recent)+1-keptFolders, 0):], f)
	return f
}

// read returns nil for what is not a regular file, is too large or cannot be read.
func (f *folder) read(files fs.FS, e fs.DirEntry, most int64) []byte {
	if info, err := e.Info(); err != nil || !filetree.IsFile(info.Mode()) || info.Size() > most {
		return nil
	}
	data, err := fs.ReadFile(files, path.Join(f.name, e.Name()))
	if err != nil {
		return nil
	}
	return data
}

func (f *folder) readSources(files fs.FS) (sources []program) {
	entries, size := f.entries(), 0
	for _, e := range entries[:min(len(entries), maxSourceFiles)] {
		data := f.read(files, e, maxSourceSize)
		isSystem := declared.MayBeSystem(data)
		if !isSystem && sniff.Magic(data) != "" {
			continue
		}
		if isSystem || declared.IsForth(data) {
			parse := sync.OnceValue(func() *declared.Source { return declared.Read(e.Name(), data) })
			sources = append(sources, program{e.Name(), data, parse})
		}
		if size += len(data); size > maxSourceBytes {
			break
		}
	}
	return sources
}

// Neighbours returns what lies beside f, for the inference of its layout. Source is looked for in its
// folder and, within a collection, in the one above.
func (f *File) Neighbours() infer.Neighbours {
	files, name := f.place()
	if files == nil {
		return infer.Neighbours{}
	}
	all, dir, own := &f.collection.folders, path.Dir(name), path.Base(name)
	stem := strings.TrimSuffix(own, path.Ext(own))
	isAbout := func(p program) bool {
		names := func(spelling string) bool { return bytes.Contains(p.text, []byte(spelling)) }
		isNamesake := strings.EqualFold(p.name, stem+path.Ext(p.name))
		return isNamesake || names(own) || names(strings.ToUpper(own)) || names(strings.ToLower(own))
	}
	sources := func(areAllWanted bool) (others []*declared.Source) {
		for _, in := range slices.Compact([]string{dir, path.Dir(dir)}) {
			for _, p := range all.get(files, in).sources() {
				if isOwn := in == dir && p.name == own; !isOwn && (areAllWanted || isAbout(p)) {
					others = append(others, p.parse())
				}
			}
		}
		return others
	}
	sideFiles := sync.OnceValue(func() (found []infer.SideFile) {
		in := all.get(files, dir)
		for _, e := range in.entries() {
			extension := strings.ToLower(path.Ext(e.Name()))
			isNamesake := e.Name() != own && len(extension) > 1 && strings.EqualFold(e.Name(), stem+extension)
			if !isNamesake || len(found) == maxSideFiles {
				continue
			}
			if data := in.read(files, e, maxSideSize); data != nil && sniff.Magic(data) == "" {
				found = append(found, infer.SideFile{Extension: extension, Data: data})
			}
		}
		return found
	})
	return infer.Neighbours{Name: own, Sources: sources, Files: sideFiles, Whole: f.whole()}
}

// ReadSources returns what the files of the given names declare. A name may be that of a folder or a container.
func ReadSources(names ...string) (sources []*declared.Source, err error) {
	for _, name := range names {
		for f, err := range Files(name, Options{Unpack: true}) {
			if err != nil {
				return nil, err
			}
			if f.Reader == nil {
				continue
			}
			start, err := f.Start()
			if err != nil {
				return nil, err
			}
			sources = append(sources, declared.Read(filepath.Base(f.Name), start.Data))
		}
	}
	return sources, nil
}
