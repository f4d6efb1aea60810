package fat

import (
	"bytes"
	"encoding/binary"
)

// Format returns the sectors of an empty disk of 720 KB, or of 1.44 MB, that does not boot.
func Format(isForDOS, isHighDensity bool, serial uint32) []byte {
	p, media := parameters{SectorSize, 2, 1, 2, 112, 1440, 3, Tracks{9, 2}}, byte(0xF9)
	if isHighDensity {
		p, media = parameters{SectorSize, 1, 1, 2, 224, 2880, 9, Tracks{18, 2}}, 0xF0
	}
	data := bytes.Repeat([]byte{deleted}, p.total*SectorSize)
	clear(data[:(1+p.fats*p.perFAT)*SectorSize+p.entries*entrySize])

	boot := bootSector(data[:SectorSize])
	copy(boot, "\xEB\x3C\x90") // MS-DOS wants a jump, which TOS does not mind
	copy(boot.maker(), le.AppendUint32([]byte("FSTR "), serial))
	boot.setParameters(p)
	*boot.media() = media
	// The code after the labels asks the BIOS for another disk.
	copy(boot.extension(), append(le.AppendUint32([]byte{extensionMark}, serial), "NO NAME    FAT12   \xCD\x18\xEB\xFE"...))
	if isForDOS {
		boot.signature().set(dosSignature)
	}
	if runsOnTOS(boot) {
		boot[SectorSize-3]++ // which nothing uses
	}
	for i := range p.fats {
		copy(data[(1+i*p.perFAT)*SectorSize:], []byte{media, 0xFF, 0xFF})
	}
	return data
}

// runsOnTOS reports whether the words of the boot sector have the sum that makes TOS run it.
func runsOnTOS(data []byte) bool {
	var sum uint16
	for at := 0; at < SectorSize; at += 2 {
		sum += binary.BigEndian.Uint16(data[at:])
	}
	return sum == 0x1234
}
