package migrate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func says(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(problem.Explain(err), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func rules(t *testing.T, texts ...string) (opts Options) {
	for _, text := range texts {
		rule, err := ParseRule(text)
		must(t, err)
		opts.Rules = append(opts.Rules, rule)
	}
	return opts
}

// fileIn returns what a report says about one path.
func fileIn(t *testing.T, report Report, path string) File {
	t.Helper()
	for _, f := range report.Files {
		if f.Path == path {
			return f
		}
	}
	t.Fatalf("%s is not in %+v", path, report)
	return File{}
}

// restoreTo restores "dest" into "out".
func restoreTo(t *testing.T, opts Options) Report {
	t.Helper()
	report, err := Restore(t.Context(), "dest", "out", opts)
	must(t, err)
	return report
}

// The record has the CRC-32 of its plain form, in which each number is " 1". So only the proof can
// see that more than the skipped byte differs.
func TestATableThatWouldNotComeBackIsKeptWhole(t *testing.T) {
	const digits = "01 1 1 1 1 101 1 10101 1 1 1 1 101 1 1 1010101 10101 10101 1010101 1 1 1 1 1 1 1"
	t.Chdir(t.TempDir())
	layout := ""
	for i := range len(digits) / 2 {
		layout += fmt.Sprintf("n%d digits 2\n", i)
	}
	tree{"src/x": digits + "S", "l": layout + "skip 1"}.write(t, ".")
	report, err := Migrate(t.Context(), "src", "dest", rules(t, "x=records:layout=l"))
	must(t, err)
	if got := restored(t, "dest")["x"]; got != digits+"S" || !report.Files[0].Spec.IsAddressed() {
		t.Errorf("got %q, %+v", got, report.Files[0])
	}
}

func TestASourceThatChangesWhileItIsReadIsNotWritten(t *testing.T) {
	t.Chdir(t.TempDir())
	large := &fstest.MapFile{Data: make([]byte, 17<<20)} // too large to be held from the proof on
	_, err := MigrateFS(t.Context(), fstest.MapFS{"big": large}, "dest", Options{Progress: func(done, total int64) {
		if done == total-1 {
			large.Data[0]++
		}
	}})
	says(t, err, "has changed while it was being read")
	if left := readTree(t, "dest"); len(left) > 0 {
		t.Errorf("%d files are left", len(left))
	}
}

func TestWhatIsInTheWayStaysAsItIs(t *testing.T) {
	another := func() {
		tree{"a": "new disk\r\n"}.write(t, "src")
		must(t, os.Chtimes("src/a", time.Time{}, time.Date(1988, 1, 1, 0, 0, 0, 0, time.UTC)))
	}
	other := func() { must(t, os.RemoveAll("src")); tree{"b": "new disk\r\n"}.write(t, "src") }
	for _, c := range []struct {
		name    string
		change  func()
		replace bool
		says    string
	}{
		{"an edited output of the earlier source", func() { other(); tree{"a.txt": "a day of edits\n"}.write(t, "dest") }, true, "a.txt has been edited"},
		{"an edited output of another disk's file", func() { another(); tree{"a.txt": "a day of edits\n"}.write(t, "dest") }, true, "a.txt has been edited"},
		{"an edit whose name another file needs", func() { tree{"src/a": "\x00", "dest/a.txt": "edits\n", "src/a.txt": "\x00"}.write(t, ".") }, true, "a.txt has been edited"},
		{"rules that cannot be read", func() { tree{RulesName: "# mine\na=texts\n"}.write(t, "dest") }, false, "forthstr-rules.txt: line 2"},
		{"a folder in the place of the rules", func() { tree{RulesName + "/x": "mine"}.write(t, "dest") }, false, "is not a regular file"},
		{"a file in the place of a folder", func() { tree{"src/d/x": "x\n", "dest/d": "mine"}.write(t, ".") }, false, "where a folder is needed"},
		{"a folder in the place of a file", func() { tree{"src/b": "x\r\n", "dest/b.txt/x": "mine"}.write(t, ".") }, false, "is not from this migration"},
		{"a manifest that is damaged", func() { tree{ManifestName: "{"}.write(t, "dest") }, true, "nothing was written"},
	} {
		t.Run(c.name, func(t *testing.T) {
			migrated(t, tree{"a": "old disk\r\n"})
			c.change()
			before := readTree(t, "dest")
			_, err := Migrate(t.Context(), "src", "dest", Options{Replace: c.replace})
			if says(t, err, c.says); !maps.Equal(readTree(t, "dest"), before) {
				t.Errorf("DEST is now %q", readTree(t, "dest"))
			}
		})
	}
}

func TestASingleFileIsNotOverwrittenByItsOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"d/a": "text\r\n"}.write(t, ".")
	_, err := Migrate(t.Context(), "d/a", "d", Options{KeepNames: true})
	says(t, err, "is the source")
}

