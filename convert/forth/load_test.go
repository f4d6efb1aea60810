package forth

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

// session loads a source, interprets a line, and returns the output and the notes, followed by any error.
func session(t *testing.T, opts Options, with string, source []byte, line string) string {
	var out strings.Builder
	opts.Out, opts.Note = &out, func(e *Error) { fmt.Fprintf(&out, "[%v]", e) }
	m := New(opts)
	for _, step := range []func() error{
		func() error { return m.Replace(t.Context(), "with.fs", []byte(with)) },
		func() error { return m.Open(t.Context(), "A.BLK", source) },
		func() error { return m.Load(t.Context(), 1) },
		func() error { return m.Interpret(t.Context(), line) },
	} {
		if err := step(); err != nil {
			return out.String() + "error: " + err.Error()
		}
	}
	return out.String()
}

func TestLoading(t *testing.T) {
	screens := func(all ...string) []byte { return blocksOf(t, append([]string{""}, all...)...) }
	const define = "; define it in a file for --with"
	for _, c := range []struct {
		name       string
		opts       Options
		with       string
		source     []byte
		line, want string
	}{
		{name: "an error names the place, and what was running", source: screens("2 load", ": a 1 abort\" No way\" ;\n: b a ;\n  b"),
			want: "error: A.BLK: screen 2, line 3: B: No way (in A of A.BLK, screen 2, line 1; called by B)"},
		{name: "a second definition gets a note", source: screens(": a 1 ;\n: a 2 ;"), line: "a .",
			want: "[A.BLK: screen 1, line 2: A is defined again]2 "},
		{name: "a missing word stops the load", source: screens("1 .\n: a foo ; 2 ."),
			want: "1 error: A.BLK: screen 1, line 2: FOO is not defined" + define + ", or load the rest with --keep-going"},
		{name: "or only what uses it", opts: Options{KeepGoing: true}, source: screens(": a 1 . foo ; : b 2 . ;"), line: "b a",
			want: "[A.BLK: screen 1, line 1: FOO is not defined]2 1 error: A: FOO is not defined (in A of A.BLK, screen 1, line 1)" + define},
		{name: "a missing word may be half of a structure", opts: Options{KeepGoing: true, Dialect: Volks}, source: screens(": a 1 IF 2 . endif 3 . ; : b 4 . ;"), line: "b a",
			want: "[A.BLK: screen 1, line 1: ENDIF is not defined]4 error: A: ENDIF is not defined (in A of A.BLK, screen 1, line 1)" + define},
		{name: "or the other half", opts: Options{KeepGoing: true}, source: screens(": a 1 of 2 . then 3 . ; : b 4 . ;"), line: "b depth .",
			want: "[A.BLK: screen 1, line 1: OF is not defined]4 0 "},
		{name: "or may have been meant to leave a number", opts: Options{KeepGoing: true}, source: screens("size constant n 5 ."),
			want: "[A.BLK: screen 1, line 1: SIZE is not defined]5 "},
		{name: "a replacement stands for machine code, and calls the program", with: ": twice  two * ;",
			source: screens("2 constant two label l ax pop\ncode twice ( end-code ) ax shl next c;\n: a 4 twice . ;"), line: "a", want: "8 "},
		{name: "a definition that is replaced may have missing words", with: ": key# 7 ;", source: screens(": key# 22 int ; : a key# . ; empty"), line: "key# .", want: "7 "},
		{name: "an assembler of the program gets the source", source: screens("assembler definitions : mov c, ; forth definitions\ncode x 77 mov end-code ' x @ c@ ."), want: "77 "},
		{name: "that of F83 is loaded if it is there", source: screens(" ASSEMBLER 1 2 MOV ."), want: "3 ",
			opts: Options{Files: fstest.MapFS{"cpu8086.blk": {Data: screens("", "", ".( loading) assembler definitions : mov + ;")}}}},
		{name: "a text in UTF-8", source: []byte("\uFEFF: a ( → ) \r\n.\" Größe\" ; \\ €\r\n\\S\r\nfoo"), line: "a", want: "Größe"},
		{name: "a text from MS-DOS", source: []byte("code x\r\nax pop\r\nend-code : a .\" \x94\" ;\r\n\x1Afoo"), line: "a", want: "ö"},
		{name: "a text that includes screens, which include a text", source: []byte("1 . include b:two.fb 4 .\nfoo"),
			opts: Options{Dialect: Volks, Files: fstest.MapFS{"Two.Fb.txt": {Data: []byte("\\ ---- screen 0 ----\n\\ ---- screen 1 ----\n2 . include three.fs\n")}, "three.fs": {Data: []byte("3 .")}}},
			want: "1 2 3 4 error: A.BLK: line 2: FOO is not defined" + define + ", or load the rest with --keep-going"},
		{name: "a file with no screen 1", source: blocksOf(t, ""),
			want: "error: A.BLK: screen 1 cannot be loaded; the file has the screens 0 to 0, of which 0 is for comments"},
		{name: "saving the system is passed over", source: screens("save-system a.com 1 ."),
			want: "[A.BLK: screen 1, line 1: SAVE-SYSTEM: a system cannot be saved, so this is passed over]1 "},
		{name: "nothing runs after BYE", source: screens("1 . bye 2 ."), line: "3 .", want: "1 "},
		{name: "a program handles its own errors", source: screens(": oops if type quit then 2drop ; ' oops is ?error"), line: "foo 1 .\n2 .", want: "FOO ?2 "},
		{name: "a report does not take the answers to later questions", opts: Options{In: strings.NewReader("y\n")},
			source: screens(": a 3 0 do i . key? ?leave loop key emit ; a"), want: "0 1 2 y"},
	} {
		if got := session(t, c.opts, c.with, c.source, c.line); got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestAKeyboardGetsEchoAndPromptsAndGoesOnAfterAnError(t *testing.T) {
	var out strings.Builder
	m := New(Options{Keyboard: true, In: strings.NewReader("1 22\x7F + .\rfoo\rdepth .\r"), Out: &out, Note: func(e *Error) { fmt.Fprintf(&out, "[%v]", e) }})
	want := "1 22\b \b + . 3  ok\r\nfoo [FOO is not defined]depth . 0  ok\r\n"
	if err := m.Listen(t.Context()); err != nil || out.String() != want {
		t.Errorf("got %q, %v; want %q", &out, err, want)
	}
}

func TestWritesStayInTheMachine(t *testing.T) {
	source := append(blocksOf(t, "", ": mark 42 2 block c! update ; mark"), "short"...)
	before := bytes.Clone(source)
	m := New(Options{Dialect: Volks})
	err := errors.Join(m.Open(t.Context(), "a long name.fb", source), m.Load(t.Context(), 1))
	files, changedErr := m.Changed()
	if err != nil || changedErr != nil || !bytes.Equal(source, before) {
		t.Fatal(err, changedErr)
	}
	if len(files) != 1 || files[0].Name != "a long name.fb" || string(files[0].Data[2048:]) != "*hort" {
		t.Errorf("got %q", files)
	}
}

func TestWatchReportsAccessesWithTheirPlaceInTheFile(t *testing.T) {
	var events []string
	names := map[Action]string{Fetch: "fetch", Store: "store", Read: "read", Print: "print"}
	m := New(Options{Files: fstest.MapFS{"D.DAT": {Data: blocksOf(t, "", "abcdefgh")}}, Watch: func(e Event) bool {
		if e.File == "D.DAT" || e.Action == Print {
			events = append(events, fmt.Sprint(names[e.Action], " ", e.Offset, " ", string(e.Data)))
		}
		return string(e.Data) != "h"
	}})
	err := m.Interpret(t.Context(), "open d.dat : t 1 block >r r@ c@ emit r@ 2+ 2@ 2drop 88 r@ 1+ c! r@ 3 type r> 6 + pad 2 cmove pad 1+ c@ 65 emit ; t")
	want := []string{"fetch 1024 a", "print 0 a", "fetch 1026 cdef", "store 1025 X", "print 1024 aXc", "read 1030 gh", "fetch 1031 h"}
	if err != nil || !slices.Equal(events, want) {
		t.Errorf("got %q, %v; want %q", events, err, want)
	}
}

func TestACopyTriesWordsAndLeavesTheOriginalAlone(t *testing.T) {
	data := blocksOf(t, "abc")
	m, trial := New(Options{KeepGoing: true}), new(Machine)
	source := "variable n\ncode fast end-code\n: bump 1 n +! n @ + ;\n: wipe lost fast 0 block off update flush 7 ;"
	err := errors.Join(m.Open(t.Context(), "A.FS", []byte(source)), m.Load(t.Context(), 1), m.Open(t.Context(), "d.dat", data))
	words := m.Words()
	if err != nil || len(words) != 4 || words[0].Definer != "VARIABLE" || words[0].End != words[0].XT+4 || m.CurrentFile() != "D.DAT" {
		t.Fatalf("got %+v, %v", words, err)
	}
	for range 2 {
		trial.CopyFrom(m, Options{})
		if stack, err := trial.Call(t.Context(), words[2], 5, 10); err != nil || !slices.Equal(stack, []uint16{5, 11}) {
			t.Errorf("BUMP leaves %v, %v", stack, err)
		}
	}
	if _, err := trial.Call(t.Context(), words[3]); err == nil {
		t.Error("a missing word has run")
	}
	trial.CopyFrom(m, Options{SkipMissing: true, DryRun: true})
	stack, err := trial.Call(t.Context(), words[3])
	if files, _ := trial.Changed(); err != nil || !slices.Equal(stack, []uint16{7}) || files != nil || data[0] != 'a' {
		t.Errorf("WIPE leaves %v, %v, and changes %q", stack, err, files)
	}
}
