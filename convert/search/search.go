// Package search gives the decoded text of any legacy file, a line or a string at a time and with
// its place, so that it can be searched with nothing written to disk.
package search

import (
	"bytes"
	"cmp"
	"io"
	"iter"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/stream/seq"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/convert/scan"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Line is a line, a string, or the values of a record with commas between them.
type Line struct {
	Text   []byte // in UTF-8
	Screen int64  // -1 outside screens
	Number int64  // from 1, in its screen or else in the file
	Offset int64  // of a string or a record, and -1 for a line
	Word   string // in a saved Forth, the one that holds the string
}

func (l Line) clone() Line {
	l.Text = bytes.Clone(l.Text)
	return l
}

// File yields the lines of an open file in its likeliest reading, however sure that is, and then the
// strings in the bytes that this reading leaves out. Of a file with no known format it yields the strings.
func File(f *collection.File) iter.Seq2[Line, error] {
	return seq.Copies(likeliestLines(f), Line.clone)
}

func likeliestLines(f *collection.File) iter.Seq2[Line, error] {
	found, err := f.Detect()
	if err != nil {
		return failure(err)
	}
	if found.Known {
		return withLeftOut(f, found.Best())
	}
	if start, _ := f.Start(); textin.IsUTF16(start.Data) { // it has been read
		text, _ := textin.UTF8(f.Reader)
		spec, _ := convert.ParseSpec("text:charset=utf-8")
		return linesOf(text, spec)
	}
	return stringsOf(f.Reader, charsetOfStrings(f, found, f.NearCharset))
}

// charsetOfStrings is for a file of no known format. It asks near only if the file does not tell.
func charsetOfStrings(f *collection.File, found detect.Result, near func() *charset.Charset) *charset.Charset {
	start, _ := f.Start() // it has been read
	if c := cmp.Or(f.Machine().Charset, found.Machine()); c != nil {
		return c
	}
	if c := scan.CharsetOf(start.Data); c != nil {
		return c
	}
	return cmp.Or(near(), charset.CP437)
}

// FileAs is [File] for a file whose spec is known. Where that names no charset, the file is read as on MS-DOS.
func FileAs(f *collection.File, spec convert.Spec) iter.Seq2[Line, error] {
	return seq.Copies(linesAs(f, spec), Line.clone)
}

func linesAs(f *collection.File, spec convert.Spec) iter.Seq2[Line, error] {
	spec, err := f.Attach(onMachine(f, spec))
	if err != nil {
		return failure(err)
	}
	return linesOf(f.Reader, spec)
}

func onMachine(f *collection.File, spec convert.Spec) convert.Spec {
	return spec.On(f.Machine()).On(convert.DOS)
}

func failure(err error) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) { yield(Line{}, err) }
}

// Lines yields the lines of r, which has the given spec, a region at a time. It goes on after bad data,
// and so any error that it yields is the last.
func Lines(r io.Reader, spec convert.Spec) iter.Seq2[Line, error] {
	return seq.Copies(linesOf(r, spec), Line.clone)
}

func linesOf(r io.Reader, spec convert.Spec) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		goesOn := true
		visit := func(l Line) bool {
			goesOn = goesOn && yield(l, nil)
			return goesOn
		}
		err := convert.EachRegion(r, spec, func(region convert.Region, r io.Reader) error {
			if region.Spec.Format().Items == convert.Records {
				return readRecords(r, region.Spec, visit)
			}
			return readStrings(r, region.Spec, nil, visit)
		})
		if err != nil && goesOn {
			yield(Line{}, err)
		}
	}
}

// isFailure is also true of data that is not where its spec says, since none of it is searched.
func isFailure(err error, spec convert.Spec) bool {
	bad, isData := err.(*convert.Error)
	return !isData || (bad.Number == 0 && spec.IsAddressed())
}

// readStrings asks nextWanted, unless that is nil, for the first offset from a given one on at which a line may be of interest.
func readStrings(r io.Reader, spec convert.Spec, nextWanted func(from int64) int64, visit func(Line) bool) error {
	reader, err := convert.NewReader(r, spec)
	if err != nil {
		return err
	}
	defer reader.Close()
	shape, isBlocks := spec.BlockFormat()
	rows, isLines := int64(shape.Rows), spec.Format().Items == convert.Lines
	var screens []byte // the text of a migrated block file
	for s, err := range seq.UntilEOF(reader.Read) {
		if err != nil && isFailure(err, spec) {
			return err
		}
		l := Line{Text: s.Text, Screen: -1, Number: s.Number, Offset: -1}
		isInScreens := screens != nil || (s.Number == 1 && block.IsScreens(s.Text))
		switch {
		case isBlocks:
			l.Screen, l.Number = shape.First+(s.Number-1)/rows, (s.Number-1)%rows+1
			l.Text = bytes.TrimRight(l.Text, "\x00\x1A ")
		case isLines && len(screens) < source.MaxSize && isInScreens:
			screens = append(append(screens, s.Text...), '\n')
			continue
		case isLines && screens != nil && !visitScreens(screens, visit):
			return nil
		case isLines:
			screens = nil
		default:
			l.Offset = s.Offset
		}
		if !visit(l) {
			return nil
		}
		if nextWanted != nil {
			reader.SkipTo(nextWanted(s.Offset + int64(len(s.Raw))))
		}
	}
	visitScreens(screens, visit)
	return nil
}

func visitScreens(text []byte, visit func(Line) bool) bool {
	if text == nil {
		return true
	}
	for _, s := range source.FromText(text).Screens {
		for i, line := range s.Lines() {
			if !visit(Line{[]byte(line), s.Number, int64(i + 1), -1, ""}) {
				return false
			}
		}
	}
	return true
}

func readRecords(r io.Reader, spec convert.Spec, visit func(Line) bool) error {
	reader, err := convert.NewRecordReader(r, spec)
	if err != nil {
		return err
	}
	defer reader.Close()
	var text []byte
	for row, err := range seq.UntilEOF(reader.Read) {
		if err != nil && isFailure(err, spec) {
			return err
		}
		text = text[:0]
		for _, v := range row.Values {
			if v.Field.Type == record.Bytes {
				continue
			}
			text = append(append(text, v.String()...), ',')
		}
		if len(text) > 0 && !visit(Line{text[:len(text)-1], -1, row.Number, row.Offset, ""}) {
			break
		}
	}
	return nil
}
