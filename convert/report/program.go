package report

import (
	"bytes"
	"io"
	"path"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/dictionary"
	"github.com/forthstr/forthstr/convert/internal/chars/textin"
)

// This file reads the programs of a pile, and finds what they define.

const (
	// The files of a group are in memory at once, and learn defining words from one another.
	groupFiles, groupBytes = 200, 8 << 20
	// maxScreens and maxSourceLines are how much of a program is shown with links.
	maxScreens, maxSourceLines = 2000, 20_000
	// maxText is how many bytes of a text are read.
	maxText = 16 << 20
)

// A definition is a word that a file defines. Its index in those of the file gives its anchor.
type definition struct {
	name, definer string
	part          int // the index of its region
	place         place
	vocabulary    string // in a saved system
	isHeaderless  bool   // it has only a label there
}

// A place is a line of a screen, or of a text.
type place struct {
	screen int64
	line   int
}

func placeOf(s *source.Screen, line int) place {
	if isLineOfText := s.Number < 0; isLineOfText {
		return place{-1, s.FileLine}
	}
	return place{s.Number, line}
}

// groups returns the files of each folder, in several parts if they are many.
func (p *pile) groups() (groups [][]*file) {
	for _, d := range p.folders {
		start, size := 0, int64(0)
		for i, f := range d.files {
			size += min(f.Size, groupBytes)
			if i+1-start == groupFiles || size >= groupBytes || i+1 == len(d.files) {
				groups, start, size = append(groups, d.files[start:i+1]), i+1, 0
			}
		}
	}
	return groups
}

// A part is a file, or one of its regions.
type part struct {
	convert.Region
	data    []byte       // of the whole file; nil for a text
	text    []byte       // of its output, for a text
	program *source.File // nil unless it is blocks or lines
}

// partsOf returns nil for a file that is not converted.
func (p *pile) partsOf(f *file) (parts []part, err error) {
	if !f.isConverted() {
		return nil, nil
	}
	if isText(f.Spec) {
		text, err := p.readText(f.Output)
		whole := part{Region: convert.Region{Spec: f.Spec}, text: text}
		if f.Spec.Format().Items == convert.Lines {
			whole.program = source.FromText(firstLines(text, maxSourceLines))
		}
		return []part{whole}, err
	}
	data, spec, err := p.migration.Read(f.Migrated)
	if err != nil {
		return nil, err
	}
	regions, err := regionsOf(spec)
	for _, region := range regions {
		parts = append(parts, part{Region: region, data: data, program: screensOf(data, region.Spec)})
	}
	return parts, err
}

// regionsOf returns those of spec, or else one with no name.
func regionsOf(spec convert.Spec) ([]convert.Region, error) {
	regions, err := spec.Regions()
	if regions == nil {
		regions = []convert.Region{{Spec: spec}}
	}
	return regions, err
}

func firstLines(text []byte, most int) []byte {
	end := 0
	for line := range bytes.Lines(text) {
		if most--; most < 0 {
			break
		}
		end += len(line)
	}
	return text[:end]
}

// isText reports whether the output of a spec says all that a page shows.
func isText(spec convert.Spec) bool {
	_, isBlocks := spec.BlockFormat()
	items := spec.Format().Items
	return (items == convert.Lines && !isBlocks) || items == convert.Paragraphs
}

// readText returns the start of an output in UTF-8, as an editor may have saved it.
func (p *pile) readText(output string) ([]byte, error) {
	saved, err := p.migration.ReadOutput(output, maxText)
	decoded, _ := textin.UTF8(bytes.NewReader(saved))
	text, _ := io.ReadAll(decoded) // what can be decoded will do
	return bytes.ToValidUTF8(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\uFFFD")), err
}

// screensOf returns nil unless spec is of blocks.
func screensOf(data []byte, spec convert.Spec) *source.File {
	shape, isBlocks := spec.BlockFormat()
	if !isBlocks {
		return nil
	}
	data = data[min(shape.Offset, int64(len(data))):]
	if shape.Count > 0 {
		data = data[:min(shape.Count*int64(shape.BlockSize()), int64(len(data)))]
	}
	return source.FromBlocks(data, shape)
}

// shadowsOf returns Pygmy's file of shadows beside f, or nil.
func (p *pile) shadowsOf(f *file) *source.File {
	name := strings.TrimSuffix(f.Path, path.Ext(f.Path))
	for _, other := range []*file{p.byPath[name+".dow"], p.byPath[name+".DOW"]} {
		if other == nil || other == f {
			continue
		}
		if parts, _ := p.partsOf(other); len(parts) == 1 && parts[0].data != nil { // its own page tells of an error
			return parts[0].program
		}
	}
	return nil
}

// systemOf returns nil unless f is a saved Forth.
func (p *pile) systemOf(f *file) (*dictionary.System, error) {
	if f.Listing == "" {
		return nil, nil
	}
	data, _, err := p.migration.Read(f.Migrated)
	if err != nil {
		return nil, err
	}
	return dictionary.Read(data, nil)
}

// findWords gives each file of a group its definitions. An error shows again when its page is written.
func (p *pile) findWords(group []*file) {
	type program struct {
		file *file
		part int
	}
	var sources []*source.File
	var programs []program
	for _, f := range group {
		if system, _ := p.systemOf(f); system != nil {
			for _, w := range system.Words {
				f.definitions = append(f.definitions, definition{name: w.Name, definer: w.Definer, vocabulary: w.Vocabulary, isHeaderless: !w.HasHeader})
			}
		}
		parts, _ := p.partsOf(f)
		for i, part := range parts {
			if part.program != nil && part.program.Check() == nil && part.program.IsProgram() {
				f.programs, sources, programs = append(f.programs, i), append(sources, part.program), append(programs, program{f, i})
			}
		}
	}
	definers := source.NewDefiners(sources...)
	for i, s := range sources {
		f := programs[i].file
		for _, d := range s.Definitions(definers) {
			if isShown := d.Screen.Number-s.Screens[0].Number < maxScreens; isShown {
				f.definitions = append(f.definitions, definition{name: d.Name, definer: d.Definer, part: programs[i].part, place: placeOf(d.Screen, d.Line)})
			}
		}
	}
}
