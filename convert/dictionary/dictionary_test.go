package dictionary

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

// definitions read back word for word.
var definitions = []string{
	`: ?DUP DUP IF DUP THEN ;`,
	`: SIGN? DUP 0= IF DROP ." zero" ELSE 0 < IF ." below_zero" ELSE ." above" THEN THEN ;`,
	`: STARS 0 DO 42 EMIT LOOP ;`,
	`: SQUARE DUP 0 DO DUP 0 DO I . LOOP CR LOOP DROP ;`,
	`: DOWN BEGIN DUP . -1 + DUP 0= UNTIL DROP ;`,
	`: SKIP BEGIN DUP C@ BL = WHILE 1 + DUP 0= IF CR THEN REPEAT ;`,
	`: TWICE BEGIN BEGIN DUP UNTIL OVER WHILE CR REPEAT 40000 AND ;`,
	`: FIELD HERE , , DOES> @ + ;`,
	`: HELLO CR ." Rowing_club" CR 3 STARS ;`,
}

func application(st style) *maker {
	m := newMaker(st).run(strings.Join(definitions, " "))
	for i := range 20 { // as a real system has many
		m.run(fmt.Sprintf(": W%d DUP IF 0 DO I . LOOP THEN ;", i))
	}
	return m.run(`46 CONSTANT /MEMBER -3 CONSTANT LOW VARIABLE TOTAL 0 20 FIELD NAME 20 16 FIELD BOAT
		CREATE DAYS ," Monday" ," Friday" CREATE SIZES 4 , 600 , -2 ,
		| : HIDDEN DUP + ; : USES HIDDEN HIDDEN ; | : UNUSED SWAP DROP ; : NOW COMPILE DUP ; IMMEDIATE
		VOCABULARY CLUB CLUB DEFINITIONS : DUES 12 * ; : LATE DUES 5 + ;`)
}

func eachStyle(t *testing.T, test func(t *testing.T, m *maker)) {
	for name, st := range styles {
		t.Run(name, func(t *testing.T) { test(t, application(st)) })
	}
}

