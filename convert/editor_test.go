package convert_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
	"github.com/forthstr/forthstr/convert/migrate"
)

// edited writes a text, with | for its line ends, into the first region of data.
func edited(t testing.TB, layout, data, text string) (got string, warnings []string, err error) {
	return editedWithLoss(t, layout, data, text, false)
}

func editedWithLoss(t testing.TB, layout, data, text string, allowLoss bool) (got string, warnings []string, err error) {
	spec, err := storeSpec(layout)
	if err != nil {
		t.Fatal(err)
	}
	if regions, _ := spec.Regions(); regions != nil {
		spec = regions[0].Spec
	}
	form := "lines"
	if spec.Format().Items == convert.Records {
		form = "csv"
	}
	editor := convert.NewEditor([]byte(data))
	editor.AllowLoss = allowLoss
	_, warnings, err = migrate.Onto(editor, []byte(strings.ReplaceAll(text, "|", "\n")), formattest.Spec(t, form), spec)
	return string(editor.Bytes()), warnings, err
}

const (
	countedTable = "region a records:offset=1,length=9,count-at=0,count-type=byte; t counted 3"
	twoRecords   = "\x02\x01a?\x02bc\x02zzEND" // and an old one past the count
	roomForOne   = "\x02\x01a?\x02bc\x00\x00\x00END"
	heap         = "region a records:length=6; at byte; n byte; k padded 1; t padded at=at length=n from=6"
	twoTexts     = "\x00\x02x\x02\x02yabcd\x00\x00END"
	chain        = "region a records:record-length=n,length=10; n byte; t hibit"
	twoLinks     = "\x03a\xE2\x03c\xE4\x00\x00\x00\x00END"
	countedList  = "region a counted:offset=1,length=6,count-at=0,count-type=byte"
	twoStrings   = "\x02\x01a\x01b??END"
)