func TestWhatMayGoGoes(t *testing.T) {
	migrated(t, tree{"a": "one\r\n", "gone": "two\r\n", "d/b": "three\r\n", "e/c": "four\r\n"})
	must(t, os.Remove("dest/gone.txt"), os.Remove("src/gone"))
	report, err := Migrate(t.Context(), "src", "dest", Options{Exclude: []string{"d"}})
	if _, missing := os.Stat("dest/d"); err != nil || fmt.Sprint(report.Removed, report.Excluded) != "[d/b.txt] [d]" || missing == nil {
		t.Errorf("%+v, %v", report, err)
	}
}

func TestWhichSourceIsTheSame(t *testing.T) {
	then := time.Date(1988, 3, 14, 12, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		changed int // of four
		time    time.Time
		isSame  bool
	}{{2, then, true}, {3, then, false}, {4, time.Now().Add(time.Hour), true}} {
		migrated(t, tree{"0": "a\r\n", "1": "b\r\n", "2": "c\r\n", "3": "d\r\n"})
		for i := range c.changed {
			tree{fmt.Sprint(i): "other\r\n"}.write(t, "src")
			must(t, os.Chtimes(fmt.Sprint("src/", i), c.time, c.time))
		}
		if report, err := Migrate(t.Context(), "src", "dest", Options{}); (err == nil) != c.isSame || c.isSame && len(report.Replaced) != c.changed {
			t.Errorf("%+v: %v, %v", c, report.Replaced, err)
		}
	}
}

func TestAFolderThatCannotBeWrittenIsRefusedAtOnce(t *testing.T) {
	if os.Getuid() <= 0 {
		t.Skip("root and Windows write anywhere")
	}
	migrated(t, tree{"d/a": "text\r\n"})
	must(t, os.Chmod("dest/d", 0o500))
	defer os.Chmod("dest/d", 0o700)
	for _, dest := range []string{"dest", "dest/d/below"} {
		if _, err := Migrate(t.Context(), "src", dest, Options{DryRun: true}); !errors.Is(err, fs.ErrPermission) {
			t.Errorf("%s: %v", dest, err)
		}
	}
}

// whileWriting starts a migration of "src" into "dest", and holds it when it has staged a file.
func whileWriting(t *testing.T) (finish func() error) {
	var once sync.Once
	writing, goOn, ended := make(chan struct{}), make(chan struct{}), make(chan error)
	go func() {
		_, err := Migrate(t.Context(), "src", "dest", Options{Progress: func(done, total int64) {
			if done == total {
				once.Do(func() { close(writing); <-goOn })
			}
		}})
		ended <- err
	}()
	<-writing
	return func() error { close(goOn); return <-ended }
}

func TestOfTwoRunsIntoOneFolderTheSecondIsToldWhy(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"a": "text\r\n"}.write(t, "src")
	finish := whileWriting(t)
	_, err := Migrate(t.Context(), "src", "dest", Options{})
	says(t, err, "another run of forthstr is writing into dest")
	must(t, finish())
	if _, err := Migrate(t.Context(), "src", "dest", Options{}); err != nil || len(readTree(t, "dest")) != 2 {
		t.Errorf("%v, %q", err, readTree(t, "dest"))
	}
}

func TestARunSeesTheOneThatEndedWhileItWasPlanning(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"src/a": "one\r\n", "other/b": "two\r\n"}.write(t, ".")
	_, err := Migrate(t.Context(), "src", "dest", Options{Progress: func(done, _ int64) {
		if done == 1 {
			Migrate(t.Context(), "other", "dest", Options{})
		}
	}})
	says(t, err, "b.txt was migrated from a file that this source lacks")
}

