package migrate

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
)

type tree map[string]string

func (files tree) write(t *testing.T, folder string) {
	for name, data := range files {
		name = filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(data), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

func readTree(t *testing.T, folder string) tree {
	files := tree{}
	if err := fs.WalkDir(filetree.Folder(folder), ".", func(name string, d fs.DirEntry, err error) error {
		if err == nil && d.Type().IsRegular() {
			var data []byte
			data, err = os.ReadFile(filepath.Join(folder, name))
			files[name] = string(data)
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return files
}

// migrated writes files to "src" in a new working folder, and migrates them to "dest".
func migrated(t *testing.T, files tree, rules ...string) Report {
	t.Chdir(t.TempDir())
	files.write(t, "src")
	tree{"l": "name counted 4\nskip 1\nn byte"}.write(t, ".")
	opts := Options{}
	for _, text := range rules {
		rule, err := ParseRule(text)
		if err != nil {
			t.Fatal(err)
		}
		opts.Rules = append(opts.Rules, rule)
	}
	report, err := Migrate(t.Context(), "src", "dest", opts)
	if err = errors.Join(err, os.Remove("l")); err != nil {
		t.Fatal(err)
	}
	return report
}

func restored(t *testing.T, dest string) tree {
	out := t.TempDir()
	report, err := Restore(t.Context(), dest, out, Options{})
	for _, f := range report.Files {
		err = errors.Join(err, f.Err)
	}
	if err != nil {
		t.Fatal(err)
	}
	return readTree(t, out)
}

var irregular = tree{
	"a.fb":                       "\\ Gro\x9e" + strings.Repeat(" ", 1018) + "\x1a\x00",
	"a.fb.txt":                   "mixed\r\nline\nends\r\nand none\x1a\x1a\x1a",
	"A.FB.2.TXT":                 "\x01\x02\nnot\r\ntext\n\x03\xff",
	"sub/slots.dat":              "HD\x02abx\x01cyz\x1a\x1a",
	"sub/people.rec":             "\x01axxS\x01" + "\xe5\xe5\xe5\xe5\xe5\xe5" + "\x02\r\n\x00\x00\x02",
	"sub/table.tab":              "\x00\x09\x00\x01\x00\x08\x00\x01ab",
	"sub/broken.dat":             "HD\x09",
	"sub/empty":                  "",
	"forthstr-manifest.json":     "\x00theirs",
	"sub/forthstr-manifest.json": "{}\n",
}

var irregularRules = []string{"*.DAT=counted:slot=4,offset=2", "sub/*.rec=records:layout=l", "*.tab=pairs:order=big"}

func TestEveryFileComesBack(t *testing.T) {
	files := maps.Clone(irregular)
	if runtime.GOOS == "linux" {
		files["GR\x9aN/\x9e.TXT"] = "text\r\n"
	}
	report := migrated(t, files, irregularRules...)
	outcomes := tree{}
	for _, f := range report.Files {
		outcomes[f.Path] = string(f.Outcome) + " " + f.Output
	}
	for name, want := range (tree{
		"a.fb": "converted a.fb.3.txt", "a.fb.txt": "converted a.fb.txt.txt", "A.FB.2.TXT": "copied A.FB.2.TXT",
		"sub/people.rec": "converted sub/people.rec.jsonl", "sub/broken.dat": "failed sub/broken.dat",
		"forthstr-manifest.json": "copied forthstr-manifest.json.2",
	}) {
		if outcomes[name] != want {
			t.Errorf("%s: got %s, want %s", name, outcomes[name], want)
		}
	}
	if got := restored(t, "dest"); !maps.Equal(got, files) {
		t.Errorf("got %q", got)
	}
	// As git would check it out on Windows, and in again, in another place.
	for _, end := range []string{"\r\n", "\n"} {
		moved, folder := readTree(t, "dest"), t.TempDir()
		for name, data := range moved {
			if !strings.Contains(data, "\x00") {
				moved[name] = strings.NewReplacer("\r\n", end, "\n", end).Replace(data)
			}
		}
		moved.write(t, folder)
		if got := restored(t, folder); !maps.Equal(got, files) {
			t.Errorf("with %q: got %q", end, got)
		}
	}
}

func TestEditsComeBackWithTheKeptBytes(t *testing.T) {
	const people = "\x01axxS\x01" + "\xe5\xe5\xe5\xe5\xe5\xe5" + "\x01byyT\x02"
	for _, c := range []struct{ name, original, output, edited, want string }{
		{"x.dat", "HD\x02abx\x01cyz\x1a", "x.dat.txt", "ab\ndd\n", "HD\x02abx\x02ddz\x1a"},
		{"x.dat", "HD\x02abx\x01cyz\x1a", "x.dat.txt", "n\nc\nab\n", "HD\x01n\x00\x00\x01cyz\x02abx\x1a"},
		{"sub/x.rec", people, "sub/x.rec.csv", "name,n\nabc,9\n,\nb,2\n", "\x03abcS\x09" + people[6:]},
		{"sub/x.rec", people, "sub/x.rec.csv", "N;NAME\r\n2;b\r\n", people[12:] + people[6:12]},
		{"x", "one\r\ntwo\nthree\r\nfour\x1a", "x.txt", "one\ntwo\nthree\nfour\nfive\n", "one\r\ntwo\nthree\r\nfour\r\nfive\r\n\x1a"},
		{"x", "\x00\x01", "x", "\x00\x02", "\x00\x02"},
	} {
		migrated(t, tree{c.name: c.original}, irregularRules...)
		tree{c.output: c.edited}.write(t, "dest")
		if got := restored(t, "dest")[c.name]; got != c.want {
			t.Errorf("%q: got %q, want %q", c.edited, got, c.want)
		}
	}
}

func TestKeptBytesWithNoPlaceAreRefused(t *testing.T) {
	for edited, isRefused := range map[string]bool{"x\ny\nc\n": true, "c\n": false, "ab\nc\nz\n": false} {
		migrated(t, tree{"x.dat": "HD\x02abx\x01cyz"}, irregularRules...)
		tree{"x.dat.txt": edited}.write(t, "dest")
		if report, err := Restore(t.Context(), "dest", "out", Options{}); err != nil || errors.Is(report.Files[0].Err, convert.ErrLoss) != isRefused {
			t.Errorf("%q: %+v, %v", edited, report, err)
		}
	}
}

func TestTimesFoldersAndLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"a": "text\r\n"}.write(t, "src")
	then := time.Date(1988, 3, 14, 12, 0, 0, 0, time.UTC)
	if err := errors.Join(os.Chtimes("src/a", then, then), os.Mkdir("src/empty", 0o777), os.Symlink(".", "src/self")); err != nil {
		t.Skip(err)
	}
	for range 2 { // the second time, with the first one's output inside the source
		if report, err := Migrate(t.Context(), "src", "src/dest", Options{}); len(report.Files) != 2 {
			t.Fatal(report, err)
		}
	}
	if _, err := Restore(t.Context(), "src/dest", "out", Options{}); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"src/dest/a.txt", "out/a", "out/self/empty/../a"} {
		if info, err := os.Stat(name); err != nil || !info.ModTime().Equal(then) {
			t.Errorf("%s: %v, %v", name, info, err)
		}
	}
}

func TestNothingIsOverwritten(t *testing.T) {
	for why, change := range map[string]func(){
		"is not from this migration": func() { tree{"b": "new\n"}.write(t, "src"); tree{"b.txt": "mine\n"}.write(t, "dest") },
		"that this source lacks":     func() { os.Rename("src/a", "src/c") },
	} {
		migrated(t, tree{"a": "text\n"})
		change()
		before := readTree(t, "dest")
		if _, err := Migrate(t.Context(), "src", "dest", Options{}); err == nil || !strings.Contains(problem.Explain(err), why) || !maps.Equal(readTree(t, "dest"), before) {
			t.Errorf("%s: %v", why, err)
		}
	}
	migrated(t, tree{"a": "text\n"})
	if report, _ := Restore(t.Context(), "dest", "dry", Options{DryRun: true}); report.Files[0].Outcome != Identical || os.Remove("dry") == nil {
		t.Errorf("a dry run: %+v", report)
	}
	tree{"a": "mine"}.write(t, "out")
	if report, _ := Restore(t.Context(), "dest", "out", Options{}); report.Files[0].Err == nil || readTree(t, "out")["a"] != "mine" {
		t.Errorf("restore: %+v", report)
	}
}

func TestAnInterruptedRunCanBeRepeated(t *testing.T) {
	migrated(t, irregular)
	want := readTree(t, "dest")
	ctx, cancel := context.WithCancel(t.Context())
	opts := Options{Progress: func(done, total int64) {
		if done == total-int64(len(irregular))/2 {
			cancel()
		}
	}}
	if _, err := Migrate(ctx, "src", "again", opts); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	for name, data := range readTree(t, "again") {
		if data != want[name] {
			t.Errorf("%s is left as %q", name, data)
		}
	}
	tree{filetree.TempPrefix + manifest.Digest([]byte("a.fb.txt.txt"))[:16] + ".tmp": "as after SIGKILL"}.write(t, "again")
	if _, err := Migrate(t.Context(), "src", "again", Options{}); err != nil || !maps.Equal(readTree(t, "again"), want) {
		t.Errorf("%v, %q", err, readTree(t, "again"))
	}
}

func TestManifestsThatAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		`{"version":5,"files":"otherwise"}`:                      "format version 5",
		`{"version":1,"files":[{"path":"../x"}]}`:                "leaves the folder",
		`{"version":1,"files":[{"path":"x","output":"/x"}]}`:     "leaves the folder",
		`{"version":1,"files":[{"path":"x","raw_path":"Li4="}]}`: "leaves the folder",
		`{"version":1,"folders":[{"path":"a/../.."}]}`:           "leaves the folder",
		`{"version":1,"files":[null]}`:                           "empty",
		`{"files":[]}`:                                           "no format version",
		`{`:                                                      "JSON",
	} {
		if _, err := ReadManifest(fstest.MapFS{ManifestName: {Data: []byte(text)}}); err == nil || !strings.Contains(problem.Explain(err), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}

// testdata/version-1 holds a migration of irregular in format version 1. It
// must restore in every release, so it is never written anew.
func TestVersion1Restores(t *testing.T) {
	if got := restored(t, "../../testdata/version-1"); !maps.Equal(got, irregular) {
		t.Errorf("got %q", got)
	}
}

func TestTheSampleWithAListingRestores(t *testing.T) {
	program, err := os.ReadFile("../../testdata/club.com")
	if got := restored(t, "../../testdata/version-3-listing"); err != nil || !maps.Equal(got, tree{"club.com": string(program)}) {
		t.Errorf("got %d files, %v", len(got), err)
	}
}

func FuzzManifest(f *testing.F) {
	stored, _ := os.ReadFile("../../testdata/version-1/" + ManifestName)
	f.Add(stored, "ab\nc\n")
	f.Add([]byte(`{"version":1,"files":[{"path":"a","outcome":"converted","spec":"counted:slot=4","form":"lines","kept":{"sums":"AAAAAA==","units":["0 2:eHk=","1 eHk="]}}]}`), "a\n")
	f.Fuzz(func(t *testing.T, data []byte, output string) {
		m, err := manifest.Read(fstest.MapFS{ManifestName: {Data: data}})
		for i := 0; err == nil && i < len(m.Files); i++ {
			if e := m.Files[i]; !filepath.IsLocal(e.Original()) {
				t.Fatalf("%q is accepted", e.Original())
			} else {
				_, _ = (&restorer{manifest: m}).original(e, new(File), strings.NewReader(output))
			}
		}
	})
}

func TestVersion4RestoresAndTakesEdits(t *testing.T) {
	sample := readTree(t, "../../testdata/version-4")
	t.Chdir(t.TempDir())
	sample.write(t, "dest")
	old := restored(t, "dest")
	for name, want := range map[string]string{"fish.dbf": "47faed395cd1b55c", "lines.fb": "6a93eb5cf7e4f55f", "log.txt": "2dfe72e0474bb715"} {
		if got := fmt.Sprintf("%x", sha256.Sum256([]byte(old[name]))); !strings.HasPrefix(got, want) {
			t.Errorf("%s has the digest %s", name, got)
		}
	}
	tree{
		"fish.dbf.csv": strings.Replace(sample["fish.dbf.csv"], "Pike,", "Pike,9", 1),
		"lines.fb.txt": strings.Replace(sample["lines.fb.txt"], "dup + ;", "2* ;", 1),
		"log.txt.txt":  strings.Replace(sample["log.txt.txt"], "Fahrt 30", "Reise 30", 1),
	}.write(t, "dest")
	want := tree{
		"fish.dbf": strings.Replace(old["fish.dbf"], "\x04\x00\x00\x00\x00\x05", "\x04\x09\x00\x00\x00\x01", 1),
		"lines.fb": strings.Replace(old["lines.fb"], "dup + ;", "2* ;   ", 1),
		"log.txt":  strings.Replace(old["log.txt"], "Fahrt 30", "Reise 30", 1),
	}
	if got := restored(t, "dest"); !maps.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

// lower sets a limit for the rest of a test.
func lower[T any](t *testing.T, limit *T, value T) {
	old := *limit
	t.Cleanup(func() { *limit = old })
	*limit = value
}

// cases returns how many of n cases to run: an eighth with -short.
func cases(n int) int {
	if testing.Short() {
		return n / 8
	}
	return n
}
