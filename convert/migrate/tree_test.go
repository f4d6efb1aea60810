package migrate

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert/internal/disk/floppytest"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/problem"
)

func TestASecondSourceDoesNotOverwriteTheFirst(t *testing.T) {
	migrated(t, tree{"A.TXT": "first\r\n", "SAME.BIN": "\x00\x01"})
	tree{"A.TXT": "second\r\n", "SAME.BIN": "\x00\x01"}.write(t, "other")
	before := readTree(t, "dest")
	for _, dry := range []bool{true, false} {
		if _, err := Migrate(t.Context(), "other", "dest", Options{DryRun: dry}); !strings.Contains(problem.Explain(err), "--replace") || !maps.Equal(readTree(t, "dest"), before) {
			t.Errorf("got %v", err)
		}
	}
	tree{"A.TXT": "changed\r\n"}.write(t, "src")
	if report, err := Migrate(t.Context(), "src", "dest", Options{}); err != nil || fmt.Sprint(report.Replaced) != "[A.TXT.txt]" {
		t.Errorf("the same source again: %+v, %v", report, err)
	}
	os.Remove("other/SAME.BIN")
	report, err := Migrate(t.Context(), "other", "dest", Options{Replace: true})
	if err != nil || fmt.Sprint(report.Replaced, report.Removed) != "[A.TXT.txt] [SAME.BIN]" || !maps.Equal(restored(t, "dest"), readTree(t, "other")) {
		t.Errorf("with Replace: %+v, %v", report, err)
	}
	tree{"A.TXT.txt": "mine\n"}.write(t, "dest")
	if _, err := Migrate(t.Context(), "src", "dest", Options{Replace: true}); !strings.Contains(fmt.Sprint(err), "has been edited") {
		t.Errorf("Replace gives up an edit: %v", err)
	}
}

func TestAnImageTooLargeForAFloppyIsAHardDisk(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"disk.img": string(floppytest.Disk(2))}.write(t, ".")
	if err := os.Truncate("disk.img", 32<<20+512); err != nil {
		t.Fatal(err)
	}
	report, err := Migrate(t.Context(), ".", "dest", Options{DryRun: true})
	if err != nil || report.Files[0].Unpacked != "disk.img.files" || report.Files[1].Path != "disk.img/A.TXT" {
		t.Errorf("got %+v, %v", report, err)
	}
}

func TestAnotherDiskAtTheSamePlaceIsAnotherSource(t *testing.T) {
	t.Chdir(t.TempDir())
	disk := floppytest.Disk(2)
	for _, image := range []string{string(disk), strings.ReplaceAll(string(disk), "line", "LINE")} {
		tree{"disk.st": image}.write(t, ".")
		if _, err := Migrate(t.Context(), "disk.st", "dest", Options{}); (err == nil) != (image == string(disk)) {
			t.Errorf("got %v", err)
		}
	}
}

func TestSourceAndDestInsideEachOther(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"s/a": "text\n", "s/out/mine": "x", "s/out/.git/x": "x", "p/s/s/a": "text\n", "q/s/a": "text\n"}.write(t, ".")
	for range 2 {
		if report, err := Migrate(t.Context(), "s", "s/out", Options{}); err != nil || fmt.Sprint(report.Unlisted) != "[mine]" {
			t.Errorf("%+v, %v", report, err)
		}
	}
	if _, err := Migrate(t.Context(), "p/s", "p", Options{}); !strings.Contains(fmt.Sprint(err), "the source itself") || len(readTree(t, "p")) != 1 {
		t.Errorf("got %v, %q", err, readTree(t, "p"))
	}
	_, err := Migrate(t.Context(), "q/s", "q", Options{})
	if report, err2 := Restore(t.Context(), "q", "q/back", Options{}); err != nil || err2 != nil || report.Unlisted != nil {
		t.Errorf("%v, %v, %+v", err, err2, report)
	}
}

