package convert

import (
	"bytes"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A checker looks at the characters of strings whose structure is sound.
type checker struct {
	spec         Spec
	codec        *transcode.Codec // nil if every byte will do
	records      *records         // nil for strings
	text, joined []byte
}

func newChecker(spec Spec) *checker {
	c := &checker{spec: spec}
	if spec.layout != nil {
		c.records = newRecords(&spec.settings)
	}
	if spec.charset != nil {
		if codec := transcode.New(spec.charset, charset.UTF8); !codec.Total() {
			c.codec = codec
		}
	}
	return c
}

// clean reports whether one pass over all the strings of b shows that item
// would find nothing.
func (c *checker) clean(b *batch) bool {
	if len(b.items) == 0 || len(b.data) > bigBatch || c.spec.format.opaque {
		return false
	}
	all := b.join(' ', &c.joined)
	n := len(all)
	if c.codec != nil {
		c.text, n = c.codec.Prefix(c.text[:0], all)
	}
	return n == len(all) && transcode.IndexControl(all) < 0
}

// item reports the problems of item i.
func (c *checker) item(b *batch, i int, report func(*Error)) {
	located := func(err *Error) { report(b.locate(i, err)) }
	if c.records != nil {
		c.checkRecord(b.bytes(i), located)
	} else if !c.spec.format.opaque {
		c.chars(b.bytes(i), located)
	}
}

func (c *checker) chars(s []byte, report func(*Error)) {
	if c.codec != nil {
		var err *Error
		if c.text, err = c.codec.Append(c.text[:0], s); err != nil {
			report(err)
		}
	}
	// Modern formats hold control characters on purpose, and text its layout.
	for at := 0; c.spec.format.Legacy; {
		n := transcode.IndexControl(s[at:])
		if at += n + 1; n < 0 {
			return
		}
		if c.spec.format != textFormat || bytes.IndexByte([]byte("\t\f\x1A"), s[at-1]) < 0 {
			report(fault.Warn(fault.Control, fmt.Sprintf("byte %d of the string is the control character 0x%02X", at, s[at-1])))
			return
		}
	}
}
