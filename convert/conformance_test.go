package convert_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/format/all"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
	"github.com/forthstr/forthstr/convert/record"
)

// This file holds what is asked of every format. A new one is tested with its
// default options; a row in variants adds others.

// A variant is a spec, and the length of the longest string that it holds, or 0
// if only the limit of all formats applies.
type variant struct {
	spec    string
	longest int
}

var variants = []variant{
	{"counted", 255},
	{"counted:width=2", 65535},
	{"counted:width=4", 0},
	{"counted:nul,align=2", 255},
	{"counted:nul-counted,align=2", 254},
	{"counted:slot=80", 79},
	{"counted:slot=80,nul", 78},
	{"counted:slot=300", 255},
	{"counted:until-empty,offset=3", 255},
	{"zstring:align=2", 0},
	{"zstring:slot=80", 79},
	{"zstring:end=0x24", 0},
	{"hibit:slot=80", 80},
	{"padded:slot=80", 80},
	{"pairs:cell=4", 0},
	{"pairs", 65536 - 4}, // less the pair itself
	{"text:eol=lf", 0},
	{"text:eol=cr,eof", 0},
	{"text:until-eof", 0},
	{"blocks", 64},
	{"blocks:cols=80,rows=4,size=330,offset=5,first=3", 80},
	{"blocks:cols=80,rows=4", 80},
	{"records:layout=given", 79},
	{"lines:pictures", 0},
	{"csv:sep=tab,bom", 0},
}

// A subject is a variant, with the form in which its strings are given.
type subject struct {
	variant
	stored, given convert.Spec
}

func newSubject(t *testing.T, v variant) subject {
	layout, err := record.ParseLayout(strings.NewReader("text counted 80"))
	if err != nil {
		t.Fatal(err)
	}
	return subject{v, formattest.Spec(t, v.spec).WithLayout(layout).On(convert.Atari), formattest.Spec(t, "csv")}
}

// write returns a file of the strings, none of which needs quotes in CSV.
func (s subject) write(strs []string) formattest.Result {
	return formattest.Run(s.given, s.stored, strings.NewReader("text\n"+strings.Join(strs, "\n")+"\n"), convert.Stop)
}

func (s subject) read(t *testing.T, file string) (strs []string) {
	r := formattest.Run(s.stored, s.given, strings.NewReader(file), convert.Stop)
	if r.Err != nil || r.Messages != nil {
		t.Fatalf("reading: %v %q", r.Err, r.Messages)
	}
	for _, row := range strings.Split(strings.TrimSuffix(r.Out, "\n"), "\n")[1:] {
		if text := row[strings.LastIndexByte(row, ',')+1:]; text != "" { // blocks are filled with blank lines
			strs = append(strs, text)
		}
	}
	return strs
}

func sampleStrings(seed uint64, n int) (strs []string) {
	rng := rand.New(rand.NewPCG(seed, 1983))
	words := strings.Fields("Datei nicht gefunden Block der Stack empty Disk full Meier Hans 1988 ok not found")
	for range n {
		line := make([]string, 1+rng.IntN(6))
		for i := range line {
			line[i] = words[rng.IntN(len(words))]
		}
		strs = append(strs, strings.Join(line, " "))
	}
	return strs
}

// subjectsOf returns the variants of f, its default options among them if those
// are enough.
func subjectsOf(t *testing.T, f convert.Format) (subjects []subject) {
	for _, v := range variants {
		if formattest.Spec(t, v.spec).Format().Name == f.Name {
			subjects = append(subjects, newSubject(t, v))
		}
	}
	listed := slices.ContainsFunc(subjects, func(s subject) bool { return s.spec == f.Name })
	if spec, err := convert.ParseSpec(f.Name); err == nil && spec.On(convert.DOS).Check() == nil && !listed {
		subjects = append(subjects, newSubject(t, variant{spec: f.Name}))
	}
	if len(subjects) == 0 {
		t.Errorf("%s needs options, and so a row in variants", f.Name)
	}
	// A form of blocks holds no strings, and has its tests in package block.
	return slices.DeleteFunc(subjects, func(s subject) bool {
		_, err := convert.NewConverter(io.Discard, s.given, s.stored, convert.Options{})
		_, errFromBlocks := convert.NewConverter(io.Discard, formattest.Spec(t, "blocks"), s.stored, convert.Options{})
		return err != nil && errFromBlocks == nil
	})
}

