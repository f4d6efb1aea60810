package report

import (
	"fmt"
	"html"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert/migrate"
)

const markup = `<img src=x onerror="document.title='run'">`

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func sample(t testing.TB, name string) *fstest.MapFile {
	data, err := os.ReadFile("../../testdata/" + name)
	must(t, err)
	return &fstest.MapFile{Data: data}
}

func text(s string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(s)} }

func screens(texts ...string) *fstest.MapFile {
	var data []byte
	for _, screen := range texts {
		var lines string
		for line := range strings.Lines(screen) {
			lines += fmt.Sprintf("%-64s", strings.TrimSuffix(line, "\n"))
		}
		data = fmt.Appendf(data, "%-1024s", lines)
	}
	return &fstest.MapFile{Data: data}
}

// mixedPile has a file of each kind that has a page of its own sort.
func mixedPile(t testing.TB) fstest.MapFS {
	damaged := sample(t, "messages.dat")
	damaged.Data[78] = 0x52
	return fstest.MapFS{
		"disk.st": sample(t, "disk.st"), "club/club.blk": sample(t, "club.blk"), "system/club.com": sample(t, "club.com"),
		"list/messages.dat": damaged, "copy/GREET.FB": sample(t, "greet.fb"),
		"shut.arj":  text("\x60\xEA\x28\x00\x1E\x06\x01\x00\x10\x00\x02" + strings.Repeat("\x00", 60)),
		"dos/P.TXT": text("Preis: 50 \xf9 3\r\n"),
		"dos/A.TXT": text("Gr\x81\xe1e aus der Stra\xe1e, gro\xe1e Ma\xe1e.\r\n"), "dos/B.TXT": text("Gr\x81\x9ee aus der Stra\x9ee, gro\x9ee Ma\x9ee.\r\n"),
		"forth/A.FB": screens("", "\\ Squares\n: square  dup * ;\n: cube  dup square * ;\n: square  square helper ;", "",
			"\\ Squares\nSQUARE multiplies the top number with itself, and leaves that.\nCUBE does so twice."),
		"forth/B.FS": text(": helper ( n -- ) . ;\r\n: " + `<b>"x` + " .\" " + strings.ReplaceAll(markup, `"`, "") + "\" helper ;\r\n"),
		"page.html":  text("<html><body>" + markup + "<script>document.title='run'</script></body></html>\r\n"),
		markup:       text("A name that is markup, and a text that is not.\r\n"),
	}
}

// A written is the folder of a report.
type written struct {
	t            testing.TB
	dest, folder string
}

func write(t testing.TB, files fs.FS, rules ...string) written {
	w := written{t, filepath.Join(t.TempDir(), "pile"), filepath.Join(t.TempDir(), "pages")}
	var opts migrate.Options
	for _, text := range rules {
		rule, err := migrate.ParseRule(text)
		must(t, err)
		opts.Rules = append(opts.Rules, rule)
	}
	_, err := migrate.MigrateFS(t.Context(), files, w.dest, opts)
	must(t, err)
	if summary := w.again(); summary.Unread != nil {
		t.Fatal(summary.Unread)
	}
	return w
}

func (w written) again() Summary {
	summary, err := Write(w.t.Context(), w.dest, w.folder, Options{})
	must(w.t, err)
	return summary
}

func (w written) read(page string) string {
	data, err := os.ReadFile(filepath.Join(w.folder, page))
	must(w.t, err)
	return string(data)
}

// pageOf goes by the list of all files.
func (w written) pageOf(original string) string {
	row := `<a href="([^"]+)">` + regexp.QuoteMeta(html.EscapeString(path.Base(original))) + "</a></div>\n" + `<div class="about">` + regexp.QuoteMeta(path.Dir(original)) + "<"
	found := regexp.MustCompile(row).FindStringSubmatch(w.read("pages/names.html"))
	if found == nil {
		w.t.Fatalf("%s is not listed", original)
	}
	return "pages/" + found[1]
}

func (w written) has(page string, patterns ...string) {
	w.t.Helper()
	for _, pattern := range patterns {
		if content := w.read(page); !regexp.MustCompile("(?s)" + pattern).MatchString(content) {
			w.t.Errorf("%s lacks %s:\n%s", page, pattern, content[strings.Index(content, "<main"):])
		}
	}
}

func (w written) pages() []string {
	pages, err := fs.Glob(os.DirFS(w.folder), "pages/*.html")
	must(w.t, err)
	return append(pages, indexPage)
}

