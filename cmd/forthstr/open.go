package main

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/platform"
	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file is the one way to open an input.

// An input is a file that is open for reading.
type input struct {
	name   string
	reader io.Reader
	file   *os.File // nil if it is no file of this system

	// neighbours returns the files that can speak for its charset, among which it has the name
	// key. Unless isSurveyed is set, that takes time.
	neighbours func() *detect.Tree
	key        string
	isSurveyed bool
	verdict    *verdictOnStart // nil until it is asked for, or read ahead
	head       *detect.Start
}

// settle lets the other files of its folder or container speak for the charset of in.
func (in *input) settle(r detect.Result) detect.Result {
	if !r.Known || r.Confidence >= detect.Sure && !in.isSurveyed {
		return r
	}
	return in.neighbours().Settle(in.key, r)
}

// settleOn is settle, but a charset that the user has named overrules any other than UTF-8.
func (in *input) settleOn(r detect.Result, machine convert.Machine) detect.Result {
	r = in.settle(r)
	if machine.Charset != nil && r.Charset != charset.UTF8 {
		return r.In(machine.Charset)
	}
	return r
}

// nearCharset returns the charset of the files near in, or nil.
func (in *input) nearCharset() *charset.Charset { return in.neighbours().Charset(in.key) }

// start returns the beginning of in, which is still to be read. From a pipe it waits
// for the end, or for some megabytes.
func (in *input) start() (detect.Start, error) {
	if in.head == nil {
		start, whole, err := detect.NewStart(in.reader)
		if err != nil {
			return start, err
		}
		in.head, in.reader = &start, whole
	}
	return *in.head, nil
}

// watch is start for a caller that needs the beginning only after it has read the
// input, and so need not keep a pipe waiting.
func (in *input) watch() (start func() detect.Start) {
	const most = 16 << 10
	if file, ok := in.reader.(io.ReadSeeker); ok {
		if at, err := file.Seek(0, io.SeekCurrent); err == nil {
			data, _ := io.ReadAll(io.LimitReader(file, most)) // the caller will meet any error too
			end, _ := file.Seek(0, io.SeekEnd)
			_, _ = file.Seek(at, io.SeekStart) // it has just worked
			return func() detect.Start { return detect.Start{Data: data, Size: end - at} }
		}
	}
	kept := &headBuffer{room: most}
	in.reader = io.TeeReader(in.reader, kept)
	return func() detect.Start { return detect.Start{Data: kept.data, Size: kept.size} }
}

type headBuffer struct {
	data []byte
	room int
	size int64
}

func (h *headBuffer) Write(p []byte) (int, error) {
	h.data = append(h.data, p[:min(len(p), h.room-len(h.data))]...)
	h.size += int64(len(p))
	return len(p), nil
}

// A walk says what a command does with a folder.
type walk int

const (
	refuseFolders walk = iota
	intoFolders
	// withNeighbours first detects all the files, so that they can speak for one another.
	withNeighbours
	// intoContainers is withNeighbours that takes archives and images for folders.
	intoContainers
)

// eachInput calls use for every input, and reports the errors. It goes on
// after one, unless standard output has failed.
func (s *session) eachInput(names []string, how walk, use func(*input) error) error {
	if err := refuseInput(names, "/dev/stdout"); err != nil {
		return err
	}
	widenPipe(os.Stdout)
	for _, name := range names {
		info, err := statName(name)
		if how == intoContainers && err == nil && !info.IsDir() && name != "-" || how != refuseFolders && isNestedFolder(name) {
			s.eachInContainer(name, use)
		} else if err == nil && info.IsDir() && how != refuseFolders {
			s.eachInFolder(name, how, use)
		} else {
			s.fail(name, withInput(name, nil, use))
		}
		if err := s.out.Flush(); err != nil {
			return err
		}
	}
	return nil
}

// eachInFolder follows no link, and passes over the folders of git.
func (s *session) eachInFolder(folder string, how walk, use func(*input) error) {
	var names []string
	root := strings.TrimSuffix(folder, string(filepath.Separator)) + string(filepath.Separator)
	_ = filepath.WalkDir(root, func(name string, d fs.DirEntry, err error) error { // it reports its errors
		s.fail(name, err)
		if err == nil && d.IsDir() && d.Name() == ".git" {
			return fs.SkipDir
		}
		if err == nil && platform.IsFile(d.Type()) && refuseInput([]string{name}, "/dev/stdout") == nil {
			names = append(names, name)
		}
		return nil
	})
	neighbours := sync.OnceValue(func() *detect.Tree { return survey(names) })
	if how == intoFolders {
		neighbours = nil
	}
	// A search opens few files, and needs only the folders of those.
	byFolder := make(map[string]*detect.Tree)
	ahead := s.readAhead(names, how)
	defer ahead.stop()
	for _, name := range names {
		if folder := filepath.Dir(name); how == intoContainers {
			neighbours = func() *detect.Tree {
				if byFolder[folder] == nil {
					byFolder[folder] = survey(slices.DeleteFunc(slices.Clone(names), func(other string) bool { return filepath.Dir(other) != folder }))
				}
				return byFolder[folder]
			}
		}
		early := ahead.next()
		s.fail(name, withInput(name, neighbours, func(in *input) error {
			in.isSurveyed = how == withNeighbours
			early.giveTo(in)
			if how == intoContainers && in.isContainer() {
				s.eachInContainer(name, use)
				return nil
			}
			return use(in)
		}))
		if s.out.Flush() != nil {
			return
		}
	}
}

func survey(names []string) *detect.Tree {
	tree := new(detect.Tree)
	for _, name := range names {
		_ = withInput(name, nil, func(in *input) error { // using it will meet any error too
			start, err := in.start()
			tree.Add(in.key, start.Detect())
			return err
		})
	}
	return tree
}

// withInput opens a file for use. neighbours may be nil.
func withInput(name string, neighbours func() *detect.Tree, use func(*input) error) (err error) {
	file := os.Stdin
	if name != "-" {
		if file, err = os.Open(name); err != nil {
			if holder, _ := splitAtFile(name); holder != "" {
				return withMember(name, use)
			}
			return err
		}
		defer file.Close()
	}
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		return errors.New("it is a folder; name the files in it")
	}
	widenPipe(file)
	if neighbours == nil {
		neighbours = func() *detect.Tree { return new(detect.Tree) }
	}
	return use(&input{name: name, reader: file, file: file, neighbours: neighbours, key: filepath.ToSlash(name)})
}

// progress shows how much of in has been read, until stop is called. It shows
// nothing where results go to the terminal as they come.
func (s *session) progress(in *input, resultsToStdout bool) (stop func()) {
	info, err := in.file.Stat()
	if err != nil || !platform.IsFile(info.Mode()) || resultsToStdout && terminal.Is(os.Stdout) {
		return func() {}
	}
	return s.log.Progress(displayName(in.name), func() (done, total int64) {
		done, _ = in.file.Seek(0, io.SeekCurrent)
		return done, info.Size()
	})
}
