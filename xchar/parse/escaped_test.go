package parse

import "testing"

// The first three are the cases of Forth-2012's test suite, with LF for \n.
func TestParseEscaped(t *testing.T) {
	for _, c := range []struct {
		source, want string
		isUnknown    bool
	}{
		{`abc" x`, "abc", false},
		{`" x`, "", false},
		{`\a\b\e\f\l\m\q\r\t\v\x0F0\x1Fa\xaBx\z\"\\" x`, "\x07\x08\x1B\x0C\x0A\x0D\x0A\x22\x0D\x09\x0B\x0F0\x1Fa\xABx\x00\x22\x5C", false},
		{`line\nnext" x`, "line\nnext", false},
		{`\y\x4" x`, "yx4", true},
	} {
		in := NewString([]byte(c.source))
		got, err := in.ParseEscaped(nil)
		if string(got) != c.want || (err == ErrEscape) != c.isUnknown || string(in.ParseName()) != "x" {
			t.Errorf("%s: got %q, %v", c.source, got, err)
		}
	}
}
