package convert

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/csvrow"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/jsonrow"
	"github.com/forthstr/forthstr/convert/internal/textin"
	"github.com/forthstr/forthstr/convert/record"
)

var _ = register(&Format{
	Name: "jsonl", Extension: ".jsonl", rank: 12,
	Summary:    `{"offset":0,"text":"FORTH"} a line; for records, one key a field`,
	open:       openJSONL,
	create:     func(*settings) sink { return sink{put: putJSON} },
	openRows:   openJSONRows,
	createRows: createJSONRows,
})

// maxUnreadKeys bounds the warnings for a file whose every line has new keys.
const maxUnreadKeys = 100

// jsonObjects reads objects, and finds the wanted keys in each.
type jsonObjects struct {
	lines   *textin.Lines
	keys    []string
	members []jsonrow.Member
	found   []*jsonrow.Member // one for each key, or nil
	warned  map[string]bool   // the unread keys
}

// pullJSONL calls add for each line of r that is not blank. A bare string is
// the value of the first key.
func pullJSONL(r io.Reader, keys []string, add func(b *batch, found []*jsonrow.Member, at place, err *Error)) source {
	j := jsonObjects{lines: textin.NewLines(r), found: make([]*jsonrow.Member, len(keys)), warned: make(map[string]bool)}
	for _, key := range keys {
		j.keys = append(j.keys, csvrow.Key(key))
	}
	return &puller{buffered: j.lines.Buffered, pull: func(b *batch) error {
		line, err := j.lines.Next()
		if err == nil && len(bytes.TrimSpace(line)) > 0 {
			at := place{j.lines.Offset, j.lines.Number}
			add(b, j.found, at, j.parse(b, line, at))
		}
		return err
	}}
}

func (j *jsonObjects) parse(b *batch, line []byte, at place) (err *Error) {
	clear(j.found)
	if j.members, err = jsonrow.Parse(j.members[:0], line); err != nil {
		return err
	}
	var unread []*jsonrow.Member
	for m := range j.members {
		switch member, i := &j.members[m], j.index(j.members[m].Key); {
		case i < 0:
			unread = append(unread, member)
		case j.found[i] != nil:
			return fault.New(fault.Syntax, fmt.Sprintf("the key %q stands twice", j.keys[i]))
		default:
			j.found[i] = member
		}
	}
	if unread != nil && !slices.ContainsFunc(j.found, func(m *jsonrow.Member) bool { return m != nil }) {
		return fault.New(fault.Syntax, fmt.Sprintf("the object has no key %q", j.keys[0]))
	}
	for _, member := range unread {
		if !j.warned[string(member.Key)] && len(j.warned) < maxUnreadKeys {
			j.warned[string(member.Key)] = true
			b.remark(unreadColumn("key", string(member.Key), at))
		}
	}
	return nil
}

func (j *jsonObjects) index(key []byte) int {
	for i, k := range j.keys {
		if key == nil || k == string(key) {
			return i
		}
	}
	return slices.Index(j.keys, csvrow.Key(string(key)))
}

func openJSONL(r io.Reader, _ *settings) source {
	return pullJSONL(r, []string{"text", "offset"}, func(b *batch, found []*jsonrow.Member, at place, err *Error) {
		var text, offset []byte
		switch {
		case err != nil:
		case found[0] == nil:
			err = fault.New(fault.Syntax, `the object has no key "text"`)
		case !found[0].IsString:
			err = fault.New(fault.Syntax, fmt.Sprintf("the text %s is not a string; put it in quotes", fault.Quote(found[0].Value)))
		default:
			text = found[0].Value
		}
		if m := found[1]; m != nil && string(m.Value) != "null" {
			offset = m.Value
		}
		b.addString(text, offset, at, err)
	})
}

func putJSON(dst, s []byte, offset int64, _ bool) ([]byte, *Error) {
	// Escapes can make a string six times as long.
	if len(s) > fault.MaxString/6 && jsonrow.Size(s) > fault.MaxString {
		return dst, fault.TooBig("line to write")
	}
	dst = appendOffset(append(dst, `{"offset":`...), offset)
	dst = jsonrow.AppendString(append(dst, `,"text":`...), s)
	return append(dst, "}\n"...), nil
}

func openJSONRows(r io.Reader, _ *settings, columns []record.Field, add rowAdder) source {
	values := make([][]byte, len(columns))
	return pullJSONL(r, namesOf(columns), func(b *batch, found []*jsonrow.Member, at place, err *Error) {
		if !slices.ContainsFunc(found, func(m *jsonrow.Member) bool { return m != nil && (m.IsString || string(m.Value) != "null") }) {
			add(b, nil, at, err)
			return
		}
		for i, m := range found {
			switch f := columns[i]; {
			case m == nil:
				err = cmp.Or(err, fault.New(fault.Syntax, fmt.Sprintf("the object has no key %q", f.Name)))
			case m.IsString:
				values[i] = m.Value
			case f.Type.IsNumber():
				values[i] = jsonrow.PlainNumber(m.Value)
			default:
				err = cmp.Or(err, fault.New(fault.Syntax, fmt.Sprintf("column %s: %s is not a string; put it in quotes", f.Name, fault.Quote(m.Value))))
			}
		}
		add(b, values, at, err)
	})
}

func createJSONRows(_ *settings, columns []record.Field) rowWriter {
	return rowWriter{put: func(dst []byte, values [][]byte) []byte {
		dst = append(dst, '{')
		for i, value := range values {
			if i > 0 {
				dst = append(dst, ',')
			}
			if dst = append(jsonrow.AppendString(dst, []byte(columns[i].Name)), ':'); columns[i].Type.IsNumber() {
				dst = append(dst, value...)
			} else {
				dst = jsonrow.AppendString(dst, value)
			}
		}
		return append(dst, "}\n"...)
	}}
}
