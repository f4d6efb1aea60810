package migrate

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
)

// An editCase gives the file that must come back or, if that is empty, none. The warning or the
// error must hold says, and if that is empty there must be none.
type editCase struct{ name, spec, original, edited, want, says string }

func checkEdits(t *testing.T, layout string, cases []editCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			got, f := restoreEdited(t, c.spec, layout, c.original, to(c.edited))
			c.check(t, got, f)
		})
	}
}

func (c editCase) check(t *testing.T, got string, f File) {
	t.Helper()
	said := f.Note
	if _, isData := errors.AsType[*convert.Error](f.Err); isData != (c.want == "") {
		t.Errorf("the error is %v", f.Err)
	} else if isData {
		said = f.Err.Error()
	}
	if got != c.want || !strings.Contains(said, c.says) || (said == "") != (c.says == "") {
		t.Errorf("got %q and %q, want %q and %q", got, said, c.want, c.says)
	}
}

func TestATableInBlocksKeepsEveryPlace(t *testing.T) {
	const (
		blocks                = "records:layout=l,block=14"
		zora, anna, bert, uwe = "Zora\x01Z", "Anna\x02A", "Bert\x03B", "Uwe \x07\x00"
		free, formatted       = "\x00\x00\x00\x00\x00\x00", "\xe5\xe5\xe5\xe5\xe5\xe5"
		three                 = zora + anna + "##" + bert + free + "%%"
		header                = "name,zip\n"
		noSlot                = "no room is left for record"
	)
	checkEdits(t, people, []editCase{
		{"changed", blocks, three, header + "Zora,1\nAnna,9\nBert,3\n,\n", zora + "Anna\x09A##" + bert + free + "%%", ""},
		{"added at the end", blocks, three, header + "Zora,1\nAnna,2\nBert,3\n,\nUwe,7\n", zora + anna + "##" + bert + uwe + "%%", "in use changes by +1"},
		{"added at the start", blocks, three, header + "Uwe,7\nZora,1\nAnna,2\nBert,3\n,\n", zora + anna + "##" + bert + uwe + "%%", "by +1"},
		{"written into an empty row", blocks, zora + free + "##" + free + free + "%%", header + "Zora,1\n,\nUwe,7\n,\n", zora + free + "##" + uwe + free + "%%", "by +1"},
		{"removed", blocks, three, header + "Anna,2\nBert,3\n,\n", free + anna + "##" + bert + free + "%%", "by -1"},
		{"removed on a formatted disk", blocks, zora + formatted + "##", header + ",\n", formatted + formatted + "##", "by -1"},
		{"the empty rows dropped", blocks, three, header + "Zora,1\nAnna,2\nBert,3\n", three, ""},
		{"sorted", blocks, three, header + "Anna,2\nBert,3\nZora,1\n,\n", three, "each record stays in its slot"},
		{"another in its place", blocks, three, header + "Uwe,7\nAnna,2\nBert,3\n,\n", "", "record 1: no row clearly matches"},
		{"a free slot before a freed one", blocks, three, header + "Anna,2\nUwe,7\nBert,3\n", free + anna + "##" + bert + uwe + "%%", ""},
		{"a new block before a freed slot", blocks, zora + anna + "##", header + "Anna,2\nUwe,7\n", free + anna + "##" + uwe + free + "\x00\x00", ""},
		{"a full table grows by a block", blocks, zora + anna + "##", header + "Zora,1\nAnna,2\nUwe,7\n", zora + anna + "##" + uwe + free + "\x00\x00", "by +1"},
		{"so does one with a count", blocks + ",count=2,fill=0x20", zora + anna + "##", header + "Zora,1\nAnna,2\nUwe,7\n", zora + anna + "##Uwe \x07 " + "        ", "now needs count=3"},
		{"a count, and room in the block", blocks + ",count=1", zora + free + "##orders", header + "Zora,1\nUwe,7\n", zora + uwe + "##orders", "now needs count=2"},
		{"a count, and filler to the end", blocks + ",count=2", zora + anna + "##" + free + free + "\x00\x00", header + "Zora,1\nAnna,2\nUwe,7\n", zora + anna + "##" + uwe + free + "\x00\x00", "count=3"},
		{"a count, and a row removed", blocks + ",count=2", zora + anna + "##orders", header + "Anna,2\n", free + anna + "##orders", ""},
		{"the next block is another's", blocks + ",count=2", zora + anna + "##" + free + "orders", header + "Zora,1\nAnna,2\nUwe,7\n", "", noSlot},
		{"the rest of the block is another's", blocks + ",count=1", zora + "orders##", header + "Zora,1\nUwe,7\n", "", noSlot},
		{"after a header", blocks + ",offset=10", "a header--####" + zora + free + "%%", header + "Zora,1\nUwe,7\n", "a header--####" + zora + uwe + "%%", "by +1"},
	})
}

