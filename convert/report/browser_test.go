package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// The keys that WebDriver has codes for.
const tab, enter = "\uE004", "\uE007"

type object = map[string]any

// A browser is Chromium, driven by the protocol of WebDriver.
type browser struct {
	t       *testing.T
	session string // its address
	folder  string // of the pages
}

func startBrowser(t *testing.T, folder string) *browser {
	chromium, err := exec.LookPath("chromium")
	if _, noDriver := exec.LookPath("chromedriver"); err != nil || noDriver != nil {
		t.Skip("chromium or chromedriver is not installed")
	}
	profile, driver := t.TempDir(), exec.Command("chromedriver", "--port=0")
	out, err := driver.StdoutPipe()
	must(t, err)
	must(t, driver.Start())
	t.Cleanup(func() { driver.Process.Kill(); driver.Wait() })
	b := &browser{t: t, folder: folder}
	for lines := bufio.NewScanner(out); b.session == "" && lines.Scan(); {
		if port := regexp.MustCompile(`successfully on port (\d+)`).FindStringSubmatch(lines.Text()); port != nil {
			b.session = "http://127.0.0.1:" + port[1] + "/session"
		}
	}
	go io.Copy(io.Discard, out)
	args := strings.Fields("--headless --disable-gpu --disable-quic --disable-dev-shm-usage --no-first-run --disable-background-networking --disable-component-update --disable-sync")
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it does not start as root without
	}
	options := object{"goog:chromeOptions": object{"binary": chromium, "args": append(args, "--user-data-dir="+profile)}, "goog:loggingPrefs": object{"browser": "ALL"}}
	b.session += "/" + b.call("POST", "", object{"capabilities": object{"alwaysMatch": options}}).(object)["sessionId"].(string)
	t.Cleanup(func() { b.call("DELETE", "", object{}) })
	return b
}

func (b *browser) call(method, command string, body object) any {
	b.t.Helper()
	text, _ := json.Marshal(body)
	request, err := http.NewRequest(method, b.session+command, bytes.NewReader(text))
	must(b.t, err)
	response, err := http.DefaultClient.Do(request)
	must(b.t, err)
	defer response.Body.Close()
	var answer struct{ Value any }
	if must(b.t, json.NewDecoder(response.Body).Decode(&answer)); response.StatusCode != http.StatusOK {
		b.t.Fatal(command, answer.Value)
	}
	return answer.Value
}

func (b *browser) emulate(setting string, params object) {
	b.call("POST", "/goog/cdp/execute", object{"cmd": "Emulation." + setting, "params": params})
}

func (b *browser) open(page string) {
	b.call("POST", "/url", object{"url": (&url.URL{Scheme: "file", Path: filepath.ToSlash(filepath.Join(b.folder, page))}).String()})
}

func (b *browser) eval(expression string) string {
	return fmt.Sprint(b.call("POST", "/execute/sync", object{"script": "return " + expression, "args": []any{}}))
}

// await gives a page that a key has asked for the time to load.
func (b *browser) await(expression, want string) {
	b.t.Helper()
	for start := time.Now(); b.eval(expression) != want; time.Sleep(50 * time.Millisecond) {
		if time.Since(start) > 30*time.Second {
			b.t.Fatalf("%s is %q, want %q", expression, b.eval(expression), want)
		}
	}
}

func (b *browser) press(keys string) {
	var actions []object
	for _, key := range keys {
		actions = append(actions, object{"type": "keyDown", "value": string(key)}, object{"type": "keyUp", "value": string(key)})
	}
	b.call("POST", "/actions", object{"actions": []object{{"type": "key", "id": "keys", "actions": actions}}})
}

// tabTo presses Tab until the element with a text or a name has the focus.
func (b *browser) tabTo(text string) {
	b.t.Helper()
	for range 100 {
		if b.press(tab); b.eval("document.activeElement.name || document.activeElement.textContent") == text {
			b.await("getComputedStyle(document.activeElement).outlineStyle", "solid")
			return
		}
	}
	b.t.Fatalf("Tab does not reach %q", text)
}

// leastContrast is the lowest ratio, as WCAG defines it, between a text of the page and what lies behind it.
const leastContrast = `{
	const light = (colour) => {
		const [r, g, b] = colour.match(/[\d.]+/g).map((v) => v / 255).map((v) => v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
		return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
	};
	const behind = (e) => getComputedStyle(e).backgroundColor === "rgba(0, 0, 0, 0)" ? behind(e.parentElement) : getComputedStyle(e).backgroundColor;
	const hasText = (e) => [...e.childNodes].some((n) => n.nodeType === Node.TEXT_NODE && n.data.trim());
	const ratios = [...document.querySelectorAll("body *")].filter(hasText).map((e) => light(getComputedStyle(e).color) / light(behind(e)));
	return Math.min(...ratios.map((r) => Math.max(r, 1 / r)));
}`

const smallestCode = `Math.min(...[...document.querySelectorAll("pre, td")].map((e) => parseFloat(getComputedStyle(e).fontSize)))`

// overlaps reports whether a part of a reading lies on the next.
const overlaps = `[...document.querySelectorAll(".readings section > :not(:last-child)")].some(
	(e) => e.getBoundingClientRect().bottom > e.nextElementSibling.getBoundingClientRect().top + 1)`

