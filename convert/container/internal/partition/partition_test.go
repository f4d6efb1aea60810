package partition

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/kindtest"
	"github.com/forthstr/forthstr/xchar/charset"
)

var le, be = binary.LittleEndian, binary.BigEndian

func sample(t testing.TB, name string) []byte {
	r, _ := gzip.NewReader(bytes.NewReader(kindtest.Read(t, "testdata/"+name+".img.gz")))
	image, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func swap(image []byte) []byte {
	other := bytes.Clone(image)
	for i := 0; i+1 < len(other); i += 2 {
		other[i], other[i+1] = other[i+1], other[i]
	}
	return other
}

func ahdiEntry(id string, start, size uint32) []byte {
	return be.AppendUint32(be.AppendUint32([]byte("\x01"+id), start), size)
}

// tiny returns a disk of the Atari with one partition of 20 clusters and yet FAT16. It has the file A in the
// clusters 2, 4 and 3, and a chain in cluster 9 that nothing owns.
func tiny() []byte {
	image := make([]byte, 25*512)
	copy(image[0x1C6:], ahdiEntry("GEM", 1, 24))
	copy(image[512+11:], "\x00\x02\x01\x01\x00\x02\x10\x00\x18\x00\xF8\x01\x00")
	for _, at := range []int{2 * 512, 3 * 512} {
		copy(image[at:], "\xF8\xFF\xFF\xFF\x04\x00\xFF\xFF\x03\x00")
		le.PutUint16(image[at+18:], 0xFFFF)
	}
	copy(image[4*512:], "A          ")
	copy(image[4*512+26:], "\x02\x00\x01\x04")
	for i, c := range "acb" {
		copy(image[(5+i)*512:], strings.Repeat(string(c), 512))
	}
	return image
}

var all = []string{"C/D/WORDS.TXT", "D/D/WORDS.TXT", "E/D/WORDS.TXT"}

func TestEveryTable(t *testing.T) {
	mbr, ahdi := sample(t, "mbr"), sample(t, "ahdi")
	icd := bytes.Clone(ahdi)
	clear(icd[0x1C6+12 : 0x1F6])
	copy(icd[0x156:], slices.Concat(ahdiEntry("GEM", 18020, 1000), ahdiEntry("GEM", 19030, 8000)))
	for name, image := range map[string][]byte{"MBR": mbr, "XGM": ahdi, "ICD": icd, "swapped MBR": swap(mbr), "swapped XGM": swap(ahdi)} {
		kindtest.Check(t, Definition, name, image, all...)
		d := kindtest.Open(t, Definition, image).(*disk)
		if isForDOS := d.Machine() == charset.CP437; isForDOS != (name == "MBR") {
			t.Errorf("%s is in %s", name, d.Machine())
		}
		for _, v := range d.Volumes() {
			deleted, _ := v.Recover()[0].Read()
			if string(deleted) != "gone for good\n" || !strings.HasPrefix(v.Label, "VOL") || len(v.Warnings)+len(v.Unowned()) > 0 {
				t.Errorf("%s, %s: %q, %q, %v", name, v.Folder, deleted, v.Label, v.Warnings)
			}
		}
	}
	kindtest.Check(t, Definition, "no table", mbr[64*512:4544*512], "D/WORDS.TXT")
	kindtest.Check(t, Definition, "no table, swapped", swap(ahdi[2*512:18002*512]), "D/WORDS.TXT")
}

func TestAFloppyIsNone(t *testing.T) {
	for _, name := range []string{"disk.st", "long-names.img"} {
		if image := kindtest.Read(t, "../../../../testdata/"+name); Definition.Match(image, int64(len(image))) {
			t.Error(name)
		}
	}
	if _, err := open(kind.File{SectionReader: kind.Section(make([]byte, 4096))}); err == nil {
		t.Error("NULs are opened")
	}
}

func TestASmallPartitionOfTheAtariHasFAT16(t *testing.T) {
	d := kindtest.Open(t, Definition, tiny()).(*disk)
	if data, err := fs.ReadFile(d, "C/A"); err != nil || string(data) != strings.Repeat("a", 512)+strings.Repeat("b", 512)+"c" {
		t.Errorf("%q, %v", data, err)
	}
	if chains := d.Volumes()[0].Unowned(); len(chains) != 1 || chains[0].Cluster != 9 {
		t.Errorf("%+v", chains)
	}
}

// complaints returns the names of all files, and all that is wrong with an image.
func complaints(t *testing.T, image []byte) (all string) {
	d := kindtest.Open(t, Definition, image).(*disk)
	fs.WalkDir(d, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			_, err = fs.ReadFile(d, name)
		}
		all += fmt.Sprintln(name, err)
		return nil
	})
	for _, v := range d.Volumes() {
		all += fmt.Sprintln(v.Warnings)
	}
	return all
}

