package scan

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/xchar/charset"
)

func finds(t *testing.T, data []byte, opts Options) (all []string) {
	if err := Scan(bytes.NewReader(data), opts, func(f *Find) error {
		all = append(all, fmt.Sprintf("%d %s %s", f.Offset, f.Kind, f.Text))
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return all
}

func TestBounds(t *testing.T) {
	const long = "This message has a count that is printable."
	for name, c := range map[string]struct{ data, want string }{
		"text follows":        {"\x01\x02\x05HelloK\x01", "2 counted Hello"},
		"a count of 10":       {"\x01\x02\nStack full\x01", "2 counted Stack full"},
		"a count of 13":       {"\x01\x02\rUnknown drive\x01", "2 counted Unknown drive"},
		"a printable count":   {"\x01\xf6\"+" + long + "K\x01", "3 counted " + long},
		"only a cell between": {"\x01AB+" + long + "AB+" + long + "\x01", "3 counted " + long + "|49 counted " + long},
		"umlauts":             {"\x01\x02\x05Gr\x94\x9ee\x01", "2 counted Größe"},
		"zstrings":            {"\x00No such file\x00Disk full\r\n\x00", "1 zstring No such file|14 zstring Disk full\r\n"},
		"counted, with NUL":   {"\x01\x02\x05Hello\x00\x01", "2 counted Hello"},
		"a name in F83":       {"\x01\x02\xc5BEGI\xce#\x01", "2 name BEGIN"},
		"a name with a digit": {"\x01\x02\x842DU\xd0#\x01", "2 name 2DUP"},
		"a name with flags":   {"\x01\x02\xc5BEGIN\x01", "2 name BEGIN"},
		"lines of text":       {"Dear reader,\r\n0123456789\r\nthis is a letter of more than thirty-two characters.\r\n", ""},
		"many lines":          {strings.Repeat("a line\nand a longer one\nthe third of them\n", 99), ""},
		"a line end inside":   {"\x09Disk full\x12Line one\r\nLine twoU\x89\xe51\xc0", "0 counted Disk full|10 counted Line one\r\nLine two"},
		"two, and then code":  {"\xc2\x04\x00\x09tally.csv(Begin Date,End Date,Hours Worked,CommentU\x89\xe5\x81\xec\x08", "3 counted tally.csv|13 counted Begin Date,End Date,Hours Worked,Comment"},
		"a count of 16 bits":  {"\x07\x00EXECUTE\x15\x0d", "0 counted EXECUTE"},
		"a blank for that":    {"\x01\x01 \x00There is no room for the records\x01\x01", "2 counted There is no room for the records"},
		"no such count":       {"\x00Disk full\n\x00No such file\x00", "1 zstring Disk full\n|12 zstring No such file"},
		"too short":           {"\x01\x02\x03abc\x01", ""},
	} {
		if got := strings.Join(finds(t, []byte(c.data), Options{Charset: charset.AtariST}), "|"); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// program lays down colon definitions as FORTH systems do, with random cells as code.
func program(order binary.AppendByteOrder, f83 bool) (image []byte, want []string) {
	rng := rand.New(rand.NewPCG(8, 3))
	messages := []string{"?", "ok", "No way", "Stack full", "Unknown drive", "A message whose count is a printable character", "--> ", "1.2"}
	link := uint16(0)
	for i := range 200 {
		name := fmt.Sprintf("%s%d", []string{"", "(", "WORD-", "?LONGER>NAME"}[i%4], i)
		here := uint16(len(image) + 0x100)
		image, link = order.AppendUint16(image, link), here
		want = append(want, fmt.Sprintf("%d name %s", len(image), name))
		count := len(image)
		image = append(append(image, byte(len(name)|rng.IntN(2)<<6)), name...)
		if f83 {
			image[count] |= 0x80
			image[len(image)-1] |= 0x80
		}
		for range 2 + rng.IntN(9) {
			image = order.AppendUint16(image, uint16(0x100+rng.IntN(0x2000)))
		}
		if i%3 == 0 {
			image = order.AppendUint16(image, 0x22F6)
			message := messages[rng.IntN(len(messages))]
			want = append(want, fmt.Sprintf("%d counted %s", len(image), message))
			image = append(append(image, byte(len(message))), message...)
		}
		image = order.AppendUint16(image, 0x014B)
	}
	return image, want
}

func TestPrograms(t *testing.T) {
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, f83 := range []bool{true, false} {
			image, want := program(order, f83)
			got := finds(t, image, Options{Min: 1})
			missed := slices.DeleteFunc(slices.Clone(want), func(s string) bool { return slices.Contains(got, s) })
			if wrong := len(got) - len(want) + len(missed); len(missed) > 0 || 10*wrong > len(got) {
				t.Errorf("%s, F83 %v: missed %q, and %d of %d finds are false", order, f83, missed, wrong, len(got))
			}
		}
	}
}

// The single-step debugger of volksFORTH ends its vocabulary so.
func TestTheNewestNamesMayBeShort(t *testing.T) {
	image, earlier := program(binary.LittleEndian, false)
	var at int
	fmt.Sscan(earlier[len(earlier)-1], &at)
	var want []string
	for _, name := range []string{"S", "N", "DO", "L"} {
		image = binary.LittleEndian.AppendUint16(image, uint16(at-cell+0x100))
		at = len(image)
		want = append(want, fmt.Sprintf("%d name %s", at, name))
		image = append(append(append(image, byte(len(name))), name...), "\x2e\x19\x92\x63\x1d\x04"...)
	}
	got := finds(t, image, Options{Min: 1})
	if got = got[len(got)-len(want):]; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestALongStringNeedsNoMarkerBesideADictionary(t *testing.T) {
	const text = "Please insert the system disk in A:"
	image, _ := program(binary.LittleEndian, false)
	for range 64 { // each place in a word of the masks
		image = append(image, 1)
		got := finds(t, append(slices.Clone(image), "\x02\x23"+text+"\x01\x02"...), Options{})
		if want := fmt.Sprintf("%d counted %s", len(image)+1, text); got[len(got)-1] != want {
			t.Fatalf("got %q, want %q", got[len(got)-1], want)
		}
	}
}

func TestFindsCrossThePiecesOfInput(t *testing.T) {
	for kind, one := range map[Kind]string{Counted: "\x0bHello world", ZString: "Hello world\x00"} {
		const n = 3 * pieceSize / 12
		got := finds(t, []byte(strings.Repeat(one, n)), Options{Kinds: []Kind{kind}})
		for i, s := range got {
			if s != fmt.Sprintf("%d %s Hello world", 12*i, kind) {
				t.Fatalf("find %d is %q", i, s)
			}
		}
		if len(got) != n {
			t.Errorf("%s: %d of %d", kind, len(got), n)
		}
	}
}

func FuzzScan(f *testing.F) {
	image, _ := program(binary.BigEndian, true)
	f.Add(image[:300])
	f.Add([]byte("\x04text\x04more\x04once\x00\x00last\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		end := int64(0)
		_ = Scan(bytes.NewReader(data), Options{Min: 1}, func(f *Find) error {
			start := f.Offset
			if f.Kind != ZString {
				start++
				if data[start] == 0 { // a count of 16 bits
					start++
				}
			}
			if f.Offset < end || !bytes.HasPrefix(data[start:], f.Raw) {
				t.Fatalf("%+v overlaps the last find, or is not in the input", f)
			}
			end = start + int64(len(f.Raw))
			return nil
		})
	})
}

func TestDollars(t *testing.T) {
	data := []byte("\xb4\x09\xcd!Disk full$\r\nNo such file\r\n$\xc3\x01\x05Hello\x01P$")
	if got := strings.Join(finds(t, data, Options{Kinds: []Kind{Dollar, Counted}}), "|"); got != "4 dollar Disk full|14 dollar \r\nNo such file\r\n|33 counted Hello" {
		t.Errorf("got %q", got)
	}
}

func TestADictionaryWithCountsOf16Bits(t *testing.T) {
	var image []byte
	link, short := 0, 0
	for i := range 30 {
		name := []string{"EXECUTE", "@", "2DUP", "(LIT)", "OVER", "IF"}[i%6]
		image = binary.LittleEndian.AppendUint16(image, uint16(link))
		link = 0x100 + len(image)
		image = append(append(image, byte(len(name)), 0), name+strings.Repeat("\x15\x0d", 1+i*i%7)...)
	}
	if got := finds(t, image, Options{Kinds: []Kind{Name}, ShortNames: &short}); len(got) != 20 || short < 9 {
		t.Errorf("got %q, and %d short names", got, short)
	}
}

func TestCharsetOf(t *testing.T) {
	code := strings.Repeat("\x01\x8b\xc3\x02", 100)
	for head, want := range map[string]*charset.Charset{
		"MZ" + code: charset.CP437, "\x60\x1a\x00" + code: charset.AtariST, "\xe9" + code + "\xcd\x21": charset.CP437,
		code + "\xcd\x21": nil, "MZ is a text": nil,
	} {
		if got := CharsetOf([]byte(head)); got != want {
			t.Errorf("%.8q: got %v", head, got)
		}
	}
}
