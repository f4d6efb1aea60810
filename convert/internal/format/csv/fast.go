package csv

import (
	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/format"
)

var (
	special = byteset.New(func(c byte) bool { return (transcode.IsControl(c) && c != '\n') || c == '"' })
	quoted  = byteset.New(func(c byte) bool { return c == ',' || c == ';' })
)

func (e *stringEncoder) EncodeBatch(j *format.Joined) ([]byte, bool) {
	shape := format.RowShape{Middle: string(e.separator), End: "\n", Special: special, Escape: '"', Quoted: quoted}
	shape.Escaped['"'] = '"'
	shape.First[' '], shape.Last[' '] = format.Quotes, format.Quotes
	for _, c := range []byte("'=+-@") { // a formula gets a guard
		shape.First[c] = format.CloserLook
	}
	return j.EncodeRows(&shape, e)
}
