package migrate

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/disk/floppytest"
)

func zipOf(files tree) string {
	var out strings.Builder
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		f, _ := w.Create(name)
		f.Write([]byte(files[name]))
	}
	w.Close()
	return out.String()
}

func tarOf(name, text string) string {
	var out strings.Builder
	w := tar.NewWriter(&out)
	w.WriteHeader(&tar.Header{Name: name, Size: int64(len(text))})
	w.Write([]byte(text))
	w.Close()
	return out.String()
}

// inside returns a file at any depth, or the error.
func inside(name string) string {
	data, err := container.NewTree(os.DirFS("."), nil).ReadFile(name)
	if err != nil {
		return err.Error()
	}
	return string(data)
}

// migratedAlone migrates one file, which it writes into a new working folder.
func migratedAlone(t *testing.T, name, data string, opts Options) Report {
	t.Chdir(t.TempDir())
	tree{name: data}.write(t, ".")
	report, err := Migrate(t.Context(), name, "dest", opts)
	must(t, err)
	return report
}

func TestAnEditGoesBackThroughEveryContainer(t *testing.T) {
	migrated(t, tree{"a.zip": zipOf(tree{"d.st": string(floppytest.Disk(2)), "gone": "text\r\n"}) + "a note"})
	tree{"B.TXT.txt": "new\n", "N.TXT.txt": "added\n"}.write(t, "dest/a.zip.files/d.st.files")
	must(t, os.Remove("dest/a.zip.files/gone.txt"), os.Mkdir("dest/a.zip.files/empty", 0o777), os.Mkdir("dest/a.zip.files/d.st.files/EMPTY", 0o777))
	report := restoreTo(t, Options{Add: true})
	if got := inside("out/a.zip/d.st/B.TXT") + inside("out/a.zip/d.st/N.TXT") + inside("out/a.zip/gone"); got != "new\r\nadded\r\ntext\r\n" {
		t.Errorf("got %q", got)
	}
	for _, name := range []string{"out/a.zip/empty", "out/a.zip/d.st/EMPTY"} {
		if info, err := container.NewTree(os.DirFS("."), nil).Lstat(name); err != nil || !info.IsDir() {
			t.Errorf("%s: %v", name, err)
		}
	}
	if f := fileIn(t, report, "a.zip/gone"); !strings.Contains(f.Note, "stays in a.zip") || !strings.HasSuffix(inside("out/a.zip"), "a note") {
		t.Errorf("%+v", f)
	}
}

func TestAnEditThatAContainerCannotTakeIsWrittenBesideIt(t *testing.T) {
	zipped := zipOf(tree{"a": "text\r\n"})
	for _, c := range []struct{ name, original, copied, says string }{
		{"read but not writ", tarOf("a", "text\r\n"), tarOf("a", "text\r\n"), "read but not writ"},
		{"its copy changed", zipped, zipOf(tree{"a": "text\r\n", "b": "mine"}), "has been changed too"},
	} {
		migrated(t, tree{"x": c.original})
		tree{"x.files/a.txt": "new\n", "x": c.copied}.write(t, "dest")
		f := fileIn(t, restoreTo(t, Options{}), "x/a")
		if want := (tree{"x": c.copied, "x.edited/a": "new\r\n"}); !maps.Equal(readTree(t, "out"), want) || !strings.Contains(f.Note, c.says) {
			t.Errorf("%s: %+v, %q", c.name, f, readTree(t, "out"))
		}
		report, err := RestoreImage(t.Context(), "dest", "new.st", Options{})
		if says(t, fileIn(t, report, "x/a").Err, "cannot go back"); err != nil || os.Remove("new.st") == nil {
			t.Errorf("%s: an image is written, or %v", c.name, err)
		}
	}
}

func TestBytesOfNoMemberAreReportedAndKept(t *testing.T) {
	archive := zipOf(tree{"a": "text\r\n", "unread01.bin": "\x01"})
	report := migratedAlone(t, "x.zip", archive+"a note", Options{})
	if f := fileIn(t, report, "_unread01.bin"); readTree(t, "dest")[f.Output] != "a note" || !strings.Contains(f.Warning, fmt.Sprint("6 bytes at offset ", len(archive))) {
		t.Errorf("%+v", f)
	}
	large := strings.Repeat("more than is held ", 1<<20)
	if migratedAlone(t, "x.tar", tarOf("a", "text\r\n")+large, Options{}); !strings.HasSuffix(readTree(t, "dest")["unread01.bin"], large) {
		t.Error("a large piece is lost")
	}
	report = migrated(t, tree{"noted.zip": archive + "a note", "program.exe": "MZ\x00\x01" + archive, "padded.zip": archive + "\x00\x00"})
	for _, f := range report.Files {
		if strings.Contains(f.Warning, "6 bytes from offset 251 on belong to no member") != (f.Path == "noted.zip") || f.Warning != "" && f.Path != "noted.zip" {
			t.Errorf("%+v", f)
		}
	}
}

