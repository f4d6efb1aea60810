package record

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestMistakesInVersion2NameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"region a":                                            "line 1: a region has a name and a spec",
		"region a/b blocks":                                   "line 1: the name \"a/b\"",
		"region a blocks;region A text":                       "line 2: there is already a region",
		"region a blocks screens=1":                           "one word too many",
		"n cell;region a blocks":                              "line 1: this field comes before the first region",
		"offset 3;region a blocks":                            "line 2: the setting offset comes before",
		"n cell;t zstring at=m":                               "line 2: at=m names no field",
		"n cell;t padded at=n length=m":                       "line 2: length=m names no field",
		"n padded 2;t zstring at=n":                           "line 2: n is padded 2, and holds no address",
		"n cell 2;t zstring at=n":                             "holds no address",
		"n cell;t zstring after=n":                            "must name a text above this line",
		"n cell;t hibit at=n;u hibit after=t;v hibit after=t": "line 4: after=t must name",
		"n cell;t hibit at=n after=t":                         "at an address or after another text",
		"n cell;t hibit at=n from=1 base=1":                   "from and base",
		"n cell;t counted at=n length=n":                      "has its own length",
		"n cell;t hibit at=n unit=0":                          "unit takes a number",
		"n cell;t hibit at=n file=../x":                       "file takes an extension",
		"t counted 4 from=1":                                  "from is for a text that lies at an address",
		"t counted 4 mask=0x70":                               "not the low bits",
		"t counted 4 width=3":                                 "width takes a number",
		"t counted 4 end=1":                                   "counted has no option",
		"t counted 4 mask=1 mask=1":                           "given twice",
		"t counted 4 mask=":                                   "is not NAME=VALUE",
		"n cell since=1900":                                   `cell has no option "since"`,
		"d date since=87":                                     "since takes a year or a day",
		"d date since=1900-03-01":                             "a date counts its years",
		"count-type=real48;n cell":                            "count-type is a binary number",
		"d date 1":                                            "2, 3 or 4 bytes",
		"d date packing=400,32":                               "packing takes the factors",
		"d date packing=300,32,1":                             "two dates would have the same number",
		"n cell refers=x":                                     "line 1: refers=x names no region",
		"region a blocks;region b records;n cell refers=a":    "line 3: refers=a names no region with records",
		"region a records;n cell 2 refers=a":                  "has no decimals",
		"t padded 2 refers=a":                                 `padded has no option "refers"`,
		"length 0;n cell":                                     "length takes a number",
	} {
		if _, err := ParseLayout(strings.NewReader(strings.ReplaceAll(text, ";", "\n"))); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestTheWordsOfVersion2AreStillNamesOfFields(t *testing.T) {
	l := layout(t, "region counted 4\nlength cell\nfirst byte\ncount-at cell\nhibit padded 2\nat=x byte")
	if len(l.Fields()) != 6 || l.Regions() != nil || l.Version() != 1 {
		t.Errorf("got version %d: %s", l.Version(), l)
	}
}

func TestDatesAsPeopleSpellThem(t *testing.T) {
	for value, want := range map[string]string{
		"25.12.1988": "1988-12-25", "25 Dec 1988": "1988-12-25", "25-DEC-1988": "1988-12-25", "December 25, 1988": "1988-12-25",
		"12/25/1988": "1988-12-25", "25/12/1988": "1988-12-25", "03/03/1988": "1988-03-03",
		"1/2/1988": "could be 1 February or 2 January", "12/25/88": "is not a date", "32502": "is not a date",
	} {
		day, err := parseDate(value)
		if got := day.Format("2006-01-02"); got != want && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %s, %v", value, got, err)
		}
	}
}

func TestAShortcutGivesWhatItsTypeDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, column := range NewCodec(nil, nil).Columns(layout(t, "a digits 5\nb digits 5 1\nc digits 5 2\nd padded 5")) {
		plain, taken := *column, 0
		plain.shortcut = noShortcut
		for range 50_000 {
			slot := make([]byte, 5)
			for i := range slot {
				const bytes = "  0019.-+\x00\x81"
				slot[i] = bytes[rng.IntN(len(bytes))]
			}
			short := column.asItIs(slot)
			if short == nil {
				continue
			}
			taken++
			if want, err := plain.Append(nil, slot); err != nil || string(short) != string(want) {
				t.Fatalf("%s: %q gives %q, want %q, %v", column.Declaration(), slot, short, want, err)
			}
		}
		if taken == 0 {
			t.Errorf("%s: the shortcut was never taken", column.Declaration())
		}
	}
}

func TestDatesInOtherPackings(t *testing.T) {
	for declaration, stored := range map[string]string{
		"date 4 since=1900 packing=10000,100,1": "\x0D\x00\xD3\x4A", // 871123
		"date 4 since=1900 packing=1,100,10000": "\x03\x00\x13\x87", // 231187
		"date since=1900 packing=416,32,1":      "\xD7\x8E",         // 87*416 + 11*32 + 23
		"date packing=372,31,1,-32":             "\x78\x0B",         // 7*372 + 10*31 + 22
		"date 3 since=1900 packing=65536,256,1": "\x17\x0B\x57",
	} {
		l := layout(t, "d "+declaration)
		column := NewCodec(nil, binary.LittleEndian).Columns(l)[0]
		value, _ := column.Append(nil, []byte(stored))
		slot, err := column.Encode(nil, []byte("1987-11-23"))
		if string(value) != "1987-11-23" || string(slot) != stored || err != nil || l.Version() != 3 || column.Declaration() != declaration {
			t.Errorf("%s: got %s, % X, %v", declaration, value, slot, err)
		}
	}
	column := NewCodec(nil, binary.LittleEndian).Columns(layout(t, "d date 4 since=1900 packing=1,100,10000"))[0]
	if _, err := column.Encode(nil, []byte("2000-01-01")); !strings.Contains(fmt.Sprint(err), "1900 to 1999") {
		t.Errorf("a year that runs into the month gives %v", err)
	}
}
