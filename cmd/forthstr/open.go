package main

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/platform"
	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert/detect"
)

// This file is the one way to open an input.

// An input is a file that is open for reading.
type input struct {
	name   string
	reader io.Reader
	file   *os.File // nil if it is no file of this system

	// settle lets the other files of its folder speak for its charset.
	settle func(detect.Result) detect.Result
	head   *detect.Start
}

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
	var tree detect.Tree
	for i := 0; how >= withNeighbours && i < len(names); i++ {
		_ = withInput(names[i], nil, func(in *input) error { // use will meet any error too
			start, err := in.start()
			tree.Add(filepath.ToSlash(in.name), start.Detect())
			return err
		})
	}
	for _, name := range names {
		s.fail(name, withInput(name, &tree, func(in *input) error {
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

func withInput(name string, tree *detect.Tree, use func(*input) error) (err error) {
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
	tree = cmp.Or(tree, new(detect.Tree))
	settle := func(r detect.Result) detect.Result { return tree.Settle(filepath.ToSlash(name), r) }
	return use(&input{name: name, reader: file, file: file, settle: settle})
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