func TestDamageCostsOnlyWhatItHits(t *testing.T) {
	mbr := sample(t, "mbr")
	with := func(image []byte, at int, patch string) []byte {
		image = bytes.Clone(image)
		copy(image[at:], patch)
		return image
	}
	const link = 4544*512 + 0x1CE + 8
	many := slices.Concat(tiny(), make([]byte, 30*512))
	copy(many[0x1C6+12:], ahdiEntry("XGM", 25, 30))
	for i := range 30 {
		copy(many[(25+i)*512+0x1C6:], slices.Concat(ahdiEntry("RAW", 1, 1), ahdiEntry("XGM", uint32(i+1), 1)))
	}
	for name, c := range map[string]struct {
		image []byte
		want  []string
	}{
		"a broken link":   {with(mbr, link, "\x01\x00"), []string{"chain of partition tables", "D/D/WORDS.TXT <nil>"}},
		"no boot sector":  {with(mbr, 4608*512+11, "\x00\x00"), []string{"D.sectors <nil>", "E/D/WORDS.TXT <nil>"}},
		"cut in a file":   {mbr[:5180*512], []string{"is missing from the image", "the partition ends", "D/D/WORDS.TXT <nil>"}},
		"cut before one":  {mbr[:5120*512], []string{"lacks 229376 bytes of the partition"}},
		"a chain's loop":  {with(with(tiny(), 2*512+6, "\x02\x00"), 3*512+6, "\x02\x00"), []string{"C/A read C/A: offset 2560"}},
		"many partitions": {many, []string{"limit of 24 partitions", "C/A <nil>"}},
	} {
		got := complaints(t, c.image)
		for _, want := range c.want {
			if !strings.Contains(got, want) {
				t.Errorf("%s: no %q in\n%s", name, want, got)
			}
		}
	}
}

// A sparse is an image that goes on with NULs, and counts what is read of it.
type sparse struct {
	start []byte
	read  int
}

func (s *sparse) ReadAt(p []byte, at int64) (int, error) {
	clear(p)
	copy(p, s.start[min(at, int64(len(s.start))):])
	s.read += len(p)
	return len(p), nil
}

