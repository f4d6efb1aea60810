// These files are so large that the race detector would take minutes for them.
//go:build !race

package migrate

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/table/match"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

func noise(n int) string {
	data := make([]byte, n)
	rand.NewChaCha8([32]byte{}).Read(data)
	return string(data)
}

func TestTheLimitsAreThoseOfTheManual(t *testing.T) {
	if kept.MaxFile != 16<<20 || kept.MaxText != 32<<20 || maxEdited() != 64<<20 || kept.MaxMatched != 1_048_576 || kept.MaxCompared != 4_194_304 || manifest.MaxEntries != 100_000 {
		t.Error("a limit has changed")
	}
}

func TestTheLimitsOfOneFile(t *testing.T) {
	lower(t, &kept.MaxFile, 1<<20)
	lower(t, &kept.MaxText, 2<<20)
	t.Chdir(t.TempDir())
	line := strings.Repeat("x", 1022) + "\r\n"
	tree{
		"at":    strings.Repeat(line, 1<<10),
		"past":  strings.Repeat(line, 1<<10) + "x",
		"boxes": strings.Repeat(strings.Repeat("\xC4", 1022)+"\r\n", 700),
		"table": strings.Repeat(line, 1<<10) + line,
	}.write(t, "src")
	report, err := Migrate(t.Context(), "src", "dest", rules(t, "table=pairs:order=big", "*=text:charset=cp437"))
	must(t, err)
	if at, past := fileIn(t, report, "at"), fileIn(t, report, "past"); at.Outcome != Converted || past.Outcome != Converted || !strings.Contains(fileIn(t, report, "table").Note, "limit of 1 MiB") {
		t.Errorf("%+v, %+v", at, past)
	}
	if restored(t, "dest")["past"] != readTree(t, "src")["past"] {
		t.Error("the streamed text does not come back")
	}
	says(t, fileIn(t, report, "boxes").Err, "limit of 2 MiB")
	must(t, os.Truncate("dest/at.txt", 4<<20+1))
	says(t, fileIn(t, restoreTo(t, Options{DryRun: true}), "at").Err, "limit of 4 MiB")
}

func TestTheLimitOfKeptBytes(t *testing.T) {
	says(t, migrated(t, tree{"x": "\x01a" + noise(7<<20)}, "*=counted:count=1").Files[0].Err, "limit of 8 MiB")
}

func TestTheLimitOfEditsInContainers(t *testing.T) {
	lower(t, &kept.MaxText, 2<<20)
	migrated(t, tree{"x": zipOf(tree{"a": "\x00\x01"})})
	must(t, os.Truncate("dest/x.files/a", 4<<20+1))
	says(t, fileIn(t, restoreTo(t, Options{}), "x/a").Err, "limit of 4 MiB in all")
}

func TestTheLimitOfFiles(t *testing.T) {
	lower(t, &manifest.MaxEntries, 100)
	half := tree{}
	for i := range 50 {
		half[fmt.Sprint(i)] = ""
	}
	for want, files := range map[string]fstest.MapFS{"with what its containers hold": {"x": {Data: []byte(zipOf(half))}}, "the source has more": {}} {
		for i := range 101 - 50*len(files) {
			files[fmt.Sprint("f", i)] = &fstest.MapFile{}
		}
		_, err := MigrateFS(t.Context(), files, t.TempDir(), rules(t, "*=copy"))
		says(t, err, want)
	}
}

func TestALargeManifestComesBack(t *testing.T) {
	files := tree{"a.dat": "\x01a" + noise(4<<20), "b.dat": "\x01b" + noise(4<<20)}
	migrated(t, files, "*=counted:count=1")
	if got := restored(t, "dest"); got["a.dat"] != files["a.dat"] || got["b.dat"] != files["b.dat"] {
		t.Error("they do not come back")
	}
}

func TestALargeImageIsNotKept(t *testing.T) {
	migratedAlone(t, "d.img", string(floppy.Format(floppy.DOS720K, 1))+noise(9<<20), Options{})
	if !restoredImage(t, "new.img", Options{}).Fresh {
		t.Error("the manifest holds it")
	}
}

func TestAnEditWithTooManyUnitsToFollow(t *testing.T) {
	lower(t, &kept.MaxMatched, 1000)
	const many = 1400
	got, f := restoreEditedWith(t, Options{AllowLoss: true}, "counted:slot=2", "", "\x00x\x00y\x1a", to(strings.Repeat("\n", many)))
	if got != strings.Repeat("\x00", 2*many)+"\x1a" || f.Edits != nil || !strings.Contains(f.Note, "left out") {
		t.Errorf("got %d bytes, %+v", len(got), f)
	}
}

func TestTooManyChangedRowsAreMatchedByTheirPlace(t *testing.T) {
	lower(t, &match.MaxValues, 2000)
	const columns, rows = 20, 51
	layout, header := "", ""
	for i := range columns {
		layout, header = layout+fmt.Sprintf("c%d byte\n", i), header+fmt.Sprintf(",c%d", i)
	}
	var original, edited, want strings.Builder
	for i := range rows {
		same := string([]byte{byte(1 + i%100)})
		original.WriteString(strings.Repeat(same, columns-1) + "\x00S")
		want.WriteString(strings.Repeat(same, columns-1) + "\x01S")
		edited.WriteString(strings.Repeat(fmt.Sprint(same[0], ","), columns-1) + "1\n")
	}
	got, f := restoreEdited(t, "records:layout=l", layout+"skip 1", original.String(), to(header[1:]+"\n"+edited.String()))
	if got != want.String() || f.Edits.Changed != rows {
		t.Errorf("%+v", f)
	}
}

func TestTheLimitOfIrregularUnits(t *testing.T) {
	const most = 4000
	lower(t, &kept.MaxCompared, most)
	files := tree{"early": "\x00x" + strings.Repeat("\x00\x00", most+1) + "\x1a", "late": strings.Repeat("\x00\x00", most+1) + "\x00x"}
	report := migrated(t, files, "*=counted:slot=2")
	says(t, fileIn(t, report, "late").Err, "past the limit of 4000 strings")
	if f := fileIn(t, report, "early"); f.Outcome != Converted {
		t.Errorf("%+v", f)
	}
}

func TestManifestsThatWouldTakeTooMuchMemory(t *testing.T) {
	for _, list := range []string{strings.Repeat(`{},`, 1<<20), strings.Repeat(`"",`, 3<<20)} {
		_, err := ReadManifest(fstest.MapFS{ManifestName: {Data: []byte(`{"version":1,"other":[` + list + `0]}`)}})
		says(t, err, "past the limit")
	}
}

func TestALargeContainerIsNotWrittenAnew(t *testing.T) {
	migrated(t, tree{"x": zipOf(tree{"a": "text\r\n"})})
	changeManifest(t, func(_, file object) { file["size"] = 256<<20 + 1 })
	tree{"x.files/a.txt": "new\n"}.write(t, "dest")
	if f := fileIn(t, restoreTo(t, Options{}), "x/a"); !strings.Contains(f.Note, "limit of 256 MiB") {
		t.Errorf("%+v", f)
	}
}
