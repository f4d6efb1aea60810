package infer_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/record/infer"
)

var (
	le    = binary.LittleEndian
	notes = strings.Split("Call back on Monday morning,Paid in full,Wants the new price list,Moved to another town last winter,Ask about the second order,No letters please,Ships only by rail,Has two accounts with us", ",")
)

func upToBlock(data []byte) []byte { return fill(string(data), (len(data)+1023)/1024*1024, 0) }

func screen(lines ...string) (block []byte) {
	for _, line := range lines {
		block = append(block, fill(line, 64, ' ')...)
	}
	return fill(string(block), 1024, ' ')
}

var code = screen(`\ a program`, ": TWICE DUP + ;")

// adds defines F, whose words add an offset.
const adds = ": F CREATE , DOES> @ + ;"

// members have 36 bytes: a counted name, a padded city and a cell.
func members(n int) []byte {
	return file(n, func(i int, name, city string) []byte {
		return le.AppendUint16(append(counted(name, 22), fill(city, 12, ' ')...), uint16(i*i*37%3000))
	})
}

// sales have 10 bytes: a cell, a date, a double and another cell.
func sales(n int) (data []byte) {
	random := rand.New(rand.NewPCG(3, 4))
	for range n {
		amount := random.IntN(900_000)
		for _, cell := range []int{1 + random.IntN(9), (80+random.IntN(8))<<9 | (1+random.IntN(12))<<5 | (1 + random.IntN(28)), amount >> 16, amount, random.IntN(900)} {
			data = le.AppendUint16(data, uint16(cell))
		}
	}
	return data
}

// packed lays records out from an offset on, so that none crosses the end of a block.
func packed(start []byte, records []byte, size int) []byte {
	data := slices.Clone(start)
	for row := range slices.Chunk(records, size) {
		if len(data)%1024+size > 1024 {
			data = upToBlock(data)
		}
		data = append(data, row...)
	}
	return upToBlock(data)
}

func header(count, size int) []byte {
	return fill(string(le.AppendUint16(nil, uint16(count))), size, 0)
}

// indexed returns records with a name and the address of a note, and those notes as frame stores them.
func indexed(withLength bool, frame func(string) string) (index, heap []byte) {
	for i, note := range notes {
		index = le.AppendUint16(append(index, fill(names[i], 20, ' ')...), uint16(len(heap)))
		if withLength {
			index = le.AppendUint16(index, uint16(len(note)))
		}
		heap = append(heap, frame(note)...)
	}
	return index, heap
}

func marked(s string) string { return s[:len(s)-1] + string([]byte{s[len(s)-1] | 0x80}) }
func plain(s string) string  { return s }
func ended(s string) string  { return s + "\x00" }
func prefixed(s string) string {
	return string(rune(len(s))) + s
}

