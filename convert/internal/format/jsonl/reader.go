package jsonl

import (
	"bytes"
	"fmt"
	"io"

	"github.com/forthstr/forthstr/convert/internal/chars/csvrow"
	"github.com/forthstr/forthstr/convert/internal/chars/jsonrow"
	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
)

// maxUnreadKeys bounds the warnings for a file whose every line has new keys.
const maxUnreadKeys = 100

// A reader reads objects, and finds the wanted keys in each.
type reader struct {
	lines   *textin.Lines
	keys    []string
	indexes map[string]int // of each key, as it is wanted and as csvrow.Key has it
	members []jsonrow.Member
	found   []*jsonrow.Member // one for each key, or nil
	warned  map[string]bool   // the unread keys
}

// newSource calls add for each line of r that is not blank. A bare string is the
// value of the first key.
func newSource(r io.Reader, keys []string, add func(b *format.Batch, found []*jsonrow.Member, at format.Place, err *format.Error)) format.Source {
	j := reader{lines: textin.NewLines(r), found: make([]*jsonrow.Member, len(keys)), warned: make(map[string]bool)}
	j.indexes = make(map[string]int, 2*len(keys))
	for i, key := range keys {
		j.indexes[key], j.indexes[csvrow.Key(key)] = i, i
		j.keys = append(j.keys, csvrow.Key(key))
	}
	return &format.RowSource{Buffered: j.lines.Buffered, ReadRow: func(b *format.Batch) error {
		line, err := j.lines.Next()
		if err == nil && len(bytes.TrimSpace(line)) > 0 {
			at := format.Place{Offset: j.lines.Offset, Line: j.lines.Number}
			add(b, j.found, at, j.parse(b, line, at))
		}
		return err
	}}
}

// parse fills in j.found.
func (j *reader) parse(b *format.Batch, line []byte, at format.Place) (err *format.Error) {
	clear(j.found)
	if j.members, err = jsonrow.Parse(j.members[:0], line); err != nil {
		return err
	}
	var unread []*jsonrow.Member
	for m := range j.members {
		member := &j.members[m]
		switch i := j.index(member.Key); {
		case i < 0:
			unread = append(unread, member)
		case j.found[i] != nil:
			return fault.New(fault.Syntax, fmt.Sprintf("the key %q stands twice", j.keys[i]))
		default:
			j.found[i] = member
		}
	}
	if len(unread) > 0 && len(unread) == len(j.members) {
		return missingKey(j.keys[0])
	}
	for _, member := range unread {
		if key := string(member.Key); !j.warned[key] && len(j.warned) < maxUnreadKeys {
			j.warned[key] = true
			b.RemarkUnread("key", key, at)
		}
	}
	return nil
}

// index tries the key as it is first, which spares most lines an allocation.
func (j *reader) index(key []byte) int {
	if i, ok := j.indexes[string(key)]; ok || key == nil {
		return i
	}
	if i, ok := j.indexes[csvrow.Key(string(key))]; ok {
		return i
	}
	return -1
}
