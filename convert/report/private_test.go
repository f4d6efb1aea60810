package report

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/stream/diskfault"
	"github.com/forthstr/forthstr/convert/migrate"
)

// pagesOf returns the files below a folder.
func pagesOf(t *testing.T, folder string) map[string]string {
	pages := make(map[string]string)
	must(t, filepath.WalkDir(folder, func(name string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			var content []byte
			content, err = os.ReadFile(name)
			pages[name] = string(content)
		}
		return err
	}))
	return pages
}

// migrateInto migrates files to a folder, in the place of what that holds.
func migrateInto(t *testing.T, folder string, files fstest.MapFS, rules ...string) {
	opts := migrate.Options{Replace: true}
	for _, text := range rules {
		rule, err := migrate.ParseRule(text)
		must(t, err)
		opts.Rules = append(opts.Rules, rule)
	}
	_, err := migrate.MigrateFS(t.Context(), files, folder, opts)
	must(t, err)
}

func TestNothingPrivateIsPublished(t *testing.T) {
	dir := t.TempDir()
	layout := filepath.Join(dir, "SECRET", "l")
	must(t, os.Mkdir(filepath.Dir(layout), 0o777))
	must(t, os.WriteFile(layout, []byte("deleted padded 1\nname padded 7\nn cell"), 0o666))
	table := text(" Gr\x94\x9ee  \x01\x00*SECRET\x9e\x02\x00")
	migrateInto(t, dir+"/dest", fstest.MapFS{
		".git/config": text("url = SECRET\n"), "sub/.netrc": text("password SECRET\n"), "CVS/Root": text(":pserver:SECRET\n"),
		"link":  {Mode: fs.ModeSymlink, Data: []byte("/home/SECRET")},
		"a.dat": table, "b.dat": table, "c.txt": text("Sch\x94ne Gr\x81\x9ee von der Stra\x9ee, gro\x9e und wei\x9e\r\n"),
	}, "a.dat=records:layout="+layout, "b.dat=copy")
	summary, err := Write(t.Context(), dir+"/dest", dir+"/site", Options{})
	must(t, err)
	all := ""
	for name, page := range pagesOf(t, dir+"/site") {
		if all += page; strings.Contains(page, "SECRET") || strings.Contains(strings.ToUpper(page), "53 45 43") {
			t.Errorf("%s has it:\n%s", name, page)
		}
	}
	if summary.Private != 3 || !strings.Contains(all, "Größe") || !strings.Contains(all, "Not shown: 1 deleted row.") {
		t.Errorf("got %+v, or the table is not shown", summary)
	}
}

func TestOnlyOurOwnPagesAreReplaced(t *testing.T) {
	dir := t.TempDir()
	dest, site := dir+"/dest", dir+"/site"
	report := func(files fstest.MapFS) error {
		migrateInto(t, dest, files)
		_, err := Write(t.Context(), dest, site, Options{})
		return err
	}
	one, two := fstest.MapFS{"a": text("first\r\n")}, fstest.MapFS{"b": text("second\r\n")}
	must(t, report(one))
	pageOfA, _ := filepath.Glob(site + "/pages/f????????.html")
	mine := site + "/pages/notes.html"
	must(t, os.WriteFile(mine, []byte("mine"), 0o666))

	for _, changed := range []string{site + "/index.html", pageOfA[0]} {
		before := pagesOf(t, site)
		must(t, os.WriteFile(changed, []byte("changed"), 0o666))
		want := pagesOf(t, site)
		if err := report(two); !strings.Contains(fmt.Sprint(err), "is not as a report has written it") || !maps.Equal(pagesOf(t, site), want) {
			t.Errorf("%s: got %v", changed, err)
		}
		must(t, os.WriteFile(changed, []byte(before[changed]), 0o666))
	}

	// The first release's mark has no list of pages.
	must(t, os.WriteFile(site+"/"+filetree.ReportMark, []byte("forthstr report writes index.html and the folder pages anew.\n"), 0o666))
	must(t, report(two))
	if pages := pagesOf(t, site); pages[mine] != "mine" || pages[pageOfA[0]] != "" {
		t.Errorf("got %q", slices.Sorted(maps.Keys(pages)))
	}
}

func TestAFailedWriteLeavesTheEarlierReport(t *testing.T) {
	dir := t.TempDir()
	migrateInto(t, dir+"/old", fstest.MapFS{"a": text("first\r\n"), "b": text("second\r\n")})
	migrateInto(t, dir+"/new", fstest.MapFS{"a": text("changed\r\n"), "c": text("third\r\n")})
	for n := int64(1); ; n++ {
		site := fmt.Sprint(dir, "/site", n)
		_, err := Write(t.Context(), dir+"/old", site, Options{})
		must(t, err)
		earlier := pagesOf(t, site)
		disarm := diskfault.Arm(site, n)
		_, err = Write(t.Context(), dir+"/new", site, Options{})
		if !disarm() {
			if err != nil || n < 20 {
				t.Fatalf("after %d writes: %v", n, err)
			}
			return
		}
		if err != nil && (!errors.Is(err, diskfault.ErrInjected) || !maps.Equal(pagesOf(t, site), earlier)) {
			t.Fatalf("write %d: %v, and the earlier report has changed", n, err)
		}
	}
}
