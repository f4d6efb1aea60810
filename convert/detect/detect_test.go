package detect

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
	"github.com/forthstr/forthstr/xchar/charset"
)

func screen(lines ...string) (block string) {
	for _, line := range lines {
		block += line + strings.Repeat(" ", 64-len(line))
	}
	return block + strings.Repeat(" ", 1024-len(block))
}

func repeat(c byte, n int) string { return string(bytes.Repeat([]byte{c}, n)) }

func padded(size int, strs ...string) (file string) {
	for _, s := range strs {
		file += s + strings.Repeat(" ", size-len(s))
	}
	return file
}

func encode(name, text string) string {
	c, _ := charset.Lookup(name)
	s, _ := c.NewEncoder().String(text)
	return s
}

// A sample has a known answer: its spec and its charset, or "unknown". A "?" after that
// means that detection must not be sure.
type sample struct{ name, data, want string }

func checkSamples(t *testing.T, samples []sample) {
	for _, c := range samples {
		t.Run(c.name, func(t *testing.T) {
			r := Bytes([]byte(c.data))
			got := fmt.Sprint(r.Spec, " ", r.Charset)
			switch {
			case !r.Known:
				got = "unknown"
			case r.Confidence < Sure:
				got += " ?"
			}
			if got != c.want {
				t.Errorf("got %s, %v (%s); want %s", got, r.Confidence, r.Reason, c.want)
			}
		})
	}
}

var source = screen(`\ demo`, ": a  1 . ;")

func TestBlocks(t *testing.T) {
	prose := screen("Dear reader, this disk holds", "the editor and its help.", "", "Load it with 1 LOAD and", "press any key.")
	narrow := padded(40, `\ editor for 40 columns`, ": top  0 r# ! ;", ": line  r# @ 40 / ;", ": down  40 r# +! ;", ": up  -40 r# +! ;")
	data := string(bytes.Repeat([]byte{1, 2, 3, 0x80}, 256))
	checkSamples(t, []sample{
		{"source", source, "blocks ascii"},
		{"as Gforth writes them", repeat(0, 1024) + strings.Repeat(screen(": square dup * ;"), 2), "blocks ascii"},
		{"NUL last", strings.Repeat(screen(": SQ DUP * ;"), 5) + repeat(0, 1024), "blocks ascii"},
		{"never written", repeat(0xE5, 40<<10) + source + repeat(0, 2048) + source + repeat(0xF6, 1024), "blocks ascii"},
		{"blank, which also reads as counted", repeat(' ', 33*1024), "blocks ascii"},
		{"a control character where a count would be", repeat(' ', 330) + "\x18" + repeat(' ', 693), "blocks ascii"},
		{"a short last block", source + source[:128], "blocks ascii"},
		{"prose", prose + prose, "blocks ascii"},
		{"prose that ends anywhere", (prose + prose)[:1500], "blocks ascii ?"},
		{"40 columns", strings.Repeat(padded(1024, narrow), 3), "blocks:cols=40,rows=25,size=1024 ascii"},
		{"a little data", strings.Repeat(source, 20) + data, "blocks ascii"},
		{"one block in eleven is data", strings.Repeat(source, 10) + data, "blocks ascii"},
		{"more data", strings.Repeat(source, 3) + data, "blocks ascii"},
		{"a third is data", source + source + data, "blocks ascii ?"},
		{"half is data", source + data, "unknown"},
		{"inside an image", data + data + strings.Repeat(source, 9) + "end", "blocks ascii"},
	})
}