func TestRestoreWaitsForItsTurn(t *testing.T) {
	migrated(t, tree{"a": "text\r\n"})
	must(t, os.Rename("dest", "first"))
	finish := whileWriting(t)
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := Restore(ctx, "first", "dest", Options{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
	must(t, finish())
}

func TestBadRulesAndGlobsAreRefused(t *testing.T) {
	for text, want := range map[string]string{"x": "not GLOB=SPEC", "=text": "not GLOB=SPEC", "[=text": "not GLOB=SPEC", "x=csv": "not a legacy format"} {
		_, err := ParseRule(text)
		says(t, err, want)
	}
	migrated(t, tree{"a": "\x00\x01a"})
	for _, glob := range []string{"[", ""} {
		_, err := Migrate(t.Context(), "src", "new", Options{Exclude: []string{glob}})
		says(t, err, "not a valid glob")
	}
	_, err := Migrate(t.Context(), "src", "new", rules(t, "a=pairs"))
	says(t, err, "the rule for a")
}

func TestFilesThatAreOnlyCopied(t *testing.T) {
	files := tree{".git/config": "text\r\n", "ruled": "text\r\n", "no.tab": "\x01\x02", filetree.TempPrefix + "x.tmp": "\x01\x02"}
	report := migrated(t, files, "ruled=copy", "no.tab=records")
	for name, note := range map[string]string{".git/config": "belongs to git", "ruled": "a rule says so", "no.tab": "no records found"} {
		if f := fileIn(t, report, name); f.Outcome != Copied || !strings.Contains(f.Note, note) {
			t.Errorf("%+v", f)
		}
	}
	if f := fileIn(t, report, filetree.TempPrefix+"x.tmp"); f.Output != "_"+f.Path || !maps.Equal(restored(t, "dest"), files) {
		t.Errorf("%+v", f)
	}
}

func TestAGivenCharsetIsFollowedWithANote(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"a": "Gr\x81\x9ee aus K\x94ln, sch\x94ne Stra\x9ee\r\n", "u": "Grüße\n"}.write(t, "src")
	table, err := charset.ReadMapping("mine", strings.NewReader(charset.CP437.Mapping()))
	must(t, err)
	report, err := Migrate(t.Context(), "src", "dest", Options{Machine: convert.Machine{Charset: table}})
	must(t, err)
	if dest := readTree(t, "dest"); !strings.Contains(report.Files[0].Note, "looks like atarist") || !strings.HasPrefix(dest["a.txt"], "Grü₧e") || dest["u.txt"] != "Grüße\n" {
		t.Errorf("%+v, %q", report.Files[0], dest)
	}
	if !maps.Equal(restored(t, "dest"), readTree(t, "src")) {
		t.Error("the table of the manifest does not restore them")
	}
	changeManifest(t, func(m, _ object) { m["charset"] = "no table" })
	_, err = Restore(t.Context(), "dest", "out", Options{})
	says(t, err, "its charset")
}

func TestAManifestThatIsWrongRestoresNoWrongBytes(t *testing.T) {
	for want, change := range map[string]func(file object){
		"does not convert back to its original": func(f object) { f["kept"].(object)["tail"] = []byte("x") },
		"is not a known outcome":                func(f object) { f["outcome"] = "lost" },
		"are not a legacy and a modern format":  func(f object) { f["form"] = "text" },
		"unknown format":                        func(f object) { f["spec"] = "runes" },
	} {
		migrated(t, tree{"a": "text\r\n"})
		changeManifest(t, func(_, file object) { change(file) })
		says(t, restoreTo(t, Options{}).Files[0].Err, want)
		if out := readTree(t, "out"); len(out) > 0 {
			t.Errorf("%s: wrote %q", want, out)
		}
	}
	_, err := Restore(t.Context(), "src", "out", Options{})
	says(t, err, "has no "+ManifestName)
	_, err = ReadManifest(fstest.MapFS{ManifestName + "/x": {}})
	says(t, err, "it is no file")
	_, err = ReadManifest(fstest.MapFS{ManifestName: {Data: []byte(`{"version":1,"files":[{"path":"a"},{"path":"a"}]}`)}})
	says(t, err, "empty or repeated")
	_, err = ReadManifest(fstest.MapFS{ManifestName: {Data: []byte(`{"version":1,"files":"a"}`)}})
	says(t, err, "cannot unmarshal string")
	_, err = ReadManifest(fstest.MapFS{ManifestName: {Data: append([]byte(`{"version":1}`), bytes.Repeat([]byte{' '}, 32<<20)...)}})
	says(t, err, "limit of 32 MiB")
}

// The old text of another file must not decide which row is which.
func TestAnOldTextThatDoesNotFitTheSumsIsNotUsed(t *testing.T) {
	var foreign any
	restoreEdited(t, "records:layout=l", people, "Anna\x02AZora\x01Z", func(text string) string {
		changeKept(t, func(kept object) { foreign = kept["plain"] })
		return text
	})
	got, f := restoreEdited(t, "records:layout=l", people, "Zora\x01ZAnna\x02A", func(string) string {
		changeKept(t, func(kept object) { kept["plain"] = foreign })
		return "name,zip\nZora,3\nAnna,4\n"
	})
	if says(t, f.Err, "the old rows that it keeps are damaged"); got != "" {
		t.Errorf("got %q", got)
	}
}

func TestOutputsThatAreNoLongerFiles(t *testing.T) {
	migrated(t, tree{"a": "text\r\n", "b": "text\r\n"})
	must(t, os.Remove("dest/a.txt"), os.Remove("dest/b.txt"), os.Mkdir("dest/b.txt", 0o777))
	report := restoreTo(t, Options{})
	says(t, report.Files[0].Err, "is missing")
	says(t, report.Files[1].Err, "no longer a file")
}

func TestLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"src/a": "text\r\n", "out/taken": "mine"}.write(t, ".")
	if errors.Join(os.Symlink("../secret", "src/up"), os.Symlink("/etc", "src/root"), os.Symlink("a", "src/taken"), os.Symlink("a", "src/near")) != nil {
		t.Skip("this system makes no links")
	}
	_, err := Migrate(t.Context(), "src", "dest", Options{})
	must(t, err, os.Symlink("a.txt", "dest/new"))
	for range 2 {
		report := restoreTo(t, Options{Add: true})
		for name, want := range map[string]Outcome{"up": Skipped, "root": Skipped, "taken": Failed, "near": Linked, "new": Failed} {
			if f := fileIn(t, report, name); f.Outcome != want {
				t.Errorf("%+v", f)
			}
		}
	}
	if _, err := os.Lstat("out/up"); err == nil {
		t.Error("a link leads out of the folder")
	}
}

