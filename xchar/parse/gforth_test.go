package parse

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestAgreesWithGforth(t *testing.T) {
	if _, err := exec.LookPath("gforth"); err != nil {
		t.Skip("gforth is not installed")
	}
	script := `variable delim
: show ( addr len -- ) bounds ?do i c@ . loop ." / " >in @ . cr ;
: by-parse 4 0 do delim @ parse show loop ;
: by-name 4 0 do parse-name show loop ;
: by-word 4 0 do delim @ word count show loop ;
`
	rng := rand.New(rand.NewPCG(20, 12))
	var want []string
	for range 1500 {
		source, escaped := make([]byte, rng.IntN(12)), ""
		for i := range source {
			// No other controls: for Gforth 0.7.3, white space is that of C.
			source[i] = "ab  ,,)\t\f\n"[rng.IntN(10)]
			escaped += fmt.Sprintf(`\%03o`, source[i])
		}
		delim := rune(" ,)\t"[rng.IntN(4)])
		which := rng.IntN(3)
		take := []word{parse(delim), (*Input).ParseName, func(in *Input) []byte { return countedWord(delim)(in)[1:] }}[which]
		script += fmt.Sprintf("%d delim ! s\\\" %s\" ' %s execute-parsing\n", delim, escaped, []string{"by-parse", "by-name", "by-word"}[which])
		in := NewString(source)
		for range 4 {
			line := ""
			for _, b := range take(in) {
				line += fmt.Sprint(b, " ")
			}
			want = append(want, fmt.Sprint(line, "/ ", in.In(), " "))
		}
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
			t.Fatalf("%s\nstep %d: gforth gives %q, and we %q", strings.Split(script, "\n")[5+i/4], i%4, got[i], want[i])
		}
	}
}
