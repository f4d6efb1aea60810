// Package screens is the modern form of a block file. Package block specifies it.
package screens

import (
	"bufio"
	"cmp"
	"errors"
	"io"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "screens", Extension: ".txt",
	Summary:   "a block file as text to edit, which converts back to the same bytes",
	Items:     format.OfScreens,
	New:       func() format.Format { return options{} },
	Recognise: block.IsScreens,
}

type options struct{}

func (options) Options(*format.OptionSet) {}

func (options) ReadBlocks(r io.Reader, shape block.Format) format.Source {
	return newSource(r, shape, false)
}

// ReadToValidate takes any character if no machine is named. Any charset will
// then do to count the columns.
func (options) ReadToValidate(r io.Reader, env format.Env) format.Source {
	const enough = 64 << 10
	buffered := bufio.NewReaderSize(r, enough)
	head, _ := buffered.Peek(enough) // reading meets any error again
	shape := block.FormatOf(head)
	shape.Charset = cmp.Or(env.Machine, charset.CP437)
	return newSource(buffered, shape, env.Machine == nil)
}

func newSource(r io.Reader, shape block.Format, anyCharacter bool) format.Source {
	screens, shapeErr := block.NewReader(r, shape)
	read := watch{shape: shape}
	readScreen := func(b *format.Batch) error {
		if shapeErr != nil {
			return shapeErr
		}
		data, err := screens.Read()
		if err == io.EOF {
			if moved := read.warning(screens.Inserted()); moved != nil {
				b.Remark(moved)
			}
		}
		bad, isData := errors.AsType[*format.Error](err)
		if err != nil && !isData {
			return err
		}
		if isData && anyCharacter && bad.Code == fault.Charset {
			bad = nil
		}
		read.add(data)
		start := len(b.Data)
		b.Data = append(b.Data, data...)
		b.Add(start, 0, format.Place{}, bad) // the error has its own position
		return nil
	}
	return &format.RowSource{ReadRow: readScreen, Buffered: func() bool { return true }, Naming: format.Naming{Unnumbered: true}}
}

type encoder struct {
	screens *block.Encoder
	shape   block.Format
}

func (options) WriteBlocks(shape block.Format) (format.Encoder, error) {
	screens, err := block.NewEncoder(shape)
	return &encoder{screens, shape}, err
}

func (e *encoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	number := e.shape.First + (it.Offset-e.shape.Offset)/int64(e.shape.BlockSize())
	dst, err := e.screens.AppendScreen(dst, number, it.Text)
	return dst, fault.From(err)
}
