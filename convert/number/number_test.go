package number

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnswersOfTheRealSystems(t *testing.T) {
	file, err := os.ReadFile("../../testdata/numbers.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	type answer struct {
		Value json.Number
		DPL   int
	}
	count := 0
	for line := range bytes.Lines(file) {
		var c struct {
			Input              string
			Base               int
			F83, Volks, Gforth *answer
		}
		if err := json.Unmarshal(line, &c); err != nil {
			t.Fatal(err)
		}
		count++
		for d, want := range map[Dialect]*answer{F83: c.F83, Volks: c.Volks, Gforth: c.Gforth} {
			n, ok := d.Number([]byte(c.Input), c.Base)
			if ok != (want != nil) || ok && *want != (answer{json.Number(n.Value.String()), n.DPL}) || !ok && n != none {
				t.Errorf("%s, %q in base %d: got %v, %v; want %v", d, c.Input, c.Base, n, ok, want)
			}
		}
	}
	if count != 594 {
		t.Errorf("%d answers", count)
	}
}

func TestOverflow(t *testing.T) {
	for _, c := range []struct {
		d         Dialect
		fits, not string
	}{
		{Volks, "32767 -32768 40000. -0", "32768 -32769 40000 65536 $FFFF 2147483648."},
		{F83, "40000 2147483647 -2147483648", "2147483648 -2147483649 4294967296 340282366920938463463374607431768211456"},
		{Gforth, "18446744073709551616 170141183460469231731687303715884105727. -170141183460469231731687303715884105728.",
			"170141183460469231731687303715884105728. -170141183460469231731687303715884105729. 340282366920938463463374607431768211457"},
	} {
		for want, inputs := range map[bool]string{false: c.fits, true: c.not} {
			for s := range strings.FieldsSeq(inputs) {
				if n, ok := c.d.Number([]byte(s), 10); !ok || n.Overflow != want {
					t.Errorf("%s, %s: got %+v, %v", c.d, s, n, ok)
				}
			}
		}
	}
}

func TestInterpretTrimsAndFolds(t *testing.T) {
	for s, want := range map[string]string{" 12\t": "18 true", "ff": "255 true", "1 2": "0 false", "": "0 false"} {
		for _, d := range []Dialect{F83, Volks, Gforth} {
			if n, ok := d.Interpret([]byte(s), 16); fmt.Sprint(n.Value, ok) != want {
				t.Errorf("%s, %q: got %v, %v", d, s, n.Value, ok)
			}
		}
	}
	for _, base := range []int{-1, 0, 1, 37} {
		if _, ok := Volks.Interpret([]byte("$0"), base); ok {
			t.Errorf("base %d has numbers", base)
		}
	}
}

func TestToNumber(t *testing.T) {
	all := Double{-1, math.MaxUint64}
	for _, c := range []struct {
		d     Dialect
		start uint64
		s     string
		base  int
		want  Double
		rest  string
		wraps bool
	}{
		{Gforth, 0, "0", 10, Double{}, "", false},
		{Gforth, 1, "1", 16, Double{0, 17}, "", false},
		{Gforth, 0, "-", 10, Double{}, "-", false},
		{Gforth, 0, "+", 10, Double{}, "+", false},
		{Gforth, 0, ".", 10, Double{}, ".", false},
		{Gforth, 0, "2", 2, Double{}, "2", false},
		{Gforth, 0, "FG", 16, Double{0, 15}, "G", false},
		{Gforth, 0, "GZ", 36, Double{0, 16*36 + 35}, "", false},
		{Gforth, 0, strings.Repeat("1", 64), 2, Double{0, math.MaxUint64}, "", false},
		{Gforth, 0, strings.Repeat("1", 128), 2, all, "", false},
		{Gforth, 0, "F5LXX1ZZ5PNORYNQGLHZMSP33", 36, all, "", false},
		{Gforth, 0, strings.Repeat("1", 129), 2, all, "", true},
		{F83, 0, "FFFFFFFFf", 16, Double{0, math.MaxUint32}, "f", false},
		{Volks, 0, "4294967297", 10, Double{0, 1}, "", true},
	} {
		if got, rest, wraps := c.d.ToNumber(Double{0, c.start}, []byte(c.s), c.base); got != c.want || string(rest) != c.rest || wraps != c.wraps {
			t.Errorf("%s, %q: got %#v, %q, %v", c.d, c.s, got, rest, wraps)
		}
	}
}