func TestADeviceIsSkipped(t *testing.T) {
	report, err := MigrateFS(t.Context(), fstest.MapFS{"fifo": {Mode: fs.ModeNamedPipe}}, t.TempDir(), Options{})
	if err != nil || report.Files[0].Outcome != Skipped {
		t.Errorf("%+v, %v", report, err)
	}
}

func TestOutputsUnderAnotherSpelling(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("such names may be one here")
	}
	const composed, decomposed = "gr\u00fcn.txt", "gru\u0308n.txt"
	files := tree{"gr\u00fcn": "one\r\n", "Sub/B": "two\r\n"}
	migrated(t, files)
	must(t, os.Rename("dest/Sub", "dest/sub"), os.Rename("dest/sub/B.txt", "dest/sub/b.TXT"), os.Rename("dest/"+composed, "dest/"+decomposed))
	report := restoreTo(t, Options{Add: true})
	if !maps.Equal(readTree(t, "out"), files) || report.Files[1].Note != "" || !strings.Contains(report.Files[0].Note, "read from sub/b.TXT") {
		t.Errorf("%+v, %q", report, readTree(t, "out"))
	}

	migrated(t, files)
	tree{decomposed: "an edit\n", "Sub/b.txt": "an edit\n"}.write(t, "dest")
	if report := restoreTo(t, Options{}); fmt.Sprint(report.Unlisted) != "[Sub/b.txt "+decomposed+"]" {
		t.Errorf("beside the outputs: %q", report.Unlisted)
	}
	must(t, os.Rename("dest/Sub/B.txt", "dest/Sub/B.TXT"))
	says(t, restoreTo(t, Options{}).Files[0].Err, "is missing") // either could be meant
}

func TestANewEmptyFolderIsNamedOrAdded(t *testing.T) {
	migrated(t, tree{"a": "text\r\n"})
	must(t, os.MkdirAll("dest/new/empty", 0o777))
	if report := restoreTo(t, Options{}); fmt.Sprint(report.Unlisted) != "[new/empty/]" {
		t.Errorf("got %q", report.Unlisted)
	}
	f := fileIn(t, restoreTo(t, Options{Add: true}), "new/empty/")
	if info, err := os.Stat("out/new/empty"); err != nil || !info.IsDir() || f.Outcome != Added {
		t.Errorf("%+v, %v", f, err)
	}
}

func customers(t *testing.T) string {
	data, err := os.ReadFile(filepath.Join(samples, "customers.dat"))
	must(t, err)
	return string(data)
}

var samples, _ = filepath.Abs("../../testdata")