func TestATableInBlocksWithNoSums(t *testing.T) {
	for _, c := range []editCase{
		{edited: "name,zip\nZora,1\n", says: "keep each record in its slot"},
		{edited: "name,zip\nZora,1\nAnna,9\n", says: "lacks the old rows"},
	} {
		got, f := restoreEdited(t, "records:layout=l,block=14", people, "Zora\x01\x00Anna\x02\x00\x00\x00", func(string) string {
			changeKept(t, func(kept object) { clear(kept) })
			return c.edited
		})
		c.check(t, got, f)
	}
}

func TestNoMixOfEditsMovesARecordInBlocks(t *testing.T) {
	rng := rand.New(rand.NewPCG(20, 1024))
	stored := func(r row) string { return fmt.Sprintf("%-7s%s", r.name, []byte{byte(r.number), r.hidden}) }
	refused := 0
	defer func() {
		if refused > 25 {
			t.Errorf("%d of 100 edits were refused", refused)
		}
	}()
	for range cases(100) {
		rows := make([]row, 1+rng.IntN(12))
		original := make([]byte, 6*32)
		for i := range rows {
			rows[i] = randomRow(rng)
			rows[i].hidden = byte('A' + i)
			copy(original[i/3*32+i%3*9:], stored(rows[i]))
		}
		edited, text := randomEdits(rng, slices.Clone(rows)), "name,n\n"
		for _, r := range edited {
			text += fmt.Sprintf("%s,%d\n", r.name, r.number)
		}
		got, f := restoreEdited(t, "records:layout=l,block=32,count=18", "name padded 7\nn byte\nskip 1", string(original)+"orders", to(text))
		if errors.Is(f.Err, convert.ErrLoss) && got == "" {
			refused++
			continue
		}
		if len(got) != len(original)+6 || !strings.HasSuffix(got, "orders") {
			t.Fatalf("%q became %q: %v", original, got, f.Err)
		}
		for _, r := range edited {
			at := strings.Index(got, stored(r)[:8])
			if i := slices.Index(rows, r); at < 0 || i >= 0 && at != i/3*32+i%3*9 {
				t.Fatalf("%q became %q, with %v at %d", original, got, r, at)
			}
		}
	}
}

func TestPairsInADumpAreChangedWhereTheyLie(t *testing.T) {
	const (
		dump  = "pairs:order=little,first=len,base=256,offset=12,count=2"
		table = "\x04\x00\x02\x01\x04\x00\x07\x01"
		plain = "pairs:order=big"
	)
	checkEdits(t, "", []editCase{
		{"as long", dump, "c\x04voll\x04Ende!" + table + "code", "leer\nEnde\n", "c\x04leer\x04Ende!" + table + "code", ""},
		{"shorter", dump, "c\x04voll\x04Ende!" + table + "code", "voll\nA\n", "c\x04voll\x01A   !\x04\x00\x02\x01\x01\x00\x07\x01code", ""},
		{"only one follows its count", dump, "c-voll\x04Ende!" + table + "code", "voll\nA\n", "", "may be its count"},
		{"before a NUL", plain, "\x00\x08\x00\x02\x00\x0b\x00\x01ab\x00c\x00!", "a\nc\n", "\x00\x08\x00\x01\x00\x0b\x00\x01a\x00\x00c\x00!", ""},
		{"longer", dump, "c\x04voll\x04Ende!" + table + "code", "voller\nE\n", "", "string 1 takes 6 bytes and has room for 4"},
		{"one more", dump, "c\x04voll\x04Ende!" + table + "code", "voll\nEnde\nx\n", "", "had 2 strings and now has 3"},
		{"code only behind", plain + ",count=1", "\x00\x04\x00\x02abcode", "a\n", "\x00\x04\x00\x01a code", ""},
		{"a header only", plain + ",offset=1", "H\x00\x05\x00\x02ab", "abc\n", "", "has room for 2"},
		{"shared characters", plain, "\x00\x08\x00\x02\x00\x08\x00\x02ab!", "xy\nab\n", "", "shares its characters"},
		{"shared, and changed alike", plain, "\x00\x08\x00\x02\x00\x08\x00\x02ab!", "xy\nxy\n", "\x00\x08\x00\x02\x00\x08\x00\x02xy!", ""},
		{"room between the strings", plain, "\x00\x08\x00\x01\x00\x0a\x00\x01a\x00b", "a\nbc\n", "", "has room for 1"},
		{"nothing else, in another order", plain, "\x00\x09\x00\x01\x00\x08\x00\x01ab", "bc\na\n", "\x00\x08\x00\x02\x00\x0a\x00\x01bca", ""},
		{"nothing else but filler", plain, "\x00\x04\x00\x02ab\x1a\x1a", "abc\n", "\x00\x04\x00\x03abc\x1a\x1a", ""},
	})
}

