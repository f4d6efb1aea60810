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
	"github.com/forthstr/forthstr/convert/record/infer"
	"github.com/forthstr/forthstr/cstr"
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

// A program is a file that may be Forth source or a saved system.
type program struct {
	infer.Program
	capitals []byte
}

// names reports whether p has the name of a file in it. In the header of a word, the last letter may have bit 7 set.
func (p program) names(file string) bool {
	if !strings.Contains(file, ".") {
		return false
	}
	name := []byte(strings.ToUpper(file))
	marked := append(bytes.Clone(name[:len(name)-1]), name[len(name)-1]|0x80)
	for _, spelling := range [][]byte{name, marked} {
		for before, after, ok := bytes.Cut(p.capitals, spelling); ok; before, after, ok = bytes.Cut(after, spelling) {
			if len(before) == 0 || before[len(before)-1] < 'A' || before[len(before)-1] > 'Z' {
				return true
			}
		}
	}
	return false
}

// newProgram reports whether data has words that any Forth program with a file has, and hardly anything else.
func newProgram(name string, data []byte, folder fs.FS) (p program, ok bool) {
	has := func(word string) bool { return bytes.Contains(data, []byte(word)) }
	if !slices.ContainsFunc([]string{" SWAP", " swap", " DUP ", " dup ", " DOES>", " CONSTANT ", " Constant ", " constant ", " THRU", " thru", " LOAD", "\x84SWA", "\x04SWAP"}, has) {
		return p, false
	}
	p = program{infer.Program{Name: name, Data: data, Folder: folder}, make([]byte, len(data))}
	for i, c := range data {
		p.capitals[i] = cstr.Capital(c)
	}
	return p, true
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
		if p, ok := newProgram(e.Name(), data, subFolder{files, f.name}); ok {
			sources = append(sources, p)
		}
		if size += len(data); size > maxSourceBytes {
			break
		}
	}
	return sources
}

// programsFor returns those that name a file or are named as it is, and then those that name one of these. Source goes
// before a saved system, which is larger.
func programsFor(file string, all []program) (programs []infer.Program) {
	stem := strings.TrimSuffix(file, path.Ext(file))
	isAbout := func(p program) bool { return p.names(file) || strings.EqualFold(p.Name, stem+path.Ext(p.Name)) }
	about := slices.DeleteFunc(slices.Clone(all), func(p program) bool { return !isAbout(p) })
	slices.SortStableFunc(about, func(a, b program) int { return len(a.Data) - len(b.Data) })
	for _, p := range about {
		programs = append(programs, p.Program)
	}
	for _, p := range all {
		if !isAbout(p) && slices.ContainsFunc(about, func(part program) bool { return p.names(part.Name) }) {
			programs = append(programs, p.Program)
		}
	}
	return programs
}

// Neighbours returns what lies beside f, for the inference of its layout. Its program is looked for in its
// folder and, within a collection, in the one above.
func (f *File) Neighbours() infer.Neighbours {
	files, name := f.place()
	if files == nil {
		return infer.Neighbours{}
	}
	all, dir, own := &f.collection.folders, path.Dir(name), path.Base(name)
	programs := sync.OnceValue(func() []infer.Program {
		near := slices.DeleteFunc(slices.Clone(all.get(files, dir).sources()), func(p program) bool { return p.Name == own })
		if above := path.Dir(dir); above != dir {
			near = append(near, all.get(files, above).sources()...)
		}
		return programsFor(own, near)
	})
	sideFiles := sync.OnceValue(func() []infer.SideFile { return all.get(files, dir).namesakes(files, own) })
	return infer.Neighbours{Name: own, Folder: subFolder{files, dir}, Programs: programs, Files: sideFiles, Whole: f.whole()}
}

// namesakes returns the files that differ from one only in their extension. Backups come last, unless it is one too.
func (f *folder) namesakes(files fs.FS, own string) (found []infer.SideFile) {
	stem := strings.TrimSuffix(own, path.Ext(own))
	for _, e := range f.entries() {
		extension := strings.ToLower(path.Ext(e.Name()))
		isNamesake := e.Name() != own && len(extension) > 1 && strings.EqualFold(e.Name(), stem+extension)
		if !isNamesake || len(found) == maxSideFiles {
			continue
		}
		if data := f.read(files, e, maxSideSize); data != nil && sniff.Magic(data) == "" {
			found = append(found, infer.SideFile{Extension: extension, Data: data})
		}
	}
	isBackup := func(name string) bool {
		return strings.HasSuffix(name, "bk") || strings.HasSuffix(name, ".bak") || strings.HasSuffix(name, ".old")
	}
	rank := func(f infer.SideFile) int {
		if isBackup(f.Extension) == isBackup(strings.ToLower(own)) {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(found, func(a, b infer.SideFile) int { return rank(a) - rank(b) })
	return found
}

// ReadPrograms returns the Forth programs among the files of the given names, as [infer.Neighbours] needs them for the
// file that they are said to read. A name may be that of a folder or a container.
func ReadPrograms(names ...string) (forFile func(name string) []infer.Program, err error) {
	var all []program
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
			if p, ok := newProgram(filepath.Base(f.Name), start.Data, f.Neighbours().Folder); ok {
				all = append(all, p)
			}
		}
	}
	return func(name string) []infer.Program {
		programs := programsFor(name, all)
		for _, p := range all {
			if !slices.ContainsFunc(programs, func(other infer.Program) bool { return other.Name == p.Name }) {
				programs = append(programs, p.Program)
			}
		}
		return programs
	}, nil
}
