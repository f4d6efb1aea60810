package source_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/block/source"
	"github.com/forthstr/forthstr/xchar/charset"
)

// blocksOf takes screens with LF between their lines. A line may be longer than one.
func blocksOf(screens ...string) (data []byte) {
	for _, screen := range screens {
		var text string
		for line := range strings.SplitSeq(screen, "\n") {
			text += fmt.Sprintf("%-*s", max(len(line)+63, 64)/64*64, line)
		}
		data = fmt.Appendf(data, "%-1024s", text)
	}
	return data
}

func load(t *testing.T, data []byte, shape block.Format) (text, warnings string) {
	out, err := source.FromBlocks(data, shape).Load(1, func(err error) { warnings += err.Error() + "\n" })
	if err != nil {
		t.Fatal(err)
	}
	return string(out), warnings
}

// randomScreens are phrases at random columns, so that each meets the end of a line.
func randomScreens(random *rand.Rand, n int) []byte {
	screens := []string{"This is prose, and no Forth would load it."}
	for number := 1; number <= n; number++ {
		text := ""
		for len(text) < 800 {
			k := random.IntN(1000)
			phrases := []string{
				fmt.Sprint(k, " ."), fmt.Sprintf(`: w%d ." a  string \ of ( words" ; w%[1]d`, k), fmt.Sprintf("( a comment of %d words )", k),
				fmt.Sprintf("%d constant c%[1]d c%[1]d .", k), `s\" a\"b\x41" type`, "char ( emit", ".( printed  now)", "\t",
				fmt.Sprintf(": maker create , does> @ . ; %d maker m%[1]d m%[1]d", k),
			}
			if number < n-2 && random.IntN(6) == 0 {
				phrases = []string{fmt.Sprint(n, " load"), fmt.Sprintf("$%X $%X thru", n-1, n), fmt.Sprint(n-number, " +load")}
			}
			text += strings.Repeat(" ", random.IntN(4)) + phrases[random.IntN(len(phrases))] + " "
			if random.IntN(4) == 0 { // what a \ reaches must be harmless if it does not
				text += `\ `
				for end := (len(text)/64 + 2) * 64; len(text) < end-1; {
					text += "7 "
				}
				text += " "
			}
		}
		if number < n-2 {
			text += "--> never read"
		}
		screens = append(screens, text[:min(len(text), 1024)])
	}
	return blocksOf(screens...)
}

func TestGforthPrintsTheSame(t *testing.T) {
	if _, err := exec.LookPath("gforth"); err != nil {
		t.Skip("gforth is not installed")
	}
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 83))
	run := func(name string, content []byte, args ...string) string {
		os.WriteFile(filepath.Join(dir, name), content, 0o666)
		cmd := exec.Command("gforth", append(append([]string{"-d", "4M", "-e", "warnings off"}, args...), "-e", "depth . bye")...)
		cmd.Dir = dir
		out, err := cmd.Output()
		if failed, ok := err.(*exec.ExitError); ok {
			t.Fatalf("%s: %s", name, failed.Stderr)
		}
		return string(out)
	}
	for range 25 {
		data := randomScreens(random, 12)
		text, _ := load(t, data, block.Format{})
		if want, got := run("a.fb", data, "-e", "use a.fb 1 load"), run("a.fs", []byte(text), "a.fs"); got != want || len(want) < 500 {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
	}
}

func TestWhatCannotBeFollowedIsAWarning(t *testing.T) {
	for screen, want := range map[string]string{
		"\n1 1 + load":        "screen 1, line 2: load is left as it is: the number of the screen is computed",
		"2 load":              "screen 2, line 1: 1 load is left as it is: it loads a screen that is being loaded",
		"9 load":              "no such screen",
		"from a.blk 2 load":   "another file, a.blk",
		"include b.fb":        "another file, b.fb",
		`\needs x 2 load`:     "a condition",
		"2 base ! 11 load":    "screen 3, line 1: --> is not followed",
		": later 2 load ; cr": "load is left as it is: it loads only when a definition runs",
		"2 ' load execute":    "only when a definition runs",
		"0 [if] --> [then]":   "--> depends on a condition",
		`\needs x -->`:        "--> depends on a condition",
		`0 [if] \\ [then]`:    `\\ depends on a condition`,
		"0 [if] [then] ;s":    "",
		": loader 9 . ; cr":   "",
	} {
		_, got := load(t, blocksOf("", screen, "1 load", "-->"), block.Format{})
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%q: %s", screen, got)
		}
	}
}

