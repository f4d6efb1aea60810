package fat

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
)

// longPart is how many characters of a long name an entry holds.
const longPart = 13

// maxName is the longest name in bytes that leaves room for a number and an extension.
const maxName = 240

// A namer names the entries of one folder.
type namer struct {
	codec    *transcode.Codec
	taken    map[string]int // by lower case, how many have had the name
	long     []uint16       // from the entries before the current one
	checksum byte           // of the short name that long belongs to
}

// addLong takes 13 characters of a long name. The last come first.
func (n *namer) addLong(entry dirEntry) {
	const isLastPart, maxLong = 0x40, 260
	if entry[0]&isLastPart != 0 || entry.longChecksum() != n.checksum || len(n.long) >= maxLong {
		n.long, n.checksum = nil, entry.longChecksum()
	}
	var part []uint16
	for unit := range slices.Chunk(entry.longChars(), 2) {
		part = append(part, le.Uint16(unit))
	}
	n.long = append(part, n.long...)
}

func (n *namer) name(entry dirEntry) string {
	var sum byte
	for _, c := range entry.name() {
		sum = sum>>1 + sum<<7 + c
	}
	name, _, _ := strings.Cut(string(utf16.Decode(n.long)), "\x00")
	if n.long = nil; name == "" || sum != n.checksum || len(name) > maxName {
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

func (n *namer) short(entry dirEntry) string {
	raw := bytes.Clone(entry.name())
	if raw[0] == standsForDeleted {
		raw[0] = deleted // which would mark the entry as free
	}
	// Windows and mtools note a lower-case name in two bits.
	const lowerStem, lowerExtension = 0x08, 0x10
	part := func(s []byte, isLower byte) string {
		text, _ := n.codec.Append(nil, bytes.TrimRight(s, " \x00"))
		if entry.caseBits()&^(lowerStem|lowerExtension) == 0 && entry.caseBits()&isLower != 0 {
			return strings.ToLower(string(text))
		}
		return string(text)
	}
	if extension := part(raw[stemSize:], lowerExtension); extension != "" {
		return part(raw[:stemSize], lowerStem) + "." + extension
	}
	return part(raw[:stemSize], lowerStem)
}

// label returns the name in the entry of a volume label, which has no dot.
func (n *namer) label(entry dirEntry) string {
	text, _ := n.codec.Append(nil, bytes.Trim(entry.name(), " \x00"))
	return string(text)
}
