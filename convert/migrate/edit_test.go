package migrate

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
)

const (
	people  = "name padded 4\nzip byte\nskip 1"
	allText = "a padded 2\nb padded 2"
)

// restoreEdited migrates one file, lets change edit its text, and restores it.
func restoreEdited(t *testing.T, spec, layout, original string, change func(text string) string) (string, File) {
	t.Helper()
	return restoreEditedWith(t, Options{}, spec, layout, original, change)
}

func restoreEditedWith(t *testing.T, opts Options, spec, layout, original string, change func(text string) string) (string, File) {
	t.Helper()
	t.Chdir(t.TempDir())
	tree{"src/x": original, "l": layout}.write(t, ".")
	rule, err := ParseRule("x=" + spec)
	if err != nil {
		t.Fatal(err)
	}
	report, err := Migrate(t.Context(), "src", "dest", Options{Rules: []Rule{rule}})
	if err != nil || report.Files[0].Outcome != Converted {
		t.Fatalf("%+v, %v", report, err)
	}
	output := report.Files[0].Output
	tree{output: change(readTree(t, "dest")[output])}.write(t, "dest")
	if report, err = Restore(t.Context(), "dest", "out", opts); err != nil {
		t.Fatal(err)
	}
	return readTree(t, "out")["x"], report.Files[0]
}

type object = map[string]any

// changeManifest rewrites the manifest in "dest".
func changeManifest(t *testing.T, change func(manifest, firstFile object)) {
	var m object
	if err := json.Unmarshal([]byte(readTree(t, "dest")[ManifestName]), &m); err != nil {
		t.Fatal(err)
	}
	change(m, m["files"].([]any)[0].(object))
	stored, _ := json.Marshal(m)
	tree{ManifestName: string(stored)}.write(t, "dest")
}

func changeKept(t *testing.T, change func(kept object)) {
	changeManifest(t, func(_, file object) { change(file["kept"].(object)) })
}

func to(text string) func(string) string { return func(string) string { return text } }

