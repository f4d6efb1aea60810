package migrate

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/forth"
)

// The folder testdata has, for each application, the rows that were entered on the real system, and what that printed
// after each of two edits.
func TestApplicationsGiveTheirTablesAndSeeEdits(t *testing.T) {
	for _, app := range []struct {
		name, source, table, report string
		removed                     int // the line of a row that the program can do without
	}{
		{"garage", "GARAGE.BLK", "GARAGE.DAT.job.csv", "OPEN-JOBS JOBS", 3},
		{"orders", "ORDERS.BLK", "ORDERS.DAT.order.csv", "BOOK", 3},
		{"school", "SCHOOL.BLK", "SCHOOL.BLK.pupils.csv", "ROSTER", 41},
		{"video", "VIDEO.BLK", "VIDEO.DAT.tape.csv", "OPEN VIDEO.DAT SHELF", 3},
		{"wein", "WEIN.FB", "WEIN.FB.wein.csv", "keller", 3},
		{"wetter", "WETTER.FB", "WETTER.DAT.messung.csv", "tabelle", 110},
	} {
		t.Run(app.name, func(t *testing.T) {
			want := readTree(t, "testdata/"+app.name)
			migrated(t, readTree(t, "../../testdata/apps/"+app.name))
			got := readTree(t, "dest")
			for name, rows := range want {
				if strings.HasSuffix(name, ".csv") && got[name] != rows {
					t.Fatalf("%s is\n%s\nwant\n%s", name, got[name], rows)
				}
			}
			lines := slices.Collect(strings.Lines(want[app.table]))
			_, firstRow, _ := strings.Cut(lines[1], ",")
			secondNumber, _, _ := strings.Cut(lines[2], ",")
			for output, edited := range map[string][]string{
				"added.out":   slices.Concat(lines[:2], []string{secondNumber + "," + firstRow}, lines[3:], []string{"," + firstRow}),
				"removed.out": slices.Concat(lines[:app.removed], lines[app.removed+1:]),
			} {
				tree{app.table: strings.Join(edited, "")}.write(t, "dest")
				if got := printed(t, restored(t, "dest"), app.source, app.report); got != want[output] {
					t.Errorf("%s: the program prints\n%s\nwant\n%s", output, got, want[output])
				}
			}
		})
	}
}

func printed(t *testing.T, files tree, source, words string) string {
	folder := t.TempDir()
	files.write(t, folder)
	var out strings.Builder
	opts := forth.Options{Files: os.DirFS(folder), Out: &out}
	opts.Dialect = forth.DetectDialect(t.Context(), source, []byte(files[source]), 1, forth.Options{Files: opts.Files})
	m := forth.New(opts)
	must(t, m.Open(t.Context(), source, []byte(files[source])), m.Load(t.Context(), 1), m.Interpret(t.Context(), words))
	return out.String()
}

func TestARowThatTheProgramCannotSkipIsNotRemoved(t *testing.T) {
	migrated(t, readTree(t, "../../testdata/apps/school"))
	const table = "SCHOOL.BLK.pupils.csv"
	lines := slices.Collect(strings.Lines(readTree(t, "dest")[table]))
	tree{table: strings.Join(slices.Delete(lines, 3, 4), "")}.write(t, "dest")
	report, err := Restore(t.Context(), "dest", "out", Options{})
	says(t, errors.Join(err, fileIn(t, report, "SCHOOL.BLK").Err), "record 3 has no row, and the program has no mark for that")
}
