package convert_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
	"github.com/forthstr/forthstr/convert/record"
)

// storeSpec takes a layout with semicolons for its line ends, and pairs of an extension and a file.
func storeSpec(layout string, beside ...string) (convert.Spec, error) {
	l, err := record.ParseLayout(strings.NewReader(strings.ReplaceAll(layout, ";", "\n")))
	if err != nil {
		return convert.Spec{}, err
	}
	spec := convert.RecordSpec(l).On(convert.DOS)
	for ; len(beside) > 0; beside = beside[2:] {
		spec = spec.WithFile(beside[0], strings.NewReader(beside[1]), int64(len(beside[1])))
	}
	return spec, spec.Check()
}

// textOf returns each region as CSV with no header, or as lines, with | for the line ends.
func textOf(t testing.TB, data string, spec convert.Spec) (text string, warnings []string, err error) {
	regions, err := spec.Regions()
	if regions == nil {
		regions = []convert.Region{{Spec: spec}}
	}
	for _, region := range regions {
		var out strings.Builder
		form, isTable := "lines", region.Spec.Format().Items == convert.Records
		if isTable {
			form = "csv"
		}
		warn := func(w *convert.Error) { warnings = append(warnings, w.Message) }
		if _, err = convert.Convert(&out, strings.NewReader(data), region.Spec, formattest.Spec(t, form), convert.Options{Warn: warn}); err != nil {
			break
		}
		rows := out.String()
		if isTable {
			_, rows, _ = strings.Cut(rows, "\n")
		}
		text += strings.ReplaceAll(rows, "\n", "|")
	}
	return text, warnings, err
}

func TestStoresRead(t *testing.T) {
	for _, c := range []struct{ name, layout, data, want, warning string }{
		{"two regions", "region a counted:count=2; region b records:offset=6; n cell", "\x01a\x02bc?\x07\x00", "a|bc|1,7|", ""},
		{"a length", "region a zstring:offset=1,length=4", "?a\x00b\x00c\x00", "a|b|", ""},
		{"a stored count", "region a records:offset=2,count-at=0; t padded 2", "\x02\x00aabbcc", "1,aa|2,bb|", "leaves out 1 more record"},
		{"in a byte", "region a counted:offset=1,count-at=0,count-type=byte", "\x01\x01a\x01b", "a|", ""},
		{"in the order of the Atari", "order big; region a padded:slot=1,offset=2,count-at=0", "\x00\x02abc", "a|b|", ""},
		{"another first number", "region a records:first=0; t padded 1; n byte", "a\x01b\x02", "0,a,1|1,b,2|", ""},
		{"no row for an unused slot", "region a records; t counted 2", "\x01a\x00\x00\x01c", "1,a|3,c|", ""},
		{"blocks", "region a records:offset=3,block=8; t counted 3", "???\x02ab??\x02cd", "1,ab|2,cd|", ""},
		{"k", "region a counted:offset=1k+1,length=1k-1022", strings.Repeat("?", 1025) + "\x01a?", "a|", ""},
		{"flags in a count", "region a records; t counted 4 mask=0x1F", "\xC2ab\x00", "1,ab|", "which its value would not give back"},
		{"a wide count", "region a records; t counted 5 width=2", "\x02\x00ab\x00", "1,ab|", ""},
		{"other padding", "region a records; t padded 4 fill=0x2E", "ab..", "1,ab|", ""},
		{"another end", "region a records; t zstring 4 end=0x24", "ab$\x00", "1,ab|", ""},
		{"bit 7 in a slot", "region a records; t hibit 4", "a\xE2\x00\x00", "1,ab|", ""},
		{"a list of those", "region a hibit", "DU\xD0\x80I\xC6", "DUP||IF|", ""},
		{"another first year", "region a records; d date since=1900", "\x99\xB1", "1,1988-12-25|", ""},
		{"days", "region a records; d days since=1978-01-01", "\x6D\x01", "1,1979-01-01|", ""},
		{"records that vary", "region a records; s counted; z zstring; h hibit; n byte", "\x01abc\x00d\xE5\x07\x00\x00\xE6\x08", "1,a,bc,de,7|2,,,f,8|", ""},
		{"with their length", "region a records:record-length=n; n byte; a hibit; b hibit", "\x05\xE1\xE2??\x02\xE3\x00\x00", "1,5,a,b|2,2,c,|", ""},
		{"a text with a length field", "region a records:count=2; at byte; n byte; t padded at=at length=n", "\x06\x01\x04\x02abc", "1,6,1,c|2,4,2,ab|", ""},
		{"with a count", "region a records:count=1; at byte; t counted at=at", "\x02?\x02abc", "1,2,ab|", ""},
		{"with a terminator", "region a records:count=1; at byte; t zstring at=at end=0x1A", "\x01ab\x1Ac", "1,1,ab|", ""},
		{"from", "region a records; at byte; t hibit at=at from=2", "\x01\x00\xE1\xE2", "1,1,b|2,0,a|", ""},
		{"base and unit", "region a records:count=1; at byte; t counted at=at base=9 unit=2", "\x0A?\x01a", "1,10,a|", ""},
		{"one after another", "region a records:count=1; at byte; t counted at=at; u counted after=t", "\x01\x01a\x01b", "1,1,a,b|", ""},
		{"the null address", "region a records:count=1; at byte; t counted at=at", "\x00\x01a", "1,0,|", ""},
		{"a file beside", "region a records; at byte; t counted at=at file=.TEX", "\x02\x00", "1,2,y|2,0,x|", ""},
		{"an address outside", "region a records; at byte; t counted at=at", "\x01", "1,1,|", "the address 1 leads outside the file"},
		{"below the base", "region a records; at byte; t counted at=at base=5", "\x04", "1,4,|", "leads outside"},
		{"a text with no end", "region a records:count=1; at byte; t zstring at=at", "\x01abc", "1,1,|", "does not end within the file"},
		{"a length past the end", "region a records:count=1; at byte; n byte; t padded at=at length=n", "\x02\x02a", "1,2,2,|", "does not end"},
		{"a count of the next free record", "region a records:offset=2,count-at=0,count-extra=1; t padded 1", "\x03\x00ab\x00", "1,a|2,b|", ""},
		{"a file that starts inside a block", "region a records:block=8,block-at=4; t padded 3", "abc?defghi??jkl", "1,abc|2,def|3,ghi|4,jkl|", ""},
		{"a text past its max", "region a records:count=2; at byte; t counted at=at max=2", "\x02\x04\x01a\x02bc", "1,2,a|2,4,|", "more than max=2 bytes"},
		{"data after a chain", "region a records:record-length=n; n byte; t hibit", "\x02\xE1\x00more", "1,2,a|", "the 5 bytes from here"},
	} {
		t.Run(c.name, func(t *testing.T) {
			spec, err := storeSpec(c.layout, ".tex", "\x01x\x01y")
			got, warnings, readErr := textOf(t, c.data, spec)
			all := strings.Join(warnings, "\n")
			if err := errors.Join(err, readErr); err != nil || got != c.want || !strings.Contains(all, c.warning) || (c.warning == "" && all != "") {
				t.Errorf("got %q, %v, and the warnings %q; want %q", got, err, warnings, c.want)
			}
		})
	}
}