// outline returns a draft in one line, without its comments.
func outline(s *infer.Store) string {
	var lines []string
	for line := range strings.Lines(s.Draft(nil)) {
		if line, _, _ = strings.Cut(line, `\`); strings.TrimSpace(line) != "" {
			lines = append(lines, strings.Join(strings.Fields(line), " "))
		}
	}
	return strings.Join(lines, "; ")
}

func beside(source ...string) infer.Neighbours {
	program := infer.Program{Name: "P.SCR", Data: append(screen(), screen(source...)...)}
	return infer.Neighbours{Name: "A.DAT", Programs: func() []infer.Program { return []infer.Program{program} }}
}

type storeCase struct {
	name string
	data []byte
	near infer.Neighbours
	want string
}

func storeCases() []storeCase {
	const member = "text1 counted 22; text2 padded 12; number1 cell"
	none, junk := infer.Neighbours{}, make([]byte, 9001)
	_, _ = rand.NewChaCha8([32]byte{}).Read(junk)
	pairs, pairsHeap := indexed(true, plain)
	addresses, zHeap := indexed(false, ended)
	sideIndex, sideHeap := indexed(false, prefixed)
	var chain, varying, offsets, buffers []byte
	for i, note := range slices.Concat(notes, notes) {
		texts := marked(cities[i%7]) + marked(note)
		chain = append(le.AppendUint16(le.AppendUint16(chain, uint16(i+1)), uint16(4+len(texts))), texts...)
		varying = append(le.AppendUint16(le.AppendUint16(varying, uint16(i+1)), uint16(300+i*i)), prefixed(cities[i%7])+prefixed(note)...)
	}
	for i := range notes {
		offsets = le.AppendUint16(offsets, le.Uint16(addresses[22*i+20:])+2*uint16(len(notes)))
		buffers = append(append(buffers, 38), counted(notes[i], 39)...)
	}
	var buffer [20]byte
	stale := file(40, func(i int, name, _ string) []byte {
		copy(buffer[:], prefixed(name))
		buffer[0] |= byte(i%5/4) << 7
		return append(le.AppendUint16(nil, uint16(i+1)), buffer[:]...)
	})
	var reused [2][22]byte
	twoStale := file(150, func(i int, name, city string) []byte {
		if i == 4 {
			name, city = "Annemarie Hohenheimer", "Neustadt an der Aisch"
		}
		copy(reused[0][:], prefixed(name))
		copy(reused[1][:], prefixed(city))
		return slices.Concat(reused[0][:], reused[1][:])
	})
	rareFlag := members(2000)
	rareFlag[1001*36] |= 0x80
	dotted := file(20, func(_ int, name, city string) []byte { return append(fill(name, 25, '.'), fill(city, 14, '.')...) })
	streets := strings.Split("DAVISWEG 15,JONESWEG 37,BROWNWEG 84,ANDERSONWEG 84,DAVISWEG 28,DAVISWEG 90,O'HARAWEG 10,BROWNWEG 15,O'HARAWEG 9", ",")
	falseCount := file(9, func(i int, name, city string) []byte {
		price := []uint16{2561, 2182, 529, 831, 2208, 34, 192, 1683, 2556}[i]
		return slices.Concat(le.AppendUint16(fill(name, 24, 0), price), fill(streets[i], 27, 0), fill(city, 17, 0))
	})
	return []storeCase{
		{"the high byte of a number before a text", falseCount, none, "order little; text1 zstring 24; number1 cell; text2 zstring 27; text3 zstring 17"},
		{"a printable number before a long counted text", file(30, func(i int, name, _ string) []byte {
			return append(le.AppendUint16(nil, uint16(20040+i)), counted(strings.Join([]string{notes[i%8], notes[i%5], name}, ". "), 99)...)
		}), none, "order little; id1 cell; text1 counted 99"},
		{"five rows", members(5), none, "text1 counted 22; text2 padded 12; data1 bytes 2 1"},
		{"record 0 holds the count", packed(header(40, 36), members(40), 36), none, "offset 36; block 1024; order little; count-at 0; " + member},
		{"or the next free number", packed(header(41, 36), members(40), 36), none, "offset 36; block 1024; order little; count-at 0; count-extra 1; " + member},
		{"a cell before the records", append(header(30, 2), members(30)...), none, "offset 2; order little; count-at 0; " + member},
		{"blank first records", append(make([]byte, 72), members(20)...), none, "order little; " + member},
		{"a start inside a block", packed(fill("v\x01", 256, 0), members(70), 36), none, "offset 256; block 1024; order little; " + member},
		{"a file that starts inside one", packed(make([]byte, 100), members(90), 36)[100:], none, "block 1024; order little; block-at 924; " + member},
		{"behind other data", append(junk, members(30)...), none, "offset 9001; order little; " + member},
		{"old characters, behind other data", slices.Concat(junk, twoStale), none, "offset 9001; text1 counted 22; text2 counted 22"},
		{"dots", dotted, none, "text1 padded 25 fill=0x2E; text2 padded 14 fill=0x2E"},
		{"old characters and flags", stale, none, "order little; id1 cell; text1 counted 20 mask=0x7F"},
		{"a flag in one row of many", rareFlag, none, "order little; text1 counted 22 mask=0x7F; text2 padded 12; number1 cell"},
		{"buffers with their room", buffers, none, "number1 byte; text1 counted 39"},
		{"addr/len pairs", append(upToBlock(pairs), pairsHeap...), none,
			"order little; length 1024; text1 padded 20; address1 ucell; length1 ucell; text2 padded at=address1 length=length1 from=1024"},
		{"addresses", slices.Concat(addresses, zHeap), none, "order little; length 176; text1 padded 20; address1 ucell; text2 zstring at=address1 from=176"},
		{"only offsets", slices.Concat(offsets, zHeap), none, "order little; length 16; address1 ucell; text1 zstring at=address1"},
		{"texts in another file", sideIndex, infer.Neighbours{Files: func() []infer.SideFile {
			return []infer.SideFile{{Extension: ".bak", Data: junk}, {Extension: ".tex", Data: sideHeap}}
		}},
			"order little; text1 padded 20; address1 ucell; text2 counted at=address1 file=.tex"},
		{"a chain", chain, none, "order little; record-length length1; id1 cell; length1 ucell; text1 hibit; text2 hibit"},
		{"records that end with their texts", varying, none, "order little; id1 cell; number1 cell; text1 counted; text2 counted"},
		{"tables among screens", slices.Concat(code, packed(nil, members(20), 36), packed(header(60, 10), sales(60), 10), code), none,
			"order little; region program blocks:screens=0-0; region records records:offset=1k,block=1k,length=1k; " + member +
				"; region records2 records:offset=2k+10,block=1k,length=1k-10,count-at=2k; number1 cell; date1 date since=1900; number2 double; number3 cell; region program2 blocks:screens=3-3"},
		{"names of a program that does not reach it", members(20), beside(adds, "0 F NAME 22 F RECORD 34 F name"), "order little; NAME counted 22; RECORD2 padded 12; name2 cell"},
		{"names that cut its words", members(20), beside(adds, "0 F A 4 F B 25 F C"), "order little; " + member},
		{"two lists of names that fit", members(20), beside(adds, "0 F A 22 F B 34 F C", "0 F D 22 F E 34 F G"), "order little; " + member},
		{"floats before a text", file(40, func(i int, _, city string) []byte {
			return append(le.AppendUint64(le.AppendUint16(nil, uint16(100+i)), math.Float64bits(float64(10007+i*i*531)/100)), fill(city, 10, ' ')...)
		}), none, "order little; id1 cell; number1 float64; text1 padded 10"},
	}
}

func TestStoresAreFound(t *testing.T) {
	for _, c := range storeCases() {
		t.Run(c.name, func(t *testing.T) {
			s, err := infer.FindStore(c.data, infer.Options{}, c.near)
			if err != nil {
				t.Fatal(err)
			}
			if got := outline(s); got != c.want || s.Confidence != infer.Likely {
				t.Errorf("got %s (%v, %s)\nwant %s", got, s.Confidence, s.Reason, c.want)
			}
		})
	}
}

func TestAFileThatStartsSomeRecordsIntoABlock(t *testing.T) {
	for _, size := range []int{47, 53, 87} {
		for missing := 1; missing <= 4; missing++ {
			rows := file(60, func(_ int, name, city string) []byte { return append(counted(name, 28), counted(city, size-28)...) })
			s, err := infer.FindStore(packed(make([]byte, missing*size), rows, size)[missing*size:], infer.Options{}, infer.Neighbours{})
			if err != nil {
				t.Fatal(err)
			}
			want := fmt.Sprintf("block 1024; block-at %d; text1 counted 28; text2 counted %d", 1024-missing*size, size-28)
			if got := outline(s); got != want {
				t.Errorf("got %s (%v)\nwant %s", got, s.Confidence, want)
			}
		}
	}
}

func TestNumbersInTheNextBlockAreNoRows(t *testing.T) {
	source := screen(`\ tables`, "40 1 TABLE PEOPLE", ": X ;", "0 2 FIELD NUMBER 2 38 FIELD NAME")
	people := file(12, func(i int, name, _ string) []byte {
		return append(le.AppendUint16(nil, uint16(i+1)), fill(name, 38, 0)...)
	})
	var numbers []byte
	for i := range 12 {
		numbers = append(numbers, byte(i+1), 0, byte(200+i), 0, 0, 0, 0, 0)
	}
	s, err := infer.FindStore(slices.Concat(source, upToBlock(people), upToBlock(numbers)), infer.Options{}, infer.Neighbours{})
	if err != nil {
		t.Fatal(err)
	}
	if got := outline(s); !strings.Contains(got, "region records records:offset=1k,block=1k,length=1k;") {
		t.Errorf("got %s, want the people in one block", got)
	}
}

func TestWhatIsNoStoreIsNotLikely(t *testing.T) {
	assembler := screen("00 1MI NOP      76 1MI HLT      F3 1MI DI", "FB 1MI EI       07 1MI RLC      0F 1MI RRC", "17 1MI RAL      1F 1MI RAR      E9 1MI PCHL", "F9 1MI SPHL     E3 1MI XTHL     EB 1MI XCHG")
	var lines, picture []byte
	for i := range 60 {
		lines = append(lines, fill(fmt.Sprintf(": WORD%d  %s DUP @ ;", i, cities[i%7]), 41, ' ')...)
		picture = append(picture, byte(i), 0, byte(i*i), 1, 0, 0, byte(7*i), 3)
	}
	withBinary := file(30, func(i int, name, city string) []byte {
		return append(fill(name, 22, ' '), fill(city+"\x01\x02\x03"[:i%3], 14, ' ')...)
	})
	program := make([]byte, 1201)
	_, _ = rand.NewChaCha8([32]byte{}).Read(program)
	program[0] = 0xE9 // a jump
	for _, c := range []storeCase{
		{name: "a last record that is out of step", data: packed(make([]byte, 108), members(26), 36)[108:]},
		{name: "a program that ends in a table", data: append(program, members(400)...)},
		{name: "an assembler", data: slices.Concat(screen(`\ assembler`, ": 1MI CREATE C, DOES> C@ C, ;"), assembler, assembler)},
		{name: "a table, and as much text that nothing explains", data: append(members(8), strings.Join(notes, " ")...)},
		{name: "two lists of short strings", data: slices.Concat(header(37, 2), fill(strings.Repeat("\x02AB\x02CD\x02EF\x02GH", 9), 195, 0), header(37, 2), fill(strings.Repeat("\x04BOLT\x04NUTX\x04WASH\x04SCRE", 9), 325, 0))},
		{name: "source in lines of 41", data: lines},
		{name: "numbers, and source that does not name them", data: picture, near: beside(adds, "0 F A 2 F B 4 F C")},
		{name: "texts with binary in them", data: withBinary, near: beside(adds, "0 F NAME 22 F CITY")},
	} {
		if s, err := infer.FindStore(c.data, infer.Options{}, c.near); err == nil && s.Confidence >= infer.Likely && (c.name != "texts with binary in them" || s.IsDeclared()) {
			t.Errorf("%s: got %s (%v, %s)", c.name, outline(s), s.Confidence, s.Reason)
		}
	}
	if r, err := infer.Infer(members(30), infer.Options{Record: 36, Offset: 25, HasOffset: true}); err != nil || r.Confidence >= infer.Likely {
		t.Errorf("a start inside a word gives %+v, %v", r, err)
	}
}

func ExampleFindStore() {
	data, _ := os.ReadFile("../../../testdata/club.blk")
	store, _ := infer.FindStore(data, infer.Options{}, infer.Neighbours{})
	for _, t := range store.Tables {
		fmt.Println(t.Name, t.Count, t.Layout.Fields()[0].Name)
	}
	// Output:
	// members 4 NAME
	// dues 4 MEMBER
}

func FuzzFindStore(f *testing.F) {
	for _, c := range storeCases() {
		f.Add(c.data, uint16(0), uint16(0))
	}
	f.Fuzz(func(t *testing.T, data []byte, from, to uint16) {
		data = bytes.Clone(data)
		clear(data[min(int(from), int(to), len(data)):min(int(to), len(data))])
		near := beside(adds, "0 F NAME 22 F CITY 34 F N", ": R 28 /MOD BLOCK SWAP 36 * + ;", ": L 0 BLOCK @ 1 DO I R DUP NAME COUNT TYPE N ? LOOP ;")
		near.Files = func() []infer.SideFile { return []infer.SideFile{{Extension: ".tex", Data: data}} }
		if s, err := infer.FindStore(data, infer.Options{}, near); err == nil {
			if s.Text(data); s.Layout == nil || s.Draft(nil) == "" {
				t.Errorf("%s has no layout", s.Reason)
			}
		}
	})
}

func TestAScreenThatAnEditorHasDatedIsNoTable(t *testing.T) {
	lines := func(title string) []byte {
		rows := file(15, func(_ int, name, city string) []byte { return append(fill(name, 40, ' '), fill(city, 24, ' ')...) })
		return append(fmt.Appendf(nil, "%-40s%-24s", "Name", title), rows...)
	}
	if _, err := infer.FindStore(lines("City"), infer.Options{}, infer.Neighbours{}); err != nil {
		t.Errorf("without a date: %v", err)
	}
	if s, err := infer.FindStore(lines("City          bp 27Aug86"), infer.Options{}, infer.Neighbours{}); err == nil {
		t.Errorf("with a date: %s", outline(s))
	}
}
