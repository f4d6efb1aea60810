package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/platform"
	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
)

// inputNames returns the files that a command names; "-" is standard input.
func inputNames(c *cli.Context) []string {
	if !c.Args().Present() {
		return []string{"-"}
	}
	return platform.Current.ExpandWildcards(c.Args().Slice())
}

// eachInput calls use for every input, and reports the errors. It goes on
// after one, unless standard output has failed.
func (s *session) eachInput(names []string, use func(name string, in *os.File) error) error {
	if err := refuseInput(names, "/dev/stdout"); err != nil {
		return err
	}
	widenPipe(os.Stdout)
	for _, name := range names {
		s.fail(name, s.withInput(name, use))
		if err := s.out.Flush(); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) withInput(name string, use func(name string, in *os.File) error) (err error) {
	in := os.Stdin
	if name != "-" {
		if in, err = os.Open(name); err != nil {
			return err
		}
		defer in.Close()
	}
	info, err := in.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		return errors.New("it is a folder; name the files in it")
	}
	widenPipe(in)
	return use(name, in)
}

// progress shows how much of in has been read, until stop is called. It shows
// nothing where results go to the terminal as they come.
func (s *session) progress(name string, in *os.File, resultsToStdout bool) (stop func()) {
	info, err := in.Stat()
	if err != nil || !platform.IsFile(info.Mode()) || resultsToStdout && terminal.Is(os.Stdout) {
		return func() {}
	}
	return s.log.Progress(displayName(name), func() (done, total int64) {
		done, _ = in.Seek(0, io.SeekCurrent)
		return done, info.Size()
	})
}

func statName(name string) (fs.FileInfo, error) {
	switch name {
	case "-":
		return os.Stdin.Stat()
	case "/dev/stdout":
		return os.Stdout.Stat()
	}
	return os.Stat(name)
}

// refuseInput returns an error if one of the outputs is one of the inputs,
// under whatever name.
func refuseInput(inputs []string, outputs ...string) error {
	existing := make(map[int64][]string) // by size, to spare a batch most comparisons
	for _, output := range outputs {
		if info, err := statName(output); err == nil && platform.IsFile(info.Mode()) {
			existing[info.Size()] = append(existing[info.Size()], output)
		}
	}
	for _, input := range inputs {
		in, err := statName(input)
		if err != nil {
			continue // reported when it is opened
		}
		for _, output := range existing[in.Size()] {
			if out, err := statName(output); err == nil && os.SameFile(in, out) {
				return fmt.Errorf("%s is the same file as the input %s, and an input is never overwritten; name another output", displayName(output), displayName(input))
			}
		}
	}
	return nil
}

// flushing returns a reader of in that first prints what is waiting, so that
// a person or a program that waits for an answer gets it.
func (s *session) flushing(in io.Reader) io.Reader { return flushingReader{in, s} }

type flushingReader struct {
	in io.Reader
	s  *session
}

func (f flushingReader) Read(p []byte) (int, error) {
	if err := f.s.out.Flush(); err != nil {
		return 0, err
	}
	return f.in.Read(p)
}
