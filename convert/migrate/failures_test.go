package migrate

import (
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/internal/stream/diskfault"
)

// This file holds the rule that we remove only what we wrote, and only once its replacement is complete.

func TestAFailedWriteLeavesTheEarlierMigration(t *testing.T) {
	before := tree{"a": "one\r\n", "b": "two\r\n", "c": "three\r\n", "gone/d": "four\r\n", "e": "\x00\x01"}
	// One output is replaced, one gets another name, one goes with its folder, and a folder takes the name of a file.
	after := tree{"a": "changed\r\n", "b": "two\r\n", "c": "three\r\n", "e/f": "five\r\n"}
	for n := int64(1); ; n++ {
		migrated(t, before)
		earlier := readTree(t, "dest")
		must(t, os.RemoveAll("src"))
		after.write(t, "src")
		opts := rules(t, "b=copy")
		opts.Replace = true
		disarm := diskfault.Arm("dest", n)
		_, err := Migrate(t.Context(), "src", "dest", opts)
		hasFailed := disarm()
		switch {
		case err == nil && !maps.Equal(restored(t, "dest"), after):
			t.Fatalf("write %d: the new migration is not whole", n)
		case err != nil && (!errors.Is(err, diskfault.ErrInjected) || !maps.Equal(readTree(t, "dest"), earlier)):
			t.Fatalf("write %d: %v, and the folder holds %q", n, err, slices.Sorted(maps.Keys(readTree(t, "dest"))))
		case !hasFailed && n < 20:
			t.Fatalf("there were only %d writes", n)
		case !hasFailed:
			return
		}
	}
}

func TestAFailedWriteLeavesNoHalfRestoredFile(t *testing.T) {
	files := tree{"a": "one\r\n", "sub/b": "two\r\n", "c": "\x00\x01"}
	migrated(t, files)
	for n := int64(1); ; n++ {
		must(t, os.RemoveAll("out"))
		tree{"a": files["a"]}.write(t, "out")
		disarm := diskfault.Arm("out", n)
		report := restoreTo(t, Options{})
		if !disarm() {
			break
		}
		want := maps.Clone(files)
		for _, f := range report.Files {
			if f.Err != nil {
				delete(want, f.Path)
			}
		}
		if got := readTree(t, "out"); len(want) != 2 || !maps.Equal(got, want) {
			t.Fatalf("write %d: got %q, want %q", n, got, want)
		}
	}
}

func TestAnEditedLayoutIsNeverRemoved(t *testing.T) {
	table := dBase{fields: []string{"NAME C 6"}, rows: []string{" Pike  "}}
	for name, change := range map[string]func() Options{
		"its table is excluded": func() Options { return Options{Exclude: []string{"t.dbf"}} },
		"it has another name":   func() Options { must(t, os.Rename("src/t.dbf", "src/u.dbf")); return Options{Replace: true} },
		"it is another table": func() Options {
			tree{"t.dbf": dBase{fields: []string{"TOWN C 4"}, rows: []string{" Kiel"}}.String()}.write(t, "src")
			return Options{Replace: true}
		},
	} {
		migrated(t, tree{"t.dbf": table.String(), "a": "text\r\n"})
		mine := strings.Replace(readTree(t, "dest")["t.dbf.layout"], "NAME", "FISH", 1)
		tree{"t.dbf.layout": mine}.write(t, "dest")
		again(t, Options{})
		_, _ = Migrate(t.Context(), "src", "dest", change()) // it may refuse
		if readTree(t, "dest")["t.dbf.layout"] != mine {
			t.Errorf("%s: the layout is gone", name)
		}
	}
}

func TestAWholeFileIsNotGivenUpForADamagedOne(t *testing.T) {
	archive := zipOf(tree{"a": strings.Repeat("some text\r\n", 50)})
	migratedAlone(t, "x.zip", archive, Options{})
	at := strings.Index(archive, "PK\x01\x02") + 16 // the checksum
	tree{"x.zip": archive[:at] + "????" + archive[at+4:]}.write(t, ".")
	_, err := Migrate(t.Context(), "x.zip", "dest", Options{})
	says(t, err, "can no longer be read to the end")
}

func TestAnExclusionLasts(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"a": "text\r\n", "pin=1.txt": "1234\r\n", "old/b": "more\r\n"}.write(t, "src")
	again(t, Options{Exclude: []string{"PIN=1.TXT", "old/", "*.bak"}})
	tree{"new.bak": "later\r\n"}.write(t, "src")
	for _, opts := range []Options{{}, rules(t, "*=copy", "*.bak=text"), {}} {
		if report := again(t, opts); len(report.Files) != 1 || len(report.Excluded) != 3 {
			t.Fatalf("got %+v", report)
		}
	}
	if text := readTree(t, "dest")[RulesName]; !strings.Contains(text, "rules, format 2") || !strings.Contains(text, "\nold/=exclude\n") {
		t.Errorf("the rules are %q", text)
	}
}