func TestBadStoresAreRefusedWithTheLine(t *testing.T) {
	for _, c := range []struct{ layout, data, want string }{
		{"region a counted:length=5; region b counted:offset=4", "", "line 2: region b: it overlaps region a (line 1"},
		{"region a records:offset=4,count=2; n cell; region b blocks:screens=0", "", "line 3: region b: it overlaps region a"},
		{"region a records", "", "line 1: region a: it has no field"},
		{"region a counted; n cell", "", "line 1: region a: it is followed by fields"},
		{"region a csv", "", "line 1: region a: csv cannot be the format of a region"},
		{"region a regions", "", "cannot be the format of a region"},
		{"region a pairs", "", "needs count or count-at"},
		{"region a records:layout=x; n cell", "", "not in another layout"},
		{"region a records:record-length=m; n cell", "", "line 1: region a: record-length=m names no field"},
		{"region a records:record-length=n; t hibit; n cell", "", "must come before the fields that vary"},
		{"; region a counted:offset=9", "abc", "region a (line 2 of the layout): offset=9 is past the end"},
		{"region a counted:length=9", "abc", "(line 1 of the layout): it takes the bytes up to 9"},
		{"region a counted:count-at=2", "abc", "count-at=2 is past the end"},
		{"region a records:offset=2,count-at=0; n byte", "\x02\x00a", "the count is 2, but the table ends after 1 record"},
		{"region a records; n cell; t padded 2", "\x01\x00abc", "a record takes 4 bytes but only 1"},
		{"region a records:record-length=n; m byte; n byte", "a\x00", "field n (line 3 of the layout) gives the record a length of 0"},
		{"region a records:record-length=n; n byte", "\x09a", "a length of 9"},
		{"region a records:record-length=n; n cell", "\x02\x00a", "a record takes at least 2 bytes"},
		{"region a records:record-length=n; n byte; t counted", "\x03\x05abcde", "field t runs past the end of the record"},
		{"region a records; t zstring", "abc", "the record has not ended"},
		{"region a records; t hibit 2", "ab", "none of its 2 bytes has bit 7 set"},
		{"region a hibit", "\xE1bc", "none with bit 7 set"},
		{"region a hibit:slot=2", "ab", "no byte of the slot of 2 has bit 7"},
		{"region a records; at byte; t zstring at=at", strings.Repeat("\x01", 20000), "past the limit"},
	} {
		spec, err := storeSpec(c.layout)
		if err == nil {
			_, _, err = textOf(t, c.data, spec)
		}
		if !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v, want %q", c.layout, err, c.want)
		}
	}
}