func TestEveryFormatConforms(t *testing.T) {
	t.Parallel()
	for _, f := range convert.Formats() {
		if f.Items == convert.Regions || f.Name == "sql" {
			continue // the one is not written, and the other not read; they have tests of their own
		}
		for _, s := range subjectsOf(t, f) {
			t.Run(s.spec+"/round trip", s.testRoundTrip)
			t.Run(s.spec+"/limits", s.testLimits)
			t.Run(s.spec+"/fast equals plain", s.testFastEqualsPlain)
			if f.Legacy {
				t.Run(s.spec+"/inspect", s.testInspect)
				t.Run(s.spec+"/probe", s.testProbe)
			}
		}
	}
}

func (s subject) testRoundTrip(t *testing.T) {
	want := sampleStrings(1, 320)
	file := s.write(want)
	if got := s.read(t, file.Out); !slices.Equal(got, want) || file.Err != nil {
		t.Errorf("read %d strings of %d, or other ones; %v", len(got), len(want), file.Err)
	}
	report, err := convert.Validate(strings.NewReader(file.Out), s.stored, func(e *convert.Error) { t.Error(e) })
	if report.Strings != int64(len(want)) || err != nil {
		t.Errorf("validate counts %d strings of %d; %v", report.Strings, len(want), err)
	}
}

// testLimits writes each length alone, and among others, which takes the fast path.
func (s subject) testLimits(t *testing.T) {
	lengths := []int{254, 255, 256}
	if s.longest > 0 {
		lengths = []int{s.longest - 1, s.longest, s.longest + 1}
	}
	for _, n := range lengths {
		long := strings.Repeat("x", n)
		tooLong := s.longest > 0 && n > s.longest
		lists := [][]string{{long}}
		if !s.stored.Format().Scattered { // there the others take room too
			lists = append(lists, []string{"a", long, "b", "c"})
		}
		for _, want := range lists {
			file := s.write(want)
			refused := errors.Is(file.Err, convert.ErrTooLong) || errors.Is(file.Err, convert.ErrOutOfRange)
			if refused != tooLong || !tooLong && !slices.Equal(s.read(t, file.Out), want) {
				t.Errorf("%d bytes among %d strings: wrote %.40q, %v", n, len(want), file.Out, file.Err)
			}
		}
	}
}

// testFastEqualsPlain relies on this: input that comes a byte at a time makes
// batches of one string, which take no fast path.
func (s subject) testFastEqualsPlain(t *testing.T) {
	rng := rand.New(rand.NewPCG(19, 83))
	others := []string{"lines", "jsonl", "csv", "counted:charset=cp437", "zstring:slot=40,charset=atarist"}
	cases := 30
	if testing.Short() {
		cases = 4
	}
	for i := range cases {
		other := formattest.Spec(t, others[i%len(others)])
		from, to := s.stored, other
		if i%2 == 1 {
			from, to = to, from
		}
		strs := sampleStrings(uint64(i), 150)
		strs[rng.IntN(len(strs))] = "Größe"
		strs[rng.IntN(len(strs))] = strings.Repeat("y", 254+i%3)
		text := "text\n" + strings.Join(strs, "\n")
		in := []byte(formattest.Run(s.given, from, strings.NewReader(text), convert.Skip).Out)
		for range rng.IntN(3) {
			in[rng.IntN(len(in))] = "\x9e\n\r\x00\xff\""[rng.IntN(6)]
		}
		policy := convert.Policy(rng.IntN(3))
		fast := formattest.Run(from, to, bytes.NewReader(in), policy)
		plain := formattest.Run(from, to, iotest.OneByteReader(bytes.NewReader(in)), policy)
		if !reflect.DeepEqual(fast, plain) {
			t.Errorf("case %d, %s to %s: %d bytes, %+v, %v; plainly %d bytes, %+v, %v",
				i, from, to, len(fast.Out), fast.Stats, fast.Err, len(plain.Out), plain.Stats, plain.Err)
		}
	}
}