func TestEditsKeepEveryAddress(t *testing.T) {
	for _, c := range []struct{ name, layout, data, text, want, warning string }{
		{"sorted", countedTable, twoRecords, "t,record|bc,2|a,1|", twoRecords, ""},
		{"a cell", countedTable, twoRecords, "record,t|1,x|2,bc|", "\x02\x01x?\x02bc\x02zzEND", ""},
		{"a shorter one", countedTable, twoRecords, "record,t|1,a|2,x|", "\x02\x01a?\x01x\x00\x02zzEND", ""},
		{"a new row", countedTable, roomForOne, "record,t|,n|1,a|2,bc|", "\x03\x01a?\x02bc\x01n\x00END", ""},
		{"a removed one", countedTable, twoRecords, "record,t|2,bc|", "\x02\x00\x00\x00\x02bc\x02zzEND", ""},
		{"the last", countedTable, twoRecords, "record,t|1,a|", "\x01\x01a?\x00\x00\x00\x02zzEND", ""},
		{"a free slot comes first", countedTable, "\x02\x00\x00\x00\x02bc\x02zzEND", "record,t|2,bc|,n|", "\x02\x01n\x00\x02bc\x02zzEND", ""},
		{"a new slot before one that was just freed", countedTable, roomForOne, "record,t|2,bc|,n|", "\x03\x00\x00\x00\x02bc\x01n\x00END", ""},
		{"a removed row gets its mark", "region a records; m padded 1 deleted=x; t padded 2", " ab cd", "record,m,t|2,,cd|", "xab cd", ""},
		{"a marked one needs no row", "region a records; m cell deleted=-1; t padded 2", "\xFF\xFFab\x01\x00cd", "record,m,t|2,1,ce|", "\xFF\xFFab\x01\x00ce", ""},
		{"no numbers", countedTable, twoRecords, "t|a|x|", "\x02\x01a?\x01x\x00\x02zzEND", ""},
		{"the end of a block", "region a records:block=4,length=8; t counted 3", "\x01a??\x00\x00\x00?", "record,t|1,a|,b|", "\x01a??\x01b\x00?", ""},
		{"flags stay", "region a records; t counted 3 mask=0x1F", "\xC1a?", "record,t|1,xy|", "\xC2xy", ""},
		{"so does what is skipped", "region a records; n byte; skip 1", "\x01?", "record,n|1,2|", "\x02?", ""},
		{"a number spelled otherwise", "region a records; n digits 4 1", "01.5", "record,n|1,1.50|", "01.5", ""},
		{"true as SQLite writes it", "region a records; a flag 2; b flag 2", "\xFF\xFF\x00\x00", "record,a,b|1,1,1|", "\xFF\xFF\xFF\xFF", ""},
		{"and as fig-Forth does", "region a records; t padded 1; a flag 1", "a\x01b\x00", "record,t,a|1,a,1|2,b,1|", "a\x01b\x01", ""},
		{"line ends", "region a records; t padded 4", "a\r\nb", "record,t|1,\"a|c\"|", "a\r\nc", ""},
		{"a shorter text", heap, twoTexts, "record,at,n,k,t|1,0,2,x,z|2,2,2,y,cd|", "\x00\x01x\x02\x02yz\x00cd\x00\x00END", ""},
		{"a longer one", heap, twoTexts, "record,at,n,k,t|1,,,x,ab|2,,,y,cdef|", "\x00\x02x\x02\x04yabcdefEND", ""},
		{"a new one", heap, "\x00\x02x\x00\x00\x00ab\x00\x00END", "record,at,n,k,t|1,,,x,ab|,,,y,c|", "\x00\x02x\x02\x01yabc\x00END", ""},
		{"one after another", "region a records:count=1; at byte; t counted at=at; u counted after=t", "\x01\x02ab\x01c!", "record,at,t,u|1,,a,cd|", "\x01\x01a\x02cd!", ""},
		{"a shorter link", chain, twoLinks, "record,n,t|1,,x|2,,cd|", "\x03\xF8\x00\x03c\xE4\x00\x00\x00\x00END", ""},
		{"a longer last one", chain, twoLinks, "record,n,t|1,,ab|2,,cde|", "\x03a\xE2\x04cd\xE5\x00\x00\x00END", ""},
		{"a new link", chain, twoLinks, "record,n,t|1,,ab|2,,cd|,,e|", "\x03a\xE2\x03c\xE4\x02\xE5\x00\x00END", ""},
		{"the last link removed", chain, twoLinks, "record,n,t|1,,ab|", "\x03a\xE2\x00\x00\x00\x00\x00\x00\x00END", ""},
		{"a count of the next free record", "region a records:offset=2,count-at=0,count-extra=1; t padded 1", "\x02\x00a\x00", "record,t|1,a|,b|", "\x03\x00ab", ""},
		{"a new string", countedList, "\x02\x01a\x01b\x00\x00END", "a|b|c|", "\x03\x01a\x01b\x01cEND", ""},
		{"a removed one", countedList, twoStrings, "a|", "\x01\x01a\x00\x00??END", ""},
		{"a pair", "region a pairs:count=1,offset=2", "ab\x00\x00\x02\x00END", "x|", "x \x00\x00\x01\x00END", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, warnings, err := edited(t, c.layout, c.data, c.text)
			all := strings.Join(warnings, "\n")
			if err != nil || got != c.want || !strings.Contains(all, c.warning) {
				t.Errorf("got %q, %v, and the warnings %q; want %q", got, err, warnings, c.want)
			}
		})
	}
}

