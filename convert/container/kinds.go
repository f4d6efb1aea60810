package container

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/container/internal/arc"
	"github.com/forthstr/forthstr/convert/container/internal/disk"
	"github.com/forthstr/forthstr/convert/container/internal/gzip"
	"github.com/forthstr/forthstr/convert/container/internal/huffman"
	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/lzh"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/container/internal/partition"
	"github.com/forthstr/forthstr/convert/container/internal/tar"
	"github.com/forthstr/forthstr/convert/container/internal/zip"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// kinds is the one list of containers. Images come first, since they hold archives whole.
var kinds = describe(
	partition.Definition, disk.Plain, disk.MSA, disk.DIM, disk.IMD, disk.STX,
	office, tar.Definition, zip.Definition, gzip.Definition, lzh.Definition, arc.Definition, huffman.Definition,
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
	packed("lzexe", "code packed with LZEXE", members.EXE, 0x20, "LZ91", "LZ09"),
	packed("pklite", "code packed with PKLITE", members.EXE, 0x28, "PKLITE", "PKlite"),
	packed("ice", "code packed with Pack-Ice", members.PRG, 0x400, "ICE!", "Ice!", "Pack-Ice"),
	packedData(known("ice", "a file packed with Pack-Ice", kind.NoTool, 0, "ICE!", "Ice!")),
)

// plainImage is the kind of a floppy that nothing else marks.
var plainImage = kinds[slices.IndexFunc(kinds, func(k *Kind) bool { return k.definition == disk.Plain })]

func describe(definitions ...*kind.Definition) (all []*Kind) {
	for _, d := range definitions {
		all = append(all, &Kind{Name: d.Name, What: d.What, IsImage: d.IsImage, Tool: d.Tool, IsPacked: d.IsPacked, definition: d})
	}
	return all
}

// office is a ZIP archive that is one document, and of no use in pieces. Those of LibreOffice start with
// their type, and those of Microsoft have two members of fixed names.
var office = &kind.Definition{Name: "office", What: "an office document", Tool: "unzip", Match: kind.ByHead(func(head []byte) bool {
	const nameAt = 30
	if !bytes.HasPrefix(head, []byte("PK\x03\x04")) || len(head) < nameAt {
		return false
	}
	isPackage := bytes.Contains(head, []byte("[Content_Types].xml")) && bytes.Contains(head, []byte("_rels/.rels"))
	return isPackage || bytes.HasPrefix(head[nameAt:], []byte("mimetypeapplication/"))
})}

// known defines a kind that has one of some marks at an offset, and that is not opened.
func known(name, what, tool string, offset int, marks ...string) *kind.Definition {
	const headerSize = 64
	match := func(head []byte) bool {
		hasMark := slices.ContainsFunc(marks, func(mark string) bool { return bytes.HasPrefix(head[min(offset, len(head)):], []byte(mark)) })
		return hasMark && sniff.CountOddControls(head[:min(len(head), headerSize)]) > 1 // text can have the same letters
	}
	return &kind.Definition{Name: name, What: what, Tool: tool, Match: kind.ByHead(match)}
}

// packed defines a program that unpacks itself in memory, and has one of some marks in its first bytes.
func packed(name, what string, program members.Mark, within int, marks ...string) *kind.Definition {
	match := func(head []byte) bool {
		hasMark := func(mark string) bool { return bytes.Contains(head[:min(len(head), within)], []byte(mark)) }
		return members.ProgramMark(head) == program && slices.ContainsFunc(marks, hasMark)
	}
	return &kind.Definition{Name: name, What: what, Tool: kind.NoTool, IsPacked: true, Match: kind.ByHead(match)}
}

func packedData(d *kind.Definition) *kind.Definition {
	d.IsPacked = true
	return d
}
