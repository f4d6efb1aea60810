package convert_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
)

// realLines returns those of the text files in a folder that are not blank, and that MS-DOS can hold.
func realLines(b *testing.B, folder string) (lines []string) {
	for f, err := range collection.Files(folder, collection.Options{Unpack: true}) {
		if err != nil || f.Reader == nil {
			continue
		}
		found, _ := f.Detect()
		if found.Spec.Format().Name != "text" || found.Confidence < detect.Sure {
			continue
		}
		var text strings.Builder
		convert.Convert(&text, f.Reader, found.Best().On(convert.DOS), formattest.Spec(b, "lines"), convert.Options{OnError: convert.Skip})
		for line := range strings.Lines(text.String()) {
			isForeign := strings.ContainsFunc(strings.TrimSpace(line), func(r rune) bool { return r < ' ' || (r > '~' && !strings.ContainsRune("äöüÄÖÜßé", r)) })
			if line = strings.TrimSpace(line); line != "" && len(line) < 100 && !isForeign {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// BenchmarkDamage measures how right salvage is, on lists of the lines in the folder $FORTHSTR_TEXT.
func BenchmarkDamage(b *testing.B) {
	const lists, size = 240, 60
	if os.Getenv("FORTHSTR_TEXT") == "" {
		b.Skip("FORTHSTR_TEXT names no folder")
	}
	lines := realLines(b, os.Getenv("FORTHSTR_TEXT"))
	for _, spec := range []string{"counted", "counted:nul-counted,align=2", "counted:width=2", "counted:slot=32", "padded:slot=32", "zstring", "hibit"} {
		b.Run(spec, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(27, 60))
			var intact, lost, junk, silent, detected, wrong float64
			for n := range lists {
				strs := slices.Clone(lines[rng.IntN(len(lines)-size):][:size])
				for i, s := range strs {
					if strings.Contains(spec, "slot") {
						strs[i] = strings.TrimSpace(string([]rune(s)[:min(len([]rune(s)), 31)]))
					} else if spec == "hibit" {
						strs[i] = strings.Map(func(r rune) rune { return min(r, '~') }, s)
					}
				}
				l := newList(b, spec, strs)
				file, start, end := anyFault(rng, l, n%3)
				out, _ := salvaged(b, bytes.NewReader(file), l.spec, "lines:pictures")
				got := strings.Split(strings.TrimSuffix(out, "\n"), "\n")
				for _, s := range l.outside(start, end) {
					if intact++; !slices.Contains(got, s) {
						lost++
					}
				}
				junk += float64(len(slices.DeleteFunc(got, func(s string) bool { return slices.Contains(strs, s) })))
				if errs, report := problemsOf(b, file, l.spec); len(errs) == 0 && report.Warnings == 0 {
					silent++
				}
				switch found := detect.Bytes(file); {
				case found.Spec.Format().Name == l.spec.Format().Name:
					detected++
				case found.Confidence >= detect.Sure:
					wrong++
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(100*(intact-lost)/intact, "%saved")
			b.ReportMetric(junk/lists, "junk/file")
			b.ReportMetric(silent, "unnoticed")
			b.ReportMetric(detected, "detected")
			b.ReportMetric(wrong, "sure-and-wrong")
		})
	}
}

// anyFault flips a bit of a count, or of any byte where there is none; loses a byte; or overwrites 128.
func anyFault(rng *rand.Rand, l list, kind int) (file []byte, start, end int) {
	file, at := bytes.Clone(l.file), rng.IntN(len(l.file)-128)
	switch kind {
	case 0:
		if i := rng.IntN(len(l.parts)); l.parts[i][0].Kind == convert.Count {
			at = l.at(i, convert.Count)
		}
		file[at] ^= 1 << rng.IntN(8)
		return file, at, at + 1
	case 1:
		return slices.Delete(file, at, at+1), at, at + 1
	}
	for i := range 128 {
		file[at+i] = byte(rng.Uint32())
	}
	return file, at, at + 128
}