func TestAContainerThatCannotBeListedCostsOnlyItself(t *testing.T) {
	deep := "text\r\n"
	for range 9 {
		deep = zipOf(tree{"x": deep})
	}
	cut := zipOf(tree{"a": "text\r\n"})[:70]
	files := tree{"deep": deep, "cut": cut, "outer": zipOf(tree{"bad.gz": "\x1f\x8b\x08\x08" + strings.Repeat("x", 600), "skip/a": "", "b": "text\r\n"})}
	t.Chdir(t.TempDir())
	files.write(t, "src")
	report, err := Migrate(t.Context(), "src", "dest", Options{Exclude: []string{"skip"}})
	must(t, err)
	says(t, fileIn(t, report, "deep/*").Err, "nested past the limit")
	says(t, fileIn(t, report, "cut/*").Err, "the list at the end")
	says(t, fileIn(t, report, "outer/bad.gz/*").Err, "header is damaged")
	if !maps.Equal(restored(t, "dest"), files) || fmt.Sprint(report.Excluded) != "[outer/skip]" || strings.Contains(fmt.Sprint(report.Files), "skip/a") {
		t.Errorf("%+v", report)
	}
}

func TestWhatIsNoSource(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"x.st": "\x01\x02\x03", "x.rar": "Rar!\x1A\x07\x00\x01\x02"}.write(t, ".")
	for name, want := range map[string]string{"x.st": "give it another extension", "x.rar": "unar can"} {
		_, err := Migrate(t.Context(), name, "dest", Options{})
		says(t, err, want)
	}
}

// damagedDisk has a B.TXT whose size is wrong, and a deleted A.TXT.
func damagedDisk(t *testing.T) string {
	disk, err := floppy.Read(bytes.NewReader(floppytest.Disk(2)), nil)
	must(t, err)
	image, err := disk.Edit([]container.Change{{Path: "A.TXT", Remove: true}}, floppy.Plain)
	must(t, err)
	return string(floppytest.Patch(image, floppytest.Root+32+28, "\x64\x00"))
}

func TestAnEditOfWhatWasSalvagedIsNamed(t *testing.T) {
	for _, c := range []struct{ source, data, folder, out string }{
		{"d.st", damagedDisk(t), "", "out"},
		{"d.st", damagedDisk(t), "", "out.st"},
		{"a.zip", zipOf(tree{"d.st": damagedDisk(t)}), "d.st.files/", "out"},
	} {
		migratedAlone(t, c.source, c.data, Options{Undelete: true})
		restore := map[bool]func() (Report, error){
			false: func() (Report, error) { return Restore(t.Context(), "dest", c.out, Options{}) },
			true:  func() (Report, error) { return RestoreImage(t.Context(), "dest", c.out, Options{}) },
		}[c.out == "out.st"]
		for edits, name := range []string{"B.TXT.damaged", "_.TXT.recovered", ""} {
			report, err := restore()
			if got := strings.Count(fmt.Sprint(report.Files), "so the edit of what was saved"); err != nil || got != edits {
				t.Errorf("%s to %s: %d of %d edits are named; %v", c.source, c.out, got, edits, err)
			}
			if name != "" {
				tree{c.folder + name: "repaired"}.write(t, "dest")
			}
		}
	}
}

func restoredImage(t *testing.T, name string, opts Options) Report {
	t.Helper()
	report, err := RestoreImage(t.Context(), "dest", name, opts)
	must(t, err)
	return report
}

func TestFoldersOfAnImage(t *testing.T) {
	for _, isDisk := range []bool{true, false} {
		if isDisk {
			migratedAlone(t, "d.st", string(floppytest.Disk(2)), Options{})
		} else {
			migrated(t, tree{"SUB/C.TXT": "text\r\n", "A.TXT": "text\r\n"})
		}
		must(t, os.RemoveAll("dest/SUB"), os.Mkdir("dest/NEW", 0o777))
		report := restoredImage(t, "new.st", Options{Add: true})
		disk, err := container.NewTree(os.DirFS("."), nil).Container("new.st")
		must(t, err)
		if got, _ := fs.Glob(disk, "[NS]*"); fmt.Sprint(got) != "[NEW]" || report.Fresh == isDisk || fileIn(t, report, "SUB/C.TXT").Outcome != Removed {
			t.Errorf("got %v, %+v", got, report)
		}
	}
}