func (w written) checkLinks() {
	reference, contents := regexp.MustCompile(`<\w+ [^<>]*?\b(?:href|src|action)="([^"]*)"`), make(map[string]string)
	for _, page := range w.pages() {
		for _, found := range reference.FindAllStringSubmatch(w.read(page), -1) {
			target, id, _ := strings.Cut(found[1], "#")
			if target = path.Join(path.Dir(page), target); found[1][0] == '#' {
				target = page
			}
			if contents[target] == "" {
				contents[target] = w.read(target)
			}
			if id != "" && strings.Count(contents[target], ` id="`+id+`"`) != 1 {
				w.t.Errorf("%s leads to %s, which is not there just once", page, found[1])
			}
		}
	}
}

func TestEachKindOfFileHasItsPage(t *testing.T) {
	w := write(t, mixedPile(t))
	w.checkLinks()
	w.has(indexPage, `<b>2</b> to decide`, `<b>1</b> damaged`, `<b>1</b> stayed shut`, `<b>1</b> with duplicates`,
		`id="guesses".*dos/P.TXT.*id="damaged".*list/messages.dat.*id="shut".*shut.arj.*id="duplicates".*copy/GREET.FB.*disk.st/GREET.FB`)
	w.has(w.pageOf("dos/P.TXT"), `50 <mark>∙</mark> 3`, `50 <mark>•</mark> 3</pre>\n<p class="rule"><code>dos/P.TXT=text:charset=atarist<`)
	w.has(w.pageOf("forth/A.FB"), `<span class="empty" title="empty">0<.*class="source" href="#s1".*class="empty".*class="shadow" href="#s3"`,
		`<div class="pair"><section class="screen" id="s1">[^§]*</section><section class="screen" id="s3"><h3>Shadow 3`)
	w.has(w.pageOf("disk.st/DATEN/KUNDEN.DAT"), `counted 31.*<table.*<td>Bäckerei Groß</td><td>München</td>`)
	w.has(w.pageOf("list/messages.dat"), `Where the damage lies.*offset 78 .*Before it: <samp>\w.*    78  52 .*After it: <samp>\w`)
	w.has(w.pageOf("system/club.com"), `<li id="w\d+"><div class="name">DUP</div>`, `<a href="#w\d+">DUP</a>`)
	w.has(w.pageOf("disk.st"), `Holds</dt><dd><a href="[^"]+">5 files`)
}

func TestAStoreShowsItsRegions(t *testing.T) {
	layout, err := filepath.Abs("../../testdata/club.layout")
	must(t, err)
	w := write(t, fstest.MapFS{"club.blk": sample(t, "club.blk")}, "*=regions:layout="+layout)
	w.checkLinks()
	var roles []string
	for _, cell := range regexp.MustCompile(`title="(\w+)">\d`).FindAllStringSubmatch(w.read(w.pageOf("club.blk")), -1) {
		roles = append(roles, cell[1])
	}
	if got := strings.Join(roles, " "); got != "source source table table text" {
		t.Errorf("the blocks are %s", got)
	}
	for _, page := range w.pages() {
		if strings.Contains(w.read(page), "testdata") {
			t.Errorf("%s has a path of this machine", page)
		}
	}
}

func TestAWordLeadsToTheDefinitionThatCounts(t *testing.T) {
	files := mixedPile(t)
	files["far/C.FS"] = text(": helper ;\r\n: 7 ;\r\n: twice ;\r\n: only ;\r\n")
	files["far/D.FS"] = text(": twice ;\r\n")
	files["forth/E.FS"] = text(": use 7 twice only later ;\r\n: later ;\r\n")
	files["forth/F.SCR"], files["forth/F.DOW"] = screens("\\ F\n: f ;"), screens("\\ F\nF does nothing.")
	w := write(t, files, "F.*=blocks")
	w.checkLinks()
	link := func(original string) string { return path.Base(w.pageOf(original)) }
	w.has(w.pageOf("forth/A.FB"), `<b id="w1">cube</b>  <a href="`+link("system/club.com")+`#w\d+">dup</a> <a href="#w0">square</a>`,
		`<b id="w2">square</b>  <a href="#w0">square</a> <a href="`+link("forth/B.FS")+`#w0">helper</a>`)
	w.has(w.pageOf("forth/E.FS"), `use</b> 7 <a href="words.html#w\d+">twice</a> <a href="`+link("far/C.FS")+`#w3">only</a> <a href="[^"]*#w1">later</a>`)
	w.has(w.pageOf("forth/F.SCR"), `Shadow 0.*F does nothing`)
}

func TestADefinitionAmongProseHasItsAnchor(t *testing.T) {
	fields := "\\ Fields\n"
	for _, name := range strings.Fields("name town street country phone balance joined remark") {
		fields += "column " + name + "\n"
	}
	w := write(t, fstest.MapFS{"a.fb": screens("\\ Columns\n: column create ;", fields)}, "*=blocks")
	w.checkLinks()
	w.has("pages/words.html", "remark")
}