// testInspect also holds the fast splitters to the plain ones, which Inspect uses.
func (s subject) testInspect(t *testing.T) {
	rng := rand.New(rand.NewPCG(19, 84))
	for damage := range 8 {
		file := []byte(s.write(sampleStrings(2, 64)).Out)
		for range damage {
			file[rng.IntN(len(file))] = byte(rng.IntN(256))
		}
		shown := make([]int, len(file))
		var last int64
		err := convert.Inspect(bytes.NewReader(file), s.stored, func(p convert.Part) error {
			if p.Err == nil && !bytes.Equal(p.Bytes, file[p.Offset:][:len(p.Bytes)]) {
				return fmt.Errorf("%+v is not in the file", p)
			}
			for i := range p.Bytes {
				shown[int(p.Offset)+i]++
			}
			last = max(last, p.Number)
			return nil
		})
		mayOverlap := damage > 0 && s.stored.Format().Scattered
		if i := slices.IndexFunc(shown, func(n int) bool { return n != 1 }); err != nil || i >= 0 && !mayOverlap {
			t.Fatalf("%d bytes changed: byte %d is not shown just once; %v", damage, i, err)
		}
		stats := formattest.Run(s.stored, s.given, bytes.NewReader(file), convert.Skip).Stats
		if stats.Written+stats.Dropped != last {
			t.Errorf("%d bytes changed: inspect shows %d strings, and convert finds %+v", damage, last, stats)
		}
	}
}

// testProbe asks that detection either reads the file right, or is not sure. With its
// default options, a format that has a probe must be found.
func (s subject) testProbe(t *testing.T) {
	want := sampleStrings(4, 160)
	if s.stored.Format().Unit == "paragraph" {
		want[3] = strings.Join(want[4:30], " ") // long enough to be broken
	}
	file := s.write(want).Out
	r := detect.Bytes([]byte(file))
	mustBeFound := s.spec == s.stored.Format().Name && all.Find(s.spec).Probe != nil
	if mustBeFound && (r.Spec.Format().Name != s.spec || r.Confidence < detect.Sure) {
		t.Fatalf("got %s, %v (%s)", r.Spec, r.Confidence, r.Reason)
	}
	if r.Confidence >= detect.Sure && s.stored.Without("offset") == s.stored {
		found := subject{s.variant, r.Spec, s.given}
		if got := found.read(t, file); !slices.Equal(got, want) {
			t.Errorf("%s is %v sure, and reads %q", r.Spec, r.Confidence, got[:min(len(got), 3)])
		}
	}
}

func TestSeveralWorkersKeepTheOrder(t *testing.T) {
	strs := sampleStrings(3, 120_000)
	strs[100_000] = strings.Repeat("x", 256)
	in := strings.Join(strs, "\n") + "\n"
	lines, counted := formattest.Spec(t, "lines"), formattest.Spec(t, "counted")
	for policy, want := range map[convert.Policy][]string{
		convert.Stop: strs[:100_000],
		convert.Skip: slices.Delete(slices.Clone(strs), 100_000, 100_001),
	} {
		there := formattest.Run(lines, counted, strings.NewReader(in), policy)
		back := formattest.Run(counted, lines, strings.NewReader(there.Out), convert.Stop)
		if back.Out != strings.Join(want, "\n")+"\n" || !strings.Contains(fmt.Sprint(there.Err, there.Messages), "line 100001") {
			t.Errorf("policy %d: %+v, %v %q", policy, back.Stats, there.Err, there.Messages)
		}
	}
}
