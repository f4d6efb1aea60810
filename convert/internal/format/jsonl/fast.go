package jsonl

import (
	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/format"
)

var rowShape = format.RowShape{
	Start: `{"offset":`, Middle: `,"text":`,
	Stops:   byteset.New(func(c byte) bool { return transcode.IsControl(c) || c == '"' || c == '\\' }),
	Instead: [256]string{'\n': "}\n", '"': `\"`, '\\': `\\`, '\t': `\t`, '\r': `\r`},
}

func (e stringEncoder) EncodeBatch(j *format.Joined) ([]byte, bool) {
	return j.EncodeRows(&rowShape, e)
}
