// Package source is the format of a block file as an ordinary source file. Package block/source does the work.
package source

import (
	"errors"
	"io"
	"os"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/problem"
)

// Definition describes the format.
var Definition = &format.Definition{
	Name: "source", Extension: ".fs",
	Summary: "an ordinary source file, made from blocks or a saved Forth; to blocks it is laid out anew",
	Items:   format.OfScreens,
	New:     func() format.Format { return &options{load: all} },
}

const all = -1

type options struct {
	load    int64
	shadows string
}

func (o *options) Options(set *format.OptionSet) {
	set.Number(&o.load, "load", 0, 1<<32, "only what N LOAD would read, in that order")
	set.Text(&o.shadows, "shadows", "half|none|FILE", "where the shadow screens are, if the content misleads")
}

func (*options) ReadBlocks(r io.Reader, shape block.Format) format.Source {
	return format.TextAsBlocks(r, source.MaxSize, shape.BlockSize(), func(text []byte, warn func(*format.Error)) ([]byte, error) {
		return source.ToBlocks(text, shape, func(err error) { warn(fault.From(err)) })
	})
}

// An encoder collects a whole file, since a screen can load any other.
type encoder struct {
	format.InOrder
	*options
	shape block.Format
	data  []byte
}

func (o *options) WriteBlocks(shape block.Format) (format.Encoder, error) {
	return &encoder{options: o, shape: shape}, nil
}

func (e *encoder) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	if len(e.data)+len(it.Text) > source.MaxSize {
		return dst, fault.TooBig("block file").Try("choose a part with blocks:screens=A-B")
	}
	e.data = append(e.data, it.Text...)
	return dst, nil
}

func (e *encoder) Conclude(isWhole bool, warn func(*format.Error)) ([]byte, error) {
	data := e.data
	if e.data = nil; !isWhole {
		return nil, nil
	}
	file := source.FromBlocks(data, e.shape)
	if err := file.Check(); err != nil {
		return nil, fault.From(err).Try("choose a part with blocks:screens=A-B")
	}
	if e.shadows == "half" || e.shadows == "none" {
		file.SetShadowHalf(e.shadows == "half")
	} else if e.shadows != "" { // with none named, the content has told
		shadows, err := readShadows(e.shadows)
		if err != nil {
			return nil, problem.WithHint(err, "shadows is half, none or the name of a block file")
		}
		file.SetShadowFile(source.FromBlocks(shadows[min(int64(len(shadows)), e.shape.Offset):], e.shape))
	}
	report := func(err error) { warn(fault.From(err)) }
	if e.load == all {
		return file.Text(report)
	}
	return file.Load(e.load, report)
}

func readShadows(name string) ([]byte, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, source.MaxSize+1))
	if len(data) > source.MaxSize {
		err = errors.New(name + " is larger than " + fault.SizeLimit(source.MaxSize))
	}
	return data, err
}