func TestAnEditThatLosesSomethingMustBeAllowed(t *testing.T) {
	for _, c := range []struct{ layout, data, text, cause, want string }{
		{countedTable, twoRecords, "record,t|,n|1,a|2,bc|", "slot 3 lies past the stored count of 2", "\x03\x01a?\x02bc\x01n\x00END"},
		{countedTable, "\x03" + twoRecords[1:], "record,t|2,bc|3,zz|,n|", "the slot of the removed record 1", "\x03\x01n\x00\x02bc\x02zzEND"},
		{countedList, twoStrings, "a|b|c|", "past the stored count, from offset 5", "\x03\x01a\x01b\x01cEND"},
		{"region a records:offset=1,length=4,count-at=0,count-type=byte; t hibit", "\x01\xE1\xE2\x00\x00", "record,t|1,xy|", "past the stored count", "\x01x\xF9\x00\x00"},
	} {
		if got, _, err := edited(t, c.layout, c.data, c.text); got != c.data || !errors.Is(err, convert.ErrLoss) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%q gives %q, %v", c.text, got, err)
		}
		got, warnings, err := editedWithLoss(t, c.layout, c.data, c.text, true)
		if got != c.want || err != nil || !strings.Contains(strings.Join(warnings, "\n"), c.cause) {
			t.Errorf("allowed, %q gives %q, %v, %q", c.text, got, err, warnings)
		}
	}
}

func TestEditsThatDoNotFitChangeNothing(t *testing.T) {
	const shared = "region a records:count=2; at byte; t counted at=at"
	full := strings.Repeat("\x01", 255)
	for _, c := range []struct{ layout, data, text, want string }{
		{countedTable, twoRecords, "record,t|1,abc|", "line 2: record 1: column t: the text takes 3 bytes but counted 3 holds at most 2"},
		{countedTable, roomForOne, "record,t|1,a|2,b|,c|,d|", "line 5: no room is left for record 4: the table ends after 3 slots"},
		{countedTable, twoRecords, "record,t|1,a|1,b|", "line 3: record 1 is also in line 2"},
		{countedTable, twoRecords, "record,t|0,a|", "there is no record 0"},
		{countedTable, twoRecords, "record,t|99999,a|", "there is no record 99999"},
		{countedTable, twoRecords, "record,t|x,a|", "column record"},
		{countedTable, twoRecords, "t|bc|a|", "the rows are in another order"},
		{countedTable, twoRecords, "", "the file is empty"},
		{countedTable, roomForOne, "record,t|1,a|2,bc|3,|", "record 3 would read as an unused slot"},
		{countedTable, "\x09\x01a?\x02bc\x02zz", "record,t|1,a|", "in the original"},
		{"region a records:count=1; t padded 1", "a\x00", "record,t|1,a|,b|", "no room is left for record 2"},
		{"region a records; n cell", "\x01\x00\x02\x00", "record,n|2,2|", "record 1 has no row, but its slot would not read as unused"},
		{"region a records:offset=1,count-at=0,count-type=byte; n byte", "\xFF" + full, "n|" + strings.Repeat("1|", 256), "the stored count cannot hold 256"},
		{heap, twoTexts, "record,at,n,k,t|1,,,x,abc|2,,,y,cd|", "record 1: column t: the text takes 3 bytes, and has room for 2"},
		{heap, twoTexts, "record,at,n,k,t|1,,,x,ab|2,,,y,cdefg|", "the text takes 5 bytes, and has room for 4"},
		{heap, twoTexts, "record,at,n,k,t|1,1,2,x,ab|2,2,2,y,cd|", "column at says where a text lies"},
		{heap, twoTexts[:10], "record,at,n,k,t|1,,,x,ab|2,,,y," + full + "a|", "field n would have to hold 256"},
		{shared, "\x02\x02\x01a", "record,at,t|1,,b|2,,a|", "shares bytes with one that is changed"},
		{shared + " file=.tex", "\x01\x02", "record,at,t|1,,b|2,,|", "the .tex file that would hold the text is missing"},
		{"region a records:count=1; at byte; t counted at=at; region b counted:offset=1", "\x01\x01a", "record,at,t|1,,b|", "would also change region b"},
		{chain, twoLinks, "record,n,t|1,,abc|2,,cd|", "record 1: the record takes 4 bytes, and has room for 3"},
		{chain, twoLinks, "record,n,t|1,,ab|2,,cdefghi|", "the record takes 8 bytes, and has room for 7"},
		{chain, twoLinks, "record,n,t|2,,cd|", "record 1 has no row; the records vary in length"},
		{chain, twoLinks, "record,n,t|1,,ab|2,,cd|4,,e|", "no row is record 3"},
		{chain, twoLinks, "record,n,t|1,,ä|2,,cd|", "which a string that ends in bit 7 cannot hold"},
		{"region a records; t hibit", "a\xE2\xE3", "record,t|1,a|2,c|", "must take 2, since the next follows"},
		{"region a records:count=2; t hibit", "\xE2\xE3", "record,t|1,b|", "count=2 leaves no room to remove"},
		{"region a records:count=1; t hibit", "\xE2\x00", "record,t|1,b|,c|", "count=1 ends the table"},
		{"region a records; t zstring", "a\x00", "record,t|1,a|2,|", "record 2 would read as the end of the table"},
		{countedList, twoStrings, "a|b|cd|", "the edited data takes 7 bytes, and has room for 6"},
		{"region a counted:count=2", "\x01a\x01b\x00\x00", "a|b|c|", "its options say count=2"},
		{"region a counted:offset=1,count-at=0,count-type=byte", "\xFF" + full + full, strings.Repeat("a|", 256), "the stored count cannot hold 256"},
	} {
		got, _, err := edited(t, c.layout, c.data, c.text)
		if _, isData := errors.AsType[*convert.Error](err); !isData || !strings.Contains(err.Error(), c.want) || got != c.data {
			t.Errorf("%s: %.40q gives %.40q, %v; want %q", c.layout, c.text, got, err, c.want)
		}
	}
}

