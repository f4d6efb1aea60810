package forth

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/xchar/charset"
)

// blocksOf returns a block file with the given screens, whose lines end in LF.
func blocksOf(t testing.TB, screens ...string) (data []byte) {
	for _, screen := range screens {
		block := bytes.Repeat([]byte{' '}, blockSize)
		for i, line := range strings.Split(screen, "\n") {
			encoded, err := charset.CP437.NewEncoder().String(line)
			if err != nil || len(encoded) > lineSize {
				t.Fatalf("bad line %q: %v", line, err)
			}
			copy(block[i*lineSize:], encoded)
		}
		data = append(data, block...)
	}
	return data
}

func read(t testing.TB, name string) []byte {
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// The answers are those of F83 2.1.0 and volksFORTH 3.81 in DOSBox, when each screen was loaded from a file of 14 or more.
func TestScreensPrintWhatTheRealSystemsPrint(t *testing.T) {
	// F83 prints a part of some messages by itself.
	ownMessage := regexp.MustCompile(`(NOSUCHWORD|12X|dup|VV|(ABC\.)?X|(Out of Range|Open error) in \S+ )$`)
	for line := range bytes.Lines(read(t, "testdata/answers.jsonl")) {
		var answer struct {
			Dialect, Screen, Prints string
			Fails                   bool
		}
		if err := json.Unmarshal(line, &answer); err != nil {
			t.Fatal(err)
		}
		dialect, err := LookupDialect(answer.Dialect)
		if err != nil {
			t.Fatal(err)
		}
		name := map[*Dialect]string{F83: "T.BLK", Volks: "T.FB"}[dialect]
		if answer.Fails && dialect == F83 {
			answer.Prints = ownMessage.ReplaceAllString(answer.Prints, "")
		}
		var out strings.Builder
		m := New(Options{Dialect: dialect, Out: &out, Controls: true, Steps: 1e7})
		err = errors.Join(m.Open(t.Context(), name, blocksOf(t, append(make([]string, 13), answer.Screen)...)), m.Load(t.Context(), 13))
		if out.String() != answer.Prints || (err != nil) != answer.Fails {
			t.Errorf("%v: %s\ngot  %q, %v\nwant %q, failure %v", dialect, answer.Screen, &out, err, answer.Prints, answer.Fails)
		}
	}
}

// The real systems got the same input, and made the data files that lie beside the sources.
func TestApplicationsPrintAndWriteWhatTheRealSystemsDo(t *testing.T) {
	for _, app := range []struct {
		folder, source, data string
		dialect              *Dialect
	}{{"library", "BOOKS.BLK", "BOOKS.DAT", F83}, {"kasse", "KASSE.FB", "KASSE.DAT", Volks}} {
		t.Run(app.folder, func(t *testing.T) {
			folder := filepath.Join("../../testdata", app.folder)
			source := read(t, filepath.Join(folder, app.source))
			if got := DetectDialect(t.Context(), "APP.SCR", source, 1, Options{}); got != app.dialect {
				t.Errorf("the dialect is taken for %v", got)
			}
			var out strings.Builder
			m := New(Options{Dialect: app.dialect, In: bytes.NewReader(read(t, "testdata/"+app.folder+".in")), Out: &out})
			if err := errors.Join(m.Open(t.Context(), app.source, source), m.Load(t.Context(), 1), m.Listen(t.Context())); err != nil {
				t.Fatal(err)
			}
			if want := read(t, "testdata/"+app.folder+".out"); out.String() != string(want) {
				t.Errorf("got\n%s\nwant\n%s", &out, want)
			}
			files, err := m.Changed()
			if err != nil || len(files) != 1 || files[0].Name != app.data || !bytes.Equal(files[0].Data, read(t, filepath.Join(folder, app.data))) {
				t.Errorf("the files differ: %v, %q", err, files)
			}
		})
	}
}

// These bytes were read from the program of the Atari, and the rest is from its manual and that for MS-DOS.
func TestWordsThatWereNotRunOnARealSystem(t *testing.T) {
	const dump = `: bytes  base push hex  here over - bounds ?DO I c@ 0 <# # # #> type LOOP ; `
	for _, c := range []struct {
		order        binary.ByteOrder
		source, want string
	}{
		{binary.BigEndian, `create d 4 allot $1234.5678 d 2! d bytes`, "12345678"},
		{binary.LittleEndian, `create d 4 allot $1234.5678 d 2! d bytes`, "34127856"},
		{binary.BigEndian, `create s ," ab" ," cd" s bytes`, "026162026364"},
		{binary.BigEndian, `create s ,0" abc" ,0" ab" ,0" " ,0" x" s bytes`, "046162630020" + "03616200" + "0100" + "02780020"},
		{binary.BigEndian, `create s ," abc" s c>0" s bytes s 0>c" s bytes`, "61626300" + "03616263"},
		{binary.BigEndian, `: t ." ab" 1 . ; t here 1 and . 1 c, variable v v 1 and .`, "ab1 0 0 "},
		{binary.BigEndian, `: t " abc" count " abd" 1+ compare 0< . " lo" count " hello" count search . . ; t`, "-1 -1 3 "},
		{binary.BigEndian, `1 . exit 2 .`, "1 "},
		{binary.BigEndian, `27 con! ascii Y con! 34 con! 37 con! at? . . 65 con!`, "5 2 A"},
		{binary.BigEndian, `70000. -3. d* d.`, "-210000 "},
		{binary.LittleEndian, `: t " abc" count " ab" count compare . " hello" count " ll" count search . type ; t`, "1 -1 llo"},
		{binary.LittleEndian, `5 string: s 65 s drop 1- append 66 s drop 1- append s drop 1- detract emit s type s drop 2- c@ .`, "AB5 "},
		{binary.LittleEndian, `input# . d. dpl @ . input# . d. 7 .`, "-1 1250 2 0 0 7 "},
		{binary.LittleEndian, `include double.fb 1. 2. 3. 2rot d. dmax d. 1. -1. du< .`, "1 3 -1 "},
	} {
		var out strings.Builder
		m := New(Options{Dialect: Volks, Order: c.order, In: strings.NewReader("12.50\nx\n"), Out: &out})
		if err := m.Interpret(t.Context(), dump+"\n"+c.source); err != nil || out.String() != c.want {
			t.Errorf("%s: got %q, %v; want %q", c.source, &out, err, c.want)
		}
	}
}

func TestBothDialectsHaveAllOfForth83(t *testing.T) {
	const words = `! # #> #S #TIB ' ( * */ */MOD + +! +LOOP , - -TRAILING . ." .( / /MOD 0< 0= 0> 1+ 1- 2+ 2- 2/ : ; < <# = > >BODY >IN >R
		?DUP @ ABORT ABORT" ABS ALLOT AND BASE BEGIN BLK BLOCK BUFFER C! C@ CMOVE CMOVE> COMPILE CONSTANT CONVERT COUNT CR CREATE D+ D<
		DECIMAL DEFINITIONS DEPTH DNEGATE DO DOES> DROP DUP ELSE EMIT EXECUTE EXIT EXPECT FILL FIND FLUSH FORGET FORTH FORTH-83 HERE
		HOLD I IF IMMEDIATE J KEY LEAVE LITERAL LOAD LOOP MAX MIN MOD NEGATE NOT OR OVER PAD PICK QUIT R> R@ REPEAT ROLL ROT
		SAVE-BUFFERS SIGN SPACE SPACES SPAN STATE SWAP THEN TIB TYPE U. U< UM* UM/MOD UNTIL UPDATE VARIABLE VOCABULARY WHILE WORD XOR
		[ ['] [COMPILE] ]
		2! 2@ 2CONSTANT 2DROP 2DUP 2OVER 2ROT 2SWAP 2VARIABLE D- D. D.R D0= D2/ D= DABS DMAX DMIN DU<
		<MARK <RESOLVE >MARK >RESOLVE ?BRANCH BRANCH CONTEXT CURRENT`
	for _, d := range dialects {
		for word := range strings.FieldsSeq(words) {
			if New(Options{Dialect: d}).find([]byte(word)) == 0 {
				t.Errorf("%v lacks %s", d, word)
			}
		}
	}
}
