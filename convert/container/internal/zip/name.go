package zip

import (
	"archive/zip"
	"cmp"
	"hash/crc32"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file reads what a header says of a member's name.

// The systems that made a member, in the high byte of its version.
const madeOnDOS, madeOnAtari = 0, 5

const unicodePathTag = 0x7075

// nameOf takes the charset that was asked for, which may be nil.
func nameOf(h *zip.FileHeader, names *charset.Charset) string {
	const nameAt = 9 // behind the tag, the size, a version, and the checksum of the name that it stands for
	field := extraField(h.Extra, unicodePathTag)
	isCurrent := len(field) > nameAt && field[4] == 1 && le.Uint32(field[5:]) == crc32.ChecksumIEEE([]byte(h.Name))
	if isCurrent && utf8.Valid(field[nameAt:]) {
		return string(field[nameAt:])
	}
	return members.Decode([]byte(h.Name), charsetOf(h, names))
}

func charsetOf(h *zip.FileHeader, names *charset.Charset) *charset.Charset {
	if h.CreatorVersion>>8 == madeOnAtari {
		return cmp.Or(names, charset.AtariST)
	}
	return cmp.Or(names, charset.CP437)
}

// extraField returns the one with a tag, from that on, or nil.
func extraField(extra []byte, tag uint16) []byte {
	for len(extra) >= 4 {
		end := min(4+int(le.Uint16(extra[2:])), len(extra))
		if le.Uint16(extra) == tag {
			return extra[:end]
		}
		extra = extra[end:]
	}
	return nil
}

// isLabel reports whether a member is only the name of the disk that was packed.
func isLabel(h *zip.FileHeader) bool {
	const attribute = 0x08
	system := h.CreatorVersion >> 8
	return (system == madeOnDOS || system == madeOnAtari) && h.ExternalAttrs&attribute != 0 && h.UncompressedSize64 == 0
}
