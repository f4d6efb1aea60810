package migrate

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

// inVersion3 moves into a folder whose dest is a copy of the frozen sample, with some files replaced.
// It returns the originals.
func inVersion3(t *testing.T, edits tree) tree {
	sample := readTree(t, "../../testdata/version-3")
	t.Chdir(t.TempDir())
	sample.write(t, "dest")
	originals := restored(t, "dest")
	edits.write(t, "dest")
	return originals
}

const (
	oneDue   = "record,member,paid,amount\n1,1,1987-01-05,60.00\n"
	newMemos = "record,deleted,BOAT,LOG\n1,,Heron,Sold.\n,,Tern,New.\n"
)

func TestAStoreTakesTheEditsOfEachRegion(t *testing.T) {
	old := inVersion3(t, tree{"club.blk.dues.csv": oneDue, "boats.dbf.csv": newMemos})
	program := readTree(t, "dest")["club.blk.program.txt"]
	tree{"club.blk.program.txt": strings.Replace(program, "Rowing", "Sailor", 1)}.write(t, "dest")
	must(t, os.Remove("dest/club.blk.members.csv"))

	report := restoreTo(t, Options{})

	got, club := readTree(t, "out"), []byte(old["club.blk"])
	copy(club[2:], "Sailor")
	club[3072] = 1
	clear(club[3072+16 : 3072+40])
	if f := fileIn(t, report, "club.blk"); got["club.blk"] != string(club) || !strings.Contains(f.Note, "members.csv is missing") || f.Edits.Removed != 3 {
		t.Errorf("got %+v", f)
	}
	if table := got["boats.dbf"]; table[4] != 3 || table[97:] != " Heron            1*Pike             2 Tern             3\x1A" {
		t.Errorf("the table is %q", table)
	}
	if memos := got["boats.dbt"]; memos[0] != 4 || memos[512:519] != "Sold.\x1A\x1A" || memos[1024:1536] != old["boats.dbt"][1024:] || memos[1536:1541] != "New.\x1A" {
		t.Errorf("the memos are %q", memos)
	}
}

func TestAStoreThatCannotBeRestoredIsNotWritten(t *testing.T) {
	stored := readTree(t, "../../testdata/version-3")[ManifestName]
	manifestWith := func(old, new string) string { return strings.Replace(stored, old, new, 1) }
	for _, c := range []struct {
		file, want string
		edits      tree
	}{
		{"club.blk", "line 2: record 1: column member", tree{"club.blk.dues.csv": strings.Replace(oneDue, "1,1,", "1,99999,", 1)}},
		{"boats.dbf", "has been changed too", tree{"boats.dbf.csv": newMemos, "boats.dbt": "other"}},
		{"boats.dbf", "the original that it keeps is damaged", tree{ManifestName: manifestWith(`"original": "`, `"original": "AAAA`)}},
		{"club.blk", "does not match its regions", tree{"club.blk.dues.csv": oneDue, ManifestName: manifestWith(`"name": "dues"`, `"name": "fees"`)}},
	} {
		t.Run(c.want, func(t *testing.T) {
			inVersion3(t, c.edits)
			report, err := Restore(t.Context(), "dest", "out", Options{})
			must(t, err)
			says(t, fileIn(t, report, c.file).Err, c.want)
			if _, isWritten := readTree(t, "out")[c.file]; isWritten {
				t.Error("it is written")
			}
		})
	}
}

func TestAManifestWithABadStoreIsRefused(t *testing.T) {
	for regions, want := range map[string]string{``: "a store has no region", `{"output":"../x"}`: "leaves the folder"} {
		t.Chdir(t.TempDir())
		tree{ManifestName: fmt.Sprintf(`{"version":3,"files":[{"path":"a","store":{"regions":[%s]}}]}`, regions)}.write(t, ".")
		_, err := ReadManifest(os.DirFS("."))
		says(t, err, want)
	}
}

func TestMigratingAgainKeepsAnEditedRegion(t *testing.T) {
	samples := readTree(t, "../../testdata")
	t.Chdir(t.TempDir())
	tree{"src/club.blk": samples["club.blk"], "l": samples["club.layout"]}.write(t, ".")
	opts := rules(t, "*=regions:layout=l")
	_, err := Migrate(t.Context(), "src", "dest", opts)
	must(t, err)
	tree{"club.blk.dues.csv": oneDue}.write(t, "dest")

	_, err = Migrate(t.Context(), "src", "dest", opts)

	if must(t, err); readTree(t, "dest")["club.blk.dues.csv"] != oneDue {
		t.Error("the edit is lost")
	}
}

func TestAMemoGoesBackIntoItsArchive(t *testing.T) {
	old := inVersion3(t, nil)
	migrated(t, tree{"a.zip": zipOf(tree{"BOATS.DBF": old["boats.dbf"], "Boats.dbt": old["boats.dbt"]})})
	tree{"BOATS.DBF.csv": newMemos}.write(t, "dest/a.zip.files")
	restoreTo(t, Options{})
	if memos := inside("out/a.zip/Boats.dbt"); !strings.Contains(memos, "Sold.") {
		t.Errorf("got %q", memos)
	}
}
