package csv

import (
	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/format"
)

var (
	stops  = byteset.New(func(c byte) bool { return transcode.IsControl(c) || c == '"' })
	quoted = byteset.New(func(c byte) bool { return c == ',' || c == ';' || c == '"' })
)

func (e *stringEncoder) EncodeBatch(j *format.Joined) ([]byte, bool) {
	shape := format.RowShape{Middle: string(e.separator), Stops: stops, Instead: [256]string{'\n': "\n", '"': `""`}, Quoted: quoted}
	shape.First[' '], shape.Last[' '] = format.Quotes, format.Quotes
	for _, c := range []byte("'=+-@") { // a formula gets a guard
		shape.First[c] = format.CloserLook
	}
	return j.EncodeRows(&shape, e)
}