func TestBackslashInTheLastColumns(t *testing.T) {
	for _, c := range []struct {
		column  int
		charset *charset.Charset
		takes   bool
	}{{62, nil, false}, {63, nil, true}, {63, charset.AtariST, true}, {63, charset.CP437, false}, {64, charset.CP437, true}} {
		text, _ := load(t, blocksOf("", fmt.Sprintf("%*s\n next", c.column, `\`)), block.Format{Charset: c.charset})
		if strings.Contains(text, `\  next`) != c.takes {
			t.Errorf("%+v:\n%s", c, text)
		}
	}
}

func TestRoles(t *testing.T) {
	const code, prose = "\\ Squares\n: square dup * ;\n: cube dup square * ;", "SQUARE multiplies a number with itself.\nCUBE does that once more."
	for name, c := range map[string]struct {
		screens []string
		want    string
	}{
		"shadows":             {[]string{prose, code, "", prose}, "PCBS"},
		"shadows by title":    {[]string{"", code, "", "\\ Squares\n\\ see the manual"}, "BCBS"},
		"code in screen 0":    {[]string{code, code}, "CC"},
		"code that only runs": {[]string{"", code, "3 square . cr", "4 cube . bye"}, "BCCC"},
		"unknown words":       {[]string{"", code, ": v+ temp! 2 for i@ temp f@ f+ next ;", ": v- temp! f- fswap ;"}, "BCCC"},
		"loaded":              {[]string{"", code + " 3 load", "", "hello world again please"}, "BCBC"},
	} {
		got := ""
		for _, s := range source.FromBlocks(blocksOf(c.screens...), block.Format{}).Screens {
			got += string("CPSDB"[s.Role])
		}
		if got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestDefinitions(t *testing.T) {
	library := source.FromText([]byte(": reg create , ;\n: regs 0 do i reg loop ;\n: maybe if create then ;"))
	file := source.FromBlocks(blocksOf(`3 regs AX BX CX ( registers )
user variable v   user u   ' dup alias twin \ : no
: a ['] : create ; a b   maybe c   | code (
: variable 1 drop ;
`), block.Format{})
	got := ""
	for _, d := range file.Definitions(source.NewDefiners(file, library)) {
		got += fmt.Sprint(d.Name, ":", d.Line, " ")
	}
	if want := "AX:1 BX:1 CX:1 v:2 u:2 twin:2 a:3 b:3 (:3 variable:4 "; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestTheLimitOfWords(t *testing.T) {
	text := []byte(strings.Repeat("1 ", 1_000_000))
	if err := source.FromText(text).Check(); err != nil {
		t.Error(err)
	}
	if err := source.FromText(append(text, '2')).Check(); err == nil || !strings.Contains(err.Error(), "limit of 1000000 words") {
		t.Errorf("got %v for one more", err)
	}
}

func FuzzSource(f *testing.F) {
	f.Add([]byte(`1 load : a ." b" ; ( c ) \ d`), 8)
	f.Add([]byte("\\ ---- screen 0 ----\n: ä create ; ä b 0 1 thru s\\\" \\"), 3)
	f.Fuzz(func(t *testing.T, data []byte, columns int) {
		blocks := source.FromBlocks(data, block.Format{Columns: 1 + columns&15, Rows: 4, Charset: charset.CP437})
		for _, file := range []*source.File{blocks, source.FromText(data)} {
			for _, d := range file.Definitions(source.NewDefiners(file)) {
				if d.Name == "" || d.Line < 1 {
					t.Fatalf("%+v", d)
				}
			}
			file.IsProgram()
			file.Text(nil)
		}
		blocks.Load(0, nil)
	})
}

func TestATextWithManyDefinitionsIsAProgram(t *testing.T) {
	entry := strings.Repeat("Dieses Wort rechnet etwas aus\n", 50) + ": square\n dup * ;\n"
	for entries, want := range map[int]bool{9: false, 10: true} {
		if got := source.FromText([]byte(strings.Repeat(entry, entries))).IsProgram(); got != want {
			t.Errorf("%d definitions: got %v", entries, got)
		}
	}
}

func TestMissingWords(t *testing.T) {
	library := source.FromText([]byte(": FIELD CREATE , DOES> @ + ;\n"))
	program := source.FromText([]byte(`0 FIELD NAME  \ no WORD of a comment
: SHOW ( nor HERE-TOO ) NAME count -trailing ." nor THIS" 2+ ['] at ascii Q $FF 12.5 FF ;
HEX : MASK FF 2+ ; DECIMAL`))
	var got []string
	for _, use := range source.Missing(source.NewDefiners(library, program), library, program) {
		got = append(got, fmt.Sprint(use.Name, " ", use.Screen.FileLine, " ", use.Count))
	}
	if want := []string{"2+ 2 2", "at 2 1", "ascii 2 1", "FF 2 1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPascalIsNoProgram(t *testing.T) {
	pascal := "program Sine;\nvar\n  value : real;\n  code : integer;\n  i : integer ;\nbegin\n  readln(value)\nend.\n"
	if source.FromText([]byte(pascal)).IsProgram() || !source.FromText([]byte("hex : a dup + ;\n")).IsProgram() {
		t.Error("Pascal is taken for Forth, or Forth is not")
	}
}
