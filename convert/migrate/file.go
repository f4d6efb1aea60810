package migrate

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/problem"
)

// maxFile is the size of the largest file that is converted, which happens in
// memory; maxText bounds what it may become.
const (
	maxFile = 16 << 20
	maxText = 2 * maxFile
)

// modern returns the zero Spec, which no conversion takes, for a bad name.
func modern(form string) convert.Spec {
	spec, _ := convert.ParseSpec(form)
	return spec
}

func translate(data []byte, from, to convert.Spec) ([]byte, error) {
	out, _, err := translateAndWarn(data, from, to, nil)
	return out, err
}

// translateAndWarn also returns how many strings or records it wrote.
func translateAndWarn(data []byte, from, to convert.Spec, warn func(*convert.Error)) ([]byte, int64, error) {
	out := boundedBuffer{make([]byte, 0, len(data)+len(data)/8)}
	stats, err := convert.Convert(&out, bytes.NewReader(data), from, to, convert.Options{Warn: warn})
	return out.data, stats.Written, err
}

type boundedBuffer struct{ data []byte }

func (b *boundedBuffer) Write(p []byte) (int, error) {
	if len(b.data)+len(p) > maxText {
		return 0, problem.WithHint(badData("the result is larger than the limit of 32 MiB for one file of a migration"), "use convert")
	}
	b.data = append(b.data, p...)
	return len(p), nil
}

// verifyRoundTrip converts a file, and converts it back to compare. It fills in
// the Form and Kept of e.
func (e *entry) verifyRoundTrip(data []byte, spec convert.Spec) (text []byte, err error) {
	for _, form := range spec.Format().EditAs {
		if text, err = translate(data, spec, modern(form)); errors.Is(err, convert.ErrReserved) {
			continue
		} else if err != nil {
			return nil, err
		}
		if bytes.IndexByte(text, '\r') >= 0 || form == "csv" && hasQuotedLineEnd(text) {
			continue // git or an editor would change that line end along with the others
		}
		plain, err := translate(text, modern(form), spec)
		if err != nil {
			return nil, fmt.Errorf("its text does not convert back: %w", err)
		}
		k, err := keep(data, plain, spec)
		if err != nil {
			return nil, err
		}
		if back, err := k.original(plain, spec); err != nil || !bytes.Equal(back, data) {
			return nil, badData("its text does not convert back to the same bytes")
		}
		e.Form, e.Kept = form, k
		return text, nil
	}
	return nil, err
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
