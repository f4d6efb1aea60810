// Package kept converts one file, checks that it converts back, and rebuilds it after its text is edited.
//
// The plain form of a file is what its text gives when it is converted back. The kept bytes are the difference
// between that and the original: a header, leftovers in padding, other line ends. After an edit, each unit (a
// string, line or screen) is matched with its old self, and gets that one's kept bytes. Tables, and anything that
// must not move, are edited by package store.
package kept

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// These limits are variables so that tests can lower them.
var (
	MaxFile     int64 = 16 << 20 // the largest file that is converted in memory
	MaxText     int64 = 32 << 20 // the largest text of such a file
	MaxMatched        = 1 << 20  // the most units that can be matched after an edit
	MaxCompared       = 4 << 20  // the most units whose differences from the plain form can be kept
)

// specOf returns the zero Spec, which no conversion takes, for a bad name.
func specOf(text string) convert.Spec {
	spec, _ := convert.ParseSpec(text)
	return spec
}

// Translate converts a file in memory.
func Translate(data []byte, from, to convert.Spec) ([]byte, error) {
	out, _, err := appendTranslated(nil, data, from, to, nil)
	return out, err
}

// appendTranslated also returns how many strings or records it wrote.
func appendTranslated(dst, data []byte, from, to convert.Spec, warn func(*convert.Error)) ([]byte, int64, error) {
	out := boundedBuffer{slices.Grow(dst, 1+len(data)+len(data)/8)}
	stats, err := convert.Convert(&out, bytes.NewReader(data), from, to, convert.Options{Warn: warn})
	return out.data, stats.Written, err
}

type boundedBuffer struct{ data []byte }

func (b *boundedBuffer) Write(p []byte) (int, error) {
	if int64(len(b.data)+len(p)) > MaxText {
		return 0, fault.BadData("the result is larger than "+fault.SizeLimit(MaxText)+" for one file of a migration", "use convert")
	}
	b.data = append(b.data, p...)
	return len(p), nil
}

// A Proof holds the text of a file and its kept bytes, which together are known to give the original.
type Proof struct {
	Text []byte
	Form convert.Spec // of the text
	Kept *manifest.Kept
	// IsOutOfStep is set if the text is wrong though it converts back, since the file has damage.
	IsOutOfStep bool
}

// rooms hold a text until its size is known, and then what it converts back to.
var rooms = sync.Pool{New: func() any { return new([]byte) }}

// Prove converts a file into the most readable form that holds it, and converts that back to compare.
func Prove(data []byte, spec convert.Spec) (_ *Proof, err error) {
	room := rooms.Get().(*[]byte)
	defer rooms.Put(room)
	for _, form := range spec.Format().EditAs {
		isOutOfStep := false
		*room, _, err = appendTranslated((*room)[:0], data, spec, specOf(form), func(w *convert.Error) { isOutOfStep = isOutOfStep || w.Damage != nil })
		if errors.Is(err, convert.ErrReserved) {
			continue
		} else if err != nil {
			return nil, err
		}
		text := bytes.Clone(*room)
		if bytes.IndexByte(text, '\r') >= 0 || (form == "csv" && hasQuotedLineEnd(text)) {
			continue // git or an editor would change that line end along with the others
		}
		plain, _, err := appendTranslated((*room)[:0], text, specOf(form), spec, nil)
		if err != nil {
			return nil, fmt.Errorf("its text does not convert back: %w", err)
		}
		k, err := keep(data, plain, spec)
		if err != nil {
			return nil, err
		}
		if back, err := originalOf(k, plain, spec); err != nil || !bytes.Equal(back, data) {
			return nil, fault.BadData("its text does not convert back to the same bytes", "")
		}
		return &Proof{text, specOf(form), k, isOutOfStep}, nil
	}
	return nil, cmp.Or(err, fault.BadData("no text format can represent its line ends", ""))
}

func hasQuotedLineEnd(csv []byte) bool {
	quoted := false
	for _, c := range csv {
		if quoted = quoted != (c == '"'); quoted && (c == '\n' || c == '\r') {
			return true
		}
	}
	return false
}
