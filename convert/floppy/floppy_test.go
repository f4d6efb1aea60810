package floppy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

func sample(t testing.TB, name string) []byte {
	data, err := os.ReadFile("../../testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func open(t *testing.T, image []byte) *Disk {
	d, err := Read(bytes.NewReader(image), nil)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// pack writes a single-sided image of 9 sectors a track as MSA.
func pack(image []byte) []byte {
	const size = 9 * 512
	file := []byte{0x0E, 0x0F, 0, 9, 0, 0, 0, 0, 0, byte(len(image)/size - 1)}
	for track := range slices.Chunk(image, size) {
		var packed []byte
		for len(track) > 0 {
			n := 1
			for n < len(track) && track[n] == track[0] {
				n++
			}
			if n > 3 || track[0] == 0xE5 {
				packed = append(packed, 0xE5, track[0], byte(n>>8), byte(n))
			} else {
				packed = append(packed, track[:n]...)
			}
			track = track[n:]
		}
		file = append(binary.BigEndian.AppendUint16(file, uint16(len(packed))), packed...)
	}
	return file
}

func TestImagesThatMtoolsWrote(t *testing.T) {
	for _, image := range [][]byte{sample(t, "disk.st"), pack(sample(t, "disk.st"))} {
		d := open(t, image)
		if err := fstest.TestFS(d, "GREET.FB", "LIESMICH.TXT", "DATEN/KUNDEN.DAT"); err != nil {
			t.Error(err)
		}
		for name, original := range map[string]string{"GREET.FB": "greet.fb", "DATEN/NAMEN.DAT": "names.dat"} {
			data, err := fs.ReadFile(d, name)
			info, _ := fs.Stat(d, name)
			if !bytes.Equal(data, sample(t, original)) || info.ModTime().Format("2006-01-02 15:04") != "1988-03-14 12:00" || d.Charset() != charset.AtariST {
				t.Errorf("%s: %v, %v, %s", name, err, info.ModTime(), d.Charset())
			}
		}
	}
	d := open(t, sample(t, "long-names.img"))
	if err := fstest.TestFS(d, "A long name.fb.txt", "lower.fb"); err != nil || d.Charset() != charset.CP437 {
		t.Error(err, d.Charset())
	}
}

// An oldDisk is one of 160 KiB from DOS 1.0, with nothing in its boot sector.
type oldDisk []byte

const oldRoot, oldData = 3 * 512, 7 * 512

func newOldDisk() oldDisk {
	d := make(oldDisk, 320*512)
	copy(d[512:], "\xFE\xFF\xFF")
	return d
}

func (d oldDisk) link(cluster, next int) {
	at, shift := 512+cluster*3/2, cluster%2*4
	binary.LittleEndian.PutUint16(d[at:], binary.LittleEndian.Uint16(d[at:])&^(0xFFF<<shift)|uint16(next<<shift))
}

func (d oldDisk) entry(at int, name string, attributes byte, cluster, size int) {
	copy(d[at:], name+strings.Repeat(" ", 11-len(name)))
	d[at+11] = attributes
	binary.LittleEndian.PutUint16(d[at+26:], uint16(cluster))
	binary.LittleEndian.PutUint32(d[at+28:], uint32(size))
}

// outcomes lists each file with the bytes that can be read and the code of its error.
func outcomes(d *Disk) (list string) {
	_ = fs.WalkDir(d, ".", func(name string, entry fs.DirEntry, err error) error {
		var data []byte
		if err == nil && !entry.IsDir() {
			data, err = fs.ReadFile(d, name)
		}
		if flaw, ok := errors.AsType[*fault.Error](err); ok {
			list += fmt.Sprintf("%s:%d:%s ", name, len(data), flaw.Code)
		} else if err != nil || !entry.IsDir() {
			list += fmt.Sprintf("%s:%d:%v ", name, len(data), err)
		}
		return nil
	})
	return list
}

func TestDamageCostsOneFile(t *testing.T) {
	d := newOldDisk()
	for i, e := range []struct {
		name             string
		attributes       byte
		first, next, len int
	}{
		{"GOOD", 0, 2, 0xFFF, 5}, {"LOOP", 0, 3, 3, 2000}, {"SHORT", 0, 4, 0xFFF, 513}, {"STRAY", 0, 5, 0xF00, 513},
		{"SELF", isFolder, 6, 0xFFF, 0}, {"CUT", 0, 30, 0xFFF, 512}, {"\xE5GONE", 0, 2, 0xFFF, 1}, {"LABEL", isLabel, 2, 0xFFF, 0},
	} {
		d.entry(oldRoot+32*i, e.name, e.attributes, e.first, e.len)
		d.link(e.first, e.next)
	}
	d.entry(oldData+4*512, "AGAIN", isFolder, 6, 0)
	want := "CUT:9:truncated GOOD:5:<nil> LOOP:512:syntax SELF/AGAIN:0:syntax SHORT:512:truncated STRAY:512:out-of-range "
	if got := outcomes(open(t, d[:oldData+28*512+9])); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestADamagedTrackGivesNoInventedBytes(t *testing.T) {
	packed := pack(sample(t, "disk.st"))
	at := bytes.Index(packed, []byte("\xE5\xE5")) // the block that was never written
	packed[at+3]++
	if got := outcomes(open(t, packed)); !strings.Contains(got, "GREET.FB:0:truncated") {
		t.Errorf("got %s", got)
	}
}

func TestNamesStayInTheirFolder(t *testing.T) {
	d := newOldDisk()
	for i, name := range []string{"../../X", `A\B:C`, "..", "A", "A", "a", "\x1b[2J", "GRO\xe1    TXT", "        ", "\x05"} {
		d.entry(oldRoot+32*i, name, 0, 0, 0)
	}
	disk := open(t, d)
	want := ".._.._X A A_B_C A~2 GROß.TXT _ _[2J __ a~3 σ "
	if got := strings.ReplaceAll(outcomes(disk), ":0:<nil>", ""); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if err := fstest.TestFS(disk, "A~2"); err != nil {
		t.Error(err)
	}
}

func TestWhatIsNoImage(t *testing.T) {
	for _, data := range []string{"", strings.Repeat("text ", 999), "\x0E\x0F\xFF\xFF\xFF\xFF\x00\x00\xFF\xFF", string(sample(t, "disk.st")[:600])} {
		if _, err := Read(strings.NewReader(data), nil); !errors.As(err, new(*fault.Error)) {
			t.Errorf("%.20q: %v", data, err)
		}
	}
}

func FuzzImage(f *testing.F) {
	f.Add(sample(f, "disk.st")[:12*1024])
	f.Add(pack(sample(f, "disk.st")[:3*9*512]))
	f.Add(sample(f, "long-names.img")[:4096])
	f.Fuzz(func(t *testing.T, image []byte) {
		d, err := Read(bytes.NewReader(image), nil)
		if err != nil {
			return
		}
		_ = fs.WalkDir(d, ".", func(name string, entry fs.DirEntry, err error) error {
			if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid) || strings.Contains(name, `\`) {
				t.Fatalf("%q: %v", name, err)
			}
			info, _ := entry.Info()
			if data, err := fs.ReadFile(d, name); err == nil && int64(len(data)) != info.Size() {
				t.Fatalf("%q has %d of %d bytes, and no error", name, len(data), info.Size())
			}
			return nil
		})
	})
}
