package migrate

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/record"
)

// This file holds the rule that what a user has not changed does not change.

// declarations has one for each type but skip, and for memo, which needs a second file.
var declarations = map[record.Type]string{
	record.Counted: "counted 14", record.ZString: "zstring 14", record.Padded: "padded 14", record.ZPadded: "zpadded 14", record.HiBit: "hibit 14",
	record.Byte: "byte", record.SByte: "sbyte", record.Cell: "cell 2", record.UCell: "ucell", record.Double: "double 3", record.UDouble: "udouble",
	record.Long: "long 1", record.ULong: "ulong", record.Bytes: "bytes 2", record.Flag: "flag 2", record.Boolean: "boolean",
	record.Digits: "digits 20 2", record.ZDigits: "zdigits 14", record.BCD: "bcd 9", record.Real48: "real48", record.MBF32: "mbf32", record.MBF64: "mbf64",
	record.Float32: "float32", record.Float64: "float64", record.Date: "date", record.Time: "time", record.YMD: "ymd", record.Days: "days",
	record.Currency: "currency", record.DateTime: "datetime",
}

// temptations are values that spreadsheets and databases like to change.
var temptations = []string{
	"00077", "123456789012", "1234567890123456.78", "0.3333333333333333", "1.50", "12", "-1", "0", "1e5", "true", "false", "3/4", "=1+1", "a,b", "",
	"1988-03-04", "2005-12-25", "18:30:02", "06:05:00", "1994-11-21 01:00:00.5",
}

// randomSlot returns a tempting value if the field holds it, and else any bytes that read without an error.
func randomSlot(rng *rand.Rand, c *record.Column) []byte {
	for {
		slot, err := c.Encode(nil, []byte(temptations[rng.IntN(len(temptations))]))
		if isRaw := !c.Type.IsText() && rng.IntN(3) == 0; isRaw || (err != nil && c.Type == record.Bytes) {
			for i := range slot {
				slot[i] = []byte{0, 1, '7', 0xFF, byte(rng.Uint32())}[rng.IntN(5)]
			}
			return slot
		}
		if err == nil {
			return slot
		}
	}
}

// asExcelSaves does to a cell what Excel's default formats do, in the US.
func asExcelSaves(cell string) string {
	if x, err := strconv.ParseFloat(cell, 64); err == nil && !math.IsInf(x, 0) && !math.IsNaN(x) {
		if math.Abs(x) >= 1e11 || (x != 0 && math.Abs(x) < 1e-4) {
			return strconv.FormatFloat(x, 'E', 5, 64)
		}
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 9, 64), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	for read, written := range map[string]string{time.DateOnly: "1/2/2006", time.TimeOnly: "3:04:05 PM", time.DateTime: "1/2/2006 15:04", "1/2": "2-Jan"} {
		if moment, err := time.Parse(read, cell); err == nil && (moment.Year() >= 1900 || read[0] != '2') {
			return moment.Format(written)
		}
	}
	if cell == "true" || cell == "false" {
		return strings.ToUpper(cell)
	}
	return cell
}

// throughExcel returns the rows of a migrated table as they are saved again.
func throughExcel(t *testing.T, text string) [][]string {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	must(t, err)
	for _, row := range rows[1:] {
		for i, cell := range row {
			row[i] = asExcelSaves(cell)
		}
	}
	return rows
}

// throughSQLite returns the rows of src/x as the real SQLite exports them.
func throughSQLite(t *testing.T, spec convert.Spec) [][]string {
	var script bytes.Buffer
	_, err := convert.Convert(&script, strings.NewReader(readTree(t, "src")["x"]), spec, parsed("sql"), convert.Options{})
	must(t, err)
	sqlite := exec.Command("sqlite3", "-bail", "-csv", "-header")
	sqlite.Stdin = strings.NewReader(script.String() + "SELECT * FROM records;")
	out, err := sqlite.Output()
	must(t, err)
	rows, err := csv.NewReader(bytes.NewReader(out)).ReadAll()
	must(t, err)
	return rows
}