func TestALargeDiskIsReadWhereItLies(t *testing.T) {
	const sectors, fatAt, rootAt = 4_000_000, 2 * 512, (2 + 2*245) * 512
	image := &sparse{start: make([]byte, 1<<20)}
	copy(image.start[0x1C6:], slices.Concat(ahdiEntry("BGM", 1, sectors), ahdiEntry("RAW", 2000, sectors)))
	copy(image.start[512+11:], "\x00\x02\x40\x01\x00\x02\x00\x02\x00\x00\xF8\xF5\x00")
	le.PutUint32(image.start[512+32:], sectors)
	for _, at := range []int{fatAt, fatAt + 245*512} {
		for cluster := 2; cluster < 3002; cluster++ {
			le.PutUint16(image.start[at+2*cluster:], uint16(cluster+1))
		}
		le.PutUint16(image.start[at+2*3001:], 0xFFFF)
		le.PutUint16(image.start[at+2*62000:], 0xFFFF)
	}
	for i, file := range []struct{ cluster, size uint32 }{{2, 3000 << 15}, {62000, 5}} {
		entry := image.start[rootAt+32*i:]
		copy(entry, fmt.Sprintf("%-11d", i))
		le.PutUint16(entry[26:], uint16(file.cluster))
		le.PutUint32(entry[28:], file.size)
	}
	d, err := open(kind.File{SectionReader: io.NewSectionReader(image, 0, (sectors+1)*512)})
	if err != nil {
		t.Fatal(err)
	}
	if data, err := fs.ReadFile(d, "C/1"); len(data) != 5 || err != nil {
		t.Errorf("%q, %v", data, err)
	}
	for _, name := range []string{"C/0", "D.sectors"} {
		if _, err := fs.ReadFile(d, name); err == nil || !strings.Contains(err.Error(), "limit of 64 MiB") {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := d.Edited([]kind.Change{{Path: "C/NEW", Data: []byte("x")}}); err != nil || image.read > 6<<20 {
		t.Errorf("%d bytes were read, %v", image.read, err)
	}
}

func TestAnEditChangesOnlyItsOwnBytes(t *testing.T) {
	edit := func(image []byte, changes ...kind.Change) ([]byte, error) {
		return Definition.Edit(kind.File{SectionReader: kind.Section(image)}, image, changes)
	}
	text := bytes.Repeat([]byte("x"), 1537)
	want := tiny()
	for _, at := range []int{2 * 512, 3 * 512} {
		copy(want[at+6:], "\x05\x00\x03\x00\xFF\xFF")
	}
	want[4*512+11] = 0x20
	copy(want[4*512+22:], "\xC0\x93\x98\x17\x02\x00\x01\x06")
	copy(want[5*512:], text)
	change := kind.Change{Path: "C/A", Data: text, Modified: kindtest.Christmas}
	if got, err := edit(tiny(), change); err != nil || !bytes.Equal(got, want) {
		t.Errorf("other bytes, %v", err)
	}
	if got, err := edit(swap(tiny()), change); err != nil || !bytes.Equal(got, swap(want)) {
		t.Errorf("swapped: other bytes, %v", err)
	}
	_, err := edit(tiny(), kind.Change{Path: "C/BIG", Data: make([]byte, 17*512)}, kind.Change{Path: "TOP"})
	if got := fmt.Sprint(err); !strings.Contains(got, "write C/BIG") || !strings.Contains(got, "write TOP") {
		t.Errorf("got %v", err)
	}
}

func FuzzOpen(f *testing.F) {
	kindtest.Fuzz(f, Definition, tiny(), swap(tiny()), sample(f, "mbr")[:66*512])
}

func TestWhatIsWrittenOnADamagedDiskIsThere(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	places := []int{0x1C6, 512 + 11, 512 + 20, 2 * 512, 3 * 512, 4*512 + 8, 4*512 + 20}
	written := 0
	for range 5000 {
		image := tiny()
		for range 1 + random.IntN(3) {
			image[places[random.IntN(len(places))]+random.IntN(16)] = byte(random.IntN(256) >> random.IntN(8))
		}
		d, err := open(kind.File{SectionReader: kind.Section(image)})
		if err != nil {
			continue
		}
		complaints(t, image)
		text := bytes.Repeat([]byte("new"), 300)
		edited, err := d.Edited([]kind.Change{{Path: "C/SUB/NEW", Data: text}})
		if err != nil {
			continue
		}
		written++
		after, err := open(kind.File{SectionReader: edited})
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := fs.ReadFile(after, "C/SUB/NEW"); !bytes.Equal(got, text) {
			t.Fatalf("%d bytes on % x, with\n%s", len(got), image[512+11:512+36], complaints(t, image))
		}
	}
	if written < 1000 {
		t.Errorf("only %d disks were written", written)
	}
}

// Linux passes over junk in the last two entries of an extended table, and takes any three letters or digits for an Atari's id.
func TestJunkAndOtherKindsLoseNoPartition(t *testing.T) {
	entry := func(kind byte, start, size uint32) []byte {
		return le.AppendUint32(le.AppendUint32([]byte{0, 0, 0, 0, kind, 0, 0, 0}, start), size)
	}
	table := func(entries ...[]byte) []byte {
		sector := make([]byte, 512)
		copy(sector[0x1BE:], slices.Concat(entries...))
		return append(sector[:510], 0x55, 0xAA)
	}
	volume, junk := tiny()[512:], bytes.Repeat([]byte{0xF6}, 16)
	pc := slices.Concat(table(entry(4, 1, 24), entry(5, 25, 50)), volume, table(entry(4, 1, 24), entry(5, 25, 25), junk, entry(5, 9999, 1)), volume, table(entry(4, 1, 24)), volume)
	atari := slices.Concat(make([]byte, 512), volume, volume[1024:1536], volume)
	copy(atari[0x1C6:], slices.Concat(ahdiEntry("GEM", 1, 24), ahdiEntry("OS9", 25, 1), ahdiEntry("GEM", 26, 24), ahdiEntry("xyz", 9999, 1)))
	for want, image := range map[string][]byte{"[C D E]": pc, "[C D.sectors E]": atari} {
		disk, err := Definition.Open(kind.File{SectionReader: kind.Section(image)})
		if err != nil {
			t.Fatal(err)
		}
		if names, err := fs.Glob(disk, "*"); fmt.Sprint(names) != want || err != nil {
			t.Errorf("got %v, %v, want %s", names, err, want)
		}
	}
}
