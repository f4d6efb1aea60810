// Package fat reads and edits the FAT12 and FAT16 file systems of TOS and MS-DOS. It takes the sectors of a
// disk, and knows nothing of how a file stores them.
//
// Where the sectors allow several readings, it takes the one that contradicts the folders least.
package fat

import (
	"cmp"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// The sizes in bytes of the largest floppy disk, and of the largest file that is read.
const (
	MaxSize = 32 << 20
	maxFile = 64 << 20
)

// A Volume is one reading of a disk. It is safe for concurrent use.
type Volume struct {
	Files    filetree.FS
	Label    string
	Warnings []*fault.Error

	root    *node
	charset *charset.Charset // of the names
	erased  []erasedEntry
	unowned []*node
	walker  *walker // that built it
	// contradictions counts what no system would have written. Sectors that the
	// image lacks are not among them.
	contradictions int
}

func (v *Volume) warn(code fault.Code, offset int, message string) {
	v.Warnings = append(v.Warnings, fault.Warn(code, message).At(int64(offset), 0))
}

// Check returns an error unless data starts as a disk with FAT12 does. It also reports whether
// MS-DOS would take that disk.
func Check(data []byte) (isForDOS bool, err error) {
	g, err := readGeometry(data)
	return g.dos, err
}

// Read reads the folders of m, whose names are in the charset c.
func Read(m Image, c *charset.Charset) (*Volume, error) {
	g, err := readGeometry(m.Data)
	if err != nil {
		return nil, err
	}
	names := transcode.New(c, charset.UTF8)
	const largestFloppy = 3 << 20
	read := func(g geometry) *Volume { return bestReading(m, g, names) }
	var v *Volume
	if g.size > largestFloppy {
		v = eitherWidth(g, read)
	} else {
		v = read(g)
	}
	if g.cluster == 2*SectorSize && bootSector(m.Data).mayOverstateClusters() {
		if small := bestReading(m, g.withSmallClusters(), names); small.contradictions <= v.contradictions {
			v = small
		}
	}
	v.charset, v.Files = c, filetree.New()
	v.AddTo(v.Files, ".")
	return v, nil
}

// Deleted returns how many deleted files and folders still have an entry.
func (v *Volume) Deleted() int { return len(v.erased) }

// A Stray is data that is in no file: a chain that none owns, or a deleted file.
type Stray struct {
	Cluster  int    // the first
	Path     string // of a deleted file
	Modified time.Time
	Size     int64
	Read     func() ([]byte, error)
}

func (v *Volume) strayOf(first int, runs ...extent) Stray {
	return Stray{Cluster: first, Size: sizeOf(runs), Read: func() ([]byte, error) { return v.walker.image.read(runs...) }}
}

// Unowned returns the chains that no file owns, in the order of the disk.
func (v *Volume) Unowned() (chains []Stray) {
	for _, n := range v.unowned {
		chains = append(chains, v.strayOf(n.first, n.parts...))
	}
	return chains
}

// A node is a file or a folder.
type node struct {
	name      string
	folder    bool
	size      int64
	modified  time.Time
	parent    *node
	first     int      // its first cluster
	fits      bool     // its chain is whole, and as long as its size says
	offset    int      // in the image, for errors
	parts     []extent // what can be read of it
	clusters  []uint16
	slot      int     // the index of its entry in its folder
	longSlots int     // how many entries before that hold its long name
	children  []*node // by name
	err       error   // what follows the parts or the children
}

// AddTo puts the files of v into a folder that is there.
func (v *Volume) AddTo(files filetree.FS, folder string) { v.serve(files, folder, v.root) }

func (v *Volume) serve(files filetree.FS, name string, folder *node) {
	files[name].Err = folder.err
	for _, n := range folder.children {
		f := &filetree.File{Name: n.name, Size: n.size, Modified: n.modified}
		f.Read = func() ([]byte, error) {
			data, err := v.walker.image.read(n.parts...)
			return data, cmp.Or(n.err, err)
		}
		if child := files.Add(name, f); n.folder {
			f.Type = fs.ModeDir
			v.serve(files, child, n)
		}
	}
}

// find returns nil for a path that the disk does not have.
func (v *Volume) find(name string) *node {
	n := v.root
	for element := range strings.SplitSeq(name, "/") {
		i, found := slices.BinarySearchFunc(n.children, element, func(c *node, name string) int { return strings.Compare(c.name, name) })
		if found {
			n = n.children[i]
		} else if name != "." {
			return nil
		}
	}
	return n
}