func TestAnEditorRefusesTheWrongKindOfData(t *testing.T) {
	table, _ := storeSpec("n byte")
	editor := convert.NewEditor([]byte{1})
	_, notRows := editor.SetRows(table, strings.NewReader("1"), formattest.Spec(t, "lines"))
	_, notTable := editor.SetRows(formattest.Spec(t, "counted"), strings.NewReader("1"), formattest.Spec(t, "csv"))
	if notList := editor.Rewrite(table, nil); notRows == nil || notTable == nil || notList == nil {
		t.Errorf("got %v, %v, %v", notRows, notTable, notList)
	}
	addressed, _ := storeSpec(countedTable)
	if _, err := convert.NewConverter(io.Discard, formattest.Spec(t, "csv"), addressed, convert.Options{}); !strings.Contains(fmt.Sprint(err), "cannot make a new file") {
		t.Errorf("got %v", err)
	}
}

// After any edit of one region, every byte outside it, its count and its texts is as it was, and the
// rows read back.
func TestAnEditStaysWithinItsRegion(t *testing.T) {
	t.Parallel()
	data, file := club(t)
	rng := rand.New(rand.NewPCG(19, 87))
	word := func(most int) string { return strings.Repeat(string(rune('a'+rng.IntN(26))), 1+rng.IntN(most)) }
	for _, c := range []struct {
		name, header string
		values       func() string
		owns         func(at int) bool
	}{
		{"dues", "record,member,paid,amount", func() string { return fmt.Sprintf("%d,1990-01-02,%d.50", 1+rng.IntN(9), rng.IntN(999)) },
			func(at int) bool { return at == 3072 || (at >= 3080 && at < 4096) }},
		{"members", "record,name,town,balance,joined,note-at,note#,note", func() string { return word(23) + "," + word(14) + ",1.00,1990-01-02,,," + word(25) },
			func(at int) bool { return at == 2048 || (at >= 2096 && at < 3072) || at >= 4096 }},
	} {
		spec, _ := file.With("only", c.name)
		old, accepted := bytes.Clone(data), 0
		for range 300 {
			text, _, _ := textOf(t, string(old), spec)
			var rows []string
			for row := range strings.SplitSeq(strings.TrimSuffix(text, "|"), "|") {
				number, _, _ := strings.Cut(row, ",")
				if fate := rng.IntN(12); fate == 0 {
					rows = append(rows, number+","+c.values())
				} else if fate > 1 {
					rows = append(rows, row)
				}
			}
			rows = append(rows, ","+c.values())
			rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			editor := convert.NewEditor(old)
			_, err := editor.SetRows(spec, strings.NewReader(c.header+"\n"+strings.Join(rows, "\n")), formattest.Spec(t, "csv"))
			now := editor.Bytes()
			for at := range max(len(now), len(old)) {
				if len(now) != len(old) || (now[at] != old[at] && (err != nil || !c.owns(at))) {
					t.Fatalf("%q changes byte %d, or the size to %d; %v", rows, at, len(now), err)
				}
			}
			if old = now; err != nil {
				old = bytes.Clone(data)
				continue
			}
			accepted++
			text, _, _ = textOf(t, string(now), spec)
			for _, row := range rows {
				start, end, _ := strings.Cut(row, ",,,") // an address and a length follow the text
				if !strings.Contains(text, start) || !strings.Contains(text, end+"|") || strings.Count(text, "|") != len(rows) {
					t.Fatalf("%q reads back as %q", rows, text)
				}
			}
		}
		if accepted < 100 {
			t.Errorf("%s: only %d edits fit", c.name, accepted)
		}
	}
}

