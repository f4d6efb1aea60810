package convert

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/xchar/charset"
)

var _ = register(&Format{
	Name: "screens", Extension: ".txt", rank: 14, opaque: true,
	Summary: "a block file as text to edit, which converts back to the same bytes",
	// This is for Validate. With no machine any charset will do to count columns.
	open: func(r io.Reader, o *settings) source {
		return openScreens(r, block.Format{Charset: cmp.Or(o.machine, charset.CP437)}, o.machine == nil)
	},
	link: func(from, to *Spec) (*route, error) {
		switch {
		case from.format == blocksFormat:
			return blocksToScreens(from)
		case to.format == blocksFormat:
			open := func(r io.Reader) source { return openScreens(r, to.blockFormat(), false) }
			return &route{open: open, sink: sink{put: putAsIs}, whole: true}, nil
		}
		return nil, fmt.Errorf("%s does not convert to %s; screens convert only to and from blocks", from.format.Name, to.format.Name)
	},
})

func blocksToScreens(from *Spec) (*route, error) {
	encoder, err := block.NewEncoder(from.blockFormat())
	size := from.cols * from.rows
	return &route{
		open:  func(r io.Reader) source { return openWholeBlocks(r, size) },
		whole: true,
		sink: sink{put: func(dst, s []byte, offset int64, _ bool) ([]byte, *Error) {
			dst, err := encoder.AppendScreen(dst, offset/size, s)
			return dst, dataError(err)
		}},
	}, err
}

func openScreens(r io.Reader, f block.Format, anyCharacter bool) source {
	screens, err := block.NewReader(r, f)
	return &puller{unit: unnumbered, buffered: func() bool { return true }, pull: func(b *batch) error {
		if err != nil {
			return err
		}
		data, err := screens.Read()
		flaw, isData := errors.AsType[*Error](err)
		if err != nil && !isData {
			return err
		}
		var at place
		if isData {
			if at = (place{flaw.Offset, flaw.Line}); anyCharacter && flaw.Code == ErrCharset {
				flaw = nil
			}
		}
		start := len(b.data)
		b.data = append(b.data, data...)
		b.add(start, 0, at, flaw)
		return nil
	}}
}
