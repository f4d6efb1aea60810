package collection

import (
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert/detect"
)

func TestACopyBesideItsProgramIsDetectedAgain(t *testing.T) {
	// Only the program shows that these numbers are a table.
	data := make([]byte, 1024)
	random := rand.New(rand.NewPCG(1, 2))
	for at := 0; at < 6*100; at += 2 {
		data[at], data[at+1] = byte(random.IntN(256)), byte(random.IntN(3))
	}
	const program = ": ROW 6 * 0 BLOCK + ;\r\n: LOW ; : HIGH 2 + ; : RAIN 4 + ;\r\n" +
		": .ROW DUP LOW @ . DUP HIGH @ . RAIN @ . CR ;\r\n: ROWS 100 0 DO I ROW .ROW LOOP ;\r\nOPEN DAYS.BLK\r\n"
	files := fstest.MapFS{
		"a/x/DAYS.BLK": {Data: data},
		"b/x/DAYS.BLK": {Data: data},
		"b/x/DAYS.F":   {Data: []byte(program)},
		"c/x/DAYS.BLK": {Data: data},
	}
	isKnown := make(map[string]bool)
	for f := range New(files, Options{}).All() {
		if result, err := f.DetectAlone(); err == nil {
			isKnown[f.Path] = result.Known
		}
	}
	if isKnown["a/x/DAYS.BLK"] || !isKnown["b/x/DAYS.BLK"] || isKnown["c/x/DAYS.BLK"] {
		t.Errorf("known: %v; want only the copy in b", isKnown)
	}
}

func TestAFileThatIsReadAheadHoldsNoDescriptor(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "A.TXT"), []byte("Hello\r\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	var got []byte
	for f := range New(os.DirFS(dir), Options{WillDetect: func(detect.Start) bool { return true }}).All() {
		if f.System != nil {
			t.Errorf("%s is open", f.Path)
		}
		got, _ = io.ReadAll(f.Reader)
	}
	if string(got) != "Hello\r\n" {
		t.Errorf("read %q", got)
	}
}
