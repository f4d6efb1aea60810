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

// A file is the start of a dBase table.
type file struct {
	data  []byte
	size  int64       // -1 if unknown
	whole io.ReaderAt // may be nil
}

// stated returns what a dBase header says, or nil for any other file, and if opts contradict it.
func stated(data []byte, opts Options, whole io.ReaderAt) *Result {
	f := file{data, cmp.Or(opts.Size, int64(len(data))), whole}
	h, ok := dbase.ReadHeader(data)
	if !ok || cmp.Or(opts.Record, h.RecordSize) != h.RecordSize || (opts.HasOffset && opts.Offset != h.Size) {
		return nil
	}
	r := &Result{Offset: int64(h.Size), Count: h.Count, Charset: h.Charset(), Confidence: statedConfidence, Stated: true}
	r.Reason = fmt.Sprintf("a dBase table of %s of %d bytes", fault.Count(h.Count, "record"), h.RecordSize)
	f.checkCount(h, r)
	fields := h.Fields()
	settings := []record.Setting{{Name: "offset", Value: fmt.Sprint(r.Offset)}, {Name: "count", Value: fmt.Sprint(r.Count)}}
	if slices.ContainsFunc(fields, record.Field.NeedsByteOrder) {
		r.Order, settings = binary.LittleEndian, append(settings, record.Setting{Name: "order", Value: "little"})
	}
	if r.Layout = guessed.NewLayout(settings, fields); r.Layout == nil {
		return nil
	}
	if h.HasForeignDriver() && !sniff.IsASCII(r.Text(f.data)) {
		r.Confidence = foreignConfidence
		r.Reason += fmt.Sprintf(", in the charset of the language driver 0x%02X, which is not read", h.Driver)
	}
	return r
}

// The confidence in a table with a header, and in one whose fields are right and whose text is not.
const statedConfidence, foreignConfidence = 0.98, 0.6

// checkCount gives r the records that the file holds, and notes where the count in its header disagrees.
// Those behind the end mark are left over from a PACK or a ZAP, and do not count.
func (f file) checkCount(h dbase.Header, r *Result) {
	size := int64(h.RecordSize)
	room := (f.size - r.Offset) / size
	if f.size < 0 || room == h.Count {
		return
	}
	r.Count = min(h.Count, room)
	for r.Count < room && f.startsRecord(r.Offset+r.Count*size) {
		r.Count++
	}
	if r.Count != h.Count {
		r.Reason += fmt.Sprintf(", though the file holds %d", r.Count)
		r.Warning = fmt.Sprintf("its header counts %s, but the file holds %d, which are read", fault.Count(h.Count, "record"), r.Count)
	}
	if r.Count < h.Count {
		r.Warning += "; the rest is cut off"
	}
}

// startsRecord reports whether the byte at an offset is the mark of a record, deleted or not.
func (f file) startsRecord(offset int64) bool {
	var mark [1]byte
	if offset < int64(len(f.data)) {
		mark[0] = f.data[offset]
	} else if f.whole != nil {
		_, _ = f.whole.ReadAt(mark[:], offset) // converting it meets any error too
	}
	return mark[0] == ' ' || mark[0] == dbase.Deleted
}
