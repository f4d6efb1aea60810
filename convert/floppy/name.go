package floppy

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/forthstr/forthstr/convert/internal/transcode"
)

// longPart is how many characters of a long name an entry holds.
const longPart = 13

// A namer names the entries of one folder.
type namer struct {
	codec    *transcode.Codec
	taken    map[string]int // by lower case, how many have had the name
	long     []uint16       // from the entries before the current one
	checksum byte           // of the short name that long belongs to
}

// addLong takes 13 characters of a long name. The last come first.
func (n *namer) addLong(entry []byte) {
	const isLastPart, maxLong = 0x40, 260
	if entry[0]&isLastPart != 0 || entry[13] != n.checksum || len(n.long) >= maxLong {
		n.long, n.checksum = nil, entry[13]
	}
	var part []uint16
	for unit := range slices.Chunk(slices.Concat(entry[1:11], entry[14:26], entry[28:32]), 2) {
		part = append(part, binary.LittleEndian.Uint16(unit))
	}
	n.long = append(part, n.long...)
}

func (n *namer) name(entry []byte) string {
	var sum byte
	for _, c := range entry[:11] {
		sum = sum>>1 + sum<<7 + c
	}
	name, _, _ := strings.Cut(string(utf16.Decode(n.long)), "\x00")
	if n.long = nil; name == "" || sum != n.checksum || len(name) > 240 {
		name = n.short(entry)
	}
	name = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || strings.ContainsRune(`/\:`, r) {
			return '_'
		}
		return r
	}, name)
	if strings.Trim(name, ". ") == "" {
		name = cmp.Or(strings.ReplaceAll(name, ".", "_"), "_")
	}
	for unique := name; ; unique = fmt.Sprintf("%s~%d", name, n.taken[strings.ToLower(name)]) {
		if key := strings.ToLower(unique); n.taken[key] == 0 {
			n.taken[key] = 1
			return unique
		}
		n.taken[strings.ToLower(name)]++
	}
}

func (n *namer) short(entry []byte) string {
	raw := bytes.Clone(entry[:11])
	if raw[0] == 0x05 {
		raw[0] = deleted // which would mark the entry as free
	}
	// Windows and mtools note a lower-case name in two bits.
	part := func(s []byte, isLower byte) string {
		text, _ := n.codec.Append(nil, bytes.TrimRight(s, " \x00"))
		if entry[12]&^0x18 == 0 && entry[12]&isLower != 0 {
			return strings.ToLower(string(text))
		}
		return string(text)
	}
	if extension := part(raw[8:], 0x10); extension != "" {
		return part(raw[:8], 0x08) + "." + extension
	}
	return part(raw[:8], 0x08)
}

// label returns the name in the entry of a volume label, which has no dot.
func (n *namer) label(entry []byte) string {
	text, _ := n.codec.Append(nil, bytes.Trim(entry[:11], " \x00"))
	return string(text)
}
