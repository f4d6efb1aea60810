package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/migrate"
)

func wordsCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "words",
		Usage:     "list the definitions in Forth source",
		ArgsUsage: "[PATH...]",
		Description: `Reads block files and text source, in folders, images and archives too. It prints
the place, name, defining word, stack comment and shadow screen of each definition.

Examples:
  forthstr words disk.st
  forthstr words --see DUMP utility.blk
  forthstr words --tags out > tags`,
		Flags: machineFlags(
			&cli.StringFlag{Name: "see", Usage: "print the screen that defines `NAME`, with its shadow beside it"},
			&cli.BoolFlag{Name: "tags", Usage: "print a ctags file, for a migrated folder", DisableDefaultText: true},
			&cli.StringFlag{Name: "shadows", Value: "auto", Usage: "where the shadow screens are, `auto|half|none|FILE`"},
			jsonFlag(),
		),
		Action: s.words,
	}
}

// maxSourceLines bounds the memory, since each line of a text is kept apart.
const maxSourceLines = 200_000

// A program is a file of source.
type program struct {
	name string
	*source.File
	hasLines bool // an editor can open it as it is
}

func (s *session) words(c *cli.Context) error {
	machine, err := machineOf(c)
	if err != nil {
		return err
	}
	if c.Bool("tags") && (c.IsSet("see") || c.Bool("json")) {
		return errors.New("--tags takes no --see and no --json")
	}
	names, asked := inputNames(c), c.String("shadows")
	collectLess()
	var programs []program
	err = s.eachInput(names, intoContainers, func(in *input) error {
		p, err := readProgram(in, machine)
		if p.File != nil {
			err = p.Check()
		}
		switch isNamed := slices.Contains(names, in.name); {
		case err != nil:
		case p.File != nil && (isNamed || p.IsProgram()):
			programs = append(programs, p)
		case isNamed:
			s.reject(in.name, "it is neither a block file nor a text")
		}
		return err
	})
	if err != nil {
		return err
	}
	if programs, err = setShadows(programs, asked, machine); err != nil {
		return err
	}
	var files []*source.File
	for _, p := range programs {
		files = append(files, p.File)
	}
	definers := source.NewDefiners(files...)
	var words []word
	for _, p := range programs {
		for _, d := range p.Definitions(definers) {
			if !c.IsSet("see") || strings.EqualFold(d.Name, c.String("see")) {
				words = append(words, word{p, d})
			}
		}
	}
	switch {
	case c.IsSet("see") && len(words) == 0:
		s.reject("", "no definition of "+c.String("see")+" is found")
	case c.Bool("json"):
		return s.printWordsAsJSON(words)
	case c.IsSet("see"):
		s.see(words)
	case c.Bool("tags"):
		s.printTags(words)
	default:
		s.printWords(words)
	}
	return nil
}

// readProgram returns no File for an input that is neither blocks nor text.
func readProgram(in *input, machine convert.Machine) (p program, err error) {
	start, err := in.start()
	if err != nil || filepath.Base(in.name) == migrate.ManifestName {
		return p, err
	}
	r := in.settleOn(start.Detect(), machine)
	spec := r.Best().On(machine)
	shape, isBlocks := spec.BlockFormat()
	if !r.Known || !isBlocks && spec.Format().Unit != "line" {
		return p, nil
	}
	data, err := io.ReadAll(io.LimitReader(in.reader, source.MaxSize+1))
	if err != nil || len(data) > source.MaxSize {
		return p, errors.Join(err, errors.New("it is not read whole; source has a limit of 16 MiB"))
	}
	p.name, p.hasLines = in.name, in.file != nil && in.name != "-" && !isBlocks
	if isBlocks {
		p.File = source.FromBlocks(data, shape)
		return p, nil
	}
	var text bytes.Buffer
	reader, err := convert.NewReader(bytes.NewReader(data), spec)
	if err != nil {
		return p, err
	}
	for line := range reader.All() { // what cannot be decoded is replaced
		text.Write(append(line.Text, '\n'))
	}
	if bytes.Count(text.Bytes(), []byte("\n")) > maxSourceLines {
		return p, fmt.Errorf("it is not read; source has a limit of %d lines", maxSourceLines)
	}
	p.File = source.FromText(text.Bytes())
	return p, nil
}

// shadowFileOf returns the name of Pygmy's file of shadows beside a file, or "". Both may have
// been migrated.
func shadowFileOf(name string) string {
	stem := strings.TrimSuffix(name, ".txt")
	if strings.EqualFold(filepath.Ext(stem), ".dow") {
		return ""
	}
	suffix := name[len(stem):]
	for _, extension := range []string{".dow", ".DOW"} {
		other := strings.TrimSuffix(stem, filepath.Ext(stem)) + extension + suffix
		if withInput(other, nil, func(*input) error { return nil }) == nil {
			return other
		}
	}
	return ""
}

// setShadows follows --shadows, and returns the programs without the files of shadows.
func setShadows(programs []program, asked string, machine convert.Machine) ([]program, error) {
	isShadows := make(map[string]bool)
	for _, p := range programs {
		name := asked
		if asked == "half" || asked == "none" {
			p.SetShadowHalf(asked == "half")
			continue
		} else if asked == "auto" && len(p.Screens) > 0 && p.Screens[0].Number >= 0 {
			name = shadowFileOf(p.name)
		}
		if name == "" || name == "auto" {
			continue
		}
		err := withInput(name, nil, func(in *input) error {
			shadows, err := readShadows(in, machine)
			if err == nil {
				p.SetShadowFile(shadows)
			}
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("the shadows of %s: %w", p.name, err)
		}
		isShadows[strings.ToLower(name)] = true
	}
	return slices.DeleteFunc(programs, func(p program) bool { return isShadows[strings.ToLower(p.name)] }), nil
}

// readShadows takes a file for blocks unless it is text, since prose is not always detected.
func readShadows(in *input, machine convert.Machine) (*source.File, error) {
	p, err := readProgram(in, machine)
	if p.File != nil || err != nil {
		return p.File, err
	}
	blocks, _ := convert.ParseSpec("blocks")
	shape, _ := blocks.On(machine).On(convert.DOS).BlockFormat()
	return source.FromBlocks(in.head.Data, shape), nil
}
