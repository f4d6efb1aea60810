package fat

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
)

// This file states what lies where in a boot sector and in the entry of a folder.

var le = binary.LittleEndian

// A word is a number of 16 bits in one of those.
type word []byte

func (w word) get() int  { return int(le.Uint16(w)) }
func (w word) set(n int) { le.PutUint16(w, uint16(n)) }

// A bootSector is the first sector of a disk.
type bootSector []byte

// The offsets that messages name too.
const perClusterAt, reservedAt, fatsAt, parametersAt, tracksAt = 13, 14, 16, 11, 24

func (b bootSector) maker() []byte     { return b[3:11] } // DOS ends it with its version, and TOS with a serial number
func (b bootSector) sectorSize() word  { return word(b[parametersAt:]) }
func (b bootSector) perCluster() *byte { return &b[perClusterAt] }
func (b bootSector) reserved() word    { return word(b[reservedAt:]) }
func (b bootSector) fats() *byte       { return &b[fatsAt] }
func (b bootSector) rootEntries() word { return word(b[17:]) }
func (b bootSector) total() word       { return word(b[19:]) }
func (b bootSector) media() *byte      { return &b[21] }
func (b bootSector) perFAT() word      { return word(b[22:]) }
func (b bootSector) perTrack() word    { return word(b[tracksAt:]) }
func (b bootSector) sides() word       { return word(b[26:]) }
func (b bootSector) wideTotal() []byte { return b[32:36] } // if total is 0
func (b bootSector) extension() []byte { return b[38:] }   // of DOS 4: a mark, a serial number and a label
func (b bootSector) signature() word   { return word(b[510:]) }

const extensionMark, dosSignature = 0x29, 0xAA55

func (b bootSector) isForDOS() bool {
	const branchOf68000 = 0x60
	return b.signature().get() == dosSignature && b[0] != branchOf68000
}

func (b bootSector) parameters() parameters {
	return parameters{
		b.sectorSize().get(), int(*b.perCluster()), b.reserved().get(), int(*b.fats()),
		b.rootEntries().get(), b.total().get(), b.perFAT().get(), Tracks{b.perTrack().get(), b.sides().get()},
	}
}

func (b bootSector) setParameters(p parameters) {
	*b.perCluster(), *b.fats() = byte(p.perCluster), byte(p.fats)
	b.sectorSize().set(p.sector)
	b.reserved().set(p.reserved)
	b.rootEntries().set(p.entries)
	b.total().set(p.total)
	b.perFAT().set(p.perFAT)
	b.perTrack().set(p.tracks.Sectors)
	b.sides().set(p.tracks.Sides)
}

// StatedTracks returns what the first sector of a disk says of its tracks, if it is a boot sector.
func StatedTracks(sector []byte) (t Tracks, ok bool) {
	p := bootSector(sector).parameters()
	return p.tracks, p.sector == len(sector) && p.tracks.IsPlausible()
}

// A dirEntry starts with the 32 bytes that describe a file.
type dirEntry []byte

const entrySize = 32

// What the first byte of an entry can be, beside a character.
const (
	endOfFolder      = 0x00
	deleted          = 0xE5
	standsForDeleted = 0x05 // in a name that starts with the character 0xE5
)

// The attributes.
const (
	isLabel    = 0x08
	isLongName = 0x0F // which no file has
	isFolder   = 0x10
	isArchived = 0x20
	isReserved = 0xC0
)

const stemSize, extensionSize = 8, 3

func (e dirEntry) name() []byte       { return e[:stemSize+extensionSize] }
func (e dirEntry) attributes() *byte  { return &e[11] }
func (e dirEntry) caseBits() byte     { return e[12] }
func (e dirEntry) clock() word        { return word(e[22:]) }
func (e dirEntry) date() word         { return word(e[24:]) }
func (e dirEntry) firstCluster() word { return word(e[26:]) }
func (e dirEntry) sizeField() []byte  { return e[28:32] }
func (e dirEntry) longChecksum() byte { return e[13] }
func (e dirEntry) longChars() []byte  { return slices.Concat(e[1:11], e[14:26], e[28:32]) }

func (e dirEntry) size() int64             { return int64(le.Uint32(e.sizeField())) }
func (e dirEntry) has(attribute byte) bool { return *e.attributes()&attribute != 0 }
func (e dirEntry) isLongPart() bool        { return *e.attributes()&^isReserved == isLongName }
func (e dirEntry) isDeleted() bool         { return e[0] == deleted }
func (e dirEntry) isEnd() bool             { return e[0] == endOfFolder }
func (e dirEntry) modified() time.Time {
	return filetree.DOSTime(uint16(e.date().get()), uint16(e.clock().get()))
}

// isDots reports whether e is "." or "..". Some Atari programs end those names with NUL.
func (e dirEntry) isDots() bool {
	name, _, _ := bytes.Cut(e.name(), []byte{0})
	name = bytes.TrimRight(name, " ")
	return e.has(isFolder) && (string(name) == "." || string(name) == "..")
}

// isWellFormed reports whether a system could have written e.
func (e dirEntry) isWellFormed() bool {
	hasControl := slices.ContainsFunc(e.name()[1:], func(c byte) bool { return c != 0 && c < ' ' })
	return e.isLongPart() || (!e.has(isReserved) && !hasControl && e.size() <= MaxSize)
}

// describe sets the time, the first cluster and the size.
func (e dirEntry) describe(chain []uint16, size int, modified time.Time) {
	date, clock := filetree.PackDOSTime(modified)
	e.date().set(int(date))
	e.clock().set(int(clock))
	e.firstCluster().set(0)
	if len(chain) > 0 {
		e.firstCluster().set(int(chain[0]))
	}
	le.PutUint32(e.sizeField(), uint32(size))
}

// splitEntries returns the entries of a folder, and what follows the last.
func splitEntries(data []byte) (entries []dirEntry, rest []byte) {
	for len(data) >= entrySize && !dirEntry(data).isEnd() {
		entries, data = append(entries, data[:entrySize]), data[entrySize:]
	}
	return entries, data
}
