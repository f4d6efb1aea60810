package convert_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
	"github.com/forthstr/forthstr/convert/record"
)

// messages returns different ones, of up to so many words.
func messages(seed uint64, n, most int) (list []string) {
	words := strings.Fields("the disk is full drive not ready file was found stack empty printer has no paper block out of range please insert a new and press any key")
	rng := rand.New(rand.NewPCG(seed, 24))
	for len(list) < n {
		var picked []string
		for range 2 + rng.IntN(most-1) {
			picked = append(picked, words[rng.IntN(len(words))])
		}
		text := strings.Join(picked, " ") + "."
		if text = strings.ToUpper(text[:1]) + text[1:]; !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	return list
}

// A list is some strings as a file, and where each lies in it.
type list struct {
	spec    convert.Spec
	strings []string
	file    []byte
	parts   [][]convert.Part
}

func newList(t testing.TB, spec string, strs []string) list {
	l := list{spec: formattest.Spec(t, spec).On(convert.DOS), strings: strs, parts: make([][]convert.Part, len(strs))}
	l.file = []byte(formattest.Run(formattest.Spec(t, "lines"), l.spec, strings.NewReader(strings.Join(strs, "\n")), convert.Stop).Out)
	err := convert.Inspect(bytes.NewReader(l.file), l.spec, func(p convert.Part) error {
		if p.Bytes = bytes.Clone(p.Bytes); p.Number > 0 {
			l.parts[p.Number-1] = append(l.parts[p.Number-1], p)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// at returns the offset of a part of string i.
func (l list) at(i int, kind convert.Kind) int {
	return int(l.parts[i][slices.IndexFunc(l.parts[i], func(p convert.Part) bool { return p.Kind == kind })].Offset)
}

// outside returns the strings that have no byte from start up to end.
func (l list) outside(start, end int) (strs []string) {
	for i, parts := range l.parts {
		if !slices.ContainsFunc(parts, func(p convert.Part) bool { return int(p.Offset) < end && int(p.Offset)+len(p.Bytes) > start }) {
			strs = append(strs, l.strings[i])
		}
	}
	return strs
}

func salvaged(t testing.TB, r io.Reader, from convert.Spec, to string) (out string, dropped []*convert.Error) {
	t.Helper()
	var text strings.Builder
	opts := convert.Options{OnError: convert.Salvage, Dropped: func(err *convert.Error) { dropped = append(dropped, err) }}
	if _, err := convert.Convert(&text, r, from, formattest.Spec(t, to), opts); err != nil {
		t.Fatal(err)
	}
	return text.String(), dropped
}

func problemsOf(t testing.TB, file []byte, spec convert.Spec) (errs []*convert.Error, report convert.Report) {
	report, err := convert.Validate(bytes.NewReader(file), spec, func(err *convert.Error) {
		if !err.Warning {
			errs = append(errs, err)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return errs, report
}

func junk(n int) []byte {
	data := make([]byte, n)
	rand.NewChaCha8([32]byte{1}).Read(data)
	return data
}

// A fault changes a copy of the file at string i, and returns the bytes of the intact file that it has touched.
type fault func(l list, i int) (file []byte, start, end int)

func flipCount(l list, i int) ([]byte, int, int) {
	file, at := bytes.Clone(l.file), l.at(i, convert.Count)
	file[at] ^= 0x40
	return file, at, at + 1
}

func loseByte(l list, i int) ([]byte, int, int) {
	at := l.at(i, convert.Chars) + 3
	return slices.Delete(bytes.Clone(l.file), at, at+1), at, at + 1
}

func addByte(l list, i int) ([]byte, int, int) {
	at := l.at(i, convert.Chars) + 3
	return slices.Insert(bytes.Clone(l.file), at, 'x'), at, at + 1
}

func overwrite(with []byte) fault {
	return func(l list, i int) ([]byte, int, int) {
		file, at := bytes.Clone(l.file), l.at(i, convert.Chars)+1
		copy(file[at:], with)
		return file, at, at + len(with)
	}
}

func TestSalvageSavesEveryIntactString(t *testing.T) {
	t.Parallel()
	faults := map[string]fault{
		"count": flipCount, "lost": loseByte, "added": addByte, "junk": overwrite(junk(128)),
		"zeros": overwrite(make([]byte, 128)), "format": overwrite(bytes.Repeat([]byte{0xE5}, 128)),
	}
	for spec, names := range map[string]string{
		"counted":                     "count lost added junk zeros format",
		"counted:align=2":             "count lost added junk",
		"counted:nul":                 "count lost added junk",
		"counted:nul-counted,align=2": "count lost junk",
		"counted:width=2,order=big":   "count lost added junk",
		"counted:width=4":             "count lost junk",
		"counted:until-empty":         "count lost junk",
		"counted:count=60":            "count lost junk",
		"counted:offset=7":            "count lost",
		"counted:slot=40":             "count lost added junk",
		"zstring":                     "junk",
		"zstring:align=2":             "lost junk",
		"zstring:slot=40":             "lost added junk",
		"padded:slot=40":              "lost added junk",
		"hibit":                       "junk",
		"hibit:slot=40":               "lost added",
		"pairs":                       "count lost added junk",
	} {
		l := newList(t, spec, messages(1, 60, 4))
		for name := range strings.FieldsSeq(names) {
			t.Run(spec+"/"+name, func(t *testing.T) {
				file, start, end := faults[name](l, 23)
				text, dropped := salvaged(t, bytes.NewReader(file), l.spec, "lines:pictures")

				got, want := strings.Split(strings.TrimSuffix(text, "\n"), "\n"), l.outside(start, end)
				others := slices.DeleteFunc(slices.Clone(got), func(s string) bool { return slices.Contains(l.strings, s) })
				lost := slices.DeleteFunc(slices.Clone(want), func(s string) bool { return slices.Contains(got, s) })
				// With no count, the ends of a damage may pass for strings. A pair does not show where in its text a byte is lost.
				mostOthers, mostLost := 0, 0
				if (name == "junk" || spec == "zstring:align=2") && !strings.HasPrefix(spec, "counted") {
					mostOthers = 2
				} else if spec == "pairs" && name != "count" {
					mostLost = 2
				}
				if len(lost) > mostLost || len(others) > mostOthers || len(dropped) != 1 {
					t.Errorf("it lost %q, added %q, and reported %v", lost, others, dropped)
				}
				if errs, report := problemsOf(t, file, l.spec); len(errs) != 1 || errs[0].Damage == nil || int(report.Strings) != len(got) {
					t.Errorf("validation gives %v and %+v", errs, report)
				}
			})
		}
	}
}

func TestValidationNamesTheByteThatMendsAFile(t *testing.T) {
	for _, spec := range []string{"counted", "counted:nul,align=2", "counted:width=2", "counted:slot=40", "pairs"} {
		l := newList(t, spec, messages(2, 60, 4))
		file, at, _ := flipCount(l, 30)
		errs, report := problemsOf(t, file, l.spec)
		want := convert.Mend{Offset: int64(at), From: file[at], To: l.file[at]}
		if len(errs) != 1 || errs[0].Damage.Mend == nil {
			t.Fatalf("%s: got %v", spec, errs)
		}
		if d := errs[0].Damage; *d.Mend != want || d.Start != int64(at) || d.Before != 30 || report.Strings != 59 {
			t.Errorf("%s: got %+v and %+v, want %+v", spec, d, d.Mend, want)
		}
	}
}

// The count of one string takes in the next three, so that the file has no error of structure.
func TestStringsThatSwallowCountsGetAWarning(t *testing.T) {
	for _, n := range []int{60, 30_000} {
		l := newList(t, "counted", slices.Repeat(messages(3, 60, 4), n/60))
		i := n - 20
		l.file[l.at(i, convert.Count)] = byte(l.at(i+4, convert.Count) - l.at(i, convert.Chars))
		for _, r := range []io.Reader{bytes.NewReader(l.file), iotest.HalfReader(bytes.NewReader(l.file))} {
			var warnings []*convert.Error
			stats, err := convert.Convert(io.Discard, r, l.spec, formattest.Spec(t, "jsonl"), convert.Options{Warn: func(w *convert.Error) { warnings = append(warnings, w) }})
			if err != nil || int(stats.Written) != n-3 || len(warnings) != 1 || warnings[0].Code != convert.ErrDamaged || int(warnings[0].Offset) != l.at(i, convert.Count) {
				t.Errorf("%d strings: got %+v, %v, %v", n, stats, err, warnings)
			}
		}
	}
}

func TestABinaryStringAmongTextsIsKeptWithAWarning(t *testing.T) {
	l := newList(t, "counted", messages(3, 60, 4))
	file := slices.Insert(l.file, l.at(30, convert.Count), append([]byte{100}, junk(100)...)...)
	plain := formattest.Run(l.spec, l.spec, bytes.NewReader(file), convert.Stop)
	if out, dropped := salvaged(t, bytes.NewReader(file), l.spec, l.spec.String()); out != string(file) || dropped != nil {
		t.Errorf("salvage gives up %v", dropped)
	}
	if !strings.Contains(fmt.Sprint(plain), "control") {
		t.Errorf("there is no warning: %.200v", plain)
	}
}

func TestSalvageStreamsThroughManyDamages(t *testing.T) {
	l := newList(t, "counted", slices.Repeat(messages(4, 500, 6), 60))
	file, want := bytes.Clone(l.file), slices.Clone(l.strings)
	for i := 29_000; i > 0; i -= 1000 {
		file[l.at(i, convert.Count)] ^= 0x80
		want = slices.Delete(want, i, i+1)
	}
	track := l.at(500, convert.Count)
	file = slices.Insert(file, track, junk(9*1024)...)
	whole, dropped := salvaged(t, bytes.NewReader(file), l.spec, "lines")
	if piped, _ := salvaged(t, iotest.OneByteReader(bytes.NewReader(file)), l.spec, "lines"); piped != whole {
		t.Error("a pipe gives other strings than a file")
	}
	if whole != strings.Join(want, "\n")+"\n" || len(dropped) != 30 {
		t.Errorf("it saved %d of %d strings, and reported %d damages", strings.Count(whole, "\n"), len(want), len(dropped))
	}
}

func TestOtherDataMayFollowASoundList(t *testing.T) {
	for _, spec := range []string{"counted:count=60", "counted:until-empty"} {
		l := newList(t, spec, messages(5, 60, 4))
		file := slices.Concat(l.file, junk(300), l.file)
		if text, dropped := salvaged(t, bytes.NewReader(file), l.spec, "lines"); text != strings.Join(l.strings, "\n")+"\n" || dropped != nil {
			t.Errorf("%s: got %d lines, and %v", spec, strings.Count(text, "\n"), dropped)
		}
	}
}

// The strings are plain messages, among which are a few or many of any bytes.
func TestSalvageOfAnIntactFileIsItsPlainConversion(t *testing.T) {
	t.Parallel()
	texts := messages(6, 200, 12)
	formattest.Seeded(t, func(t *rapid.T) {
		spec := drawSpec(t)
		var disk bytes.Buffer
		w, _ := convert.NewWriter(&disk, spec)
		anyBytes := rapid.SampledFrom([]int{0, 100}).Draw(t, "share")
		if spec.Format().Name == "counted" && !strings.Contains(spec.String(), "slot") {
			anyBytes = rapid.SampledFrom([]int{0, 3, 30, 100}).Draw(t, "share among counts")
		}
		for range rapid.IntRange(0, 70).Draw(t, "strings") {
			text := []byte(rapid.SampledFrom(texts).Draw(t, "message"))
			if rapid.IntRange(0, 99).Draw(t, "kind") < anyBytes {
				text = drawText(t, spec.Charset())
			}
			_ = w.Write(convert.String{Text: text}) // what the format cannot hold is left out
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		plain := formattest.Run(spec, formattest.Spec(t, "jsonl"), bytes.NewReader(disk.Bytes()), convert.Stop)
		saved := formattest.Run(spec, formattest.Spec(t, "jsonl"), bytes.NewReader(disk.Bytes()), convert.Salvage)
		if saved.Out != plain.Out {
			t.Fatalf("%s: salvage gives %q, and the plain conversion %v", spec, saved.Messages, plain.Err)
		}
	})
}

func tableSpec(t *testing.T, spec, layout string) convert.Spec {
	l, err := record.ParseLayout(strings.NewReader(layout))
	if err != nil {
		t.Fatal(err)
	}
	return formattest.Spec(t, spec).WithLayout(l).On(convert.DOS)
}

func TestSalvageOfRecords(t *testing.T) {
	names, cell := messages(7, 60, 4), func(n int) string { return string(binary.LittleEndian.AppendUint16(nil, uint16(n))) }
	fixed := func(i int) string { return cell(i+1) + fmt.Sprintf("%-44s", names[i]) }
	for _, c := range []struct {
		spec, layout string
		record       func(i int) string
		row          string // takes the number and the name
	}{
		{"records", "id ucell\nname padded 44", fixed, "%d,%s\n"},
		{"records:numbered", "id ucell\nname padded 44", fixed, "%d,%[1]d,%s\n"},
		{"records:block=1024", "id ucell\nname padded 44", func(i int) string { return fixed(i) + strings.Repeat("\x00", 12*((i+1)/22-i/22)) }, "%d,%s\n"},
		{"records", "id ucell\nname counted", func(i int) string { return cell(i+1) + string(rune(len(names[i]))) + names[i] }, "%d,%s\n"},
		{"records:record-length=size", "id ucell\nsize ucell\nname zstring", func(i int) string { return cell(i+1) + cell(len(names[i])+5) + names[i] + "\x00" }, ""},
	} {
		spec := tableSpec(t, c.spec, c.layout)
		var file, want string
		for i := range names {
			if i == 15 {
				file += c.record(i)[:6] + c.record(i)[7:]
				continue
			}
			if file += c.record(i); c.row == "" {
				want += fmt.Sprintf("%d,%d,%s\n", i+1, len(names[i])+5, names[i])
			} else {
				want += fmt.Sprintf(c.row, i+1, names[i])
			}
		}
		text, dropped := salvaged(t, strings.NewReader(file), spec, "csv")
		if _, rows, _ := strings.Cut(text, "\n"); rows != want || len(dropped) != 1 || dropped[0].Number != 16 {
			t.Errorf("%s with %q: got %v and\n%s", c.spec, c.layout, dropped, text)
		}
	}
}

// The texts lie behind the table, and are one byte early once that has lost one.
func TestARepairedTableKeepsEveryAddress(t *testing.T) {
	const rows, size = 40, 32
	names := messages(8, rows, 3)
	var table, heap []byte
	for _, name := range names {
		table = binary.LittleEndian.AppendUint16(fmt.Appendf(table, "%-30s", name), uint16(4+rows*size+len(heap)))
		heap = append(heap, name+"\x00"...)
	}
	intact := slices.Concat([]byte("HEAD"), table, heap)
	damaged := slices.Delete(bytes.Clone(intact), 4+9*size+2, 4+9*size+3)
	spec := tableSpec(t, "records:offset=4,count=40", "name padded 30\naddr ucell\nnote zstring at=addr")

	var repaired bytes.Buffer
	stats, err := convert.Convert(&repaired, bytes.NewReader(damaged), spec, spec, convert.Options{OnError: convert.Salvage})
	clear(intact[4+9*size:][:size])
	if !bytes.Equal(repaired.Bytes(), intact) || err != nil || stats != (convert.Stats{Written: rows - 1, Dropped: 1}) {
		t.Errorf("got %+v, %v, %q", stats, err, repaired.Bytes())
	}
	text, _ := salvaged(t, bytes.NewReader(damaged), spec, "csv")
	for _, i := range []int{0, rows - 1} {
		if strings.Count(text, ","+names[i]+"\n") != 1 {
			t.Errorf("row %d lacks its text in\n%s", i+1, text)
		}
	}
}

// Record 10 of 32 bytes starts 0A 00 20 00, which are all bytes of filler.
func TestASmallNumberAndLengthAreNoFiller(t *testing.T) {
	spec := tableSpec(t, "records:record-length=size", "id ucell\nsize ucell\nname zstring")
	name := strings.Repeat("a", 27)
	if got := formattest.Run(spec, formattest.Spec(t, "csv"), strings.NewReader("\x0A\x00\x20\x00"+name+"\x00"), convert.Stop); got.Out != "id,size,name\n10,32,"+name+"\n" {
		t.Errorf("got %+v", got)
	}
}

func FuzzSalvage(f *testing.F) {
	f.Add([]byte("\x03DUP\x04SWAP\x44OVER\x03ROT\x04DROP"), uint8(0))
	f.Add(junk(300), uint8(7))
	f.Add([]byte("0\x00"), uint8(0))
	specs := []string{"counted", "counted:nul-counted,align=2,until-empty", "counted:width=2,count=9", "counted:slot=8", "zstring:align=2", "padded:slot=5", "hibit", "pairs", "pairs:count=9,offset=2"}
	layouts := []string{"a ucell\nb counted 5", "a byte\nb counted\nc hibit", "a ucell\nb zstring at=a"}
	f.Fuzz(func(t *testing.T, file []byte, choice uint8) {
		i := int(choice) % (len(specs) + len(layouts))
		spec := tableSpec(t, "records:block=64", layouts[0])
		if i < len(specs) {
			spec = formattest.Spec(t, specs[i]).On(convert.DOS)
		} else if i > len(specs) {
			spec = tableSpec(t, "records", layouts[i-len(specs)])
		}
		plain, saved := formattest.Run(spec, formattest.Spec(t, "jsonl"), bytes.NewReader(file), convert.Stop), formattest.Run(spec, formattest.Spec(t, "jsonl"), bytes.NewReader(file), convert.Salvage)
		if errs, _ := problemsOf(t, file, spec); errs == nil && plain.Out != saved.Out {
			t.Errorf("%s: salvage changes a valid file", spec)
		}
		shown := 0
		_ = convert.InspectDamage(bytes.NewReader(file), spec, func(p convert.Part) error { shown += len(p.Bytes); return nil }) // bad data is no error
		if i < len(specs)-2 && shown != len(file) {
			t.Errorf("%s: inspection shows %d of %d bytes", spec, shown, len(file))
		}
	})
}
