package infer

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/table/dbase"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/convert/record/infer/internal/guessed"
)

// stated returns what a dBase header says, or nil for any other file, and if opts contradict it.
func stated(data []byte, opts Options, whole io.ReaderAt) *Result {
	h, ok := dbase.ReadHeader(data)
	if !ok || cmp.Or(opts.Record, h.RecordSize) != h.RecordSize || (opts.HasOffset && opts.Offset != h.Size) {
		return nil
	}
	r := &Result{Offset: int64(h.Size), Charset: h.Charset(), Confidence: statedConfidence, Stated: true}
	r.Reason = fmt.Sprintf("a dBase table of %s of %d bytes", fault.Count(h.Count, "record"), h.RecordSize)
	if r.Count, r.Warning = h.CountHeld(data, cmp.Or(opts.Size, int64(len(data))), whole); r.Warning != "" {
		r.Reason += fmt.Sprintf(", though the file holds %d", r.Count)
	}
	fields := h.Fields()
	settings := []record.Setting{{Name: "offset", Value: fmt.Sprint(r.Offset)}, {Name: "count", Value: fmt.Sprint(r.Count)}}
	if slices.ContainsFunc(fields, record.Field.NeedsByteOrder) {
		r.Order, settings = binary.LittleEndian, append(settings, record.Setting{Name: "order", Value: "little"})
	}
	if r.Layout = guessed.NewLayout(settings, fields); r.Layout == nil {
		return nil
	}
	if h.HasForeignDriver() && !sniff.IsASCII(r.Text(data)) {
		r.Confidence = foreignConfidence
		r.Reason += fmt.Sprintf(", in the charset of the language driver 0x%02X, which is not read", h.Driver)
	}
	return r
}

// The confidence in a table with a header, and in one whose fields are right and whose text is not.
const statedConfidence, foreignConfidence = 0.98, 0.6
