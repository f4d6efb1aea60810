package convert

import (
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"
)

// endless never runs out of its byte.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	appendRepeat(p[:0], byte(e), len(p))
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
		_, err := Convert(io.Discard, c.in, spec(t, c.from).On(Atari), spec(t, c.to), Options{})
		if !errors.Is(err, ErrLimit) || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%s: %v", c.from, err)
		}
	}
}

func TestTheLongestStringConverts(t *testing.T) {
	line := strings.Repeat("a", 16<<20) + "\n"
	wide := spec(t, "counted:width=4,nul").On(DOS)
	if back := run(wide, spec(t, "lines"), strings.NewReader(run(spec(t, "lines"), wide, strings.NewReader(line), Stop).out), Stop); back.out != line {
		t.Errorf("%d bytes came back, %v", len(back.out), back.err)
	}
	if r := run(spec(t, "lines"), wide, strings.NewReader("a"+line), Stop); !errors.Is(r.err, ErrLimit) {
		t.Errorf("one byte more: %v", r.err)
	}
}

func TestPairsLargerThanTheirSpoolsMemory(t *testing.T) {
	lines := strings.Repeat("a string\n\n", 150_000)
	pairs := spec(t, "pairs:cell=4").On(DOS)
	disk := run(spec(t, "lines"), pairs, strings.NewReader(lines), Stop).out
	if back := run(pairs, spec(t, "lines"), io.MultiReader(strings.NewReader(disk)), Stop); back.out != lines || back.messages != nil {
		t.Errorf("%d bytes came back, %v %q", len(back.out), back.err, back.messages)
	}
}