func TestReplaceNeverRemovesTheSource(t *testing.T) {
	migrated(t, tree{"inner.st": string(floppytest.Disk(2))})
	if _, err := Migrate(t.Context(), "dest/inner.st", "dest", Options{Replace: true}); !strings.Contains(fmt.Sprint(err), "never changed") {
		t.Errorf("got %v", err)
	}
}

func TestADryRunRefusesWhatTheRealOneDoes(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"src/a": "text\n", "file": ""}.write(t, ".")
	dests := []string{"file", "file/below"}
	if os.Symlink("nothing/there", "link") == nil {
		dests = append(dests, "link")
	}
	for _, dest := range dests {
		_, dry := Migrate(t.Context(), "src", dest, Options{DryRun: true})
		if _, real := Migrate(t.Context(), "src", dest, Options{}); dry == nil || dry.Error() != real.Error() {
			t.Errorf("%s: %v, but %v", dest, dry, real)
		}
	}
	p := &plan{Options: Options{DryRun: true}, source: new(source), into: "new"}
	p.original = p.source.describeHardDisk(t.Context(), "new")
	for range 1000 {
		p.files = append(p.files, &job{item: item{path: strings.Repeat("long name ", 3200)}})
	}
	if err := p.write(false, new(Report)); !strings.Contains(fmt.Sprint(err), "limit of 32 MiB") {
		t.Errorf("a manifest that is too large: %v", err)
	}
}

func TestAddedFiles(t *testing.T) {
	migrated(t, tree{"A.TXT": "Stra\xe1e\r\n", "B.FB": strings.Repeat(" ", 1024), "d/C.DAT": "\x00\x00\x01a\x00\x00", "sub/D.rec": "\x01a\x00\x00\x00\x01"}, irregularRules...)
	added := tree{
		"NEW.TXT.txt": "Maß\n", "NOTES.TXT": "ß\n", "E.FB.txt": "\\ ---- screen 0 ----\nx\n", "d/F.DAT.txt": "xy\n",
		"sub/new/G.rec.csv": "name,n\nb,2\n", "H.PRG": "\x60\x1a", ".gitignore": "x", ".git/config": "x",
	}
	added.write(t, "dest")
	report, err := Restore(t.Context(), "dest", "out", Options{})
	if want := "[E.FB.txt H.PRG NEW.TXT.txt NOTES.TXT d/F.DAT.txt sub/new/G.rec.csv]"; err != nil || fmt.Sprint(report.Unlisted) != want {
		t.Errorf("got %v, %v", report.Unlisted, err)
	}
	tree{"d/LONG.DAT.txt": "too long\n", "A.TXT": "again\n"}.write(t, "dest")
	if report, err = Restore(t.Context(), "dest", "out", Options{Add: true}); err != nil {
		t.Fatal(err)
	}
	want := readTree(t, "src")
	maps.Copy(want, tree{"NEW.TXT": "Ma\xe1\r\n", "NOTES.TXT": "\xe1\r\n", "E.FB": "x" + strings.Repeat(" ", 1023),
		"d/F.DAT": "\x02xy\x00", "sub/new/G.rec": "\x01b\x00\x00\x00\x02", "H.PRG": "\x60\x1a"})
	if got := readTree(t, "out"); !maps.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	failed := slices.DeleteFunc(report.Files, func(f File) bool { return f.Err == nil })
	if len(failed) != 2 || failed[0].Path != "A.TXT" || failed[1].Path != "d/LONG.DAT.txt" {
		t.Fatalf("got %+v", failed)
	}
	says(t, failed[0].Err, "which another file is")
}

func TestAnAddedFileThatCouldBeEitherIsRefused(t *testing.T) {
	migrated(t, tree{"A.DAT": "\x01a", "B.DAT": "b\x00"}, "A.DAT=counted", "B.DAT=zstring")
	tree{"C.DAT.txt": "c\n"}.write(t, "dest")
	if report, err := Restore(t.Context(), "dest", "out", Options{Add: true}); err != nil || !strings.Contains(fmt.Sprint(report.Files[2].Err), "could be like") {
		t.Errorf("%+v, %v", report, err)
	}
}