// FuzzStores holds that any layout ends on any file, that an unedited text changes nothing, and that
// a refused edit does not either.
func FuzzStores(f *testing.F) {
	f.Add(countedTable, twoRecords, "record,t|,n|2,bc|")
	f.Add(heap, twoTexts, "record,at,n,k,t|2,,,y,cdef|,,,z,a|")
	f.Add(chain, twoLinks, "record,n,t|1,,x|2,,cde|")
	f.Add(countedList+"; region b hibit:offset=7", twoStrings, "a|b|c|")
	f.Add("region a records; m memo 4 file=.tex; at byte; t counted at=at unit=2 file=.tex; u zstring after=t", "\x01\x00\x00\x00\x01", "m,at,t,u|a,,b,c|")
	f.Fuzz(func(t *testing.T, layout, data, text string) {
		spec, err := storeSpec(layout, ".tex", data)
		if err != nil || strings.Contains(strings.ToLower(layout), "layout") { // which would open a file
			return
		}
		if _, err := convert.Validate(strings.NewReader(data), spec, nil); err != nil {
			return
		}
		_ = convert.Inspect(strings.NewReader(data), spec, func(convert.Part) error { return nil }) // only a panic counts
		_, _ = convert.Convert(io.Discard, strings.NewReader(data), spec, formattest.Spec(t, "sql"), convert.Options{})
		_ = convert.EachRegion(strings.NewReader(data), spec, func(region convert.Region, r io.Reader) error {
			form := formattest.Spec(t, "lines")
			if region.Spec.Format().Items == convert.Records {
				form = formattest.Spec(t, "csv")
				var own bytes.Buffer
				editor := convert.NewEditor([]byte(data))
				if _, err := convert.Convert(&own, r, region.Spec, formattest.Spec(t, "jsonl"), convert.Options{}); err == nil {
					_, _ = editor.SetRows(region.Spec, &own, formattest.Spec(t, "jsonl"))
				}
				if string(editor.Bytes()) != data {
					t.Errorf("its own rows make %q of it", editor.Bytes())
				}
			}
			editor := convert.NewEditor([]byte(data))
			if _, _, err := migrate.Onto(editor, []byte(strings.ReplaceAll(text, "|", "\n")), form, region.Spec); err != nil && string(editor.Bytes()) != data {
				t.Errorf("%v, and yet it is %q", err, editor.Bytes())
			}
			return nil
		})
	})
}
