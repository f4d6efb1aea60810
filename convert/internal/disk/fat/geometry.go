package fat

import (
	"bytes"
	"math"
	"math/bits"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

const (
	firstCluster    = 2
	maxClusters     = 4084
	maxClusters16   = 65524
	maxFloppySector = 4096
	atariFAT        = 5 // sectors, whatever the disk needs
	maxFAT          = 12 * SectorSize
)

// A geometry says where the parts of a file system are, in bytes.
type geometry struct {
	fat, fatSize   int
	fats           int
	width          int // of an entry of the FAT, in bits
	root, rootSize int
	data, cluster  int
	size           int // of the whole disk, as the boot sector states it
	tracks         Tracks
	dos            bool
	repairs        []*fault.Error
}

// parameters are those of the boot sector; all but the first count sectors or entries.
type parameters struct {
	sector, perCluster, reserved, fats, entries, total, perFAT int
	tracks                                                     Tracks
}

// standardDisks are the formats that the first byte of the FAT and the size
// tell, for a boot sector with no parameters. Those of one byte are in the
// order of their size. TOS gives a FAT five sectors, where MS-DOS gives fewer.
var standardDisks = []struct {
	media byte
	parameters
}{
	{0xFE, parameters{SectorSize, 1, 1, 2, 64, 320, 1, Tracks{8, 1}}},
	{0xFC, parameters{SectorSize, 1, 1, 2, 64, 360, 2, Tracks{9, 1}}},
	{0xFF, parameters{SectorSize, 2, 1, 2, 112, 640, 1, Tracks{8, 2}}},
	{0xFD, parameters{SectorSize, 2, 1, 2, 112, 720, 2, Tracks{9, 2}}},
	{0xF8, parameters{SectorSize, 2, 1, 2, 112, 720, 2, Tracks{9, 1}}},
	{0xF8, parameters{SectorSize, 2, 1, 2, 112, 720, 3, Tracks{9, 1}}},
	{0xF8, parameters{SectorSize, 2, 1, 2, 112, 720, 5, Tracks{9, 1}}},
	{0xF9, parameters{SectorSize, 2, 1, 2, 112, 1440, 3, Tracks{9, 2}}},
	{0xF9, parameters{SectorSize, 2, 1, 2, 112, 1440, 5, Tracks{9, 2}}},
	{0xF9, parameters{SectorSize, 1, 1, 2, 224, 2400, 7, Tracks{15, 2}}},
	{0xF0, parameters{SectorSize, 1, 1, 2, 224, 2880, 9, Tracks{18, 2}}},
	// TOS writes 0xF7 whatever the format.
	{0xF7, parameters{SectorSize, 2, 1, 2, 112, 720, 5, Tracks{9, 1}}},
	{0xF7, parameters{SectorSize, 2, 1, 2, 112, 1440, 5, Tracks{9, 2}}},
}

// firstWithParameters is the highest first byte of a FAT whose disks always
// had parameters. Higher ones are those of DOS 1 and 2, which needed none.
const firstWithParameters = 0xFB

// readGeometry returns an error unless data starts as a floppy with a file system.
func readGeometry(data []byte) (geometry, error) {
	g, err := readParameters(data)
	switch {
	case err != nil:
		return g, err
	case g.width == 16:
		return g, fault.New(fault.Syntax, "this is a FAT16 image, and of a floppy only FAT12 is read").Try("open it as a hard disk, with package container")
	case g.root >= len(data):
		return g, fault.New(fault.Truncated, "the image ends before its root folder").At(int64(len(data)), 0)
	case g.screensIn(data) != nil:
		return g, fault.New(fault.Syntax, "the disk has a boot sector, but screens in the place of a file system")
	}
	return g, nil
}

func readParameters(data []byte) (geometry, error) {
	notAnImage := fault.New(fault.Syntax, "this is not a .st, .msa or .img floppy image with a FAT12 file system")
	if len(data) < SectorSize+3 {
		return geometry{}, notAnImage
	}
	boot := bootSector(data)
	p := boot.parameters()
	g := geometry{dos: boot.isForDOS()}
	if p.plausible(maxFloppySector) {
		g.repairs = p.repair(data)
	} else {
		var found bool
		if p, found = standardParameters(data); !found {
			return geometry{}, notAnImage
		}
		g.dos = p.perFAT != atariFAT
		if data[SectorSize] <= firstWithParameters {
			g.repairs = append(g.repairs, repaired(parametersAt, "the boot sector has no parameters; the format is inferred from the FAT and the size of the image"))
		}
	}
	g.place(p, len(data))
	return g, nil
}

// place works out where the parts lie, in an image of the given length.
func (g *geometry) place(p parameters, length int) {
	g.fat, g.fatSize, g.fats = p.reserved*p.sector, p.perFAT*p.sector, p.fats
	g.root, g.rootSize = g.fat+p.fats*g.fatSize, p.entries*entrySize
	g.data, g.cluster = g.root+(g.rootSize+p.sector-1)/p.sector*p.sector, p.perCluster*p.sector
	g.size = int(min(int64(p.total)*int64(p.sector), math.MaxInt))
	if p.sector == SectorSize {
		g.tracks = p.tracks
	}
	g.width = 12
	if (max(g.size, length)-g.data)/g.cluster > maxClusters && g.fatSize > maxFAT {
		g.width = 16
	}
}

// maxEntries returns how many files and folders are read.
func (g geometry) maxEntries() int {
	if g.width == 16 {
		return 100_000
	}
	return 20_000
}

// clusterLimit returns the number after the last cluster of a disk of size bytes.
func (g geometry) clusterLimit(size int) int {
	most := maxClusters
	if g.width == 16 {
		most = maxClusters16
	}
	clusters := min((size-g.data)/g.cluster, most, g.fatSize*8/g.width-firstCluster)
	return firstCluster + max(clusters, 0)
}

func (g geometry) offsetOf(cluster int) int { return g.data + (cluster-firstCluster)*g.cluster }

func (p parameters) plausible(maxSector int) bool {
	isPowerOfTwo := func(n int) bool { return bits.OnesCount(uint(n)) == 1 }
	const minSector, maxReserved, maxPerFAT = 128, 64, 256
	sizesFit := isPowerOfTwo(p.sector) && p.sector >= minSector && p.sector <= maxSector && isPowerOfTwo(p.perCluster)
	fatsFit := p.fats <= 2 && p.perFAT > 0 && p.perFAT <= maxPerFAT
	return sizesFit && fatsFit && p.reserved <= maxReserved && p.entries > 0
}

// repair gives p the values that TOS assumes, whatever the boot sector says.
// Some formatters rely on that.
func (p *parameters) repair(data []byte) (repairs []*fault.Error) {
	if p.reserved == 0 {
		p.reserved = 1
		repairs = append(repairs, repaired(reservedAt, "the boot sector states 0 reserved sectors; 1 is assumed, as TOS does"))
	}
	if p.fats == 0 || (p.fats == 1 && p.hasSecondFAT(data)) {
		p.fats = 2
		repairs = append(repairs, repaired(fatsAt, "the boot sector does not state two FATs; two are assumed, as TOS does"))
	}
	return repairs
}

// hasSecondFAT reports whether the start of the FAT stands again where a second
// one would.
func (p parameters) hasSecondFAT(data []byte) bool {
	const mark = 3 // the bytes of the two entries that belong to no cluster
	first, second := p.reserved*p.sector, (p.reserved+p.perFAT)*p.sector
	return second+mark <= len(data) && data[first] != 0 && bytes.Equal(data[first:first+mark], data[second:second+mark])
}

// standardParameters returns the largest standard format that fits data, or the
// smallest if data is cut shorter than all.
func standardParameters(data []byte) (p parameters, found bool) {
	if data[SectorSize+1] != 0xFF || data[SectorSize+2] != 0xFF {
		return p, false
	}
	for _, disk := range standardDisks {
		fits := disk.media == data[SectorSize] && (disk.media > firstWithParameters || disk.hasSecondFAT(data))
		isBetter := disk.total > p.total && disk.total*SectorSize <= len(data)
		if fits && (!found || isBetter) {
			p, found = disk.parameters, true
		}
	}
	return p, found
}

func repaired(offset int, message string) *fault.Error {
	return fault.Warn(fault.Syntax, message).At(int64(offset), 0)
}

// mayOverstateClusters reports whether b is one in which DOS before 3.2 stated two
// sectors a cluster for a single-sided disk that has one. The Atari's single-sided disks have
// another media byte, and do have two.
func (b bootSector) mayOverstateClusters() bool {
	media, version := *b.media(), string(b.maker()[len("IBM  "):])
	isSingleSided := media == 0xFC || media == 0xFE
	statesVersion := version[0] >= '0' && version[0] <= '9' && version[1] == '.'
	isLaterDOS := (statesVersion && version >= "3.2") || b.extension()[0] == extensionMark
	return isSingleSided && *b.perCluster() == 2 && !isLaterDOS
}

// withSmallClusters returns g with half the size of cluster.
func (g geometry) withSmallClusters() geometry {
	g.cluster /= 2
	repair := repaired(perClusterAt, "the boot sector states 2 sectors a cluster, as DOS before 3.2 did for single-sided disks; 1 is assumed, as DOS does")
	g.repairs = append(slices.Clone(g.repairs), repair)
	return g
}
