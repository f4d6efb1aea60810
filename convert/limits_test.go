package convert_test

import (
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

// endless never runs out of its byte.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestInputPastALimitIsRefused(t *testing.T) {
	then := func(start string, c byte) io.Reader { return io.MultiReader(strings.NewReader(start), endless(c)) }
	const pairs = 1000
	var table []byte
	for range pairs {
		table = binary.BigEndian.AppendUint64(table, 8*pairs<<32|1<<20)
	}
	for _, c := range []struct {
		from, to string
		in       io.Reader
	}{
		{"counted:width=4", "lines", then("\xff\xff\xff\xff", 'a')},
		{"zstring", "lines", endless('a')},
		{"text", "lines", endless('a')},
		{"lines", "lines", endless('a')},
		{"jsonl", "lines", then(`"`, 'a')},
		{"csv", "lines", then("text\n\"", '\n')},
		{"csv", "lines", then("text,offset\n", ',')},
		{"screens", "blocks", endless('a')},
		{"pairs", "lines", endless(0)},
		{"pairs:cell=4", "lines", io.LimitReader(then(string(table), 'a'), 8*pairs+1<<20)},
		{"counted:width=4", "lines:pictures", io.LimitReader(then("\x00\x60\x00\x00", 1), 4+6<<20)},
		{"counted:width=4", "jsonl", io.LimitReader(then("\x00\x40\x00\x00", 1), 4+4<<20)},
	} {
		t.Run(c.from+" to "+c.to, func(t *testing.T) {
			_, err := convert.Convert(io.Discard, c.in, formattest.Spec(t, c.from).On(convert.Atari), formattest.Spec(t, c.to), convert.Options{})
			if !errors.Is(err, convert.ErrLimit) || !strings.Contains(err.Error(), "limit") {
				t.Errorf("%s: %v", c.from, err)
			}
		})
	}
}

func TestTheLongestStringConverts(t *testing.T) {
	line := strings.Repeat("a", 16<<20) + "\n"
	wide := formattest.Spec(t, "counted:width=4,nul").On(convert.DOS)
	if back := formattest.Run(wide, formattest.Spec(t, "lines"), strings.NewReader(formattest.Run(formattest.Spec(t, "lines"), wide, strings.NewReader(line), convert.Stop).Out), convert.Stop); back.Out != line {
		t.Errorf("%d bytes came back, %v", len(back.Out), back.Err)
	}
	if r := formattest.Run(formattest.Spec(t, "lines"), wide, strings.NewReader("a"+line), convert.Stop); !errors.Is(r.Err, convert.ErrLimit) {
		t.Errorf("one byte more: %v", r.Err)
	}
}

func TestPairsLargerThanTheirSpoolsMemory(t *testing.T) {
	lines := strings.Repeat("a string\n\n", 150_000)
	pairs := formattest.Spec(t, "pairs:cell=4").On(convert.DOS)
	disk := formattest.Run(formattest.Spec(t, "lines"), pairs, strings.NewReader(lines), convert.Stop).Out
	if back := formattest.Run(pairs, formattest.Spec(t, "lines"), io.MultiReader(strings.NewReader(disk)), convert.Stop); back.Out != lines || back.Messages != nil {
		t.Errorf("%d bytes came back, %v %q", len(back.Out), back.Err, back.Messages)
	}
}