func TestUsersTextStaysText(t *testing.T) {
	files := mixedPile(t)
	files["turn\u202Eed\x1B"] = text("\x00\x01")
	w := write(t, files)
	for _, page := range append(w.pages(), "pages/index.js") {
		if found := regexp.MustCompile(`<img|<b>"x|<script>|\x{202E}|\x1B`).FindString(w.read(page)); found != "" {
			t.Errorf("%s has %q", page, found)
		}
	}
	w.has(w.pageOf("page.html"), `&lt;script&gt;document`)
}

func TestAReportShowsEditsAndForgetsWhatHasGone(t *testing.T) {
	w := write(t, mixedPile(t))
	secret := w.pageOf("page.html")
	must(t, os.WriteFile(filepath.Join(w.folder, "CNAME"), []byte("mine"), 0o666))
	must(t, os.WriteFile(filepath.Join(w.dest, "forth/B.FS.txt"), []byte("\uFEFF: edited ;\r\n"), 0o666))
	must(t, os.WriteFile(filepath.Join(w.dest, "forth/A.FB.txt"), []byte("no header\n"), 0o666))
	_, err := migrate.MigrateFS(t.Context(), mixedPile(t), w.dest, migrate.Options{Exclude: []string{"*.html"}})
	must(t, err)
	if unread := w.again().Unread; len(unread) != 1 || unread[0].Output != "forth/A.FB.txt" {
		t.Errorf("unread: %v", unread)
	}
	w.has(w.pageOf("forth/B.FS"), `<b id="w0">edited</b>`)
	w.has(w.pageOf("forth/A.FB"), `cannot be shown: line 1`)
	if _, err := os.Stat(filepath.Join(w.folder, secret)); err == nil || w.read("CNAME") != "mine" {
		t.Error("the old page stays, or the user's file goes")
	}
}

func TestTheFirstPageDoesNotGrowWithThePile(t *testing.T) {
	if testing.Short() {
		t.Skip("it writes large pages")
	}
	pile := func(n int) written {
		files := fstest.MapFS{}
		for i := range n {
			files[fmt.Sprintf("F%04d.FS", i)] = text(fmt.Sprintf(": word%d 1 ;\r\n", i/2))
		}
		return write(t, files, "*=text:charset=cp437")
	}
	small, large := pile(20), pile(2*rowsPerPage+2)
	large.checkLinks()
	large.has("pages/folder-3.html", "F1001.FS")
	large.has("pages/words-2.html", "word99<")
	if a, b := len(small.read(indexPage)), len(large.read(indexPage)); b > a+100 {
		t.Errorf("it has %d bytes for a small pile, and %d for a large one", a, b)
	}
}

func TestAllOfALongFileIsOnSomePage(t *testing.T) {
	if testing.Short() {
		t.Skip("it writes large pages")
	}
	w := write(t, fstest.MapFS{
		"a.txt": text(strings.Repeat("line\r\n", sheetLines) + "last of a\r\n"), "b.fs": text(strings.Repeat(": a ;\r\n", maxSourceLines) + "last of b\r\n"),
		"c.fb": text(strings.Repeat(string(screens(": c ;").Data), maxCells) + string(screens(": last ;").Data)),
	}, "*.fb=blocks", "*=text")
	w.has(strings.Replace(w.pageOf("a.txt"), ".html", "-r0-2.html", 1), `id="r0l2001">last of a`)
	w.has(strings.Replace(w.pageOf("b.fs"), ".html", "-r0-2.html", 1), `id="r0l20001">last of b`)
	w.has(w.pageOf("c.fb"), "And 1 more block", ": last ;")
	w.has("pages/words.html", `b.fs, line 12</a><a href="word-\w+.html">all 20,000 definitions`)
}

func TestEveryStoredVersionHasAReport(t *testing.T) {
	folders, _ := filepath.Glob("../../testdata/version-*")
	for _, folder := range folders {
		w := written{t, folder, t.TempDir()}
		if summary := w.again(); summary.Files == 0 || summary.Unread != nil {
			t.Errorf("%s: %+v", folder, summary)
		}
		w.checkLinks()
	}
	if len(folders) < 3 {
		t.Errorf("only %v are found", folders)
	}
}

func BenchmarkWrite(b *testing.B) {
	for _, n := range []int{2500, 25000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			files := fstest.MapFS{}
			for i := range n {
				code := fmt.Sprintf("\\ Part %d\n: word%d  dup word%d swap ;\n: shared  word%d . ;\n", i, i, i-1, i)
				files[fmt.Sprintf("%d/F%d.FB", i/50, i)] = screens("", code, code, code, code, code)
			}
			w := write(b, files, "*=blocks:charset=cp437")
			for b.Loop() {
				w.again()
			}
			b.ReportMetric(float64(len(w.read(indexPage))), "index-bytes")
		})
	}
}
