package source_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/convert/forth"
	"github.com/forthstr/forthstr/xchar/charset"
)

// anyProgram has lines of any length, with comments and strings at any column, and definitions of up to several screens.
func anyProgram(rng *rand.Rand) string {
	words := func(most int) string {
		return strings.Repeat("Größe  12 . ", 1+rng.IntN(most)) + strings.Repeat("x", rng.IntN(9))
	}
	var text strings.Builder
	for i := range 1 + rng.IntN(12) {
		fmt.Fprintf(&text, ": W%d ", i)
		for n := range []int{3, 20, 120}[rng.IntN(3)] {
			text.WriteString([]string{
				fmt.Sprint(n, " ."), "ASCII A EMIT", `." ` + words(7) + `"`, "( " + words(9) + " )", `\ ` + words(12) + "\n", "\\\n",
				strings.Repeat(" ", rng.IntN(70)), "\n", "\n", "\t", "( " + words(3) + "\r\n" + words(3) + "\r\n)",
			}[rng.IntN(11)] + " ")
		}
		fmt.Fprintf(&text, "\n;\nW%d .( %s) CR\n", i, words(3))
	}
	return text.String()
}

func printedBy(t *testing.T, dialect *forth.Dialect, name string, data []byte) string {
	var out strings.Builder
	m := forth.New(forth.Options{Dialect: dialect, Out: &out})
	if err := errors.Join(m.Open(t.Context(), name, data), m.Load(t.Context(), 1)); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return out.String()
}

func TestBlocksMeanWhatTheirTextDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(35, 1))
	for i := range 40 {
		text, dialect := anyProgram(rng), []*forth.Dialect{forth.F83, forth.Volks}[i%2]
		blocks, err := source.ToBlocks([]byte(text), block.Format{Charset: charset.CP437}, nil)
		if err != nil {
			t.Fatal(err)
		}
		text = strings.ReplaceAll(text, "\r\n", " ") // in the machine, a comment ends with its line
		if got, want := printedBy(t, dialect, "A.BLK", blocks), printedBy(t, dialect, "A.FS", []byte(text)); got != want || want == "" {
			t.Fatalf("the blocks print\n%s\nand their text\n%s", got, want)
		}
	}
}

func TestAConditionStaysOnItsScreen(t *testing.T) {
	for lines, want := range map[int]string{8: "[]", 20: "line 26: this [IF] takes more than a screen"} {
		text := strings.Repeat("1 .\n", 10) + "0 [IF]\n" + strings.Repeat("2 .\n", lines) + "[THEN]\n"
		var warnings []error
		blocks, err := source.ToBlocks([]byte(text), block.Format{}, func(err error) { warnings = append(warnings, err) })
		if err != nil || !strings.Contains(fmt.Sprint(warnings), want) || (lines == 8 && !strings.HasPrefix(string(blocks[2048:]), "0 [IF]")) {
			t.Errorf("%d lines give %v, %v", lines, warnings, err)
		}
	}
}

func TestWhatCannotBeLaidOutIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"1 .\n" + strings.Repeat("DUP ", 300):       "line 2: the line is longer than a screen",
		`\needs X ` + strings.Repeat("1 DROP ", 10): "line 1: a word such as \\needs governs",
		"\n\n.( €)": "line 3",
	} {
		if _, err := source.ToBlocks([]byte(text), block.Format{Charset: charset.CP437}, nil); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := source.ToBlocks(nil, block.Format{Columns: 8}, nil); !strings.Contains(fmt.Sprint(err), "16 columns") {
		t.Errorf("narrow screens give %v", err)
	}
}