func TestDigit(t *testing.T) {
	for c, want := range map[byte]string{'9': "9 true", 'F': "15 true", 'G': "0 false", 'f': "0 false", ':': "0 false", '@': "0 false"} {
		if got := fmt.Sprint(Digit(c, 16)); got != want {
			t.Errorf("%c: got %s", c, got)
		}
	}
}

func TestInputTakesOneLine(t *testing.T) {
	limit := strings.Repeat("0", 62) + "7"
	keys := strings.NewReader("40000\r\nx\n" + limit + "\r\n0" + limit + "\n" + strings.Repeat("9", 999) + "\n5.")
	in := Input{R: keys}
	for i, want := range []string{"-25536 true <nil>", "0 false <nil>", "7 true <nil>", fmt.Sprint(0, false, ErrTooLong), fmt.Sprint(0, false, ErrTooLong), "5 true <nil>", fmt.Sprint(0, false, io.EOF)} {
		if got := fmt.Sprint(in.Number(10)); got != want {
			t.Errorf("line %d: got %s, want %s", i+1, got, want)
		}
		if taken := keys.Size() - int64(keys.Len()); i == 0 && taken != 7 {
			t.Errorf("the first line took %d bytes", taken)
		}
	}
}

func TestNothingAllocates(t *testing.T) {
	s, in := []byte(" -$12.5 "), &Input{R: strings.NewReader(strings.Repeat("12\n", 99))}
	if n := testing.AllocsPerRun(50, func() {
		for d := range Gforth + 1 {
			d.Interpret(s, 10)
			d.ToNumber(Double{}, s[3:], 10)
		}
		in.Number(10)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestAgreesWithGforth(t *testing.T) {
	if _, err := exec.LookPath("gforth"); err != nil {
		t.Skip("gforth is not installed")
	}
	rng := rand.New(rand.NewPCG(20, 12))
	pick := func(s ...string) string { return s[rng.IntN(len(s))] }
	script := ": try ( addr len base -- ) base ! s>number? decimal if d. dpl ? else 2drop then cr ;\n"
	var want []string
	for range 5000 {
		s := pick("", "", "-") + pick("", "", "", "$", "#", "&", "%", "0x", "0X", "'") + pick("", "", "", "-")
		for n := []int{rng.IntN(4), rng.IntN(50)}[rng.IntN(2)]; n > 0; n-- {
			if s += pick("0", "1"); rng.IntN(1+n) < 2 {
				s = s[:len(s)-1] + pick(".", "7", "9", "a", "F", "z", "'", ",", "[", "`", "@")
			}
		}
		base := []int{2, 8, 10, 16, 33, 34, 36}[rng.IntN(7)]
		if strings.TrimLeft(s, "-0xX$#&%") == "" {
			continue // Gforth would look at the byte past the end
		}
		script += fmt.Sprintf("s\" %s\" %d try\n", s, base)
		answer := ""
		if n, ok := Gforth.Number([]byte(s), base); ok {
			answer = fmt.Sprint(n.Value, " ", n.DPL, " ")
		}
		want = append(want, answer)
	}
	file := filepath.Join(t.TempDir(), "test.fs")
	if err := os.WriteFile(file, []byte(script+"bye\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command("gforth", file).Output()
	got := strings.Split(string(out), "\n")
	if err != nil || len(got) <= len(want) {
		t.Fatalf("gforth gave %d lines: %v", len(got), err)
	}
	for i := range want {
		if got[i] != want[i] {
			t.Fatalf("%s: gforth gives %q, and we %q", strings.Split(script, "\n")[1+i], got[i], want[i])
		}
	}
}

// FuzzNumber holds that plain digits have the value that math/big gives them,
// unless the result says that it has wrapped.
func FuzzNumber(f *testing.F) {
	f.Add("-40000", 10)
	f.Add("'ä'", 36)
	f.Fuzz(func(t *testing.T, s string, base int) {
		for d := range Gforth + 1 {
			n, ok := d.Interpret([]byte(s), base)
			if !ok || d == Volks && strings.ContainsAny(s, "Hh") {
				continue
			}
			if exact, plain := new(big.Int).SetString(s, base); plain && n.Overflow == (exact.String() == n.Value.String()) {
				t.Errorf("%s, %q in base %d: got %+v", d, s, base, n)
			}
		}
	})
}