func TestAnEditedLayoutIsNamedAndThenFollowed(t *testing.T) {
	migrated(t, tree{"K.DAT": customers(t), "a.zip": zipOf(tree{"K.DAT": customers(t)})})
	layout := readTree(t, "dest")["K.DAT.layout"]
	for text, isNamed := range map[string]bool{strings.ReplaceAll(layout, "\n", "\r\n"): false, strings.Replace(layout, "text1", "name", 1): true} {
		tree{"K.DAT.layout": text, "a.zip.files/K.DAT.layout": text}.write(t, "dest")
		if got := strings.Count(fmt.Sprint(restoreTo(t, Options{}).Files), "K.DAT.layout is not used"); (got == 2) != isNamed || got == 1 {
			t.Errorf("%q is named %d times", text, got)
		}
	}
	tree{"K.DAT.layout": "name runes 3"}.write(t, "dest")
	_, err := Migrate(t.Context(), "src", "dest", Options{})
	says(t, err, "K.DAT.layout: line 1")
	tree{"K.DAT.layout": strings.Replace(layout, "text1", "name", 1)}.write(t, "dest")
	_, err = Migrate(t.Context(), "src", "dest", Options{})
	if must(t, err); !strings.HasPrefix(readTree(t, "dest")["K.DAT.csv"], "name,") || restoreTo(t, Options{}).Files[0].Note != "" {
		t.Errorf("got %q", readTree(t, "dest")["K.DAT.csv"])
	}
}

func TestFurtherEdits(t *testing.T) {
	checkEdits(t, "name padded 4\nzip byte", []editCase{
		{"as Excel saves it", "records:layout=l,charset=cp437", "Anna\x01", "name,zip\nJ\xf6rg,1\n", "J\x94rg\x01", "windows-1252"},
		{"a paragraph with a command", "wordstar", ".PA\r\n\x02one\x02\r\ntwo\r\n", "ones\ntwo\n", "", "paragraph 1: the edit would cost formatting"},
		{"with no bold", "wordstar", ".PA\r\none \x8d\nline\r\ntwo\r\n", "ones\ntwo\n", ".PA\r\nones\r\ntwo\r\n", ""},
		{"that paragraph removed", "wordstar", "two\r\n.PA\r\none\r\nend\r\n", "two\nend\n", "", "paragraph 2: the edit would cost formatting"},
	})
	report := migrated(t, tree{"x.rec": "\x02a\n\x00\x00\x01"}, "x.rec=records:layout=l")
	if report.Files[0].Output != "x.rec.jsonl" { // git would change a line end in a cell of CSV
		t.Errorf("%+v", report.Files[0])
	}
}

// unreadable lists its files, but opens none.
type unreadable struct{ fstest.MapFS }

func (u unreadable) Open(name string) (fs.File, error) {
	if name == "." {
		return u.MapFS.Open(name)
	}
	return nil, fs.ErrPermission
}

func (unreadable) ReadFile(string) ([]byte, error) { return nil, fs.ErrPermission }

func TestAFileThatCannotBeReadCostsOnlyItself(t *testing.T) {
	files := fstest.MapFS{"small": {Data: []byte("text")}, "large": {Data: make([]byte, 17<<20)}}
	report, err := MigrateFS(t.Context(), unreadable{files}, t.TempDir(), Options{})
	must(t, err)
	for name := range files {
		if f := fileIn(t, report, name); f.Outcome != Damaged || !errors.Is(f.Err, fs.ErrPermission) {
			t.Errorf("%+v", f)
		}
	}
}

type unlistable struct{ fstest.MapFS }

func (unlistable) ReadDir(string) ([]fs.DirEntry, error) { return nil, fs.ErrPermission }

func TestASourceThatCannotBeListedIsAnError(t *testing.T) {
	if _, err := MigrateFS(t.Context(), unlistable{fstest.MapFS{"a": {}}}, t.TempDir(), Options{}); !errors.Is(err, fs.ErrPermission) {
		t.Error(err)
	}
}

func TestAFileIsNoFolderToRestoreInto(t *testing.T) {
	migrated(t, tree{"a": "text\r\n"})
	_, err := Restore(t.Context(), "dest", "src/a", Options{})
	says(t, err, "src/a is not a folder")
}

func TestARefusalThatIsAboutNoFileEndsTheRun(t *testing.T) {
	if err := new(Report).addRefusals(errors.Join(fs.ErrInvalid)); err != fs.ErrInvalid {
		t.Error(err)
	}
}

func TestASpecThatCannotConvertFailsAsBadDataDoes(t *testing.T) {
	j := &job{spec: parsed("records")}
	new(plan).convert(j, []byte("text"))
	if _, isData := errors.AsType[*convert.Error](j.err); !isData || j.outcome != Failed {
		t.Errorf("%s: %v", j.outcome, j.err)
	}
}

func TestMoreCoresHoldNoMoreThanEightFiles(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(32))
	synctest.Test(t, func(t *testing.T) {
		var running atomic.Int64
		release := make(chan struct{})
		go parallel.Files(t.Context(), make([]int, 100), func(int) int64 { return 0 }, func(int, int) error {
			running.Add(1)
			<-release
			return nil
		})
		if synctest.Wait(); running.Load() != 8 {
			t.Errorf("%d at once", running.Load())
		}
		close(release)
	})
}