func TestWhatTheUserWroteReachesTheFileOrIsNamed(t *testing.T) {
	const records, zoraAnna = "records:layout=l,order=little", "Zora\x01ZAnna\x02A"
	for _, c := range []struct {
		name, spec, layout, original, edited string
		want, warning, counts                string // counts are changed, added, removed; a warning that starts with ! is a loss
	}{
		{"past the count", "counted:count=2,offset=2", "", "HD\x03DUP\x04SWAP\x1a", "DUP\nSWAP\nOVER\n",
			"HD\x03DUP\x04SWAP\x04OVER\x1a", "now needs count=3", "0 1 0"},
		{"before the count", "counted:count=2", "", "\x03DUP\x04SWAPcode", "OVER\nDUP\nSWAP\n", "\x04OVER\x03DUP\x04SWAPcode", "!count=3", "0 1 0"},
		{"short of the count", "counted:count=2", "", "\x03DUP\x04SWAPcode", "SWAP\n", "\x04SWAPcode", "!count=1", "0 0 1"},
		{"text past the count", "text:count=1", "", "a\r\n\x00\x01", "a\nb\n", "a\r\nb\r\n\x00\x01", "!count=2", "0 1 0"},
		{"records past the count", records + ",count=1", people, "Zora\x01Z\x1a", "name,zip\nUwe,7\nZora,1\n", "Uwe \x07\x00Zora\x01Z\x1a", "count=2", "0 1 0"},
		{"code behind a longer string", "counted:count=1", "", "\x03DUPcode", "SWAP\n", "\x04SWAPcode", "!the last 4 bytes of the file by 1 byte", "1 0 0"},
		{"code behind a shorter string", "counted:count=1", "", "\x03DUPcode", "D\n", "\x01Dcode", "!by 2 bytes", "1 0 0"},
		{"code behind a string as long", "counted:count=1", "", "\x03DUPcode", "ROT\n", "\x03ROTcode", "", "1 0 0"},
		{"filler behind a longer string", "counted:count=1", "", "\x03DUP\x00\x1a", "SWAP\n", "\x04SWAP\x00\x1a", "", "1 0 0"},
		{"blanks in gaps", "counted:slot=3", "", "\x01a \x01b ", "b\na\n", "\x01b \x01a ", "", "0 0 0"},
		{"sorted", records, people, zoraAnna, "name,zip\nAnna,2\nZora,1\n", "Anna\x02AZora\x01Z", "", "0 0 0"},
		{"sorted and changed", records, people, zoraAnna, "name,zip\nAnna,3\nZora,4\n", "Anna\x03AZora\x04Z", "", "2 0 0"},
		{"numbers swapped", records, people, zoraAnna, "name,zip\nAnna,1\nZora,2\n", "Anna\x01AZora\x02Z", "", "2 0 0"},
		{"changed beside a new row", records, people, zoraAnna, "name,zip\nUwe,7\nZora,5\nAnna,2\n", "Uwe \x07\x00Zora\x05ZAnna\x02A", "", "1 1 0"},
		{"another person in its place", records, people, zoraAnna, "name,zip\nUwe,7\nAnna,2\n", "Uwe \x07\x00Anna\x02A", "!record 1: no row clearly matches", "0 1 1"},
		{"two that are equally like it", records, people, zoraAnna, "name,zip\nZora,5\nZora,6\nAnna,2\n", "Zora\x05\x00Zora\x06\x00Anna\x02A", "!record 1: no row clearly matches", "0 2 1"},
		{"one of two equal rows removed", records, people, "Anna\x02XAnna\x02Y", "name,zip\nAnna,2\n", "Anna\x02X", "!record 2: no row clearly matches", "0 0 1"},
		{"equal rows left alone", records, people, "Anna\x02XAnna\x02Y", "name,zip\nAnna,2\nAnna,2\nUwe,7\n", "Anna\x02XAnna\x02YUwe \x07\x00", "", "0 1 0"},
		{"a new column", records, people, zoraAnna, "name,zip,mail\nZora,1,z\nAnna,2,\n", zoraAnna, `column "mail" is not converted`, ""},
		{"a last record with no filler", records + ",block=14", people, zoraAnna, "name,zip\nZora,1\nAnna,9\n", "Zora\x01ZAnna\x09A", "", "1 0 0"},
		{"blank rows from a spreadsheet", records, allText, "abcd    \x00\x00\x00\x00efgh", "a,b\nab,cd\n,\n,\nef,gh\n",
			"abcd    \x00\x00\x00\x00efgh", "", ""},
		{"last rows from a spreadsheet", records, allText, "abcd    \xe5\xe5\xe5\xe5", "a,b\nab,cd\n", "abcd    \xe5\xe5\xe5\xe5", "", ""},
		{"a deleted record", records, "n counted 4\nv cell", "\x03abc\x01\x00\x00old\x00\x00", "n,v\r\nabc,1\r\n,0\r\n", "\x03abc\x01\x00\x00old\x00\x00", "", ""},
		{"deleted and unused, sorted", records, "n counted 4\nv cell", "\x00old\x00\x00\xe5\xe5\xe5\xe5\xe5\xe5\x01a\x00\x00\x01\x00", "n,v\na,1\n,\n,0\n",
			"\x01a\x00\x00\x01\x00\xe5\xe5\xe5\xe5\xe5\xe5\x00old\x00\x00", "", "0 0 0"},
		{"a last string with no padding", "counted:align=2", "", "\x02abX\x02cd", "cd\nab\n", "\x02cd\x00\x02abX", "", "0 0 0"},
		{"a line changed", "text", "", "a\r\nb\r\nc\r\n", "a\nB\nx\nc\n", "a\r\nB\r\nx\r\nc\r\n", "", "1 1 0"},
		{"screens", "blocks:cols=2,rows=1", "", "aabb", "\\ ---- screen 0 ----\naa\n\\ ---- screen 1 ----\nbc\n\\ ---- screen 2 ----\nd\n", "aabcd ", "", "1 1 0"},
		{"blanks that padding swallows", "padded:slot=3", "", "ab cd ", "ab\nc \n", "ab c  ", "reads back as padding", "1 0 0"},
		{"the same CRC-32", "text", "", "a\r\nplumless\n", "a\nbuckeroo\n", "a\r\nbuckeroo\r\n", "!left out", "0 0 0"},
		{"empty rows dropped", records, people, "Zora\x01Z\xe5\xe5\xe5\xe5\xe5\xe5Anna\x02A", "name,zip\nZora,1\nAnna,3\n", "Zora\x01Z\xe5\xe5\xe5\xe5\xe5\xe5Anna\x03A", "", "1 0 0"},
		{"code behind a removed row", records + ",count=2", people, zoraAnna + "code", "name,zip\nAnna,2\n", "\x00\x00\x00\x00\x00\x00Anna\x02Acode", "", "0 0 1"},
		{"a count in the header", "counted:offset=4", "", "HD\x01\x00\x01a", "a\nb\n", "HD\x01\x00\x01a\x01b", "!byte 2 of the file seems to hold the count", "0 1 0"},
		{"and in that of a table", records + ",offset=2", people, "\x00\x02" + zoraAnna, "name,zip\nZora,1\n", "\x00\x02Zora\x01Z", "!byte 0 of the file seems to hold the count", "0 0 1"},
		{"the other cells of a changed row", records, "n digits 4\nx mbf32\nt padded 1", "12  \x01\x02\x03\x00a", "n,x,t\n12,0,b\n", "12  \x01\x02\x03\x00b", "", "1 0 0"},
		{"the end of a changed line", "text", "", "a\r\nb\nc\r\nd", "a\nB\nc\nD\n", "a\r\nB\nc\r\nD", "", "2 0 0"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, f := restoreEdited(t, c.spec, c.layout, c.original, to(c.edited))
			var isLoss bool
			if c.warning, isLoss = strings.CutPrefix(c.warning, "!"); isLoss {
				if got != "" || !errors.Is(f.Err, convert.ErrLoss) {
					t.Errorf("by default: got %q, %v", got, f.Err)
				}
				got, f = restoreEditedWith(t, Options{AllowLoss: true}, c.spec, c.layout, c.original, to(c.edited))
			}
			if got != c.want || f.Err != nil {
				t.Errorf("got %q, %v, want %q", got, f.Err, c.want)
			}
			if !strings.Contains(f.Note, c.warning) || c.warning == "" && f.Note != "" {
				t.Errorf("the warning is %q, want %q", f.Note, c.warning)
			}
			counts := ""
			if e := f.Edits; e != nil {
				counts = fmt.Sprint(e.Changed, e.Added, e.Removed)
			}
			if counts != c.counts {
				t.Errorf("the counts are %q, want %q", counts, c.counts)
			}
		})
	}
}

