package search_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/search"
	"github.com/forthstr/forthstr/xchar/charset"
)

func screen(lines ...string) (block string) {
	for _, line := range lines {
		block += line + strings.Repeat(" ", 64-len(line))
	}
	return block + strings.Repeat(" ", 1024-len(block))
}

// pile has files that read otherwise beside their neighbours than alone.
func pile(t *testing.T) fstest.MapFS {
	files := fstest.MapFS{}
	for name, text := range map[string]string{
		"st/BRIEF.TXT":  strings.Repeat("Die Stra\x9ee ist gro\x9e, und wir gr\x81\x9een alle Leute.\r\n", 20),
		"st/PREIS.TXT":  "one\r\ntwo\r\nswap \x9e 12\r\nswap 13\r\n",
		"st/DATA.BIN":   strings.Repeat("\x01\x02\xf3\x03\x00\x04\x05", 30) + "swap Ma\x9ee\x00\x01",
		"pc/BRIEF.TXT":  strings.Repeat("Die Stra\xe1e ist gro\xe1, und wir gr\x81\xe1en alle Leute.\r\n\xd5\xcd\xcd\xd1\xcd\xcd\xb8\r\n", 20),
		"pc/PREIS.TXT":  "one\r\ntwo\r\nswap \x9e 12\r\nswap [13]\r\n",
		"de/TEXT.TXT":   strings.Repeat("F}r die Gr|~e der T}ren m}ssen wir sp{ter noch w{hlen.\r\n", 30),
		"de/KURZ.FB":    screen(`\ kurz`, ": a swap ; \\ swap f}r", ": b dup ;") + strings.Repeat("\xe5", 1024),
		"long/MANY.TXT": strings.Repeat("dup swap drop \x81ber\r\n", 6000),
		"long/FEW.TXT":  strings.Repeat(strings.Repeat("a line of no interest\r\n", 700)+"SWAP swap\r\nswap\r\n", 30) + "swap",
		"long/FEW.FB":   strings.Repeat(screen(`\ title`, ": a dup ;", ": b drop ;", ": d a b ;")+screen(`\ swap`, strings.Repeat("dup ", 15)+"swap", "  : c swap ;"), 40),
	} {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	for _, name := range []string{"greet.fb", "greet.prg", "club.com", "club.blk", "names.dat", "disk.st"} {
		data, err := os.ReadFile("../../testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		files["own/"+name] = &fstest.MapFile{Data: data}
	}
	return files
}

// matchesIn returns the first of each file, and searches ahead if isAhead is set.
func matchesIn(t *testing.T, files fstest.MapFS, pattern string, most uint, machine convert.Machine, isAhead bool) (all []string) {
	ahead := &search.Ahead{Filter: search.NewFilter(pattern), Matches: regexp.MustCompile(pattern).Match, Most: most}
	opts := collection.Options{Machine: machine, Unpack: true, WillDetect: func(detect.Start) bool { return true }}
	if isAhead {
		opts.Prepare = ahead.Prepare
	}
	for f := range collection.New(files, opts).All() {
		if f.Info.IsDir() || f.IsUnpacked {
			continue
		}
		found := uint(0)
		for l, err := range ahead.File(f) {
			if err != nil {
				t.Fatal(err)
			}
			if found < most && ahead.Matches(l.Text) {
				found, all = found+1, append(all, fmt.Sprintf("%s:%d:%d:%d:%s:%s", f.Path, l.Screen, l.Number, l.Offset, l.Word, bytes.TrimSpace(l.Text)))
			}
		}
	}
	return all
}

func TestSearchingAheadFindsTheSame(t *testing.T) {
	t.Parallel()
	files := pile(t)
	patterns := []string{"ß", "swap", "(?i)dup", "swap ß", "swap f.r", "e$"}
	if testing.Short() {
		patterns = patterns[:1]
	}
	for _, pattern := range patterns {
		for _, machine := range []convert.Machine{{}, {Charset: charset.CP437}, {Charset: charset.DIN66003}} {
			for _, most := range []uint{1, math.MaxUint} {
				got, want := matchesIn(t, files, pattern, most, machine, true), matchesIn(t, files, pattern, most, machine, false)
				if !slices.Equal(got, want) {
					t.Errorf("%q, at most %d, in %v: got %d lines %.300q, want %d %.300q", pattern, most, machine.Charset, len(got), fmt.Sprint(got), len(want), fmt.Sprint(want))
				}
			}
		}
	}
}

func TestNeighboursSpeakForAFileThatIsSearchedAhead(t *testing.T) {
	got := strings.Join(matchesIn(t, pile(t), "swap", 2, convert.Machine{}, true), "\n")
	for _, want := range []string{"st/PREIS.TXT:-1:3:-1::swap ß 12", "pc/PREIS.TXT:-1:3:-1::swap ₧ 12", "swap Maße", "long/FEW.TXT:-1:702:-1::swap", "long/FEW.FB:1:2:-1::dup dup"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not among\n%s", want, got)
		}
	}
}