func TestFolderModesAreKept(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("no modes")
	}
	t.Chdir(t.TempDir())
	tree{"private/a": "text\n"}.write(t, "src")
	err := errors.Join(os.Chmod("src/private", 0o700), os.Chmod("src", 0o750))
	_, err2 := Migrate(t.Context(), "src", "dest", Options{})
	_, err3 := Restore(t.Context(), "dest", "out", Options{})
	for name, want := range map[string]fs.FileMode{"dest/private": 0o700, "out/private": 0o700, "out": 0o750} {
		if info, err4 := os.Stat(name); errors.Join(err, err2, err3, err4) != nil || info.Mode().Perm() != want {
			t.Errorf("%s: %v, %v", name, info, errors.Join(err, err2, err3, err4))
		}
	}
}

func TestAWriteProtectedFolderIsFilledAndThenProtected(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("no modes")
	}
	t.Chdir(t.TempDir())
	tree{"src/d/a": "text\n"}.write(t, ".")
	must(t, os.Chmod("src/d", 0o500))
	defer os.Chmod("src/d", 0o700)
	defer os.Chmod("out/d", 0o700)
	_, err := Migrate(t.Context(), "src", "dest", Options{})
	must(t, err)
	restoreTo(t, Options{})
	if info, err := os.Stat("out/d"); err != nil || info.Mode().Perm() != 0o500 || readTree(t, "out")["d/a"] != "text\n" {
		t.Errorf("%v, %v", info, err)
	}
}

func TestALinkToNothingIsNoDestination(t *testing.T) {
	migrated(t, tree{"a": "text\n"})
	if os.Symlink("nowhere", "out") != nil {
		t.Skip("this system makes no links")
	}
	_, err := Restore(t.Context(), "dest", "out", Options{})
	says(t, err, "out is a link to nothing")
}