func read(t *testing.T, program []byte) *System {
	t.Helper()
	s, err := Read(program, nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func (s *System) only(t *testing.T, name string) *Word {
	t.Helper()
	words := s.Find(name)
	if len(words) != 1 {
		t.Fatalf("%d words are named %s", len(words), name)
	}
	return words[0]
}

func TestEveryWordIsFoundAtItsAddress(t *testing.T) {
	eachStyle(t, func(t *testing.T, m *maker) {
		s := read(t, m.file())
		if s.Family != m.family || s.Origin != -m.load || s.Order != m.order() || s.Warnings != nil || len(s.Words) != len(m.words) {
			t.Fatalf("got %s at %d, %s, with %d of %d words: %q", s.Family, s.Origin, s.Order, len(s.Words), len(m.words), s.Warnings)
		}
		for name, address := range m.words {
			vocabulary := "FORTH"
			switch name {
			case "HIDDEN", "UNUSED":
				name, vocabulary = fmt.Sprintf("_%04X", address), ""
			case "DUES", "LATE":
				vocabulary = "CLUB"
			}
			if w := s.only(t, name); w.Address != address || w.Vocabulary != vocabulary || w.IsImmediate != (name == "NOW") {
				t.Errorf("got %+v, want it at %d in %s", w, address, vocabulary)
			}
		}
	})
}

func TestKindsAndValues(t *testing.T) {
	eachStyle(t, func(t *testing.T, m *maker) {
		s := read(t, m.file())
		for name, want := range map[string]string{
			"DUP": "code CODE 0", "HELLO": "colon : 0", "/MEMBER": "constant CONSTANT 46", "LOW": "constant CONSTANT -3",
			"TOTAL": "variable VARIABLE 0", "CLUB": "vocabulary VOCABULARY 0", "BOAT": "created FIELD 0",
		} {
			if w := s.only(t, name); fmt.Sprint(w.Kind, " ", w.Definer, " ", w.Value) != want {
				t.Errorf("got %+v, want %s", w, want)
			}
		}
		if cells := s.Cells(s.only(t, "BOAT")); !slices.Equal(cells, []int{16, 20}) {
			t.Errorf("BOAT holds %d", cells)
		}
	})
}

func TestDefinitionsReadAsTheirSource(t *testing.T) {
	eachStyle(t, func(t *testing.T, m *maker) {
		s := read(t, m.file())
		hidden := fmt.Sprintf("_%04X", m.words["HIDDEN"])
		others := []string{": USES " + hidden + " " + hidden + " ;", ": NOW COMPILE DUP ; IMMEDIATE", "VOCABULARY CLUB"}
		for _, want := range slices.Concat(definitions, others) {
			if !strings.Contains(want, hidden) {
				want = strings.ReplaceAll(want, "_", " ")
			}
			if got := s.Source(s.only(t, strings.Fields(want)[1])); got != want {
				t.Errorf("got  %s\nwant %s", got, want)
			}
		}
		for name, want := range map[string]string{"DAYS": `," Monday" `, "SIZES": "600 , -2 ,", "DROP": "CODE DROP ( 58 50 26 AD FF E0 ) END-CODE"} {
			if got := s.Source(s.only(t, name)); !strings.Contains(got, want) {
				t.Errorf("got %s, want %s in it", got, want)
			}
		}
	})
}

func TestATableOfPairsShowsItsStrings(t *testing.T) {
	m := application(styles["f83"])
	at := m.run("CREATE TEXTS").here()
	m.run(fmt.Sprintf(`," Heron" ," Pike" CREATE BOATS 5 , %d , 4 , %d ,`, at+1, at+7))
	s := read(t, m.file())
	if got, want := s.Source(s.only(t, "BOATS")), fmt.Sprintf(`CREATE BOATS 5 , %d , ( "Heron" ) 4 , %d , ( "Pike" )`, at+1, at+7); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestBranchesThatDoNotNestAreShownAsTheyAre(t *testing.T) {
	s := read(t, application(styles["f83"]).run(": CROSS IF DUP IF DROP SWAP-OPEN THEN CR THEN ;").file())
	if got, want := s.Source(s.only(t, "CROSS")), ": CROSS ?BRANCH ( to L12 ) DUP ?BRANCH ( to L14 ) DROP ( L12: ) CR ( L14: ) ;"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAnAliasNamesItsWord(t *testing.T) {
	m := application(styles["volks"])
	m.header("DOUBLE")
	m.code[m.lastCount] |= aliasBit
	m.cell(&m.code, m.words["HIDDEN"])
	s := read(t, m.run(": LAST DUP ;").file())
	if w := s.only(t, "DOUBLE"); w.Kind != Alias || s.Source(s.only(t, "USES")) != ": USES DOUBLE DOUBLE ;" {
		t.Errorf("got %+v and %s", w, s.Source(s.only(t, "USES")))
	}
}

func TestAStringBelongsToItsWord(t *testing.T) {
	eachStyle(t, func(t *testing.T, m *maker) {
		file := m.file()
		s := read(t, file)
		for text, name := range map[string]string{"\x0BRowing club": "HELLO", "\x06Friday": "DAYS"} {
			if w := s.WordAt(bytes.Index(file, []byte(text))); w == nil || w.Name != name {
				t.Errorf("%q is in %+v", text, w)
			}
		}
		if !slices.ContainsFunc(s.Texts(), func(text Text) bool { return string(text.Chars) == "below zero" && file[text.Offset] == 10 }) {
			t.Error("a string is missing")
		}
	})
}

func TestDamageIsMarked(t *testing.T) {
	m := application(styles["fig"])
	// The link of W9 leads to itself, and a cell of STARS to no word.
	link := m.words["W9"] - m.load - 2
	m.order().PutUint16(m.code[link:], uint16(m.load+link-3))
	m.order().PutUint16(m.code[m.words["STARS"]-m.load+2+6:], 0xFFF1)
	s := read(t, m.file())
	if got := s.Source(s.only(t, "STARS")); !strings.HasPrefix(got, ": STARS 0 DO ( ? no word at offset") {
		t.Errorf("got %s", got)
	}
	if len(s.Words) != len(m.words) || len(s.Warnings) == 0 || !bytes.Contains(s.Listing(), []byte(`\ Warning: `)) {
		t.Errorf("got %d of %d words, and %q", len(s.Words), len(m.words), s.Warnings)
	}
}

func TestOtherFilesAreRefused(t *testing.T) {
	noise := make([]byte, 30_000)
	rand.NewChaCha8([32]byte{}).Read(noise)
	withoutThreads, withoutCode := application(styles["f83"]), application(styles["f83"])
	for name, address := range withoutThreads.words {
		if at := address - withoutThreads.load; withoutThreads.order().Uint16(withoutThreads.code[at:]) == uint16(withoutThreads.doers[":"]) {
			copy(withoutThreads.code[at+4:], "\xF1\xFF")
		}
		withoutCode.order().PutUint16(withoutCode.code[withoutCode.words[name]-withoutCode.load:], uint16(address*7))
	}
	for want, file := range map[string][]byte{
		"lacks the names":   noise,
		"no links":          append(noise, "\x03DUP\x04DROP\x04SWAP"...),
		"not threaded code": withoutCode.file(),
		"cannot be read":    withoutThreads.file(),
		"limit of 1 MiB":    append(application(styles["f83"]).file(), make([]byte, MaxSize)...),
	} {
		if _, err := Read(file, nil); !errors.Is(err, ErrNoDictionary) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheSampleIsOfOurOwnMaking(t *testing.T) {
	if sample, err := os.ReadFile("../../testdata/club.com"); err != nil || !bytes.Equal(sample, application(styles["f83"]).file()) {
		t.Errorf("it differs: %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, st := range styles {
		f.Add(application(st).file())
	}
	f.Fuzz(func(t *testing.T, program []byte) {
		s, err := Read(program, nil)
		if err != nil {
			return
		}
		const mostForByte = 200 // as when each cell names a word of 31 pictures
		if listing := s.Listing(); len(listing) > mostForByte*len(program) {
			t.Errorf("%d bytes give %d", len(program), len(listing))
		}
		for _, text := range s.Texts() {
			s.WordAt(text.Offset)
		}
		for _, w := range s.Words {
			s.Cells(w)
		}
	})
}
