package jsonl

import (
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/format"
)

var rowShape = format.RowShape{
	Start: `{"offset":`, Middle: `,"text":`, End: "}\n", Escape: '\\',
	Escaped: [256]byte{'"': '"', '\\': '\\', '\t': 't', '\r': 'r'},
	First:   [256]format.Need(slices.Repeat([]format.Need{format.Quotes}, 256)),
	Special: byteset.New(func(c byte) bool { return (transcode.IsControl(c) && c != '\n') || c == '"' || c == '\\' }),
}

func (e stringEncoder) EncodeBatch(j *format.Joined) ([]byte, bool) {
	return j.EncodeRows(&rowShape, e)
}
