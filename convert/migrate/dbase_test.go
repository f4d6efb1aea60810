package migrate

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"strings"
	"testing"
)

// A dBase lays down a table as the specs of dBase and FoxPro describe it.
type dBase struct {
	version byte     // 3 if it is 0
	fields  []string // each a name, a type, a size, and perhaps the decimals and the flags
	rows    []string // with the mark of a deleted one
	header  map[int]byte
}

func (d dBase) String() string {
	header, size := make([]byte, 32), 1
	for _, field := range d.fields {
		var name, kind string
		var n, decimals, flags byte
		_, _ = fmt.Sscan(field, &name, &kind, &n, &decimals, &flags) // the last two may be missing
		descriptor := make([]byte, 32)
		copy(descriptor, name)
		descriptor[11], descriptor[16], descriptor[17], descriptor[18] = kind[0], n, decimals, flags
		header, size = append(header, descriptor...), size+int(n)
	}
	header = append(header, '\r')
	header[0], header[4], header[10], header[29] = cmp.Or(d.version, 3), byte(len(d.rows)), byte(size), 1
	binary.LittleEndian.PutUint16(header[8:], uint16(len(header)))
	for at, value := range d.header {
		header[at] = value
	}
	return string(header) + strings.Join(d.rows, "") + "\x1a"
}

func memosOfIII(texts ...string) string {
	file := string(rune(len(texts)+1)) + strings.Repeat("\x00", 511)
	for _, text := range texts {
		file += text + "\x1a\x1a" + strings.Repeat("\x00", 510-len(text))
	}
	return file
}

var (
	fish      = []string{"NAME C 4", "N N 2"}
	withMemos = dBase{version: 0x83, fields: []string{"NAME C 4", "NOTE M 10"}, rows: []string{" Pike         1", " Carp         2"}}
	nullable  = dBase{version: 0x30, fields: []string{"NAME V 5 0 2", "QTY I 4 0 2", "_NullFlags 0 1 0 5"},
		rows: []string{" Pike\x04\x00\x00\x00\x00\x05", " Perch\x07\x00\x00\x00\x00"}}
)

func TestDBaseTablesRead(t *testing.T) {
	memos := memosOfIII("first", "second")
	for _, c := range []struct {
		name        string
		table       dBase
		memos, want string // the rows, with | for their line ends
		damage      string
	}{
		{"a count that is too low", dBase{fields: fish, rows: []string{" Pike 1", "*Carp 2"}, header: map[int]byte{4: 0}}, "", ",Pike,1|*,Carp,2|", "counts 0 records, but the file holds 2"},
		{"one that is too high", dBase{fields: fish, rows: []string{" Pike 1"}, header: map[int]byte{4: 9}}, "", ",Pike,1|", "the rest is cut off"},
		{"what PACK has left", dBase{fields: fish, rows: []string{" Pike 1", "\x1aCarp 2"}, header: map[int]byte{4: 1}}, "", ",Pike,1|", ""},
		{"padded records", dBase{fields: fish, rows: []string{" Pike 1  ", " Carp 2  "}, header: map[int]byte{10: 9}}, "", ",Pike,1|,Carp,2|", ""},
		{"a size without the mark", dBase{fields: fish, rows: []string{" Pike 1", " Carp 2"}, header: map[int]byte{10: 6}}, "", ",Pike,1|,Carp,2|", ""},
		{"wide and empty numbers", dBase{fields: []string{"A N 20", "B F 20 12", "C N 5 2"}, rows: []string{" 12345678901234567890-765432.123456789012  .  "}}, "", ",12345678901234567890,-765432.123456789012,|", ""},
		{"currency and time", dBase{version: 0x30, fields: []string{"A Y 8 4", "B T 8"}, rows: []string{" \x20\xbf\x02\x00\x00\x00\x00\x00\x0e\x61\x25\x00\x80\xee\x36\x00"}}, "", ",18.0000,1994-11-21 01:00:00|", ""},
		{"null and short", nullable, "", ",Pike,|,Perch,7|", ""},
		{"soft returns", withMemos, memosOfIII("wrapped \x8d\nhere", "two"), "1,,Pike,wrapped here|2,,Carp,two|", ""},
		{"junk in the header of the memos", withMemos, memos[:20] + "\x00\x04" + memos[22:], "1,,Pike,first|2,,Carp,second|", ""},
		{"no memo file", withMemos, "", "1,,Pike,|2,,Carp,|", "the .dbt file that holds its text is missing"},
		{"a cut memo", withMemos, memos[:1027], "1,,Pike,first|2,,Carp,sec|", "does not end within the .dbt file"},
		{"a lost one", withMemos, memos[:1024], "1,,Pike,first|2,,Carp,|", "leads outside the .dbt file"},
	} {
		files := tree{"t.dbf": c.table.String()}
		if c.memos != "" {
			files["t.dbt"] = c.memos
		}
		f := fileIn(t, migrated(t, files), "t.dbf")
		_, rows, _ := strings.Cut(readTree(t, "dest")["t.dbf.csv"], "\n")
		if got := strings.ReplaceAll(rows, "\n", "|"); got != c.want || (f.Damage != nil) != (c.damage != "") {
			t.Errorf("%s: got %q, %+v", c.name, got, f)
		} else if f.Damage != nil {
			says(t, f.Damage.Places[0], c.damage)
		}
		if later := fileIn(t, again(t, Options{}), "t.dbf"); !maps.Equal(restored(t, "dest"), files) || (later.Damage != nil) != (c.damage != "") {
			t.Errorf("%s: it does not come back, or a later run forgets its damage", c.name)
		}
	}
}