// Earlier releases kept only the head and the tail of such a file.
func TestPairsWithOnlyTheirTailKept(t *testing.T) {
	for _, c := range []editCase{
		{edited: "x\nbc\n", want: "\x00\x08\x00\x01\x00\x09\x00\x02xbccode"},
		{edited: "xy\nbc\n", says: "does not hold enough"},
		{edited: "xy\nz\n", says: "does not hold enough"},
	} {
		got, f := restoreEdited(t, "pairs:order=big,count=2", "", "\x00\x08\x00\x01\x00\x09\x00\x02abccode", func(string) string {
			changeKept(t, func(kept object) { kept["whole"], kept["of"], kept["tail"] = nil, nil, []byte("code") })
			return c.edited
		})
		c.check(t, got, f)
	}
}

// The new cells are those that LibreOffice 7.4 saves, in English and in German, and five in the
// default formats of Excel.
func TestWhatASpreadsheetMakesOfATextIsRefused(t *testing.T) {
	for pair, isNamed := range map[string]bool{
		"00077|77": true, "1.50|1.5": true, "1,50|1.5": true, "1e5|1.00E+05": true, "12E3|1.20E+04": true, "1,000|1000": true,
		"1234567890123456789|1.23456789012346E+018": true, "123456789012|1.23457E+11": true, ".5|0.5": true, "(12)|-12": true,
		"$5|$5.00": true, "12.|12": true, "5%|5.00%": true, "true|TRUE": true, "3/4/87|03/04/87": true, "03/04/1987|03/04/87": true,
		"4.3.1987|03/04/87": true, "1987-03-04|3/4/1987": true, "3/4|03/04/26": true, "1-2|2-Jan": true, "1.2|01. Feb": true,
		"9:30|09:30:00 AM": true, "18:05|06:05:00 PM": true, "0:05|12:05:00 AM": true, "18:05|18:05:00": true,
		"1987-03-04 18:05:07|3/4/1987 18:05": true, "5 Ω|5 ?": true, "1234567890123456789|1234567890123450000": true,

		"00077|00078": false, "00077|78": false, "1.50|15": false, "1,5|15": false, "12|-12": false, "123456789012|123456789013": false, "1.2|2.1": false,
		"3/4/87|3/5/87": false, "9:30|9:31": false, "9:30|9:30:15": false, "18:05|06:05:00 AM": false, "089-555|555-089": false, "bonn|BONN": false,
	} {
		old, now, _ := strings.Cut(pair, "|")
		_, f := restoreEdited(t, "records:layout=l,charset=cp437", "name padded 4\ncell padded 24", fmt.Sprintf("Anna%-24s", strings.ReplaceAll(old, "Ω", "\xEA")), to(fmt.Sprintf("name,cell\nAnna,\"%s\"\n", now)))
		if want := fmt.Sprintf("record 1, cell: %q became %q", old, now); strings.Contains(fmt.Sprint(f.Err), want) != isNamed || (f.Outcome == Edited) == isNamed {
			t.Errorf("%s: %+v", pair, f)
		}
	}
	for choice, want := range map[convert.DoubtfulCells]string{convert.RefuseDoubtful: "", convert.KeepOld: "000780007700099", convert.TakeNew: "78   77   00099"} {
		got, f := restoreEditedWith(t, Options{Doubtful: choice}, "records:layout=l", "zip padded 5", "000770007800079", to("zip\n78\n77\n00099\n"))
		if got != want || errors.Is(f.Err, convert.ErrDoubtful) != (want == "") {
			t.Errorf("sorted, with no other column to know the rows by, and choice %d: got %q, %v", choice, got, f.Err)
		}
	}
}
