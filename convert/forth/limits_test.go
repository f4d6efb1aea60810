package forth

import (
	"context"
	"encoding/binary"
	"errors"
	"io/fs"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/fstest"
)

func lower[T any](t *testing.T, limit *T, to T) {
	old := *limit
	*limit = to
	t.Cleanup(func() { *limit = old })
}

func TestAProgramStopsAtEachLimit(t *testing.T) {
	lower(t, &maxOutput, 100_000)
	lower(t, &maxDiskSize, 20_000)
	lower(t, &maxFiles, 4)
	files := fstest.MapFS{
		"SELF.FS": {Data: []byte("include self.fs")}, "LONG.FS": {Data: []byte("\n" + strings.Repeat("1 ", 600))},
		"BIG.DAT": {Data: make([]byte, 30_000)}, "LINK.BLK": {Mode: fs.ModeSymlink, Data: []byte("SELF.FS")},
		"sub/IN.BLK": {Data: make([]byte, 1024)}, "ONE.BLK": {Data: make([]byte, 1024)}, "X.DAT.csv": {Data: []byte("a,b")},
	}
	for source, want := range map[string]string{
		`: x begin repeat ; x`:                   "has not ended after the limit of 1000000 steps",
		`0 >in !`:                                "has not ended after",
		`: x begin 1 , repeat ; x`:               "the dictionary is full",
		`-100 allot`:                             "the dictionary is full",
		`: x begin 1 repeat ; x`:                 "the stack has overflowed",
		`: x begin drop repeat ; x`:              "the stack is empty",
		`drop`:                                   "the stack is empty",
		`: x recursive x ; x`:                    "the return stack has overflowed",
		`: x begin r> drop repeat ; x`:           "the return stack is empty",
		`5 execute`:                              "jumped to address 5",
		`0 30000 erase`:                          "has overwritten the Forth system",
		`: x ; last @ 2- dup ! xx`:               "form a loop",
		`: x begin pad 999 type repeat ; x`:      "printed more than the limit",
		`1 0 /`:                                  "is by zero",
		`0 base ! 1 .`:                           "BASE is 0",
		`1 base ! 1 .`:                           "too many characters",
		`key`:                                    "the input has ended",
		`: x begin key? until ; x`:               "the input has ended",
		`code x A pop end-code x`:                "X is machine code",
		`: c create ;code Next end-code c y y`:   "Y is machine code",
		`1 2 pc!`:                                "PC! is a word of volksFORTH that forthstr does not have",
		`: x pc@ ; 1 . x`:                        "PC@ is a word of volksFORTH",
		`tuck`:                                   "try --dialect f83",
		`forget dup`:                             "cannot be forgotten",
		`create`:                                 "a name is missing",
		`: x 1`:                                  "X has no ;",
		`€`:                                      `cp437 has no "€"`,
		`bl word ` + strings.Repeat("x", 300):    "longer than 255",
		`1 block`:                                "no file is open",
		`use one.blk 1 block`:                    "block 1 is past the end of ONE.BLK, which has 1",
		`use one.blk 1 buffer update flush`:      "cannot be written",
		`include self.fs`:                        "more than 16 deep",
		`include long.fs`:                        "LONG.FS: line 2: the line is longer than the limit of 1023",
		`use big.dat`:                            "larger than the limit",
		`makefile a.dat 30 more`:                 "larger than the limit",
		`makefile a make b make c make d make e`: "the limit of 4 files",
		`makefile con`:                           "cannot be the name of a file",
		`makefile a*b`:                           "cannot be the name of a file",
		`use link.blk`:                           "there is no file LINK.BLK",
		`use sub/in.blk`:                         "there is no file IN.BLK",
		`use x.dat`:                              "there is no file X.DAT",
	} {
		m := New(Options{Dialect: Volks, Files: files, Steps: 1e6})
		err := m.Interpret(t.Context(), source)
		if _, ok := errors.AsType[*Error](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}

func TestControlCharactersArePicturesUnlessAskedFor(t *testing.T) {
	const source = `27 emit 155 emit 0 emit 127 emit 9 emit dark 4 2 at cr`
	for want, opts := range map[string]Options{
		"␛¢␀␡\t\n":                          {},
		"\x1B¢\x00\x7F\t\n":                 {Controls: true},
		"␛¢␀␡\t\x1B[2J\x1B[1;1H\x1B[3;5H\n": {Screen: true},
	} {
		var out strings.Builder
		opts.Out = &out
		if err := New(opts).Interpret(t.Context(), source); err != nil || out.String() != want {
			t.Errorf("got %q, %v; want %q", &out, err, want)
		}
	}
}

func TestAnEndlessLoopCanBeStopped(t *testing.T) {
	const loop = ": x begin again ; x"
	if err := New(Options{Keyboard: true, In: strings.NewReader("ab\x03"), Steps: -1}).Interpret(t.Context(), loop); err != context.Canceled {
		t.Errorf("Ctrl-C gives %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if err := New(Options{Steps: -1}).Interpret(ctx, loop); err != context.Canceled {
		t.Errorf("the context gives %v", err)
	}
}

func FuzzSource(f *testing.F) {
	f.Add(string(read(f, "../../testdata/library/BOOKS.BLK")), "new-file desk\na1\n2\n3\n4\ncq", byte(0))
	f.Add(string(read(f, "../../testdata/kasse/KASSE.FB")), "anlegen 1 2 3 4 5. buche x; journal", byte(1))
	f.Add(": x if y then ; code z end-code 0 -1 7 fill", "x", byte(7))
	f.Add("0 voc-link ! -1 dp ! -1 context ! -1 sp0 ! 9 rp! ", "forget x -1 -1 type -1 -1 erase", byte(4))
	f.Add("\\ ---- screen 1 ----\n-1 'tib ! -1 #tib ! -1 blk ! 1 load -->", "-1 -1 -1 cmove> -1 (block)", byte(2))
	f.Fuzz(func(t *testing.T, source, input string, mode byte) {
		opts := Options{Dialect: dialects[mode&1], KeepGoing: mode&4 != 0, In: strings.NewReader(input), Steps: 2e6}
		if mode&2 != 0 {
			opts.Order = binary.BigEndian
		}
		if mode&8 != 0 {
			opts.Watch = func(Event) bool { return true }
		}
		opts.Out = writerFunc(func(p []byte) {
			if i := strings.IndexAny(string(p), "\x00\x1B\x7F\u009B"); i >= 0 {
				t.Errorf("the output has the control character %q", p[i])
			}
		})
		m := New(opts)
		_ = m.Open(t.Context(), "A.BLK", []byte(source))
		_ = m.Load(t.Context(), 1)
		_ = m.Listen(t.Context())
		_, _ = m.Changed()
	})
}

type writerFunc func([]byte)

func (w writerFunc) Write(p []byte) (int, error) { w(p); return len(p), nil }

// Random source seldom gets as far as a primitive, so this calls them directly, with wild arguments and variables.
func TestNoPrimitivePanics(t *testing.T) {
	lower(t, &maxDiskSize, 100_000)
	random := rand.New(rand.NewPCG(1, 2))
	for range 1500 {
		m := New(Options{Dialect: dialects[random.IntN(2)], KeepGoing: true, Steps: 1e5, Watch: func(Event) bool { return true }})
		_ = m.Open(t.Context(), "A.BLK", make([]byte, 2500))
		fcb := m.get(m.tick(map[*Dialect]string{F83: "FILE", Volks: "ISFILE"}[m.dialect]) + 2)
		edges := []cell{0, 1, 2, 255, 256, 1023, 0x7FFF, 0x8000, 0xFF00, 0xFFFD, 0xFFFE, 0xFFFF, fcb, fcb, buffersAt, m.get(hereAt), cell(random.Uint32())}
		wild := func() cell { return edges[random.IntN(len(edges))] }
		for range 6 {
			if random.IntN(3) == 0 {
				m.set(variablesAt+2*cell(random.IntN(32)), wild())
			}
			m.set(wild(), wild())
			m.push(wild(), wild(), wild(), wild(), wild())
			m.set(stubsAt-2, codeFirstPrimitive+cell(random.IntN(len(m.primitives))))
			_ = m.run(t.Context(), stubsAt-2)
		}
		if _, err := m.Changed(); err == nil && m.disk.size > maxDiskSize {
			t.Fatalf("the disk has grown to %d bytes", m.disk.size)
		}
	}
}
