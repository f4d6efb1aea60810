package main

import (
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/platform"
	"github.com/forthstr/forthstr/convert/collection"
)

// inputNames returns the files that a command names; "-" is standard input.
func inputNames(c *cli.Context) []string {
	if !c.Args().Present() {
		return []string{"-"}
	}
	return platform.Current.ExpandWildcards(c.Args().Slice())
}

func statName(name string) (fs.FileInfo, error) {
	switch name {
	case "-":
		return os.Stdin.Stat()
	case "/dev/stdout":
		return os.Stdout.Stat()
	}
	info, err := os.Stat(name)
	if err == nil {
		return info, nil
	}
	if holder, _ := collection.Split(name); holder != "" {
		return os.Stat(holder) // a file in a container is part of that
	}
	return nil, err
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
