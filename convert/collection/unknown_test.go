package collection

import (
	"math/rand/v2"
	"testing"
	"testing/fstest"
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
