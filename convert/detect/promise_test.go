package detect

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

// conversionOf converts data as it is detected, into its most readable form that can hold it.
func conversionOf(t *testing.T, data []byte, r Result) (err error) {
	var opts convert.Options
	if r.IsDamaged {
		opts.OnError = convert.Salvage
	}
	for _, form := range r.Spec.Format().EditAs {
		var stats convert.Stats
		stats, err = convert.Convert(io.Discard, bytes.NewReader(data), r.Best(), formattest.Spec(t, form), opts)
		if r.IsDamaged && err == nil && (stats.Dropped == 0 || stats.Dropped > stats.Written/4) {
			err = fmt.Errorf("it is called damaged, and salvage gives %+v", stats)
		}
		if !errors.Is(err, convert.ErrReserved) {
			break
		}
	}
	return err
}

// irregularFile returns a file of some kind, with the foreign bytes that old files pick up.
func irregularFile(rng *rand.Rand) []byte {
	words := strings.Fields("Rosen Kompost tools seeds weather fence apples herbs Gr\x81\xe1e M\x81ller the and old garden")
	if rng.IntN(2) == 0 {
		words = words[:8]
	}
	phrase := func(n int) string {
		return words[rng.IntN(len(words))] + strings.Repeat(" "+words[rng.IntN(len(words))], rng.IntN(n))
	}
	noise := func(n int) (data []byte) {
		for range n {
			data = append(data, byte(rng.IntN(256)>>rng.IntN(6)))
		}
		return data
	}
	units := []func() string{
		func() string { return screen(`\ `+phrase(3), ": "+phrase(4)+" ;", ": "+phrase(4)+" ;") },
		func() string { return phrase(8) + "\r\n" },
		func() string { s := phrase(4); return string([]byte{byte(len(s))}) + s },
		func() string { return phrase(4) + "\x00" },
		func() string { return padded(32, phrase(3)) },
		func() string {
			return padded(24, phrase(2)) + string(noise(3)) + "\x00\x00" + repeat(byte(255*rng.IntN(2)), 2) + "\x07"
		},
		func() string {
			return padded(24, phrase(2)) + "\x07\x07" + repeat(byte(255*rng.IntN(2)), 2) + "\x07\x07"
		},
	}
	var file []byte
	unit := units[rng.IntN(len(units))]
	for n := 1 + rng.IntN(1<<rng.IntN(11)); n > 0 && len(file) < 40<<10; n-- {
		file = append(file, unit()...)
	}
	switch at := rng.IntN(len(file)); rng.IntN(6) {
	case 0:
		copy(file[at:], noise(1+rng.IntN(4)))
	case 1:
		file = file[:at]
	case 2:
		file = append(file, noise(1024)...)
	case 3:
		file = append(file, repeat("\x00\x1a\xe5"[rng.IntN(3)], rng.IntN(200))...)
	}
	return file
}

func TestWhatIsSurelyDetectedConverts(t *testing.T) {
	t.Parallel()
	rng, sure := rand.New(rand.NewPCG(20, 83)), make(map[string]int)
	files := 600
	if testing.Short() {
		files = 150
	}
	for i := range files {
		data := irregularFile(rng)
		r := Bytes(data)
		if !r.Known {
			continue
		}
		if err := r.Best().Check(); err != nil {
			t.Errorf("file %d: %s does not say enough: %v", i, r.Best(), err)
		}
		if !r.IsLikely {
			continue
		}
		sure[r.Spec.Format().Name]++
		if err := conversionOf(t, data, r); err != nil {
			t.Errorf("file %d of %d bytes, %s (%s): %v", i, len(data), r.Spec, r.Reason, err)
		}
	}
	if len(sure) < 6 {
		t.Errorf("only %v were detected", sure)
	}
}

// dBaseOf returns a table of dBase III with one column.
func dBaseOf(driver byte, count int, rows ...string) []byte {
	header := []byte(repeat(0, 64) + "\r")
	copy(header, []byte{3, 91, 3, 4, byte(count), 0, 0, 0, 65, 0, 61})
	copy(header[29:], string([]byte{driver})+"\x00\x00NAME\x00\x00\x00\x00\x00\x00\x00C\x00\x00\x00\x00\x3C")
	for _, row := range rows {
		header = append(header, " "+padded(60, row)...)
	}
	return append(header, 0x1A)
}

// The drivers are those of dbfread.
func TestAStatedDriverCountsUnlessTheTextContradictsIt(t *testing.T) {
	const russian, german = "Список растений в саду, розы и яблони", "Grüße aus Köln, schöne Äpfel für Jürgen Müller"
	for _, c := range []struct {
		driver             byte
		stored, text, want string
	}{
		{0x24, "cp860", "João Simões", "cp860"},
		{0x08, "cp865", "Søren", "cp865"},
		{0x1C, "cp863", "Québec À", "cp863"},
		{0x37, "cp850", "Ø", "cp850"},
		{0x40, "cp852", "Łódź", "cp852"},
		{0x58, "windows-1252", "é", "windows-1252"},
		{0x7D, "windows-1255", "שלום עולם", "windows-1255"},
		{0x7E, "windows-1256", "مرحبا بالعالم", "windows-1256"},
		{0x65, "cp866", russian, "cp866"},
		{0x02, "ascii", "plain", "cp850"},
		{0x57, "cp866", russian, "cp866"},
		{0x57, "windows-1251", russian, "windows-1251"},
		{0x57, "cp437", german, "cp437"},
		{0x01, "windows-1252", german, "windows-1252"},
		{0x57, "utf-8", german, "utf-8"},
	} {
		r := Bytes(dBaseOf(c.driver, 1, encode(c.stored, c.text)))
		if fmt.Sprint(r.Charset) != c.want || r.Confidence < Sure || r.Warning != "" {
			t.Errorf("0x%02X, %s: got %s, %v (%s), want %s", c.driver, c.text, r.Charset, r.Confidence, r.Reason, c.want)
		}
	}
	if r := Bytes(dBaseOf(0x7B, 1, "Gr\x81\x84e")); r.Confidence >= Sure || !strings.Contains(r.Reason, "driver 0x7B") {
		t.Errorf("a table in Shift JIS is %v sure: %s", r.Confidence, r.Reason)
	}
}

func TestACountThatDisagreesWithTheSizeIsReported(t *testing.T) {
	for _, c := range []struct {
		data []byte
		want string
	}{
		{dBaseOf(0, 1, "Roses", "Tools", "Seeds"), "counts 1 record, but the file holds 3"},
		{dBaseOf(0, 4, "Roses", "Tools", "Seeds"), "counts 4 records, but the file holds 3"},
		{append(dBaseOf(0, 1, "Roses"), repeat(0x1A, 200)...), ""},
	} {
		if got := Bytes(c.data).Warning; !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