func TestEditsThatCannotBeStoredAreErrors(t *testing.T) {
	for _, c := range []struct{ spec, original, edited, want string }{
		{"records:layout=l", "Zora\x01ZAnna\x02A", "Anna,2\nname,zip\nZora,1\n", "line 1"},
		{"blocks:cols=2,rows=1,screens=0-1", "aabbcc", "\\ ---- screen 0 ----\naa\n", "with the 2 bytes that follow it"},
		{"blocks:cols=2,rows=1,screens=0", "aabbcc", "\\ ---- screen 0 ----\naa\n\\ ---- screen 1 ----\nxx\n", "past the last one"},
		{"padded:slot=2", "abcd", "ab\n␚␚\n", "would not read back"},
	} {
		if got, f := restoreEdited(t, c.spec, people, c.original, to(c.edited)); got != "" || !strings.Contains(fmt.Sprint(f.Err), c.want) {
			t.Errorf("%q: got %q, %v", c.edited, got, f.Err)
		}
	}
}

// A manifest of the first release has the sums of the rows, but not their text.
func TestWithoutTheOldTextNoRowGetsAnothersBytes(t *testing.T) {
	got, f := restoreEdited(t, "records:layout=l", people, "Zora\x01ZAnna\x02A", func(string) string {
		changeKept(t, func(kept object) { kept["plain"], kept["of"] = nil, nil })
		return "name,zip\nAnna,3\nZora,4\n"
	})
	if got != "" || !errors.Is(f.Err, convert.ErrLoss) {
		t.Errorf("got %q, %v", got, f.Err)
	}
}

