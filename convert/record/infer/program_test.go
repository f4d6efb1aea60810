package infer_test

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/record/infer"
)

// The parts of a program for the records of members, with the count in record 0.
const (
	accessor = ": MEMBER 28 /MOD BLOCK SWAP 36 * + ;  : #MEMBERS 0 MEMBER @ ;"
	fields   = ": F CREATE , DOES> @ + ;  0 F NAME 22 F CITY 34 F DUES"
	line     = ": .ROW DUP NAME COUNT TYPE DUP CITY 12 TYPE DUES @ .$ CR ;"
	money    = ": .$ 0 <# # # 46 HOLD #S #> TYPE ;"
	report   = ": ROWS #MEMBERS 1+ 1 DO I MEMBER .ROW LOOP ;"

	memberRegion = "region member records:offset=36,block=1k,length=2k-36,count-at=0,unused=none; "
	memberFields = "NAME counted 22; CITY padded 12; DUES ucell 2"
)

func membersInOrder(order binary.AppendByteOrder) []byte {
	rows := file(40, func(i int, name, city string) []byte {
		return order.AppendUint16(append(counted(name, 22), fill(city, 12, ' ')...), uint16(i*i*37%3000))
	})
	return packed(fill(string(order.AppendUint16(nil, 40)), 36, 0), rows, 36)
}

func besideText(source ...string) infer.Neighbours {
	program := infer.Program{Name: "P.F", Data: []byte(strings.Join(source, "\r\n"))}
	return infer.Neighbours{Name: "A.DAT", Programs: func() []infer.Program { return []infer.Program{program} }}
}

func TestAProgramShowsItsTables(t *testing.T) {
	data := membersInOrder(le)
	const want = "order little; " + memberRegion + memberFields
	linked := packed(make([]byte, 36), file(20, func(i int, name, city string) []byte {
		return le.AppendUint16(append(counted(name, 22), fill(city, 12, ' ')...), uint16((i+8)%21*min(20-i-1, 1)))
	}), 36)
	cards := file(4, func(i int, name, _ string) []byte {
		return le.AppendUint16(screen(name, notes[i])[:1022], uint16(300*i))
	})
	for _, c := range []storeCase{
		{"fields that add an offset", data, beside(accessor, fields, money, line, report), want},
		{"from an Atari", membersInOrder(binary.BigEndian), beside(accessor, fields, money, line, report), "order big; " + memberRegion + memberFields},
		{"constants, among them the size", data, beside("0 CONSTANT NAME 22 CONSTANT CITY 30 CONSTANT WIDTH", "34 CONSTANT DUES 36 CONSTANT /MEMBER", accessor, money,
			": .ROW DUP NAME + COUNT TYPE WIDTH SPACES", "DUP CITY + 12 TYPE DUES + @ .$ CR ;", report), want},
		{"a text that is printed letter by letter", data, beside(accessor, fields, money,
			": .CITY CITY DUP 12 + SWAP DO I C@ EMIT LOOP ;", ": .ROW DUP NAME COUNT TYPE DUP .CITY DUES @ .$ CR ;", report), want},
		{"a missing word, code, a key and an endless loop", data, beside(accessor, "CODE BEEP NEXT END-CODE", ": ASK BEEP KEY GOTOXY ;", ": HANG BEGIN AGAIN ;",
			fields, money, line, report, ": MENU BEGIN ASK ROWS AGAIN ;  MENU"), want},
		{"a text with an error in the middle", data, besideText(accessor, fields, "0 0 /", ": BROKEN IF ;", money, line, report), want},
		{"texts that it never uses", data, beside(accessor, money, ": DUES 34 + ;", ": ROWS #MEMBERS 1+ 1 DO I MEMBER DUES @ .$ LOOP ;"),
			"order little; region member records:offset=36,block=1k,length=2k-36,count-at=0; text1 counted 22; text2 padded 12; DUES ucell 2"},
		{"a variable for each field", data, beside(accessor, money, "CREATE NAME 22 ALLOT CREATE CITY 12 ALLOT VARIABLE DUES",
			": GET DUP NAME 22 CMOVE DUP 22 + CITY 12 CMOVE 34 + @ DUES ! ;", ": .ROW GET NAME COUNT TYPE CITY 12 TYPE DUES @ .$ CR ;", ": TAKE MEMBER GET ;", report), want},
		{"a variable that points at the record", data, beside("VARIABLE AT  : MEMBER 28 /MOD BLOCK SWAP 36 * + AT ! ;", ": #MEMBERS 0 BLOCK @ ;  : F CREATE , DOES> @ AT @ + ;",
			"0 F NAME 22 F CITY 34 F DUES", money, ": .ROW NAME COUNT TYPE CITY 12 TYPE DUES @ .$ CR ;", report), want},
		{"links, and a mark", linked, beside(accessor, ": NEXT-ONE MEMBER 34 + ;  : MARK MEMBER 33 + ;", ": STRIKE MARK 42 SWAP C! ;",
			": ROWS 1 BEGIN ?DUP WHILE DUP MARK C@ 42 - IF", "DUP MEMBER COUNT TYPE THEN NEXT-ONE @ REPEAT ;"),
			"order little; region member records:offset=36,block=1k,length=1k-52,unused=none; text1 counted 22; text2 padded 11; MARK padded 1 deleted=*; NEXT-ONE cell refers=member"},
		{"a block for each record", slices.Concat(screen(), screen("VARIABLE N  : CARD N @ 2+ BLOCK ;", ": DISH CARD ;  : NOTE CARD 64 + ;  : COST CARD 1022 + ;", money,
			": ROWS 4 0 DO I N ! DISH 64 TYPE NOTE 958 TYPE COST @ .$ LOOP ;"), cards), infer.Neighbours{},
			"order little; region program blocks:screens=0-1; region card records:offset=2k,block=1k,length=4k,first=0,unused=none; DISH padded 64; NOTE padded 958; COST ucell 2"},
		{"blank records that it skips", bytes.ReplaceAll(upToBlock(members(20)), make([]byte, 36), fill("", 36, ' ')), beside(accessor, fields, money, line,
			": ROWS 28 0 DO I MEMBER CITY 12 -TRAILING NIP", "IF I MEMBER .ROW THEN LOOP ;"),
			"order little; region member records:block=1k,length=1k-16,first=0,unused=blank; " + memberFields},
		{"a pointer that walks", upToBlock(members(28)), beside(fields, money, line, ": ROWS 0 BLOCK 28 0 DO DUP .ROW 36 + LOOP DROP ;"),
			"order little; region a records:length=1k-16,unused=none; " + memberFields},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, err := infer.FindStore(c.data, infer.Options{}, c.near)
			if err != nil {
				t.Fatal(err)
			}
			if got := outline(s); got != c.want || s.Confidence < 0.8 {
				t.Errorf("got %s (%v, %s)\nwant %s", got, s.Confidence, s.Reason, c.want)
			}
		})
	}
}

