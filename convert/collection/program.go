package collection

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/dictionary"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// maxSourceLines bounds the memory, since each line of a text is kept apart.
const maxSourceLines = 200_000

// A Program is a file of Forth source.
type Program struct {
	Name string
	*source.File
	HasLines bool // it is a text of this system, which an editor can open as it is
}

// ReadProgram reads f as source. The result has no File if f is neither blocks nor text.
func (f *File) ReadProgram() (p Program, err error) {
	r, err := f.Detect()
	if err != nil {
		return p, err
	}
	screens, spec, err := ScreensOf(f.Reader, r.Best().On(f.Machine()))
	shape, isBlocks := spec.BlockFormat()
	if err != nil || spec.Format().Items != convert.Lines {
		return p, err
	}
	data, err := io.ReadAll(io.LimitReader(screens, source.MaxSize+1))
	if err != nil {
		return p, err
	}
	if len(data) > source.MaxSize {
		return p, errors.New("it is not read; it is larger than " + fault.SizeLimit(source.MaxSize) + " for source")
	}
	p.Name, p.HasLines = f.Name, f.System != nil && f.System != os.Stdin && !isBlocks
	if isBlocks {
		p.File = source.FromBlocks(data, shape)
		return p, p.Check()
	}
	reader, err := convert.NewReader(bytes.NewReader(data), spec)
	if err != nil {
		return p, err
	}
	var text []byte
	for line := range reader.All() { // what cannot be decoded is replaced
		if text = append(append(text, line.Text...), '\n'); line.Number > maxSourceLines {
			return p, fmt.Errorf("it is not read; source has a limit of %d lines", maxSourceLines)
		}
	}
	p.File = source.FromText(text)
	return p, p.Check()
}

// ScreensOf returns a file that has regions as a block file, in which each screen keeps its number, and all else is
// blank. It returns r and spec as they are unless some region is blocks.
func ScreensOf(r io.Reader, spec convert.Spec) (io.Reader, convert.Spec, error) {
	regions, _ := spec.Regions() // using spec tells of any error
	var shapes []block.Format
	for _, region := range regions {
		if shape, ok := region.Spec.BlockFormat(); ok && shape.Offset == shape.First*int64(block.Format{}.BlockSize()) {
			shapes = append(shapes, shape)
		}
	}
	if len(shapes) == 0 || len(regions) == 1 {
		return r, spec, nil
	}
	data, err := io.ReadAll(io.LimitReader(r, source.MaxSize+1))
	screens := bytes.Repeat([]byte{' '}, len(data))
	for _, shape := range shapes {
		own := data[min(shape.Offset, int64(len(data))):]
		if shape.Count > 0 {
			own = own[:min(shape.Count*int64(shape.BlockSize()), int64(len(own)))]
		}
		copy(screens[min(shape.Offset, int64(len(data))):], own)
	}
	blocks, _ := convert.ParseSpec("blocks") // that is a format
	return bytes.NewReader(screens), blocks.On(convert.Machine{Charset: shapes[0].Charset}), err
}

// ShadowFileOf returns the name of Pygmy's file of shadows beside a file, or "". Both may have
// been migrated.
func ShadowFileOf(name string) string {
	stem := strings.TrimSuffix(name, ".txt")
	if strings.EqualFold(filepath.Ext(stem), ".dow") {
		return ""
	}
	for _, extension := range []string{".dow", ".DOW"} {
		other := strings.TrimSuffix(stem, filepath.Ext(stem)) + extension + name[len(stem):]
		if f, err := Open(other, Options{}); err == nil {
			f.Close()
			return other
		}
	}
	return ""
}

// SetShadows gives the programs their shadow screens, and returns them without the files of shadows.
// The place is "auto", "half", "none" or the name of a file.
func SetShadows(programs []Program, place string, opts Options) ([]Program, error) {
	isShadows := make(map[string]bool)
	for _, p := range programs {
		name, hasScreens := "", len(p.Screens) > 0 && p.Screens[0].Number >= 0
		switch {
		case place == "half" || place == "none":
			p.SetShadowHalf(place == "half")
		case place != "auto":
			name = place
		case hasScreens:
			name = ShadowFileOf(p.Name)
		}
		if name == "" {
			continue
		}
		shadows, err := readShadows(name, opts)
		if err != nil {
			return nil, fmt.Errorf("the shadows of %s: %w", p.Name, err)
		}
		p.SetShadowFile(shadows)
		isShadows[strings.ToLower(name)] = true
	}
	return slices.DeleteFunc(programs, func(p Program) bool { return isShadows[strings.ToLower(p.Name)] }), nil
}

// readShadows takes a file for blocks unless it is text, since prose is not always detected.
func readShadows(name string, opts Options) (*source.File, error) {
	f, err := Open(name, opts)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if p, err := f.ReadProgram(); p.File != nil || err != nil {
		return p.File, err
	}
	start, err := f.Start()
	return source.FromBlocks(start.Data, block.Format{Charset: cmp.Or(opts.Machine.Charset, charset.CP437)}), err
}

// ReadSystem reads f as a saved Forth. For any other file the error wraps [dictionary.ErrNoDictionary].
func (f *File) ReadSystem() (*dictionary.System, error) {
	start, err := f.Start()
	if err != nil {
		return nil, err
	}
	return dictionary.Read(start.Data, f.Machine().Charset)
}
