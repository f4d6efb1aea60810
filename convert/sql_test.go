package convert_test

import (
	"bytes"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

// query loads a file into the real SQLite, and returns the answer and the warnings of the conversion.
func query(t *testing.T, data []byte, spec convert.Spec, form, question string) (answer, warnings string) {
	if _, err := exec.LookPath("sqlite3"); err != nil {
		t.Skip("sqlite3 is not installed")
	}
	var script bytes.Buffer
	warn := func(w *convert.Error) { warnings += w.Message + "\n" }
	if _, err := convert.Convert(&script, bytes.NewReader(data), spec, formattest.Spec(t, form), convert.Options{Warn: warn}); err != nil {
		t.Fatal(err)
	}
	sqlite := exec.Command("sqlite3", "-bail")
	sqlite.Stdin = strings.NewReader(script.String() + question)
	out, err := sqlite.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s in\n%s", err, out, &script)
	}
	return strings.TrimSpace(strings.ReplaceAll(string(out), "\r", "")), warnings
}

func TestSQLiteLoadsTypedTables(t *testing.T) {
	data, spec := club(t)
	got, _ := query(t, data, spec, "sql", `
		SELECT max(balance), date(min(joined), '+1 day'), count(*) FROM members;
		SELECT name, sum(amount) FROM dues JOIN members ON member = members.record GROUP BY 1 ORDER BY 2 DESC LIMIT 1;
		SELECT name FROM pragma_table_info('dues') WHERE pk;
		SELECT count(*) FROM program;`)
	if want := "1200.5|1979-03-13|4\nBärbel Steg|300\nrecord\n32"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTextAndNamesStayTextInSQL(t *testing.T) {
	spec, _ := storeSpec(`a"b counted 40; select byte; record byte`)
	for _, text := range []string{"007", "'); DROP TABLE t; --", "a\r\n.quit\n\\q\n", "\\'", "", "go\n/\n", "\x1A"} {
		row := pad(string(rune(len(text)))+text, 40) + "\x01\x02"
		got, _ := query(t, []byte(pad("", 42)+row), spec, `sql:table=x';y`, `SELECT record_, typeof("a""b"), hex("a""b"), "select", record FROM "x';y";`)
		if want := fmt.Sprintf("2|text|%X|1|2", text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestWhatAColumnCannotHoldIsKeptInATableOfItsOwn(t *testing.T) {
	for _, c := range []struct{ field, data, want, warning string }{
		{"date", "\xFF\xFF", "NULL", "is not a valid value"},
		{"ymd", "00000101", "NULL", "is not a valid value"},
		{"ymd", "        ", "NULL", ""},
		{"digits 2", "x1", "NULL", "is not a valid value"},
		{"flag 2", "\x05\x00", "1", "neither 0 nor"},
		{"flag 2", "\xFF\xFF", "1", ""},
		{"float32", "\x00\x00\xC0\x3F", "1.5", ""},
		{"float32", "\x00\x00\xC0\x7F", "NULL", "is not a valid value"},
		{"time", "\xC0\x93", "'18:30:00'", ""},
		{"counted 3", "\x02a\x00", "'a␀'", "holds NUL"},
	} {
		spec, _ := storeSpec("n byte; x " + c.field)
		got, warnings := query(t, []byte("\x01"+c.data), spec, "sql", "SELECT quote(x) FROM records;")
		if got != c.want || !strings.Contains(warnings, c.warning) || (c.warning == "") != (warnings == "") {
			t.Errorf("%s %q: got %s, %q", c.field, c.data, got, warnings)
		}
		if c.warning == "" {
			continue
		}
		want := map[string]string{"date": "#ffff", "ymd": "0000-01-01", "digits 2": "#7831", "flag 2": "5", "float32": "#0000c07f", "counted 3": "#6100"}[c.field]
		if raw, _ := query(t, []byte("\x01"+c.data), spec, "sql", "SELECT * FROM records_raw;"); raw != "1|x|"+want {
			t.Errorf("%s %q: the raw table has %q", c.field, c.data, raw)
		}
	}
}

func TestSQLKeepsToWhatTheDatabasesTake(t *testing.T) {
	long := strings.Repeat("n", 63)
	memo := strings.Repeat("line\r.\r\n", 1100)
	for _, c := range []struct{ name, layout, data, form, question, want string }{
		{"more lines than SQLite nests expressions", "t padded 8800", memo, "sql", "SELECT hex(t) FROM records;", fmt.Sprintf("%X", memo)},
		{"more digits than a double has", "n digits 19 2", "1234567890123456.78" + "               9.50", "sql", "SELECT n, n > 10 FROM records;", "1234567890123456.78|1\n9.5|0"},
		{"more than an integer has", "n digits 20", "12345678901234567890", "sql", "SELECT n FROM records;", "12345678901234567890"},
		{"PostgreSQL's own columns", "xmin byte; xmin_ byte", "\x01\x02", "sql", "SELECT group_concat(name) FROM pragma_table_info('records');", "record,xmin_,xmin__"},
		{"names that it would cut alike", long + "a byte; " + long + "b byte", "\x01\x02", "sql", "SELECT " + long[1:] + "_ FROM records;", "2"},
		{"SQLite's own tables", "n byte", "\x01", "sql:table=SQLite_a", "SELECT n FROM _sqlite_a;", "1"},
		{"deleted rows stand apart", "m padded 1 deleted=*; n digits 1", " 1*2 4  ", "sql", "SELECT sum(n), count(*) FROM records; SELECT * FROM records_deleted;", "5|3\n2|*|2"},
		{"null is not empty", "t padded 1 null=16; n byte null=17; skip 1", "a\x07\x03 \x00\x00", "sql", "SELECT quote(t), quote(n) FROM records;", "NULL|NULL\n''|0"},
	} {
		spec, err := storeSpec(c.layout)
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := query(t, []byte(c.data), spec, c.form, c.question); got != c.want {
			t.Errorf("%s: got %.80q, want %.80q", c.name, got, c.want)
		}
	}
	for columns, fits := range map[int]bool{1599: true, 1600: false} {
		spec, _ := storeSpec(fmt.Sprint("n byte times ", columns))
		if _, err := convert.NewConverter(io.Discard, spec, formattest.Spec(t, "sql"), convert.Options{}); (err == nil) != fits {
			t.Errorf("%d columns: %v", columns, err)
		}
	}
}