func TestDBaseTablesTakeEdits(t *testing.T) {
	with := func(d dBase, rows ...string) dBase { d.rows = rows; return d }
	plain := dBase{fields: []string{"NAME C 4", "OK L 1"}, rows: []string{" PikeT", "      ", " CarpF"}}
	indexed := plain
	indexed.header = map[int]byte{28: 1}
	for _, c := range []struct {
		name   string
		table  dBase
		edited string
		want   dBase
		says   string
	}{
		{"a removed row gets its mark", plain, ",,|,Carp,F|", with(plain, "*PikeT", "      ", " CarpF"), ""},
		{"a new one is counted", plain, ",Pike,T|,,|,Carp,F|,Eel,?|", with(plain, " PikeT", "      ", " CarpF", " Eel ?"), ""},
		{"a blank record outlasts a spreadsheet", plain, ",Pike,N|,Carp,F|", with(plain, " PikeN", "      ", " CarpF"), ""},
		{"no logical value", plain, ",Pike,1|,,|,Carp,F|", dBase{}, `dBase takes T, F, Y, N, ? or nothing there, not "1"`},
		{"no mark", plain, "x,Pike,T|,,|,Carp,F|", dBase{}, "dBase takes * or nothing"},
		{"not a number", dBase{fields: []string{"N N 34"}, rows: []string{strings.Repeat(" ", 34) + "1"}}, ",abc|", dBase{}, "dBase takes only digits"},
		{"an index", indexed, ",Pike,F|,,|,Carp,F|", dBase{}, "index (.mdx or .cdx)"},
		{"null and short", nullable, ",Trout,5|,Eel,|", with(nullable, " Trout\x05\x00\x00\x00\x00", " Eel \x03\x07\x00\x00\x00\x05"), ""},
	} {
		migrated(t, tree{"t.dbf": c.table.String()})
		header, _, _ := strings.Cut(readTree(t, "dest")["t.dbf.csv"], "\n")
		tree{"t.dbf.csv": header + "\n" + strings.ReplaceAll(c.edited, "|", "\n")}.write(t, "dest")
		f := restoreTo(t, Options{}).Files[0]
		if got := readTree(t, "out")["t.dbf"]; c.says != "" && got == "" {
			says(t, f.Err, c.says)
		} else if got != c.want.String() {
			t.Errorf("%s: got %q, %v", c.name, got, f.Err)
		}
	}

	migrated(t, tree{"t.dbf": indexed.String()})
	tree{"t.dbf.csv": "deleted,NAME,OK\n,Pike,F\n,,\n,Carp,F\n", "new.dbf.csv": "deleted,NAME,OK\n"}.write(t, "dest")
	report := restoreTo(t, Options{AllowLoss: true, Add: true})
	if got := readTree(t, "out"); !maps.Equal(got, tree{"t.dbf": with(plain, " PikeF", "      ", " CarpF").String()}) {
		t.Errorf("with the loss of the index allowed: got %q", got)
	}
	says(t, fileIn(t, report, "new.dbf.csv").Err, "starts with a header")
}

func TestAMemoEndsBeforeTheNextFreeBlock(t *testing.T) {
	table := dBase{version: 0xF5, fields: []string{"NOTE M 10"}, rows: []string{"          8"}}
	header := "\x00\x00\x00\x09\x00\x00\x00\x40" + strings.Repeat("\x00", 504)
	migrated(t, tree{"t.dbf": table.String(), "t.fpt": header + "\x00\x00\x00\x01\x00\x00\x00\x01a" + strings.Repeat("\x1a", 119)})
	tree{"t.dbf.csv": "record,deleted,NOTE\n1,," + strings.Repeat("x", 100) + "\n"}.write(t, "dest")
	if got := restored(t, "dest")["t.fpt"]; got[:4] != "\x00\x00\x00\x0a" {
		t.Errorf("the memo ends in block 9, and the header has %q", got[:4])
	}
}