func TestText(t *testing.T) {
	line := "The quick brown fox jumps over the lazy dog, again\r\n"
	rng, pixels := rand.New(rand.NewPCG(1, 2)), ""
	for range 40 {
		for range 30 {
			pixels += string([]byte{byte(0x60 + rng.IntN(0xA0))})
		}
		pixels += "\n"
	}
	withControls := func(n int) string { return strings.Repeat(line, 20) + strings.Repeat("\x01x", n) }
	checkSamples(t, []sample{
		{"CR LF", "a line\r\n\x1a", "text ascii"},
		{"LF", "a line\nanother\n", "text:eol=lf ascii"},
		{"CR", "a line\ranother\r", "text:eol=cr ascii"},
		{"1024 bytes", strings.Repeat(fmt.Sprintf("%-62s\r\n", "a line"), 16), "text ascii"},
		{"one line", "mode 80", "text ascii ?"},
		{"200 bytes with no line end", strings.Repeat("word ", 40), "text ascii ?"},
		{"more", strings.Repeat("word ", 40) + "s", "unknown"},
		{"old bytes after ^Z", "mode 80\r\nf83\x1a\r\n\x1a", "text:until-eof ascii"},
		{"a record of them", padded(128, "a line\r\n\x1ag old text\r\n\xff\xfe"), "text:until-eof ascii"},
		{"^Z as an arrow", ".\" \x1a\" go on\r\n" + strings.Repeat(line, 3), "text ascii"},
		{"a title before a font", "A font\r\n\x1a" + strings.Repeat("\x00\x01\x80\x7f", 600), "unknown"},
		{"joined with their padding", strings.Repeat(line, 20) + repeat(0, 90) + line, "text ascii"},
		{"a control in 100", withControls(10), "text ascii"},
		{"more controls", withControls(12), "text ascii ?"},
		{"a control in 20", withControls(64), "unknown"},
		{"a long paragraph", strings.Repeat("some words ", 400) + "\r\n", "text ascii"},
		{"a long line of no words", "x\r\n" + strings.Repeat("0123456789abcdef", 200), "unknown"},
		{"a binary header", "TEXT\x00\x00" + strings.Repeat(line, 20), "unknown"},
		{"a picture", "P6\n# icon\n32 32\n255\n" + repeat(0xBE, 3072), "unknown"},
		{"a picture with no mark", "icon\n" + pixels, "unknown"},
		{"WordStar", "Th\xe5 firs\xf4 lin\xe5 goe\xf3 \x8d\no\xee here.\r\n\x1a", "wordstar ascii"},
		{"Swedish is not", encode("cp437", "Ändå så två på gå nå då\r\n"), "text common"},
		{"1st Word", "\x1f06601030305800\r\nDie\x1eStra\x9ee\x1eist\x1elang.\r\n", "1stword:charset=atarist atarist"},
	})
}

func TestLists(t *testing.T) {
	words := "\x03DUP\x04SWAP\x04OVER"
	messages := []string{"Disk full", "File not found on this drive", "Cannot open the printer", "Ready", "Stack underflow in definition", "Unknown word"}
	checkSamples(t, []sample{
		{"counted", words, "counted ascii"},
		{"two strings", words[:9], "counted ascii ?"},
		{"counts like line ends", "\n0123456789\rthirteen long\nten chars.\x03end\x04more\x02ok", "counted ascii"},
		{"a count above 0x7F", words + "\x9e" + strings.Repeat("text ", 32)[:0x9e], "counted ascii"},
		{"blanks to align", "\x04SWAP \x03DUP\x04OVER \x04DROP ", "counted:align=2,fill=0x20 ascii"},
		{"filler", words + repeat(0, 99), "counted:until-empty ascii"},
		{"stale characters", "\x03DUPdrop\x04SWAPing\x04OVER\x00\x00\x00", "counted:slot=8 ascii ?"},
		{"a reused buffer", "\x07EXECUTE\x03DUPCUTE\x04SWAPUTE\x02IFAPUTE", "counted:slot=8 ascii"},
		{"the count includes the NUL", "\x04abc\x00 \x03ab\x00\x01\x00\x02x\x00 \x05more\x00", "counted:nul-counted,align=2,fill=0x20 ascii"},
		{"the last of 8 is cut", words + words + "\x02IF\x09ELSE", "counted ascii ?"},
		{"the last of 7 is cut", words + words + "\x09ELSE", "unknown"},
		{"long messages in slots", padded(40, messages...), "padded:slot=40 ascii"},
		{"slots that they may fill", "ABCDEFGHcat\x00\x00\x00\x00\x00mouse\x00\x00\x00dog\x00\x00\x00\x00\x00horse\x00\x00\x00", "padded:slot=8,fill=0x00 ascii"},
		{"pixels", strings.Repeat("tttsssrrrqqq\x00", 9), "unknown"},
		{"numbers", strings.Repeat("\xff\xfe\x00", 30), "unknown"},
	})
}

