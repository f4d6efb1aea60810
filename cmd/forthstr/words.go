package main

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/migrate"
)

func wordsCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "words",
		Usage:     "list the definitions in Forth source, and in saved systems",
		ArgsUsage: "[PATH...]",
		Description: `Reads block files and text source, in folders, images and archives too. It prints
the place, name, defining word, stack comment and shadow screen of each definition.
Of a saved system it prints the address, name, defining word, vocabulary and value.

Examples:
  forthstr words disk.st
  forthstr words --see DUMP utility.blk
  forthstr words --see HELLO F83.COM
  forthstr words --missing EDITOR.FB
  forthstr words --tags out > tags`,
		Flags: machineFlags(
			&cli.StringFlag{Name: "see", Usage: "print the screen that defines `NAME`, with its shadow beside it, or its definition in a saved system"},
			&cli.BoolFlag{Name: "missing", Usage: "list the words that the source uses and does not define, except those of Forth-2012", DisableDefaultText: true},
			&cli.BoolFlag{Name: "tags", Usage: "print a ctags file, for a migrated folder", DisableDefaultText: true},
			&cli.StringFlag{Name: "shadows", Value: "auto", Usage: "where the shadow screens are, `auto|half|none|FILE`"},
			jsonFlag(),
		),
		Action: s.words,
	}
}

func (s *session) words(c *cli.Context) error {
	machine, err := machineOf(c)
	if err != nil {
		return err
	}
	if c.Bool("tags") && (c.IsSet("see") || c.Bool("json")) {
		return errors.New("--tags takes no --see and no --json")
	}
	if c.Bool("missing") && (c.IsSet("see") || c.Bool("tags")) {
		return errors.New("--missing takes no --see and no --tags")
	}
	needsSource := c.Bool("missing") || c.Bool("tags")
	var saved []savedWord
	names, asked := inputNames(c), c.String("shadows")
	collectLess()
	var programs []collection.Program
	opts := collection.Options{Machine: machine, Unpack: true, WillDetect: everyFile}
	err = s.eachInput(names, walk{Options: opts, takesFolders: true}, func(in *input) error {
		if filepath.Base(in.Name) == migrate.ManifestName {
			return nil
		}
		p, err := in.ReadProgram()
		switch isNamed := slices.Contains(names, in.Name); {
		case err != nil:
			return err
		case p.File != nil && (isNamed || p.IsProgram()):
			programs = append(programs, p)
		case p.File != nil:
			s.passedOver["text or blocks that do not look like Forth source; name one to read it all the same"]++
		case needsSource && isNamed:
			s.reject(in.Name, "it is neither a block file nor a text")
		case needsSource:
			s.passedOver["neither blocks nor text"]++
		default:
			words, err := s.savedWords(c, in, isNamed)
			saved = append(saved, words...)
			return err
		}
		return nil
	})
	if err != nil {
		return err
	}
	if programs, err = collection.SetShadows(programs, asked, opts); err != nil {
		return err
	}
	var files []*source.File
	for _, p := range programs {
		files = append(files, p.File)
	}
	definers := source.NewDefiners(files...)
	if c.Bool("missing") {
		for _, p := range programs {
			if use, ok := p.TwoByteCell(definers); ok {
				place := word{p, source.Definition{Screen: use.Screen, Line: use.Line}}.place()
				s.warnIf(place, use.Name+" takes a cell for 16 bits, which it is not in a Forth of today; forthstr run has such cells")
			}
		}
		return s.printMissing(programs, source.Missing(definers, files...), c.Bool("json"))
	}
	var words []word
	for _, p := range programs {
		for _, d := range p.Definitions(definers) {
			if !c.IsSet("see") || strings.EqualFold(d.Name, c.String("see")) {
				words = append(words, word{p, d})
			}
		}
	}
	switch {
	case c.IsSet("see") && len(words)+len(saved) == 0:
		s.reject("", "no definition of "+c.String("see")+" is found")
	case c.Bool("json"):
		err = s.printWordsAsJSON(words)
	case c.IsSet("see"):
		s.see(words)
	case c.Bool("tags"):
		s.printTags(words)
	default:
		s.printWords(words)
	}
	return cmp.Or(err, s.printSaved(saved, c.IsSet("see"), c.Bool("json")))
}
