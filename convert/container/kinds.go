package container

import (
	"bytes"
	"io/fs"

	"github.com/forthstr/forthstr/convert/container/arc"
	"github.com/forthstr/forthstr/convert/container/gzip"
	"github.com/forthstr/forthstr/convert/container/lzh"
	"github.com/forthstr/forthstr/convert/container/tar"
	"github.com/forthstr/forthstr/convert/container/zip"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/sniff"
)

// kinds is the one list of containers. Images come first, since they hold archives whole.
var kinds = []*Kind{
	image(floppy.Plain, "a floppy image", true),
	image(floppy.MSA, "an MSA floppy image", true),
	image(floppy.DIM, "a DIM floppy image", false),
	image(floppy.IMD, "an IMD floppy image", false),
	image(floppy.STX, "an STX floppy image", false),
	{
		Name: "tar", What: "a tar archive", match: byHead(tar.Match),
		open: func(f file) (fs.FS, error) { return tar.Open(f.SectionReader, f.names) },
	},
	{
		Name: "zip", What: "a ZIP archive", match: byHead(zip.Match),
		open: func(f file) (fs.FS, error) { return zip.Open(f.SectionReader, f.names) },
		write: func(f file, original []byte, changes []floppy.Change) ([]byte, error) {
			out := roomFor(original, changes)
			err := zip.Write(out, filesOf(changes), original, f.names)
			return out.Bytes(), err
		},
	},
	{
		Name: "gzip", What: "a gzip archive", match: byHead(gzip.Match),
		open: func(f file) (fs.FS, error) { return gzip.Open(f.SectionReader, f.name) },
		write: func(f file, original []byte, changes []floppy.Change) ([]byte, error) {
			var out bytes.Buffer
			err := gzip.Write(&out, filesOf(changes), original, f.name)
			return out.Bytes(), err
		},
	},
	{
		Name: "lzh", What: "an LZH archive", match: byHead(lzh.Match),
		open: func(f file) (fs.FS, error) { return lzh.Open(f.SectionReader, f.names) },
	},
	{
		Name: "arc", What: "an ARC archive", match: byHead(arc.Match),
		open: func(f file) (fs.FS, error) { return arc.Open(f.SectionReader, f.names) },
	},
	known("lzh3", "an LZH archive of OS/2", "lhasa", 0, "\x04\x00-lh"),
	known("zoo", "a ZOO archive", "unar", 20, "\xDC\xA7\xC4\xFD"),
	known("arj", "an ARJ archive", "arj", 0, "\x60\xEA"),
	known("rar", "a RAR archive", "unar", 0, "Rar!\x1A\x07"),
	known("7z", "a 7-Zip archive", "7z", 0, "7z\xBC\xAF\x27\x1C"),
	known("cab", "a cabinet of Windows", "cabextract", 0, "MSCF\x00\x00\x00\x00"),
	known("bzip2", "a bzip2 archive", "bunzip2", 4, "1AY&SY"),
	known("xz", "an xz archive", "unxz", 0, "\xFD7zXZ\x00"),
	known("compress", "a file packed by compress", "gunzip", 0, "\x1F\x9D"),
	known("td0", "a Teledisk image", "dsktrans of libdsk", 0, "TD\x00", "td\x00"),
	known("flux", "an image of a disk's flux or cells", "the HxC software", 0, "HXCPICFE", "CAPS\x00\x00\x00\x0C"),
}

func byHead(match func(head []byte) bool) func([]byte, int64) bool {
	return func(head []byte, _ int64) bool { return match(head) }
}

// known returns a kind that has one of some marks at an offset, and that is not opened.
func known(name, what, tool string, offset int, marks ...string) *Kind {
	match := func(head []byte, _ int64) bool {
		for _, mark := range marks {
			// Text can have the same letters.
			if len(head) > offset && bytes.HasPrefix(head[offset:], []byte(mark)) && sniff.CountOddControls(head[:min(len(head), 64)]) > 1 {
				return true
			}
		}
		return false
	}
	return &Kind{Name: name, What: what, Tool: tool, match: match}
}

// roomFor returns a buffer that an edited archive seldom outgrows, which would double it.
func roomFor(original []byte, changes []floppy.Change) *bytes.Buffer {
	const header = 1 << 10
	size := len(original) + header
	for _, c := range changes {
		size += len(c.Data) + header
	}
	return bytes.NewBuffer(make([]byte, 0, size))
}
