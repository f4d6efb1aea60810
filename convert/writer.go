package convert

import (
	"io"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/stream/engine"
)

// A Writer writes strings one at a time, and allocates nothing for each.
type Writer struct {
	// Warn, if set, is given the first warning of each code.
	Warn func(*Error)

	engine *engine.Writer
}

// NewWriter returns a buffered writer to w.
func NewWriter(w io.Writer, spec Spec) (*Writer, error) {
	in, err := spec.readyForStrings()
	if err != nil {
		return nil, err
	}
	writer, err := engine.NewWriter(w, in)
	if err != nil {
		return nil, err
	}
	return &Writer{engine: writer}, nil
}

// Write writes the Text of s, and its Offset if the format has a place for
// one. If s does not fit, Write returns an [*Error] with the position that s
// gives, and writing can go on.
func (w *Writer) Write(s String) error {
	return w.engine.Write(s.Text, format.Place{Offset: s.Offset, Line: s.Line}, w.Warn)
}

// Close writes what is buffered and completes the output. It does not close
// the underlying writer.
func (w *Writer) Close() error { return w.engine.Close() }