func TestAProgramThatDoesNotReadTheRecordsIsNoEvidence(t *testing.T) {
	for name, near := range map[string]infer.Neighbours{
		"it opens another file":   beside("DEFINE B.DAT  : START B.DAT ;", accessor, fields, money, line, report),
		"it has another size":     beside(": MEMBER 25 /MOD BLOCK SWAP 40 * + ;  : #MEMBERS 0 MEMBER @ ;", fields, money, line, report),
		"its texts lie elsewhere": beside(accessor, ": F CREATE , DOES> @ + ;  24 F NAME 30 F CITY 0 F DUES", money, ": .ROW DUP CITY 6 TYPE DUP NAME 6 TYPE DUES @ .$ CR ;", report),
		"it dumps any file":       beside(": DUMP-ALL 0 BLOCK 256 0 DO DUP 2@ D. 4 + LOOP DROP ;"),
		"it never ends":           besideText(append([]string{accessor, fields, money, line, report}, slices.Repeat([]string{": HANG BEGIN AGAIN ;"}, 2500)...)...),
	} {
		if s, err := infer.FindStore(membersInOrder(le), infer.Options{}, near); err != nil || s.Confidence != infer.Likely || s.Tables[0].Count != 40 {
			t.Errorf("%s: got %v, or %s (%v, %s)", name, err, outline(s), s.Confidence, s.Reason)
		}
	}
}

func TestBlocksThatNoRegionHasAreNamed(t *testing.T) {
	junk := make([]byte, 3072)
	_, _ = rand.NewChaCha8([32]byte{}).Read(junk)
	data := slices.Concat(membersInOrder(le), junk[:2048], make([]byte, 1024), junk[2048:])
	s, err := infer.FindStore(data, infer.Options{}, beside(accessor, fields, money, line, report))
	if err != nil || !strings.HasSuffix(s.Reason, "no region has blocks 2-3, 5") {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestNoProgramIsReadForAFileWithNoTable(t *testing.T) {
	near := infer.Neighbours{Programs: func() []infer.Program {
		t.Error("the programs are asked for")
		return nil
	}}
	junk := make([]byte, 5001)
	_, _ = rand.NewChaCha8([32]byte{}).Read(junk)
	if _, err := infer.FindStore(junk, infer.Options{}, near); err == nil {
		t.Error("noise has a table")
	}
}

func BenchmarkApplications(b *testing.B) {
	for _, names := range [][2]string{{"garage/GARAGE.BLK", "garage/GARAGE.DAT"}, {"orders/ORDERS.BLK", "orders/ORDERS.DAT"}, {"wetter/WETTER.FB", "wetter/WETTER.DAT"}} {
		source, _ := os.ReadFile("../../../testdata/apps/" + names[0])
		data, _ := os.ReadFile("../../../testdata/apps/" + names[1])
		near := infer.Neighbours{Name: path.Base(names[1]), Programs: func() []infer.Program { return []infer.Program{{Name: path.Base(names[0]), Data: source}} }}
		b.Run(near.Name, func(b *testing.B) {
			for b.Loop() {
				if s, err := infer.FindStore(data, infer.Options{}, near); err != nil || !s.IsDeclared() {
					b.Fatal(err)
				}
			}
		})
	}
}