func TestValidateReportsStrayAndOverlappingTexts(t *testing.T) {
	spec, _ := storeSpec("region a records:count=5; at byte; t counted at=at")
	var got []string
	_, err := convert.Validate(strings.NewReader("\x05\x06\x63\x01\x08\x02\x01a\x01b"), spec, func(e *convert.Error) {
		if e.Code != convert.WarnControl {
			got = append(got, fmt.Sprint(e.Code, ": ", e.Message))
		}
	})
	all := strings.Join(got, "\n")
	for _, want := range []string{"the address 99 leads outside", "record 4 shares 4 bytes of the file with the table itself", "the text t of record 2 shares 2 bytes"} {
		if err != nil || !strings.Contains(all, want) || strings.Contains(all, "record 5") {
			t.Errorf("got %s, %v; want %q", all, err, want)
		}
	}
}

// club returns a file whose tables F83 has filled, and its spec.
func club(t testing.TB) ([]byte, convert.Spec) {
	data, err := os.ReadFile("../testdata/club.blk")
	if err != nil {
		t.Fatal(err)
	}
	return data, formattest.Spec(t, "regions:layout=../testdata/club.layout")
}

func TestInspectShowsEachByteOfAStoreWhereItLies(t *testing.T) {
	data, spec := club(t)
	var headings []string
	var notes int
	err := convert.Inspect(bytes.NewReader(data), spec, func(p convert.Part) error {
		if p.Kind == convert.Heading {
			headings = append(headings, fmt.Sprint(p.Offset))
		} else if !bytes.HasPrefix(data[p.Offset:], p.Bytes) {
			return fmt.Errorf("%+v is not in the file", p)
		}
		if p.Offset == 4096+31 && string(p.Bytes) == "Lent us the trailer." {
			notes++
		}
		return nil
	})
	if err != nil || fmt.Sprint(headings) != "[0 2096 3080]" || notes != 1 {
		t.Errorf("got regions at %v, the note %d times, %v", headings, notes, err)
	}
}

// The memo files are as the documentation of each program describes them.
var memoFiles = []struct{ name, extension, pointer, file string }{
	{"dBase III", ".dbt", "         1", pad("\x02\x00\x00\x00", 512) + pad("one\r\n\x81\x1A\x1A", 512)},
	{"dBase IV", ".dbt", "         1", pad(pad("\x02\x00\x00\x00", 20)+"\x00\x02", 512) + pad("\xFF\xFF\x08\x00\x0E\x00\x00\x00one\r\n\x81old", 512)},
	{"FoxPro", ".fpt", "         8", pad("\x00\x00\x00\x09\x00\x00\x00\x40", 512) + pad("\x00\x00\x00\x01\x00\x00\x00\x06one\r\n\x81old", 64)},
	{"Visual FoxPro", ".fpt", "\x08\x00\x00\x00", pad("\x00\x00\x00\x09\x00\x00\x00\x40", 512) + pad("\x00\x00\x00\x01\x00\x00\x00\x06one\r\n\x81old", 64)},
}

func pad(s string, size int) string { return s + strings.Repeat("\x00", size-len(s)) }

func TestMemosAreReadChangedAndAdded(t *testing.T) {
	for _, m := range memoFiles {
		t.Run(m.name, func(t *testing.T) {
			layout := fmt.Sprintf("region a records; id padded 1; note memo %d file=%s", len(m.pointer), m.extension)
			spec, err := storeSpec(layout, m.extension, m.file)
			if got, _, readErr := textOf(t, "a"+m.pointer, spec); got != "1,a,\"one\r|ü\"|" {
				t.Fatalf("got %q, %v, %v", got, err, readErr)
			}
			editor := convert.NewEditor([]byte("a" + m.pointer))
			_, err = editor.SetRows(spec, strings.NewReader("record,id,note\n1,a,a longer text\n,b,new\n,c,\n"), formattest.Spec(t, "csv"))
			file := editor.Beside(m.extension)
			spec, _ = storeSpec(layout, m.extension, string(file))
			if got, _, _ := textOf(t, string(editor.Bytes()), spec); err != nil || got != "1,a,a longer text|2,b,new|3,c,|" {
				t.Fatalf("got %q, %v", got, err)
			}
			nextFree, want, size := binary.LittleEndian.Uint32(file), uint32(3), 3*512
			if m.extension == ".fpt" {
				nextFree, want, size = binary.BigEndian.Uint32(file), 10, 10*64
			}
			if nextFree != want || len(file) != size {
				t.Errorf("the file has %d bytes, and names block %d as free", len(file), nextFree)
			}
		})
	}
}