func TestInChromium(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	files := mixedPile(t)
	files["NOTES.DBF"] = longTable(sheetRows + 100)
	files["DRAFT.TXT"] = text("One line with no end")
	files["forth/LONG.FB"] = screens("", ": one ;", ": two ;", "\\ Late\n"+strings.Repeat("\n", 12)+": late ;", ": three ;", ": four ;", ": five ;", ": six ;", ": seven ;")
	w := write(t, files)
	b := startBrowser(t, w.folder)
	const heading = `document.querySelector("h1")?.textContent`

	// Each page fits a phone and a desk, can be read in both schemes with its marked rows, and runs nothing of the user's.
	backgrounds := make(map[string]bool)
	for _, width := range []int{360, 1280} {
		b.emulate("setDeviceMetricsOverride", object{"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": false})
		for _, page := range w.pages() {
			b.open(page)
			b.eval(`location.hash = document.querySelector("main li[id], tr[id], b[id], .passage")?.id ?? ""`)
			for _, scheme := range []string{"light", "dark"} {
				b.emulate("setEmulatedMedia", object{"features": []object{{"name": "prefers-color-scheme", "value": scheme}}})
				got := b.eval(`[document.documentElement.scrollWidth <= innerWidth, (() => ` + leastContrast + `)() >= 4.5, ` + smallestCode + ` >= 12, ` + overlaps + `, document.images.length, document.title === "run"]`)
				if got != "[true true true false 0 false]" {
					t.Errorf("%s (%s), %s, %d: fits, is legible, is large enough, overlaps, images, has run: %s", page, b.eval(heading), scheme, width, got)
				}
				backgrounds[b.eval("getComputedStyle(document.body).backgroundColor")] = true
			}
		}

		// A jump to a word leaves the heading of its screen in view.
		b.open(w.pageOf("forth/LONG.FB"))
		b.eval(`location.hash = "w2"`)
		b.await(`s3.getBoundingClientRect().top >= 0 && w2.getBoundingClientRect().bottom <= innerHeight && scrollY > 0`, "true")

		// The search finds the end of the last row, which is wrapped below its head, and has its query when the reader is back.
		b.open("pages/find.html")
		b.press("on zanziBAR")
		b.await(`document.querySelector(".hits a")?.textContent + document.querySelector(".hits mark")?.textContent`, "NOTES.DBF, record 600on Zanzibar")
		b.tabTo("NOTES.DBF, record 600")
		b.press(enter)
		b.await(`document.querySelector("tr:target")?.textContent.endsWith("Zanzibar")`, "true")
		b.await(`(([head, cell]) => head.top > -2 && head.bottom <= cell.top && cell.top < innerHeight && cell.width < innerWidth)(
			["thead th", "tr:target td:last-child"].map((e) => document.querySelector(e).getBoundingClientRect()))`, "true")
		b.call("POST", "/back", object{})
		b.await(`document.querySelector("input").value + document.querySelectorAll(".hits li").length`, "on zanziBAR1")
	}
	b.open("pages/find.html")
	b.press("note 1")
	b.await(`document.querySelectorAll(".hits li").length`, "100")
	b.eval(`document.querySelector("#more").click()`)
	b.await(`document.querySelectorAll(".hits li").length`, "111")
	if len(backgrounds) != 2 {
		t.Errorf("the schemes have the backgrounds %v", backgrounds)
	}

	// The keyboard leads from the first page to a word, and from that to one that it uses.
	b.emulate("setDeviceMetricsOverride", object{"width": 1280, "height": 800, "deviceScaleFactor": 1, "mobile": false})
	b.open(indexPage)
	b.tabTo("q")
	b.press("CUBE" + enter)
	b.await(`document.querySelector("#status")?.textContent`, "1 word, 0 files and 2 places in the texts match.")
	b.tabTo("cube")
	b.press(enter)
	b.await(`document.querySelector(":target")?.textContent`, "cube")
	b.await(`s1.offsetTop === s3.offsetTop && s1.offsetLeft < s3.offsetLeft`, "true")
	b.tabTo("helper")
	b.press(enter)
	b.await(heading+` + " " + document.querySelector(":target")?.textContent`, "B.FS helper")

	// A name that is markup is found as text, and a rule can be copied.
	b.open("pages/find.html")
	b.press("<img")
	b.await(`document.querySelector("#found a")?.textContent + document.images.length`, markup+"0")
	b.open(w.pageOf("dos/P.TXT"))
	b.await(`new Set([...document.querySelectorAll(".readings pre")].map((e) => e.offsetTop)).size`, "1")
	b.tabTo("Copy")
	b.press(enter)
	b.await(`String(getSelection()).startsWith("dos/P.TXT=text:")`, "true")
	if log := b.call("POST", "/se/log", object{"type": "browser"}); fmt.Sprint(log) != "[]" {
		t.Errorf("the console has %v", log)
	}

	// Without scripts, the search leads to the lists.
	b.emulate("setScriptExecutionDisabled", object{"value": true})
	b.open(indexPage)
	b.tabTo("q")
	b.press("cube" + enter)
	b.await(`document.querySelector(".notice")?.textContent.startsWith("The search needs scripts")`, "true")
	b.tabTo(b.eval(`document.querySelector("a[href='words.html']:not(header a)").textContent`))
	b.press(enter)
	b.await(heading+` + document.body.textContent.includes("cube")`, "Wordstrue")
}