func TestALargeTextKeepsItsEnd(t *testing.T) {
	lower(t, &kept.MaxMatched, 1000)
	for name, lines := range map[string]string{
		"9 MB":                  strings.Repeat("a line of some thirty bytes\r\n", cases(310_000)),
		"too many lines to sum": strings.Repeat("\r\n", 1001),
	} {
		got, f := restoreEdited(t, "text", "", lines+"last\x1a", func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") })
		if got != lines+"last\x1a" || f.Outcome != Identical || f.Note != "" {
			t.Errorf("%s: %+v", name, f)
		}
	}
}

func TestManyChangedRowsKeepTheirBytes(t *testing.T) {
	var original, want, rows []string
	for i := range 2000 {
		name, hidden := fmt.Sprintf("Name%04d", i), fmt.Sprintf("%04d", i)
		original, want = append(original, name+"\x01"+hidden), append(want, name+"\x02"+hidden)
		rows = append(rows, name+",2\n")
	}
	slices.Reverse(rows)
	slices.Reverse(want)
	got, f := restoreEdited(t, "records:layout=l", "name padded 8\nn byte\nskip 4", strings.Join(original, ""), to("name,n\n"+strings.Join(rows, "")))
	if got != strings.Join(want, "") || f.Note != "" || *f.Edits != (Edits{Unit: "record", Changed: 2000, Reordered: true}) {
		t.Errorf("%q, %+v", f.Note, f.Edits)
	}
}

// A row is a string or record of the property test.
type row struct {
	name   string
	number int
	hidden byte // 0 in a new row
}

func randomRow(rng *rand.Rand) (r row) {
	for range 3 + rng.IntN(4) {
		r.name += string(rune('a' + rng.IntN(26)))
	}
	r.number = 1 + rng.IntN(200)
	return r
}

func randomEdits(rng *rand.Rand, rows []row) []row {
	for range 1 + rng.IntN(5) {
		switch i := rng.IntN(len(rows) + 1); {
		case rng.IntN(5) == 0:
			slices.SortStableFunc(rows, func(a, b row) int { return strings.Compare(a.name, b.name) })
		case i == len(rows) || rng.IntN(4) == 0:
			rows = slices.Insert(rows, i, randomRow(rng))
		case rng.IntN(3) == 0:
			rows = slices.Delete(rows, i, i+1)
		case rng.IntN(2) == 0:
			rows[i].number = 1 + rng.IntN(200)
		default:
			rows[i].name = rows[i].name[:len(rows[i].name)-1] + "X"
		}
	}
	return rows
}

// TestAnyMixOfEditsReadsBack lays the files down by hand, and so knows each byte
// that must come back. If it is unclear which row a hidden byte belongs to, nothing is written.
func TestAnyMixOfEditsReadsBack(t *testing.T) {
	pad := func(s string, n int) string { return s + strings.Repeat("\x00", n-len(s)) }
	count := func(s string) string { return string(rune(len(s))) + s }
	line := func(r row) string { return r.name + "\n" }
	kinds := []struct {
		spec, header string
		stored, text func(row) string
	}{
		{"counted:slot=9", "", func(r row) string { return pad(count(r.name), 8) + string(r.hidden) }, line},
		{"zstring:slot=9", "", func(r row) string { return pad(r.name, 8) + string(r.hidden) }, line},
		{"counted", "", func(r row) string { return count(r.name) }, line},
		{"text", "", func(r row) string { return r.name + "\r\n" }, line},
		{"records:layout=l", "name,n\n", func(r row) string { return pad(count(r.name), 7) + string([]byte{byte(r.number), r.hidden}) },
			func(r row) string { return fmt.Sprintf("%s,%d\n", r.name, r.number) }},
	}
	rng, refused := rand.New(rand.NewPCG(19, 88)), 0
	trials := cases(200)
	for trial := range trials {
		kind := kinds[trial%len(kinds)]
		join := func(rows []row, as func(row) string) (all string) {
			for _, r := range rows {
				all += as(r)
			}
			return all
		}
		rows := make([]row, 1+rng.IntN(12))
		for i := range rows {
			rows[i] = randomRow(rng)
			rows[i].hidden = byte('A' + i)
		}
		spec := kind.spec + map[bool]string{true: ",", false: ":"}[strings.Contains(kind.spec, ":")] + fmt.Sprint("offset=2,count=", len(rows))
		original := "HD" + join(rows, kind.stored) + "\x1a"
		rows = randomEdits(rng, rows)
		got, f := restoreEdited(t, spec, "name counted 7\nn byte\nskip 1", original, to(kind.header+join(rows, kind.text)))
		want := "HD" + join(rows, kind.stored) + "\x1a"
		if got == "" && errors.Is(f.Err, convert.ErrLoss) {
			refused++
			continue
		}
		for i := 0; len(got) == len(want) && len(got) == 3+9*len(rows) && i < len(rows); i++ {
			if rows[i].hidden == 0 { // a new string in the place of a removed one counts as that, changed
				rows[i].hidden = got[2+9*i+8]
			}
		}
		want = "HD" + join(rows, kind.stored) + "\x1a"
		if got != want || f.Err != nil {
			t.Fatalf("%s: %q became %q, want %q; %+v", spec, original, got, want, f)
		}
	}
	if refused > trials/4 {
		t.Errorf("%d of %d trials were refused", refused, trials)
	}
}
