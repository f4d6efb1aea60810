package migrate

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

// damagedMessages returns the original of the frozen sample, and that without its sixth string.
func damagedMessages(t *testing.T) (damaged, intact string) {
	data, err := os.ReadFile("../../testdata/messages.dat")
	must(t, err)
	intact = string(data[:78]) + string(data[78+19:])
	data[78] = 0x52
	return string(data), intact
}

func TestTheSampleWithDamageRestores(t *testing.T) {
	if damaged, _ := damagedMessages(t); restored(t, "../../testdata/version-3-damage")["messages.dat"] != damaged {
		t.Error("it gives other bytes")
	}
}

func TestTheSoundPartOfADamagedListIsConverted(t *testing.T) {
	damaged, _ := damagedMessages(t)
	f := fileIn(t, migrated(t, tree{"M.DAT": damaged}), "M.DAT")
	text := readTree(t, "dest")["M.DAT.txt"]
	if f.Damage == nil || len(f.Damage.Places) != 1 || f.Damage.Places[0].Damage.Start != 78 || !strings.Contains(text, "Dictionary is full\nPrinter has no paper\n") {
		t.Fatalf("got %+v and %q", f, text)
	}
	if restored(t, "dest")["M.DAT"] != damaged {
		t.Error("it does not come back")
	}

	tree{"M.DAT.txt": strings.Replace(text, "Goodbye", "See you", 1)}.write(t, "dest")
	f = fileIn(t, restoreTo(t, Options{}), "M.DAT")
	if got := readTree(t, "out")["M.DAT"]; got != strings.Replace(damaged, "Goodbye", "See you", 1) {
		t.Errorf("got %q and %+v", got, f)
	}

	must(t, os.RemoveAll("out"))
	tree{"M.DAT.txt": strings.Replace(text, "Disk is full\n", "New\nFull\n", 1)}.write(t, "dest")
	if got := restored(t, "dest")["M.DAT"]; got != strings.Replace(damaged, "\x0cDisk is full", "\x03New\x04Full", 1) {
		t.Errorf("with an edit before the damage: got %q", got)
	}
	changeManifest(t, func(_, file object) { delete(file["damage"].([]any)[0].(object), "after") })
	says(t, fileIn(t, restoreTo(t, Options{}), "M.DAT").Err, "does not tell where its damaged bytes belong")
}

func TestADamagedRecordKeepsItsRow(t *testing.T) {
	var table string
	for i := range 40 {
		table += fmt.Sprintf("%c\x00%-18s", i+1, fmt.Sprint("Customer ", i*i))
	}
	damaged := table[:205] + table[206:]
	t.Chdir(t.TempDir())
	tree{"l": "id ucell\nname padded 18", "source/T.DAT": damaged}.write(t, ".")
	_, err := Migrate(t.Context(), "source", "dest", rules(t, "*=records:layout=l,order=little,charset=cp437"))
	if text := readTree(t, "dest")["T.DAT.csv"]; err != nil || !strings.Contains(text, "10,Customer 81\n,\n12,Customer 121\n") {
		t.Errorf("got %v and %q", err, text)
	}
	if restored(t, "dest")["T.DAT"] != damaged {
		t.Error("it does not come back")
	}
}

func TestDamageOutsideItsFileIsRefused(t *testing.T) {
	damaged, _ := damagedMessages(t)
	migrated(t, tree{"M.DAT": damaged})
	tree{ManifestName: strings.Replace(readTree(t, "dest")[ManifestName], `"offset": 78`, `"offset": 7800`, 1)}.write(t, "dest")
	says(t, fileIn(t, restoreTo(t, Options{}), "M.DAT").Err, "refused")
}

func TestABadRecordCostsNoOther(t *testing.T) {
	const layout = "region a records:length=12\nt counted 3\nn byte\nregion b counted:offset=12,count=2"
	const store = "\x01a\x00\x01" + "\xC8b\x00\x02" + "\x01c\x00\x03" + "\x01x\x09y"
	t.Chdir(t.TempDir())
	tree{"src/x": store, "l": layout}.write(t, ".")
	f := again(t, rules(t, "x=regions:layout=l,charset=cp437")).Files[0]
	if f.Damage == nil || len(f.Damage.Places) != 2 {
		t.Fatalf("got %+v", f)
	}
	holds(t, "dest/x.a.csv", "record,t,n\n1,a,1\n2,b,2\n3,c,3\n")
	holds(t, "dest/x.b.txt", "x\n")
	tree{"x.a.csv": "record,t,n\n1,a,1\n2,b,7\n3,d,3\n"}.write(t, "dest")
	if got := restored(t, "dest")["x"]; got != "\x01a\x00\x01\xC8b\x00\x07\x01d\x00\x03\x01x\x09y" {
		t.Errorf("got %q", got)
	}
}

// people48 returns records of 48 bytes, with a counted name, a padded town and a number.
func people48() (table []byte) {
	names := strings.Split("Ute Kahn,Jens Riemen,Pat Dolle,Barbara Steg,Karl Otto Meier,Eva Lang,Hans Kurz,Gerda Walter,Nils Bug,Ole Mast", ",")
	rng := rand.New(rand.NewPCG(4, 8))
	for i := range 30 {
		name := names[i%len(names)]
		table = fmt.Appendf(table, "%c%s%s%-22s%c\x00", len(name), name, make([]byte, 23-len(name)), []string{"Kiel", "Hamburg", "Bremen", "Eutin"}[rng.IntN(4)], 14+rng.IntN(100))
	}
	return table
}

func TestDamageIsNotTakenForALayout(t *testing.T) {
	intact := people48()
	for name, damaged := range map[string][]byte{
		"a lost byte":    slices.Delete(slices.Clone(intact), 700, 701),
		"one lost early": slices.Delete(slices.Clone(intact), 200, 201),
		"added bytes":    slices.Insert(slices.Clone(intact), 900, 0, 0, 0),
		"a bad count":    slices.Replace(slices.Clone(intact), 48, 49, 0xC8),
		"no damage":      intact,
	} {
		f := migrated(t, tree{"x": string(damaged)}).Files[0]
		text := readTree(t, "dest")[f.Output]
		if (f.Damage == nil) != (name == "no damage") || strings.Count(text, "Gerda Walter,") != 3 || strings.Contains(text, "Jens Rie,") {
			t.Errorf("%s: got %+v and\n%.200q", name, f, text)
		}
		if restored(t, "dest")["x"] != string(damaged) {
			t.Errorf("%s: it does not come back", name)
		}
	}
}

func TestNoRowTakesThePlaceOfDamage(t *testing.T) {
	const layout = "name counted 24\ntown padded 22\nn cell"
	damaged := string(slices.Delete(people48(), 700, 701))
	rename := func(text string) string { return strings.Replace(text, "Ute Kahn", "Uwe Kahn", 1) }
	if got, f := restoreEdited(t, "records:layout=l,order=little", layout, damaged, rename); got != rename(damaged) {
		t.Errorf("got %q, %v", got, f.Err)
	}
	_, f := restoreEdited(t, "records:layout=l,order=little", layout, damaged, func(text string) string { return strings.Replace(text, "\n", "\nNew,Kiel,0\n", 1) })
	says(t, f.Err, "would take the place of the damaged bytes")
	_, f = restoreEdited(t, "records:layout=l,order=little,numbered", layout, damaged, rename)
	says(t, f.Err, "repair it first")
}
