package migrate

import (
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/xchar/charset"
)

// price has 0xF9, which is ∙ in cp437 and • on the Atari.
const price = "Preis: 50 \xf9 3\r\n"

func again(t *testing.T, opts Options) Report {
	t.Helper()
	report, err := Migrate(t.Context(), "src", "dest", opts)
	must(t, err)
	return report
}

func fileAt(t *testing.T, r Report, path string) File {
	t.Helper()
	i := slices.IndexFunc(r.Files, func(f File) bool { return f.Path == path })
	if i < 0 {
		t.Fatalf("%s is not reported", path)
	}
	return r.Files[i]
}

func holds(t *testing.T, name, want string) {
	t.Helper()
	if got, err := os.ReadFile(name); string(got) != want {
		t.Errorf("%s holds %q, %v; want %q", name, got, err, want)
	}
}

// decide removes the # before the rule that ends so.
func decide(t *testing.T, end string) {
	t.Helper()
	lines := strings.Split(readTree(t, "dest")[RulesName], "\n")
	i := slices.IndexFunc(lines, func(line string) bool { return strings.HasSuffix(line, end) && !strings.HasPrefix(line, "#|") })
	if i < 0 {
		t.Fatalf("no rule ends in %s: %q", end, lines)
	}
	lines[i] = lines[i][1:]
	tree{RulesName: strings.Join(lines, "\n")}.write(t, "dest")
}

func TestAGuessIsDecidedByOneCharacter(t *testing.T) {
	names := []string{"P.TXT", "sub/a=b [1].txt", "#sub/x", "|sub/x", " sub/x ", "line\nend", "GR\x9aN"}
	if runtime.GOOS != "linux" {
		names = names[:3]
	}
	for _, name := range names {
		if f := fileAt(t, migrated(t, tree{name: price}), name); len(f.Choices()) < 2 {
			t.Fatalf("%q has the choices %v", name, f.Choices())
		}
		decide(t, "charset=atarist")
		for range 2 {
			r := again(t, Options{})
			if holds(t, "dest/"+r.Files[0].Output, "Preis: 50 • 3\n"); r.Files[0].Choices() != nil || r.UnusedRules != nil {
				t.Errorf("%q: %+v", name, r)
			}
		}
		if rules := readTree(t, "dest")[RulesName]; strings.Count(rules, "charset=") != 1 {
			t.Errorf("the rules are\n%s", rules)
		}
	}
}

func TestAGuessAlwaysHasAnotherChoice(t *testing.T) {
	spec, _ := convert.ParseSpec("text")
	f := File{Path: "a", Outcome: Converted, Confidence: 0.6, Doubt: &Doubt{[]detect.Reading{{Spec: spec, Confidence: 0.6}}}}
	if got := f.Choices(); len(got) != 2 || got[1] != (Choice{"copy", "./a=copy", 0.4, ""}) {
		t.Errorf("got %v", got)
	}
}

func TestRulesLastUntilTheyAreReplaced(t *testing.T) {
	migrated(t, tree{"P.TXT": price}, "*.txt=text:charset=atarist", "*.typo=copy")
	again(t, Options{})
	holds(t, "dest/P.TXT.txt", "Preis: 50 • 3\n")
	if r := again(t, rules(t, "*.TXT=text:charset=cp437")); r.UnusedRules != nil {
		t.Errorf("unused: %v", r.UnusedRules)
	}
	again(t, Options{})
	holds(t, "dest/P.TXT.txt", "Preis: 50 ∙ 3\n")
	if kept := readTree(t, "dest")[RulesName]; strings.Contains(kept, "atarist") || strings.Contains(kept, "typo") {
		t.Errorf("the rules are\n%s", kept)
	}
	if r := again(t, rules(t, "*.txt=auto")); r.Files[0].Choices() == nil {
		t.Error("auto does not bring the guess back")
	}
}

func TestTheLayoutOfARuleIsFoundFromAnywhere(t *testing.T) {
	t.Chdir(t.TempDir())
	tree{"src/a": "\x01x\x07", "mine/l": "name counted 2\nn byte", "mine/rules": "a = records:layout=l\n"}.write(t, ".")
	brought, err := ReadRules("mine/rules")
	must(t, err)
	again(t, Options{Rules: brought})
	t.Chdir("mine")
	tree{"l": "word counted 2\nn byte"}.write(t, ".")
	_, err = Migrate(t.Context(), "../src", "../dest", Options{})
	must(t, err)
	holds(t, "../dest/a.csv", "word,n\nx,7\n")

	must(t, os.Remove("l"))
	_, err = Migrate(t.Context(), "../src", "../dest", Options{})
	says(t, err, "starts in the folder of that file")
}