func TestCharsets(t *testing.T) {
	text := func(name, s string) sample {
		return sample{name + " " + s, encode(name, s+"\r\n"), "text:charset=" + name + " " + name}
	}
	checkSamples(t, []sample{
		{"umlauts", screen("\\ f\x81r"), "blocks common"},
		text("atarist", "Groß"), text("atarist", "; * © 1991 Example *"), text("atarist", "São João"),
		text("cp437", "Straße"), text("cp437", "Menu ╔════╗"), text("cp437", "├──┼──┤ ok"),
		text("windows-1252", "München"), text("windows-1252", "Größe für"),
		text("cp866", "Если\r\n: A DUP ;"), text("windows-1251", "Если слово найдено"), text("cp1125", "Її є досить, і ґанок"),
		text("koi8-r", "Если слово найдено"), text("koi8-u", "Її слова описані нижче, є також довідка"),
		text("cp737", "Το αρχείο δεν βρέθηκε"), text("cp862", "הקובץ לא נמצא בדיסק הזה שלום"),
		text("cp852", "Zażółć gęślą jaźń"), text("mazovia", "Plik nie został znaleziony, błąd dysku, więc spróbuj później"),
		text("kamenicky", "Příliš žluťoučký kůň úpěl"), text("cp857", "Dosya bulunamadı, değişiklik yapılmadı"),
		text("macroman", "Größe für Übergänge"), text("utf-8", "Größe"),
		text("din66003", "Die Größe ist für das Menü zu groß und die Länge auch"),
		text("mik", "Списък на растенията в градината"),
		text("iso646-se", "Växterna står på bordet och är gröna när det är vår"),
		text("iso646-dk", "Æblerne står på bordet og er ikke røde når det er forår"),
		text("iso646-fr", "Les élèves sont dans le café et la leçon est pour les employés"),
		{"source with Swedish in it", strings.Repeat("\\ det {r v{xterna p} bordet och n{r de v}rdas f|r hand\r\n| : a [ 1 ] ;\r\n", 3), "text:charset=iso646-se iso646-se ?"},
		{"an assembler is not Italian", strings.Repeat("MOV AL,[SI]\r\n; di con per non il\r\nMOV [DI]x,AL\r\n", 3), "text ascii"},
		{"too little for DIN", "Gr|~e\r\n", "text:charset=din66003 din66003 ?"},
		{"source is not DIN", "\\ die Gr|~e und der Rest\r\n| : a [ 1 ] \\ x\r\n", "text ascii"},
		{"nor is TeX", "a{b}c and x{y}z\r\n", "text ascii"},
		{"no telling", "50 \xf9 3\r\n", "text <nil> ?"},
		{"two charsets in one file", "f\x81r gr\x94\xe1ere L\x84ngen und gr\xf6\xdfte\r\n", "text:charset=cp437 cp437 ?"},
		{"UTF-8 with a stray byte", "Größe für Länge \xe4\r\n", "unknown"},
	})
}

func TestOddTextsAndScreensAreStillThose(t *testing.T) {
	const line = "The quick brown fox jumps over the lazy dog.\r\n"
	lines := "Notes\r\n\r\n" + strings.Repeat(line+"And then it rests.\r\n"+line[4:], 3)
	pad := func(size int, lines ...string) (text string) {
		for _, l := range lines {
			text += fmt.Sprintf("%-*s", size, l)
		}
		return text
	}
	words := slices.Repeat([]string{": TWICE DUP + ;", "  : HALF 2/ ;"}, 11)
	tall := fmt.Sprintf("%-2048s", pad(64, slices.Concat([]string{`\ words`}, words, []string{"-->"})...))
	wide := strings.Repeat("\x00", 48) + fmt.Sprintf("%-2000s", pad(80, slices.Concat([]string{`\ words`}, words)...))
	checkSamples(t, []sample{
		{"a run of NULs", lines + strings.Repeat("\x00", 3000) + lines, "text ascii"},
		{"a record of them first", strings.Repeat("\x00", 128) + lines, "text ascii"},
		{"a few controls", line + "\x01Title\x02\r\n" + line + "\x10\x11\r\n", "text ascii"},
		{"XML in one line", "<list>" + strings.Repeat(`<item name="a">1</item>`, 200) + "</list>", "text ascii"},
		{"32 lines", strings.Repeat(tall, 3), "blocks:rows=32 ascii"},
		{"25 lines of 80 behind a header", strings.Repeat(wide, 3), "blocks:cols=80,rows=25,size=2048,offset=48 ascii"},
	})
	document := "PK\x03\x04" + strings.Repeat("\x00", 26) + "mimetypeapplication/vnd.oasis.opendocument.text"
	if r := Bytes([]byte(document)); r.Container == nil || r.Container.Tool == "" || r.Reason != "an office document" {
		t.Errorf("got %+v", r)
	}
}