var awkward = []string{"X.BIN", "x.bin", "AUX", "con.txt", "Lpt1 .c", "a?", "a*", "a_", `q"<>|:\`, "dot.", "blank ", "bell\a",
	"\u00c4", "A\u0308", "o\u0308", "D/f", "d/f", "NUL/f", "FORTHSTR-MANIFEST.JSON"}

// checkPortable spells out the rules of Windows and macOS apart from the code.
func checkPortable(t *testing.T, paths []string) {
	t.Helper()
	seen := make(map[string]bool)
	for _, p := range paths {
		key := strings.ToLower(p)
		if seen[key] || strings.ContainsAny(p, "<>:\"\\|?*\a\u0308") {
			t.Errorf("%q collides, or has a bad character", p)
		}
		seen[key] = true
		for name := range strings.SplitSeq(key, "/") {
			stem, _, _ := strings.Cut(name, ".")
			if slices.Contains([]string{"aux", "con", "nul", "lpt1"}, strings.TrimSpace(stem)) || strings.TrimRight(name, ". ") != name {
				t.Errorf("Windows refuses %q", p)
			}
		}
	}
}

func TestOutputsOpenOnWindowsAndMacOS(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the source cannot be made")
	}
	for _, content := range []string{"\x00\x01", "text\r\n"} {
		files := tree{}
		for _, name := range awkward {
			files[name] = name + content
		}
		migrated(t, files)
		checkPortable(t, slices.Collect(maps.Keys(readTree(t, "dest"))))
		// As an archiver on macOS would leave it.
		for name := range readTree(t, "dest") {
			os.Rename("dest/"+name, "dest/"+strings.ReplaceAll(name, "ö", "o\u0308"))
		}
		if got := restored(t, "dest"); !maps.Equal(got, files) {
			t.Errorf("got %q", got)
		}
	}
}

func TestOriginalsGetNamesThatWindowsTakes(t *testing.T) {
	var files, folders []*entry
	for _, name := range append(awkward, "plain.txt") {
		if files = append(files, &entry{Path: name}); strings.Contains(name, "/") {
			folders = append(folders, &entry{Path: path.Dir(name)})
		}
	}
	paths := dest.PortableOriginals(files, folders)
	checkPortable(t, slices.Collect(maps.Values(paths)))
	if got := paths[files[len(files)-1]]; got != "plain.txt" {
		t.Errorf("got %s", got)
	}
}

func TestRulesMatchDecomposedNames(t *testing.T) {
	for glob, name := range map[string]string{"GR\u00d6?E.*": "gro\u0308ße.dat", "o\u0308/*": "\u00d6/a", "?": "a\u0308"} {
		if rule, err := ParseRule(glob + "=copy"); err != nil || !rule.Matches(name) {
			t.Errorf("%s does not match %s: %v", glob, name, err)
		}
	}
}

// junctions takes each file for a link, as Windows does with a junction.
type junctions struct{ fstest.MapFS }

func (junctions) ReadLink(string) (string, error) { return `C:\elsewhere`, nil }

func TestReparsePointsAreFilesOrLinks(t *testing.T) {
	inOneDrive := fstest.MapFS{"a": {Data: []byte("text\r\n"), Mode: fs.ModeIrregular}}
	for want, files := range map[Outcome]fs.FS{Converted: inOneDrive, Linked: junctions{inOneDrive}} {
		if report, err := MigrateFS(t.Context(), files, t.TempDir(), Options{}); err != nil || report.Files[0].Outcome != want {
			t.Errorf("%+v, %v", report, err)
		}
	}
}

func TestOddDisks(t *testing.T) {
	run := func(t *testing.T, sample floppytest.Sample) (whole, troubled int) {
		t.Chdir(t.TempDir())
		tree{"disk.st": string(sample.Image)}.write(t, ".")
		report, err := Migrate(t.Context(), "disk.st", "dest", Options{})
		if err != nil {
			t.Fatal(err)
		}
		said, back := fmt.Sprint(report.Disk.Warnings), restored(t, "dest")
		for _, f := range report.Files {
			if f.Err != nil {
				said += f.Note
				troubled++
			} else if whole++; back[f.Path] != string(floppytest.Content(f.Path)) {
				t.Errorf("%s is %s, and has wrong bytes", f.Path, f.Outcome)
			}
		}
		if !strings.Contains(said, sample.Says) || sample.Says == "" && troubled == 0 && said != "[]" {
			t.Errorf("it says %s, want %q", said, sample.Says)
		}
		return whole, troubled
	}
	for _, sample := range floppytest.Intact() {
		t.Run(sample.Name, func(t *testing.T) {
			if whole, troubled := run(t, sample); whole != 3 || troubled != 0 {
				t.Errorf("%d whole, %d troubled", whole, troubled)
			}
		})
	}
	for _, sample := range floppytest.Damaged() {
		t.Run(sample.Name, func(t *testing.T) {
			if _, troubled := run(t, sample); troubled == 0 {
				t.Error("it passes as intact")
			}
		})
	}
}

func TestWhatNoFileOwnsIsSaved(t *testing.T) {
	t.Chdir(t.TempDir())
	const secondEntry = floppytest.Root + 32
	tree{"disk.st": string(floppytest.Patch(floppytest.Disk(2), secondEntry, "\xe5"))}.write(t, ".")
	report, err := Migrate(t.Context(), "disk.st", "dest", Options{})
	saved := readTree(t, "dest")["unowned-cluster-27.damaged"]
	if err != nil || report.Disk.Deleted != 1 || !strings.HasPrefix(saved, string(floppytest.Content("B.TXT"))) {
		t.Errorf("%+v, %v", report, err)
	}
}

type unreadableLinks struct{ fstest.MapFS }

func (unreadableLinks) ReadLink(string) (string, error) { return "", fs.ErrPermission }

func TestALinkThatCannotBeReadIsNamed(t *testing.T) {
	report, err := MigrateFS(t.Context(), unreadableLinks{fstest.MapFS{"l": {Mode: fs.ModeSymlink}}}, t.TempDir(), Options{})
	must(t, err)
	if f := fileIn(t, report, "l"); f.Outcome != Damaged || !errors.Is(f.Err, fs.ErrPermission) {
		t.Errorf("%+v", f)
	}
}