func TestNoImageIsWrittenThatLacksSomething(t *testing.T) {
	for want, change := range map[string]func(){
		"8.3":              func() { tree{"far-too-long.txt": "x\n"}.write(t, "dest") },
		"more bytes":       func() { tree{"BIG": strings.Repeat("\x00", 1<<20)}.write(t, "dest") },
		"has no":           func() { tree{"A.TXT.txt": "日本\n"}.write(t, "dest") },
		"image is damaged": func() { changeManifest(t, func(m, _ object) { m["image"].(object)["sha256"] = "0" }) },
	} {
		migratedAlone(t, "d.st", string(floppytest.Disk(2)), Options{})
		change()
		report, err := RestoreImage(t.Context(), "dest", "new.st", Options{Add: true})
		if got := fmt.Sprint(report.Files, err); !strings.Contains(got, want) || os.Remove("new.st") == nil {
			t.Errorf("an image is written, or %q is not in %s", want, got)
		}
	}
	migratedAlone(t, "d.st", string(floppytest.Disk(2)), Options{})
	_, err := RestoreImage(t.Context(), "dest", "new.zip", Options{})
	says(t, err, "ends in .st")
	tree{"mine.st": "mine"}.write(t, ".")
	_, err = RestoreImage(t.Context(), "dest", "mine.st", Options{})
	if says(t, err, "is not overwritten"); inside("mine.st") != "mine" {
		t.Error("it is overwritten")
	}
	if restoredImage(t, "dry.st", Options{DryRun: true}); os.Remove("dry.st") == nil {
		t.Error("a dry run has written")
	}
}

func TestAnImageSaysWhatItCannotHold(t *testing.T) {
	msa, _ := floppy.Convert(floppytest.Disk(2), floppy.MSA)
	msa[len(msa)-2] += 4 // the last track is now too long
	migratedAlone(t, "d.msa", string(msa), Options{})
	if report := restoredImage(t, "same.msa", Options{}); report.Disk != nil || inside("same.msa") != string(msa) {
		t.Errorf("%+v", report.Disk)
	}
	says(t, restoredImage(t, "other.st", Options{}).Disk.Warnings[0], "NULs replace 9 sectors")

	t.Chdir(t.TempDir())
	_, err := MigrateFS(t.Context(), fstest.MapFS{"A": {Data: make([]byte, 1<<20)}, "L": {Mode: fs.ModeSymlink, Data: []byte("A")}}, "dest", Options{})
	must(t, err)
	if f := fileIn(t, restoredImage(t, "large.img", Options{}), "L"); f.Note != "a disk has no links" || len(inside("large.img")) != 1440<<10 {
		t.Errorf("%+v", f)
	}
}

func TestAnExcludedFileIsNotKeptInTheImage(t *testing.T) {
	migratedAlone(t, "d.st", string(floppytest.Disk(2)), Options{Exclude: []string{"B.TXT"}})
	if restoredImage(t, "new.st", Options{}); strings.Contains(inside("new.st"), "of B.TXT") {
		t.Error("the image has it")
	}
}

func TestAnEditInsideADamagedContainerIsWrittenBesideIt(t *testing.T) {
	migrated(t, tree{"x": zipOf(tree{"a": "text\r\n"})})
	changeManifest(t, func(_, container object) { delete(container, "sha256") })
	tree{"x.files/a.txt": "new\n"}.write(t, "dest")
	if f := fileIn(t, restoreTo(t, Options{}), "x/a"); !strings.Contains(f.Note, "it is damaged") || readTree(t, "out")["x.edited/a"] != "new\r\n" {
		t.Errorf("%+v", f)
	}
}

func TestAnEditThatCannotBeWrittenFails(t *testing.T) {
	for inTheWay, c := range map[string]struct{ container, failed string }{
		"x":          {zipOf(tree{"a": "text\r\n"}), "x"},
		"x.edited/a": {tarOf("a", "text\r\n"), "x/a"},
	} {
		migrated(t, tree{"x": c.container})
		tree{"dest/x.files/a.txt": "new\n", "out/" + inTheWay: "mine"}.write(t, ".")
		if f := fileIn(t, restoreTo(t, Options{}), c.failed); f.Outcome != Failed || readTree(t, "out")[inTheWay] != "mine" {
			t.Errorf("%+v", f)
		}
	}
}
