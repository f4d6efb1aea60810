package partition

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/internal/disk/fat"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// This file reads the tables of partitions.

const (
	sectorSize = fat.SectorSize
	// maxPartitions is how many have a letter, from C on.
	maxPartitions = 24
)

// A place is that of a partition, in sectors.
type place struct {
	start, size int64
	isExtended  bool // it holds a chain of tables, each with one partition
	isForFAT    bool
	mayBeJunk   bool // it counts only if it lies within the disk, or its extended partition
}

// A scheme is one way to state partitions. Its function returns nothing for a sector that is no table.
type scheme struct {
	read    func(sector []byte, isFirst bool) []place
	isAtari bool
}

// A disk for both machines has both tables.
var schemes = []scheme{{readAHDI, true}, {readMBR, false}}

// readMBR reads the table of the PC. One in an extended partition needs only two entries, and may have junk in the others.
func readMBR(sector []byte, isFirst bool) (places []place) {
	const tableAt, markAt, entrySize, boots = 0x1BE, 0x1FE, 16, 0x80
	const extendedTypes, fatTypes = "\x05\x0F", "\x01\x04\x06\x0B\x0C\x0E\x11\x14\x16\x1E"
	if string(sector[markAt:sectorSize]) != "\x55\xAA" {
		return nil
	}
	for at := tableAt; at < markAt; at += entrySize {
		entry := sector[at:][:entrySize]
		status, kind := entry[0], entry[4]
		p := place{start: int64(binary.LittleEndian.Uint32(entry[8:])), size: int64(binary.LittleEndian.Uint32(entry[12:]))}
		p.isExtended, p.isForFAT = strings.IndexByte(extendedTypes, kind) >= 0, strings.IndexByte(fatTypes, kind) >= 0
		if kind == 0 || p.size == 0 {
			continue
		}
		if isFirst && (status&^boots != 0 || p.start == 0) {
			return nil
		}
		if p.mayBeJunk = !isFirst && at >= tableAt+2*entrySize; p.start > 0 {
			places = append(places, p)
		}
	}
	return places
}

// readAHDI reads the table of the Atari, and in the first sector the eight entries that ICD's driver adds.
func readAHDI(sector []byte, isFirst bool) []place {
	const tableAt, icdAt, entrySize = 0x1C6, 0x156, 12
	places := readAHDIEntries(sector[tableAt:][:4*entrySize])
	if isFirst && len(places) > 0 && !slices.ContainsFunc(places, func(p place) bool { return p.isExtended }) {
		places = append(places, readAHDIEntries(sector[icdAt:][:8*entrySize])...)
	}
	return places
}

func readAHDIEntries(table []byte) (places []place) {
	const entrySize, exists = 12, 0x01
	kinds := []string{"GEM", "BGM", "XGM", "RAW", "F32", "LNX", "SWP", "MIX", "MNX", "UNX", "QWA"}
	for entry := range slices.Chunk(table, entrySize) {
		kind := string(entry[1:4])
		p := place{start: int64(binary.BigEndian.Uint32(entry[4:])), size: int64(binary.BigEndian.Uint32(entry[8:]))}
		p.isExtended, p.isForFAT, p.mayBeJunk = kind == "XGM", kind == "GEM" || kind == "BGM", !slices.Contains(kinds, kind)
		isID := !strings.ContainsFunc(kind, func(c rune) bool { return c > unicode.MaxASCII || !(unicode.IsLetter(c) || unicode.IsDigit(c)) })
		if entry[0]&exists != 0 && isID && p.start > 0 {
			places = append(places, p)
		}
	}
	return places
}

// A layout is how an image holds its partitions.
type layout struct {
	scheme         // has no function if the image is one partition
	isSwapped bool // in each pair of bytes, as an IDE disk of the Atari is when a PC reads it
}

// layoutOf takes the start of an image, and its size.
func layoutOf(head []byte, size int64) (l layout, ok bool) {
	// Any table or boot sector has a NUL, as no text has.
	if len(head) < 2*sectorSize || bytes.IndexByte(head[:sectorSize], 0) < 0 {
		return l, false
	}
	for _, l.isSwapped = range []bool{false, true} {
		start := l.view(kind.Section(head))
		first := sectorAt(start, 0)
		boot, isVolume := fat.ReadBoot(first, size)
		for _, l.scheme = range schemes {
			places := l.read(first, true)
			isOurs := func(p place) bool { return (p.isForFAT || p.isExtended) && p.start < size/sectorSize }
			hasVolume := func(p place) bool {
				_, ok := fat.ReadBoot(sectorAt(start, p.start), p.size*sectorSize)
				return ok
			}
			// Some tools state a wrong type, some leave the parameters of a volume before a table, and some a table in a boot sector.
			if slices.ContainsFunc(places, hasVolume) || (!isVolume && slices.ContainsFunc(places, isOurs)) {
				return l, true
			}
		}
		if l.scheme = (scheme{}); isVolume {
			return l, boot.IsOfHardDisk
		}
	}
	return l, false
}

// sectorAt returns NULs for what cannot be read.
func sectorAt(r io.ReaderAt, number int64) []byte {
	sector := make([]byte, sectorSize)
	_, _ = r.ReadAt(sector, number*sectorSize) // NULs are no table and no boot sector, which is reported
	return sector
}

// places returns the partitions in the order of their tables, and why some may be missing.
func (l layout) places(r *io.SectionReader) (all []place, err *fault.Error) {
	for _, p := range l.read(sectorAt(r, 0), true) {
		if p.mayBeJunk && p.start+p.size > r.Size()/sectorSize {
			continue
		}
		if !p.isExtended {
			all = append(all, p)
			continue
		}
		chain, broken := l.follow(r, p)
		all, err = append(all, chain...), cmp.Or(err, broken)
	}
	if len(all) > maxPartitions {
		return all[:maxPartitions], fault.New(fault.Limit, fmt.Sprintf("the disk has more than the limit of %d partitions", maxPartitions))
	}
	return all, err
}

// follow reads the tables in an extended partition. In each, a partition counts from the table, and the next
// table from the first.
func (l layout) follow(r io.ReaderAt, extended place) (chain []place, err *fault.Error) {
	first, end := extended.start, extended.start+extended.size
	var seen []int64
	for at := first; len(seen) <= maxPartitions; {
		sector := sectorAt(r, at)
		places := l.read(sector, false)
		isEmptyTable := bytes.HasSuffix(sector, []byte("\x55\xAA"))
		if slices.Contains(seen, at) || (len(places) == 0 && !isEmptyTable) {
			return chain, fault.New(fault.Syntax, "the chain of partition tables is cut or loops, and partitions may be lost").At(at*sectorSize, 0)
		}
		seen = append(seen, at)
		next := int64(0)
		for _, p := range places {
			switch {
			case p.isExtended && next == 0 && !(p.mayBeJunk && first+p.start >= end):
				next = first + p.start
			case !p.isExtended && !(p.mayBeJunk && at+p.start+p.size > end):
				p.start += at
				chain = append(chain, p)
			}
		}
		if at = next; next == 0 {
			break
		}
	}
	return chain, nil
}