func TestALayoutInTheMigratedFolderIsNeitherRemovedNorRestored(t *testing.T) {
	migrated(t, tree{"K.DAT": readTree(t, "../../testdata")["customers.dat"]})
	again(t, rules(t, "K.DAT=records:layout=dest/K.DAT.layout"))
	again(t, Options{})
	if r, err := Restore(t.Context(), "dest", "", Options{DryRun: true, Add: true}); err != nil || len(r.Files) != 1 || r.Files[0].Outcome != Identical {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestARuleWhoseLayoutIsInNoFileIsNotKept(t *testing.T) {
	r := migrated(t, tree{"a": "\x01x\x07"}, "a=records:layout=\"name counted 2\nn byte\"")
	if _, isKept := readTree(t, "dest")[RulesName]; isKept || len(r.UnkeptRules) != 1 {
		t.Errorf("%+v", r)
	}
}

func TestAFileOfTheSourceDoesNotBecomeTheRules(t *testing.T) {
	files := tree{"forthstr-rules": "*=copy\r\n", RulesName: "\x00*=copy\n", "P.TXT": price}
	migrated(t, files)
	if r := again(t, Options{}); fileAt(t, r, "P.TXT").Outcome != Converted || !maps.Equal(restored(t, "dest"), files) {
		t.Errorf("%+v", r)
	}
}

func TestTheFirstRuleCountsAmongPathsAndGlobs(t *testing.T) {
	x := newRuleIndex(rules(t, "d/a=copy", "*.x=copy", "d/b.x=copy", "./c=copy", "./C=copy", "*=copy", "d/e=copy").Rules)
	for name, want := range map[string]string{"D/A": "d/a", "d/b.x": "*.x", "c": "./c", "d/c": "*", "d/e": "*"} {
		if got := x.first(name).glob; got != want {
			t.Errorf("%s has the rule for %s, want %s", name, got, want)
		}
	}
}

// pile has a file of each kind that a later run may reuse.
func pile(t *testing.T) tree {
	samples := readTree(t, "../../testdata")
	return tree{
		"f/bad.dat": samples["messages.dat"][:78] + "R" + samples["messages.dat"][79:],
		"a/P.TXT":   price, "a/club.blk": samples["club.blk"], "a/club.com": samples["club.com"], "b/c/K.DAT": samples["customers.dat"],
		"b/d/GREET.FB": samples["greet.fb"], "b/disk.st": samples["disk.st"], "b/d/noise": "\x00\x01\x02\xff", "e/plain": "plain\r\n",
	}
}

func TestASecondRunWritesNothing(t *testing.T) {
	first := migrated(t, pile(t))
	before := make(map[string]os.FileInfo)
	for name := range readTree(t, "dest") {
		before[name], _ = os.Stat("dest/" + name)
	}
	second := again(t, Options{})
	for name, old := range before {
		if now, _ := os.Stat("dest/" + name); !os.SameFile(old, now) {
			t.Errorf("%s is written again", name)
		}
	}
	describe := func(f File) string {
		return fmt.Sprint(f.Path, f.Output, f.Outcome, f.Spec, f.Note, f.Warning, f.Layout, f.Listing, f.Unpacked, f.Confidence, f.Choices(), f.Damage != nil)
	}
	for i, f := range second.Files {
		if describe(f) != describe(first.Files[i]) {
			t.Errorf("got %s, and at first %s", describe(f), describe(first.Files[i]))
		}
	}
	if second.Unchanged != len(second.Files) {
		t.Errorf("%d of %d files are unchanged", second.Unchanged, len(second.Files))
	}
}

func TestOnlyWhatAChangeTouchesIsReadAgain(t *testing.T) {
	// Only a reused entry can have this note.
	reused := func(change func(), opts Options) (paths []string) {
		migrated(t, tree{"a/x.1": "\x00\x01", "a/y": "\x00\x01", "a/b/z": "\x00\x01", "a/b/c/z": "\x00\x01", "d/z": "\x00\x01"})
		text := readTree(t, "dest")[ManifestName]
		tree{ManifestName: strings.ReplaceAll(text, `"reason": "`, `"reason": "old: `)}.write(t, "dest")
		change()
		for _, f := range again(t, opts).Files {
			if strings.HasPrefix(f.Note, "old: ") {
				paths = append(paths, f.Path)
			}
		}
		return paths
	}
	for name, c := range map[string]struct {
		change func()
		opts   Options
		want   string
	}{
		"nothing":          {func() {}, Options{}, "[a/b/c/z a/b/z a/x.1 a/y d/z]"},
		"a rule":           {func() {}, rules(t, "x.*=copy"), "[a/b/c/z a/b/z a/y d/z]"},
		"a missing output": {func() { must(t, os.Remove("dest/a/y")) }, Options{}, "[a/b/c/z a/b/z a/x.1 d/z]"},
		"a changed file":   {func() { tree{"a/y": "\x00\x02"}.write(t, "src") }, Options{}, "[a/b/c/z d/z]"},
		"a new archive":    {func() { tree{"a/n.zip": zipOf(tree{"n": "n\r\n"})}.write(t, "src") }, Options{}, "[a/b/c/z a/b/z a/x.1 a/y d/z]"},
		"another machine":  {func() {}, Options{Machine: convert.Atari}, "[]"},
	} {
		if got := fmt.Sprint(reused(c.change, c.opts)); got != c.want {
			t.Errorf("after %s, %s are reused; want %s", name, got, c.want)
		}
	}
}

func TestALaterRunGivesWhatAFreshOneDoes(t *testing.T) {
	files := pile(t)
	for name, change := range map[string]func(){
		"a file that needs the vote": func() { tree{"b/d/e/Q.TXT": price}.write(t, "src") },
		"a voter":                    func() { tree{"a/f/g/DOS.TXT": "Gr\x81\xe1e aus der Stra\xe1e, gro\xe1e Ma\xe1e.\r\n"}.write(t, "src") },
		"the same size and time": func() {
			info, _ := os.Stat("src/e/plain")
			tree{"e/plain": "other\r\n"}.write(t, "src")
			must(t, os.Chtimes("src/e/plain", time.Time{}, info.ModTime()))
		},
		"a name that a folder had": func() { tree{"b/disk.st.files/n": "n\r\n"}.write(t, "src") },
		"a missing layout":         func() { must(t, os.Remove("dest/b/c/K.DAT.layout")) },
	} {
		t.Run(name, func(t *testing.T) {
			migrated(t, files)
			change()
			again(t, Options{})
			_, err := Migrate(t.Context(), "src", "fresh", Options{})
			must(t, err)
			later := readTree(t, "dest")
			for name, want := range readTree(t, "fresh") {
				// A file of ASCII keeps the charset that its neighbours gave it for edits.
				namesCharset := name == ManifestName || strings.HasSuffix(name, ".layout")
				if _, isThere := later[name]; !isThere || (later[name] != want && !namesCharset) {
					t.Errorf("%s is\n%s\nwant\n%s", name, later[name], want)
				}
			}
		})
	}
}

func TestAnEditStaysWhileTheRestIsDone(t *testing.T) {
	for conflict, change := range map[string]func() Options{
		"":                        func() Options { return Options{} },
		"original has changed":    func() Options { tree{"a": "new Gro\x9e\r\n"}.write(t, "src"); return Options{} },
		"now be read differently": func() Options { return rules(t, "a=text:charset=cp437") },
		"be read differently":     func() Options { return rules(t, "a=copy") },
	} {
		migrated(t, tree{"a": "Gro\x9e\r\n\x1a", "b": "one\r\n", "c": "same\r\n", "d": "same\r\n"}, "a=text:charset=atarist")
		tree{"dest/a.txt": "Maß\n", "src/b": "two\r\n"}.write(t, ".")
		opts := change()
		for range 2 {
			f := fileAt(t, again(t, opts), "a")
			if f.Edited != "a.txt" || !strings.HasSuffix(f.Conflict, conflict) || (conflict == "") != (f.Conflict == "") {
				t.Errorf("%q: %+v", conflict, f)
			}
			if got := restored(t, "dest"); got["a"] != "Ma\x9e\r\n\x1a" || got["b"] != "two\r\n" {
				t.Errorf("%q: restored as %q", conflict, got)
			}
		}
		tree{"a.txt": "Groß\n"}.write(t, "dest")
		if f := fileAt(t, again(t, Options{}), "a"); f.Edited != "" || !maps.Equal(restored(t, "dest"), readTree(t, "src")) || (f.Spec.String() == "text:charset=atarist") == strings.Contains(conflict, "differently") {
			t.Errorf("%q: with the edit undone, %+v", conflict, f)
		}
	}
}

func TestAnEditedTableKeepsItsOldMemos(t *testing.T) {
	old := inVersion3(t, nil)
	migrated(t, tree{"boats.dbf": old["boats.dbf"], "boats.dbt": old["boats.dbt"]})
	tree{"dest/boats.dbf.csv": newMemos}.write(t, ".")
	want := restored(t, "dest")
	tree{"src/boats.dbt": old["boats.dbt"] + "more"}.write(t, ".")
	if f := fileAt(t, again(t, Options{}), "boats.dbt"); f.Conflict == "" || !maps.Equal(restored(t, "dest"), want) {
		t.Errorf("%+v", f)
	}
}

func TestAnEditKeepsItsTableOfCharacters(t *testing.T) {
	machine := func(letter string) Options {
		table, err := charset.ReadMapping("mine", strings.NewReader("0x80 "+letter+"\n"))
		must(t, err)
		return Options{Machine: convert.Machine{Charset: table}, Rules: rules(t, "*=text").Rules}
	}
	t.Chdir(t.TempDir())
	tree{"src/a": "x\x80\r\n"}.write(t, ".")
	again(t, machine("0x00E4"))
	tree{"a.txt": "ää\n"}.write(t, "dest")
	_, err := Migrate(t.Context(), "src", "dest", machine("0x00F6"))
	says(t, err, "a.txt has been edited")
	if again(t, Options{Machine: convert.DOS}); restored(t, "dest")["a"] != "\x80\x80\r\n" {
		t.Errorf("restored as %q", restored(t, "dest"))
	}
}

func TestAnOutputThatGoesDuringTheRunIsNotListedAsThere(t *testing.T) {
	migrated(t, tree{"a": "text\r\n"})
	_, err := Migrate(t.Context(), "src", "dest", Options{Progress: func(done, total int64) {
		if done == total-1 {
			os.Remove("dest/a.txt")
		}
	}})
	says(t, err, "has changed")
}

func TestADamagedListIsWrittenWhenThereIsNoRoomToHoldIt(t *testing.T) {
	damaged := []byte(readTree(t, "../../testdata")["messages.dat"])
	damaged[78] = 0x52
	want := readTree(t, "../../testdata")["version-3-damage/messages.dat.txt"]
	t.Chdir(t.TempDir())
	files := fstest.MapFS{"z.dat": {Data: damaged}}
	lower(t, &maxCached, 0)
	_, err := MigrateFS(t.Context(), files, "dest", rules(t, "z.dat=counted:charset=atarist"))
	must(t, err)
	holds(t, "dest/z.dat.txt", want)
}

func TestRulesOfFormat1AreObeyed(t *testing.T) {
	sample := readTree(t, "../../testdata/rules-1")
	t.Chdir(t.TempDir())
	sample.write(t, ".")
	if got := restored(t, "migrated"); !maps.Equal(got, readTree(t, "source")) {
		t.Errorf("restored as %q", got)
	}
	tree{RulesName: sample["migrated/"+RulesName]}.write(t, "fresh")
	for _, dest := range []string{"migrated", "fresh"} {
		r, err := Migrate(t.Context(), "source", dest, Options{})
		if must(t, err); r.UnusedRules != nil || fileAt(t, r, "OPEN.TXT").Confidence == 1 {
			t.Errorf("%s: %+v", dest, r)
		}
		holds(t, dest+"/PRICE.TXT.txt", "Preis: 50 • 3\n")
		holds(t, dest+"/sub/A [1].REC.csv", "name,n\nx,7\n")
		holds(t, dest+"/sub/KEEP.TXT", "plain\r\n")
	}
}

func TestTheOutputsOfAnArchiveGoWhenItIsNoLongerUnpacked(t *testing.T) {
	migrated(t, tree{"a.zip": zipOf(tree{"n": "n\r\n"})})
	tree{"n.txt": "mine\n"}.write(t, "dest/a.zip.files")
	_, err := Migrate(t.Context(), "src", "dest", Options{NoUnpack: true})
	says(t, err, "n.txt has been edited")
	tree{"n.txt": "n\n"}.write(t, "dest/a.zip.files")
	if r := again(t, Options{NoUnpack: true}); fmt.Sprint(r.Removed) != "[a.zip.files/n.txt]" {
		t.Errorf("%v are removed", r.Removed)
	}
}

func TestRulesOfFormat2AreObeyed(t *testing.T) {
	sample := readTree(t, "../../testdata/rules-2")
	t.Chdir(t.TempDir())
	sample.write(t, ".")
	tree{RulesName: sample["migrated/"+RulesName]}.write(t, "fresh")
	for _, dest := range []string{"migrated", "fresh"} {
		_, err := Migrate(t.Context(), "source", dest, Options{})
		if must(t, err); !maps.Equal(restored(t, dest), tree{"NOTES.TXT": "For all\r\n"}) {
			t.Errorf("%s holds %q", dest, readTree(t, dest))
		}
	}
}