func TestOneEditChangesNoOtherByte(t *testing.T) {
	_, noSQLite := exec.LookPath("sqlite3")
	rng, refused := rand.New(rand.NewPCG(31, 1)), 0
	for _, fieldType := range record.Types() {
		if fieldType == record.Skip || fieldType == record.Memo {
			continue
		}
		layout := "name counted 6\nx " + declarations[fieldType] + "\nskip 1"
		parsedLayout, err := record.ParseLayout(strings.NewReader(layout))
		must(t, err)
		spec := convert.RecordSpec(parsedLayout).On(convert.DOS)
		column := record.NewCodec(convert.DOS.Charset, convert.DOS.Order).Columns(parsedLayout)[1]
		original := ""
		for i := range cases(24) {
			original += fmt.Sprintf("\x04row%c?%s%c", 'a'+i, randomSlot(rng, column), 'A'+i)
		}
		want := strings.Replace(original, "\x04rowc", "\x04Anna", 1)

		for _, isSQL := range []bool{false, true} {
			if isSQL && noSQLite != nil {
				continue
			}
			edit := func(text string) string {
				rows := throughExcel(t, text)
				if isSQL {
					rows = throughSQLite(t, spec)
				}
				var saved strings.Builder
				must(t, csv.NewWriter(&saved).WriteAll(rows))
				return strings.Replace(saved.String(), "rowc", "Anna", 1)
			}
			got, f := restoreEdited(t, "records:layout=l,charset=cp437,order=little", layout, original, edit)
			if got == "" && errors.Is(f.Err, convert.ErrDoubtful) {
				refused++
				f = restoreTo(t, Options{Doubtful: convert.KeepOld}).Files[0]
				got = readTree(t, "out")["x"]
			}
			if got != want {
				t.Errorf("%s, SQL %t: %v\ngot  %q\nwant %q", fieldType, isSQL, f.Err, got, want)
			}
		}
	}
	if refused == 0 {
		t.Error("no cell was doubtful, so the trials show nothing")
	}
}

func TestAnEditOfANumberIsStoredOrRefused(t *testing.T) {
	for _, c := range []struct{ field, old, now, want string }{
		{"float32", "12.5", "0.1", "0.1"},
		{"float32", "12.5", "0.100000001", "0.1"},
		{"float32", "12.5", "7654321.23", ""},
		{"float32", "12.5", "16777217", ""},
		{"mbf32", "12.5", "7654321.23", ""},
		{"real48", "12.5", "7654321.23", "7654321.23"},
		{"float64", "12.5", "9007199254740993", ""},
		{"float64", "12.34", "12.3", "12.3"},
		{"double 2", "1200.50", "1201", "1201.00"},
		{"digits 20", "12345678901234567890", "12345678901234567891", "12345678901234567891"},
		{"date", "1988-03-04", "1988-04-03", "1988-04-03"},
		{"flag 2", "true", "0", "false"},
	} {
		layout, err := record.ParseLayout(strings.NewReader("t padded 1\nx " + c.field))
		must(t, err)
		column := record.NewCodec(nil, nil).Columns(layout)[1]
		slot, err := column.Encode(nil, []byte(c.old))
		must(t, err)
		got, f := restoreEdited(t, "records:layout=l,order=little", layout.String(), "a"+string(slot), to("t,x\na,"+c.now+"\n"))
		value, _ := column.Append(nil, []byte(strings.TrimPrefix(got, "a")))
		if string(value) != c.want || errors.Is(f.Err, convert.ErrOutOfRange) != (c.want == "") {
			t.Errorf("%s: %s for %s gives %q, %v", c.field, c.now, c.old, value, f.Err)
		}
	}
}

func TestLinesOfOneSizeKeepIt(t *testing.T) {
	screens := func(end string, lines ...string) (file string) {
		for len(lines)%16 != 0 {
			lines = append(lines, "")
		}
		for _, line := range lines {
			file += fmt.Sprintf("%-*s%s", 64-len(end), line, end)
		}
		return file
	}
	withSecond := func(line string) string { return "( one )\n" + line + strings.Repeat("\n", 15) }
	original := screens("\n", "( one )", "12 CONSTANT DOZEN")
	checkEdits(t, "", []editCase{
		{"longer, and trimmed by the editor", "text:eol=lf", original, withSecond("144 CONSTANT GROSS"), screens("\n", "( one )", "144 CONSTANT GROSS"), ""},
		{"with CR LF", "text", screens("\r\n", "( one )", "1"), withSecond("22"), screens("\r\n", "( one )", "22"), ""},
		{"a whole new screen", "text:eol=lf", original, original + withSecond("2"), original + screens("\n", "( one )", "2"), ""},
		{"one in front", "text:eol=lf", original, withSecond("2") + original, "", "later screens would shift"},
		{"a new line", "text:eol=lf", original, "\n" + original, "", "had 16 lines, but now has 17"},
		{"too long a line", "text:eol=lf", original, withSecond(strings.Repeat("x", 64)), "", "line 2: the line has 64 characters"},
		{"no padding", "text:eol=lf", strings.Repeat("ab\n", 16), strings.Repeat("abc\n", 16), strings.Repeat("abc\n", 16), ""},
		{"too few lines to tell", "text:eol=lf", strings.Repeat("a  \n", 15), "b\n", "b\n", ""},
	})
}