func TestNeighboursDoNotOverruleInSilence(t *testing.T) {
	atari := Bytes([]byte("Gr\x94\x9ee der Stra\x9ee, und da\x9e es gro\x9e ist\r\n"))
	for text, want := range map[string]string{
		"Stra\xe1e\r\n":   "cp437", // which it clearly is
		"Gr\x81\xe1e\r\n": "cp437",
	} {
		var vote Vote
		for i := range 40 {
			vote.Add(fmt.Sprint(i), atari)
		}
		r := vote.Settle("a", Bytes([]byte(text)))
		hasOwn := slices.ContainsFunc(r.Readings([]byte(text)), func(r Reading) bool { return r.Spec.Charset().String() == want })
		if got := r.Best().Charset().String(); got != want && (r.Confidence >= Sure || !hasOwn) {
			t.Errorf("%q is %s, %v sure (%s)", text, got, r.Confidence, r.Reason)
		}
	}
}

func TestReadingsShowWhereTheyDiffer(t *testing.T) {
	data := []byte("first line\r\n50 \xf9 3\r\n")
	var got []string
	for _, r := range Bytes(data).Readings(data)[:2] {
		got = append(got, r.Spec.String()+" "+r.Line)
	}
	if want := []string{"text:charset=cp437 50 ∙ 3", "text:charset=atarist 50 • 3"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestWrittenListsAreRecognised(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(19, 88))
	words := strings.Fields("Datei nicht gefunden Größe der Straße DUP SWAP Stack empty Disk full! Meier, Hans 1988 ok")
	for _, want := range []string{"counted", "counted:align=2", "counted:nul", "counted:nul,align=2", "counted:slot=64",
		"counted:nul-counted,align=2", "counted:width=2,order=big", "zstring", "zstring:align=2", "zstring:slot=70", "padded:slot=60"} {
		for range 8 {
			var file bytes.Buffer
			w, _ := convert.NewWriter(&file, formattest.Spec(t, want).On(convert.Atari))
			for range 20 + rng.IntN(200) {
				var text []string
				for range 1 + rng.IntN(6) {
					text = append(text, words[rng.IntN(len(words))])
				}
				if err := w.Write(convert.String{Text: []byte(strings.Join(text, " "))}); err != nil {
					t.Fatal(err)
				}
			}
			_ = w.Close()
			if r := Bytes(file.Bytes()); r.Spec != formattest.Spec(t, want).On(convert.Machine{Charset: charset.AtariST}) || r.Confidence < Sure {
				t.Fatalf("%s, %d bytes: got %s, %v (%v)", want, file.Len(), r.Spec, r.Confidence, r.Readings(file.Bytes()))
			}
		}
	}
}

func TestWhatIsUnknown(t *testing.T) {
	var archive bytes.Buffer
	z := gzip.NewWriter(&archive)
	fmt.Fprint(z, screen("text"))
	z.Close()
	program, _ := os.Executable()
	files := [][]byte{nil, archive.Bytes(), bytes.Repeat([]byte("31415926535"), 999), make([]byte, 2048), bytes.Repeat([]byte{0xE5}, 2048)}
	for _, name := range []string{program, "../../testdata/disk.st"} {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, data)
	}
	random := rand.NewChaCha8([32]byte{})
	for size := 16; size < 5000; size += 16 {
		data := make([]byte, size)
		random.Read(data)
		files = append(files, data)
	}
	for _, data := range files {
		if r := Bytes(data); r.Known {
			t.Errorf("%.40q: got %s (%s)", data, r.Spec, r.Reason)
		}
	}
}

// The marks are MH_MAGIC_64 and MH_MAGIC of mach-o/loader.h, with the low byte first.
func TestAProgramOfMacOSIsNamed(t *testing.T) {
	for _, mark := range []uint32{0xFEEDFACF, 0xFEEDFACE} {
		program := append(binary.LittleEndian.AppendUint32(nil, mark), "\x07\x00\x00\x01\x03\x00\x00\x00\x02\x00\x00\x00__PAGEZERO"...)
		if r := Bytes(program); r.Known || r.Reason != "a Unix program" {
			t.Errorf("%X: got %s (%s)", mark, r.Spec, r.Reason)
		}
	}
}

