package dictionary

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// eForth lays definitions out as eForth 1.0 for the 8086 does. A name that starts with ^ is immediate, and a number after @ is the
// address of that cell of the definition.
func eForth(code string, colons ...string) []byte {
	const load, top = 0x100, 0x2000
	var file, heads []byte
	words, link := map[string]int{}, 0
	cell := func(to []byte, n int) []byte { return binary.LittleEndian.AppendUint16(to, uint16(n)) }
	header := func(name string) {
		name, isImmediate := strings.CutPrefix(name, "^")
		words[name] = load + len(file)
		h := append(append(cell(cell(nil, words[name]), link), byte(len(name))), name...)
		if h = append(h, make([]byte, len(h)%2)...); isImmediate {
			h[4] |= 0x80
		} else if strings.HasPrefix(name, "do") {
			h[4] |= 0x40 // it only compiles
		}
		heads = append(h, heads...)
		link = top - len(heads) + 4
	}
	for name := range strings.FieldsSeq("doLIST " + code) {
		header(name)
		file = append(file, "\x58\x50\x90\xAD\xFF\xE0"...)
	}
	for _, colon := range colons {
		parts := strings.Fields(colon)
		header(parts[0])
		file = cell(append(file, 0x90, 0xE8), words["doLIST"]-load-len(file)-4)
		body := load + len(file)
		for _, part := range parts[1:] {
			n, _ := strconv.Atoi(strings.TrimPrefix(part, "@"))
			switch {
			case words[part] != 0:
				file = cell(file, words[part])
			case part[0] == '\'':
				file = append(append(file, byte(len(part)-1)), part[1:]...)
				file = append(file, make([]byte, len(file)%2)...)
			case part[0] == '@':
				file = cell(file, body+2*n)
			default:
				file = cell(file, n)
			}
		}
	}
	return slices.Concat(file, make([]byte, top-load-len(file)-len(heads)), heads)
}

func TestNamesApartAndBranchesOfOtherNames(t *testing.T) {
	colons := []string{
		"doVAR R> EXIT", "doUSER R> @ + EXIT", "BASE doUSER 10", "STOCK doVAR 7", `."| R> DROP EXIT`,
		"^IF COMPILE (IF HERE doLIT 0 , EXIT", "^ELSE COMPILE (GO HERE doLIT 0 , EXIT", "^BEGIN HERE EXIT",
		"MAX OVER OVER < (IF @8 SWAP (GO @9 DUP DROP EXIT", `HI ."| 'Hello STOCK @ EXIT`,
	}
	for i := range 12 {
		colons = append(colons, fmt.Sprintf("%s DUP (IF @4 DROP EXIT", strings.Repeat("W", i+1)))
	}
	s := read(t, eForth("doLIT EXIT EXECUTE (IF (GO DUP DROP SWAP OVER R> @ + < , HERE COMPILE", colons...))
	if s.Family != "eForth" || s.Warnings != nil {
		t.Errorf("got %s: %q", s.Family, s.Warnings)
	}
	for name, want := range map[string]string{
		"MAX":   ": MAX OVER OVER < IF SWAP ELSE DUP THEN DROP ;",
		"HI":    `: HI ." Hello" STOCK @ ;`,
		"BEGIN": ": BEGIN HERE ; IMMEDIATE",
		"doVAR": ": doVAR R> ;",
		"BASE":  "USER BASE ( at offset 10 )",
		"STOCK": "VARIABLE STOCK 7 STOCK !",
	} {
		if w := s.only(t, name); s.Source(w) != want || w.Vocabulary != "FORTH" {
			t.Errorf("got %s in %q, want %s", s.Source(w), w.Vocabulary, want)
		}
	}
}

func TestCutNamesAreToldApart(t *testing.T) {
	file := application(styles["fig"]).run(": PRI 100 ; : PRJ 7 ; : SUM PRI PRJ + ;").file()
	// With 3 in WIDTH, the count is that of the whole name.
	file = bytes.Replace(file, []byte("\x83PR\xC9"), []byte("\x85PR\xC9"), 1)
	file = bytes.Replace(file, []byte("\x83PR\xCA"), []byte("\x87PR\xC9"), 1)
	s := read(t, file)
	if got := s.Source(s.only(t, "SUM")); got != ": SUM PRI__ PRI____ + ;" || !strings.Contains(fmt.Sprint(s.Warnings), "cut 2 names") {
		t.Errorf("got %s: %q", got, s.Warnings)
	}
	if got := completeName("0BR____", 4); got != "0BRANCH" {
		t.Errorf("got %s", got)
	}
}

func TestNamesWithAnyNumberOfUmlauts(t *testing.T) {
	s := read(t, application(styles["volks"]).run(": \x8E\x99\x9A DUP ; : GR\x99\xE1E \x8E\x99\x9A + ; : \x9A GR\x99\xE1E ;").file())
	if got := s.Source(s.only(t, "GRÖßE")) + s.Source(s.only(t, "Ü")); got != ": GRÖßE ÄÖÜ + ;: Ü GRÖßE ;" {
		t.Errorf("got %s", got)
	}
}
