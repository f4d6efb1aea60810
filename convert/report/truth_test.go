package report

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert/migrate"
)

// longTable is a dBase III table whose last row has a text of 254 characters.
func longTable(rows int) *fstest.MapFile {
	data := append([]byte{3, 87, 1, 1, byte(rows), byte(rows >> 8), 0, 0, 65, 0, 255, 0}, make([]byte, 20)...)
	data = append(append(append(data, "NOTE\x00\x00\x00\x00\x00\x00\x00C\x00\x00\x00\x00\xFE"...), make([]byte, 15)...), '\r')
	for i := 1; i < rows; i++ {
		data = fmt.Appendf(data, " %-254s", fmt.Sprint("Note ", i))
	}
	return &fstest.MapFile{Data: fmt.Appendf(data, " %-254s\x1A", strings.Repeat("and so on ", 24)+"Zanzibar")}
}

func (w written) edit(output, old, text string) {
	name := filepath.Join(w.dest, output)
	data, err := os.ReadFile(name)
	must(w.t, err)
	must(w.t, os.WriteFile(name, bytes.Replace(data, []byte(old), []byte(text), 1), 0o666))
}

func TestAStoreLeadsToItsRowsAndWords(t *testing.T) {
	w := write(t, os.DirFS("../../testdata/apps/orders"))
	w.checkLinks()
	var store string
	for _, page := range w.pages() {
		if strings.Contains(w.read(page), `class="records"`) {
			store = page
		}
	}
	// Block 3 starts with order 85, since 85 of 12 bytes fill one. The first order is of shop 7.
	self := regexp.QuoteMeta(path.Base(store))
	w.has(store, `href="`+self+`#r1n85" title="table">3<`, `<tr id="r1n0"><th[^>]*>0</th><td class="number"><a href="`+self+`#r0n7">7</a>`)
	found := regexp.MustCompile(`<th scope="col"><a href="(\w+.html)#(w\d+)">FIRM<`).FindStringSubmatch(w.read(store))
	if found == nil {
		t.Fatal("the column FIRM is no link")
	}
	w.has("pages/"+found[1], `<b id="`+found[2]+`">FIRM<`)
}

func TestANameLeadsToTheWordThatWasCompiled(t *testing.T) {
	// LOW becomes a second DUP. NOW comes after it, and was compiled with the first.
	program := sample(t, "club.com")
	program.Data = bytes.Replace(program.Data, []byte("\x83LO\xD7"), []byte("\x83DU\xD0"), 1)
	w := write(t, fstest.MapFS{"club.com": program})
	page := w.pageOf("club.com")
	w.checkLinks()
	w.has(page, `<li id="w0"><div class="name">DUP<`, `<b>NOW</b> <a href="#w\d+">COMPILE</a> <a href="#w0">DUP</a>`,
		`<summary>CLUB <small>2 words.*?>DUES</a> <a href="#w\d+">LATE</a>`)
}

func TestProseAndLettersAreNoLinks(t *testing.T) {
	w := write(t, fstest.MapFS{"a.fs": text(": z ;\r\n: file ;\r\n: key? ascii z = ;\r\nKeep this file beside your manual.\r\nfile z\r\n")})
	w.has(w.pageOf("a.fs"), `<samp>z</samp>`, `\nKeep this file beside your manual.\n<a href="#w1">file</a>`)
}

func TestDamageAndRefusedEditsAreMarked(t *testing.T) {
	var archive bytes.Buffer
	packer := zip.NewWriter(&archive)
	member, _ := packer.CreateHeader(&zip.FileHeader{Name: "A.TXT"})
	fmt.Fprint(member, "A line of text.\r\n")
	must(t, packer.Close())
	files := mixedPile(t)
	files["bad.zip"] = text(strings.Replace(archive.String(), "A line", "A lime", 1))
	w := write(t, files)
	w.has(w.pageOf("bad.zip"), `class="notice">Its file A.TXT is damaged`)

	w.edit("dos/A.TXT.txt", "aus", "€")
	w.edit("list/messages.dat.txt", "e", "E")
	if unread := w.again().Unread; len(unread) != 1 || unread[0].Output != "dos/A.TXT.txt" {
		t.Errorf("refused: %v", unread)
	}
	w.has(w.pageOf("dos/A.TXT"), `Restore refuses its edit: line 1.*€.*€ der`)
	w.has(w.pageOf("list/messages.dat"), `Edited`, `Where the damage lies`, `id="r0l1">(?:[^<\n]*\n){5}</span><span class="gap">Damage: 19 bytes at offset 78`)
	w.has(indexPage, `<b>1</b> not restorable`, `<b>3</b> damaged`, `20 files, of which 6 lie inside`, `>All</th>.*?>20<`)
}

func TestARuleWithNoCharsetTakesTheGuess(t *testing.T) {
	rule, err := migrate.ParseRule("*.TXT=text")
	must(t, err)
	report, err := migrate.MigrateFS(t.Context(), fstest.MapFS{"P.TXT": mixedPile(t)["dos/P.TXT"]}, t.TempDir(), migrate.Options{Rules: []migrate.Rule{rule}})
	must(t, err)
	if f := report.Files[0]; f.Outcome != migrate.Converted || len(f.Choices()) != 2 {
		t.Errorf("got %+v", f)
	}
}

// millers returns records of a counted name in 20 bytes, and a cell.
func millers(rows int) (data []byte) {
	for i := range rows {
		name := strings.Fields("Anna Bernd Clara Dieter Emil Frieda Gustav Hanna")[i%8] + " Mill" + strings.Repeat("er", i%3)
		data = append(append(append(append(data, byte(len(name))), name...), make([]byte, 19-len(name))...), byte(i), 0)
	}
	return data
}

func TestATableThatHasLostAByteIsShownInStep(t *testing.T) {
	data := millers(40)
	layout := filepath.Join(t.TempDir(), "t.layout")
	must(t, os.WriteFile(layout, []byte("charset cp437\norder little\nname counted 20\nn cell\n"), 0o666))
	w := write(t, fstest.MapFS{"T.DAT": text(string(data[:230]) + string(data[231:]))}, "*=records:layout="+layout)
	w.has(w.pageOf("T.DAT"), `>Bernd Mill</td><td class="number">9</td></tr>\n<tr><td [^>]*>Damage: [^\n]*\n<tr id="r0n12">[^\n]*>Dieter Millerer</td><td class="number">11<`)
}

func TestABrokenDraftLayoutIsOnlyANotice(t *testing.T) {
	// A table with other text behind it is too doubtful to convert.
	data := millers(30)
	data = append(data, strings.Repeat("Some words that belong to no record. ", 6)...)
	w := write(t, fstest.MapFS{"T.DAT": {Data: data}})
	w.edit("T.DAT.layout", "counted", "conuted")
	if summary := w.again(); summary.Unread != nil {
		t.Errorf("it counts as unread: %v", summary.Unread)
	}
	w.has(w.pageOf("T.DAT"), `draft layout cannot be read: .*conuted`)
}
