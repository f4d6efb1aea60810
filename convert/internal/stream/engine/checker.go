package engine

import (
	"fmt"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// A checker looks at the characters of items whose structure is intact.
type checker struct {
	in          *format.Instance
	holdsString bool
	table       format.Table     // nil unless the items are records
	codec       *transcode.Codec // nil if every byte will do
	text        []byte
}

func newChecker(in *format.Instance) *checker {
	c := &checker{in: in, holdsString: is[format.Strings](in.Format)}
	if tabular, ok := in.Format.(format.Tabular); ok {
		c.table = tabular.Table(in.Env)
	}
	if in.Env.Charset != nil {
		if codec := in.Decoder(); !codec.Total() {
			c.codec = codec
		}
	}
	return c
}

// isClean reports whether one pass over all the strings of b shows that checkItem
// would find nothing.
func (c *checker) isClean(b *format.Batch) bool {
	if len(b.Items) == 0 || len(b.Data) > format.BigBatch || !c.holdsString {
		return false
	}
	if b.HasNoControls && c.codec == nil {
		return true
	}
	all := b.Join(' ')
	n := len(all)
	if c.codec != nil {
		c.text, n = c.codec.Prefix(c.text[:0], all)
	}
	return n == len(all) && (b.HasNoControls || transcode.Controls.Count(all) == 0)
}

// checkItem reports the problems of item i.
func (c *checker) checkItem(b *format.Batch, i int, report func(*format.Error)) {
	located := func(err *format.Error) { report(b.Locate(i, err)) }
	if c.table != nil {
		c.table.Check(b.Bytes(i), located, func(name string, text []byte) {
			c.checkText(text, func(err *format.Error) { located(err.Within("field " + name)) })
		})
	} else if c.holdsString {
		c.checkText(b.Bytes(i), located)
	}
}

func (c *checker) checkText(s []byte, report func(*format.Error)) {
	if c.codec != nil {
		var err *format.Error
		c.text, err = c.codec.Append(c.text[:0], s)
		if err != nil {
			report(err)
		}
	}
	if !c.in.Legacy || c.in.Glyphs {
		return // such formats hold control characters on purpose
	}
	for at := 0; ; at++ {
		n := transcode.IndexControl(s[at:])
		if n < 0 {
			return
		}
		at += n
		r, _ := transcode.OrCommon(c.in.Env.Charset).DecodeByte(s[at])
		isGlyph := r != rune(s[at])
		if !isGlyph && strings.IndexByte(c.in.Controls, s[at]) < 0 {
			report(fault.Warn(fault.Control, fmt.Sprintf("byte %d of the string is the control character 0x%02X", at+1, s[at])))
			return
		}
	}
}