// The header is that of GEM's RSHDR: 3 objects at 36, their tree at 108, and then names in slots.
func TestAResourceOfGEMIsNoTable(t *testing.T) {
	names := strings.Repeat("\x06Ablage\x00\x00\x00\x00\x00\x07Drucken\x00\x00\x00\x00", 30)
	for _, order := range []binary.ByteOrder{binary.BigEndian, binary.LittleEndian} {
		for size, isResource := range map[int]bool{112 + len(names): true, 113 + len(names): false, 120: false} {
			file, _ := binary.Append(nil, order, []uint16{0, 36, 0, 0, 0, 0, 112, 0, 0, 108, 3, 1, 0, 0, 0, 0, 0, uint16(size)})
			r := Bytes([]byte(string(file) + repeat(0, 76) + names))
			if strings.Contains(r.Reason, "GEM") != isResource {
				t.Errorf("%s, stated size %d: got %s", order, size, r.Reason)
			}
		}
	}
}

func TestNeighboursSettleTheCharset(t *testing.T) {
	tree := Vote{Fallback: charset.CP437}
	open := Bytes([]byte("50 \xf9 3\r\n"))
	if got := tree.Settle("a", open); got.Charset != charset.CP437 || got.Confidence >= Sure {
		t.Errorf("by the disk: %v, %v", got.Charset, got.Confidence)
	}
	tree.Add("st/src/a", Bytes([]byte("Gro\x9e\r\n")))
	tree.Add("pc/a", Bytes([]byte("Gro\xe1\r\n")))
	for name, want := range map[string]*charset.Charset{"st/b": charset.AtariST, "pc/new/b": charset.CP437, "b": nil} {
		if got := tree.Settle(name, open); got.Charset != want {
			t.Errorf("%s: got %v", name, got.Charset)
		}
	}
}

func TestNeighboursDoNotOutweighWords(t *testing.T) {
	var tree Vote
	for i := range 50 {
		tree.Add(fmt.Sprint(i), Bytes([]byte("Gro\xe1\r\n")))
	}
	if got := tree.Settle("ru", Bytes([]byte(encode("cp866", "Если слово найдено\r\n")))); got.Charset.String() != "cp866" || got.Confidence < Sure {
		t.Errorf("got %v, %v", got.Charset, got.Confidence)
	}
}

func TestPeekHandsBackAllOfALargePipe(t *testing.T) {
	data := strings.Repeat("\x05hello\x03DUP", maxPeek/8)
	r, whole, err := Peek(io.MultiReader(strings.NewReader(data)))
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := io.ReadAll(whole); string(got) != data || r.Spec.String() != "counted" || r.Confidence < Sure {
		t.Errorf("%d bytes, as %s, %v", len(got), r.Spec, r.Confidence)
	}
}

func FuzzDetect(f *testing.F) {
	f.Add([]byte("\x03DUP\x04SWAP\x04OVER"))
	f.Add([]byte("a   b   c   "))
	f.Fuzz(func(t *testing.T, data []byte) {
		if r := Bytes(data); r.Reason == "" || r.Known != r.Spec.Format().Legacy || r.Known != (len(r.Readings(data)) > 0) {
			t.Errorf("got %+v", r)
		}
	})
}

func TestAListOfSourceLinesIsNoBlockFile(t *testing.T) {
	var list []byte
	for i := range 60 {
		line := fmt.Sprintf("%*s: word%d   %s+ ;   \\ adds", i%7, "", i, strings.Repeat("dup     ", i%5))
		list = append(append(list, byte(len(line))), line...)
	}
	for _, data := range [][]byte{list, slices.Delete(bytes.Clone(list), 700, 701)} {
		if r := Bytes(data); r.Spec.Format().Name != "counted" || r.IsDamaged != (len(data) < len(list)) {
			t.Errorf("got %s: %s", r.Spec, r.Reason)
		}
	}
}

func TestOneRepeatedByteMakesNoOtherCharsetSure(t *testing.T) {
	if r := Bytes([]byte(strings.Repeat("Version 0.20\xe1eta has a faster editor.\r\n", 13))); r.Confidence >= Sure {
		t.Errorf("got %s, %v sure", r.Best(), r.Confidence)
	}
}

func TestWordsThatMakeNoSenseAreNotSure(t *testing.T) {
	// Czech in ISO 8859-2, which windows-1250 reads alike but for š and ž.
	line := "Nastavte minim\xE1ln\xED vy\xBEadovan\xFD po\xE8et \xF8\xE1dk\xF9, kter\xE9 v\xE1\xB9 syst\xE9m m\xF9\xBEe p\xF8e\xE8\xEDst.\r\n"
	if r := Bytes([]byte(strings.Repeat(line, 3))); r.Confidence >= Sure {
		t.Errorf("got %s, %v (%s)", r.Spec, r.Confidence, r.Reason)
	}
}
