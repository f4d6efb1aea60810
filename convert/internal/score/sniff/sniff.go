// Package sniff tells the kinds of file apart that need no parsing: programs,
// archives and pictures. It also counts the kinds of byte that probes ask about.
package sniff

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/chars/byteset"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
)

// What [Magic] calls the programs of the two machines.
const (
	AtariProgram = "an Atari program"
	DOSProgram   = "an MS-DOS or Windows program"
)

// OtherBinary is what a file is called that has no mark, and of which [Binary] is true.
const OtherBinary = "a program, or other binary data"

// The kinds that take more than their first bytes to tell.
const (
	savedMemory  = "a picture or other memory, saved by BASIC"
	basicProgram = "a BASIC program, saved as tokens"
	resources    = "the menus and dialogs of a GEM program"
)

// IsKind reports whether name is one that [Magic] gives, or OtherBinary.
func IsKind(name string) bool {
	return slices.Contains([]string{OtherBinary, savedMemory, basicProgram, resources}, name) ||
		slices.ContainsFunc(magics, func(m magic) bool { return m.kind == name })
}

type magic struct{ start, kind string }

var magics = []magic{
	{"\x60\x1A\x00", AtariProgram},
	{"MZ", DOSProgram},
	{"\x7FELF", "a Unix program"},
	{"\xCF\xFA\xED\xFE", "a Unix program"}, // of macOS, with 64 bits and with 32
	{"\xCE\xFA\xED\xFE", "a Unix program"},
	{"PK\x03\x04", "a ZIP archive"},
	{"\x1F\x8B\x08", "a gzip archive"},
	{"ZOO ", "a ZOO archive"},
	{"\x89PNG", "a picture"},
	{"GIF8", "a picture"},
	{"FORM", "a picture or a sound"},
	{"TPU", "a compiled Turbo Pascal unit"},
	{"\xFF\xD8\xFF", "a picture"},
	{"II*\x00", "a picture"},
	{"MM\x00*", "a picture"},
	{"RIFF", "a sound or a film"},
	{"Creative Voice", "a sound"},
	{"%PDF-", "a PDF document"},
	{"\x0E\x0F\x00", "an MSA floppy image"},
}

// Magic names the kind of a file that starts with a well-known mark, and
// returns "" for any other.
func Magic(data []byte) string {
	if isCOM(data) {
		return DOSProgram
	}
	data = data[:min(len(data), 64<<10)]
	if isBSAVE(data) {
		return savedMemory
	}
	if isNetpbm(data) || isBitmap(data) || isAtariPicture(data) {
		return "a picture"
	}
	if isTokenized(data) || isGFABasic(data) {
		return basicProgram
	}
	if isResource(data) {
		return resources
	}
	for _, m := range magics {
		// Text can start with the same letters.
		if bytes.HasPrefix(data, []byte(m.start)) && (m.start[0] == '%' || CountOddControls(data)*20 > min(len(data), 2000)) {
			return m.kind
		}
	}
	return ""
}

func isGFABasic(data []byte) bool {
	return len(data) > 2 && (data[0] == 0 || data[0] == 0xFF) && bytes.HasPrefix(data[2:], []byte("GFA-BASIC"))
}

// isAtariPicture knows those of NEOchrome and Degas by their size, their resolution and their 16 colours.
func isAtariPicture(data []byte) bool {
	const neochrome, degas, degasElite = 32128, 32034, 32066
	if len(data) == neochrome && data[0] == 0 && data[1] == 0 {
		data = data[2:]
	} else if len(data) != degas && len(data) != degasElite {
		return false
	}
	colours := make(map[uint16]bool)
	for colour := range slices.Chunk(data[2:34], 2) {
		if colours[binary.BigEndian.Uint16(colour)] = true; colour[0] > 0x0F {
			return false
		}
	}
	return binary.BigEndian.Uint16(data) <= 2 && len(colours) > 1
}

// isCOM knows a program with no header: it calls MS-DOS, and starts with a jump or asks for several functions.
func isCOM(data []byte) bool {
	const call, setFunction, enough = "\xCD\x21", 0xB4, 3
	if len(data) > largestCOM || bytes.Count(data, []byte(call)) < enough {
		return false
	}
	functions := make(map[byte]bool)
	for before := range bytes.SplitSeq(data, []byte(call)) {
		if n := len(before); n >= 2 && before[n-2] == setFunction {
			functions[before[n-1]] = true
		}
	}
	return MayBeCOM(data) || (len(functions) >= enough && Binary(data))
}

const largestCOM = 0xFF00

// MayBeCOM reports whether data fits a segment, starts with a jump, and looks like machine code.
func MayBeCOM(data []byte) bool {
	const noOperation = "\x90"
	code := bytes.TrimPrefix(data, []byte(noOperation))
	startsWithJump := len(code) > 0 && (code[0] == 0xE9 || code[0] == 0xEB)
	return startsWithJump && len(data) <= largestCOM && Binary(data)
}

// isBSAVE knows the header of 7 bytes, which ends in the length of the rest. DOS may
// add a ^Z and fill the last record.
func isBSAVE(data []byte) bool {
	if len(data) < 16 || data[0] != 0xFD {
		return false
	}
	extra := len(data) - 7 - int(binary.LittleEndian.Uint16(data[5:]))
	return 0 <= extra && extra <= 136
}

// isBitmap knows a BMP file by the sizes that its second header can have.
func isBitmap(data []byte) bool {
	if len(data) < 26 || string(data[:2]) != "BM" {
		return false
	}
	size := binary.LittleEndian.Uint32(data[14:])
	return slices.Contains([]uint32{12, 40, 64, 108, 124}, size) // the headers of its versions
}

// isResource knows a resource file of GEM by its header of 18 cells: a version, the offsets of its parts, their
// counts, and the size of the file. An editor may have added names behind that.
func isResource(data []byte) bool {
	const header, object, lastVersion = 36, 24, 4
	if len(data) < header {
		return false
	}
	for _, order := range []binary.ByteOrder{binary.BigEndian, binary.LittleEndian} {
		cell := func(n int) int { return int(order.Uint16(data[2*n:])) }
		version, objectsAt, treesAt, objects, trees, size := cell(0), cell(1), cell(9), cell(10), cell(11), cell(17)
		holds := func(at, n int) bool { return at >= header && n > 0 && at+n <= size }
		hasSize := size <= len(data) && len(data) < size+size/8
		hasParts := holds(objectsAt, objects*object) && holds(treesAt, 4*trees)
		if version <= lastVersion && hasSize && hasParts && trees <= objects {
			return true
		}
	}
	return false
}

// isTokenized knows the programs of GW-BASIC. Each line starts with the address of the
// next and its own number, and ends in a NUL.
func isTokenized(data []byte) bool {
	const header = 4
	if len(data) < 16 || data[0] != 0xFF {
		return false
	}
	word := func(at int) int { return int(binary.LittleEndian.Uint16(data[at:])) }
	// The first address does not tell how long the first line is, but the second tells the second.
	for second := 2 + header; second+header <= min(len(data), 260); second++ {
		third := second + word(second) - word(1)
		isLine := data[second-1] == 0 && word(second+2) > word(3) && third > second+header && third <= min(second+260, len(data))
		if isLine && data[third-1] == 0 {
			return true
		}
	}
	return false
}

// isNetpbm knows the pictures that start with a few lines of text: P1 to P6, perhaps
// comments, and then the width and the height.
func isNetpbm(data []byte) bool {
	if len(data) < 8 || data[0] != 'P' || strings.IndexByte("123456", data[1]) < 0 || data[2] > ' ' {
		return false
	}
	var numbers []string
	for line := range bytes.Lines(data[2:min(len(data), 1<<10)]) {
		line, _, _ = bytes.Cut(line, []byte("#"))
		numbers = append(numbers, strings.Fields(string(line))...)
	}
	return len(numbers) >= 3 && strings.Trim(numbers[0]+numbers[1], "0123456789") == ""
}

// Histogram returns how often data holds each byte.
func Histogram(data []byte) (counts [256]int) {
	// Four tables let the processor count a run of one byte without waiting.
	var parts [4][256]uint32
	for ; len(data) >= 4; data = data[4:] {
		parts[0][data[0]]++
		parts[1][data[1]]++
		parts[2][data[2]]++
		parts[3][data[3]]++
	}
	for _, b := range data {
		counts[b]++
	}
	for b := range counts {
		counts[b] += int(parts[0][b]) + int(parts[1][b]) + int(parts[2][b]) + int(parts[3][b])
	}
	return counts
}

// IsLayout reports whether b is a control character that texts hold: BEL, BS, tab, LF,
// FF, CR or ESC.
func IsLayout(b byte) bool {
	return b < ' ' && uint32(1<<7|1<<8|1<<9|1<<10|1<<12|1<<13|1<<27)>>b&1 != 0
}

// CountOddControls counts the other control characters.
func CountOddControls(data []byte) int { return oddControls.Count(data) }

var oddControls = byteset.New(func(b byte) bool { return transcode.IsControl(b) && !IsLayout(b) })

// High is the set of the bytes above 0x7F.
var High = byteset.New(func(b byte) bool { return b > 0x7F })

// IsASCII reports whether data has no byte above 0x7F.
func IsASCII(data []byte) bool { return IndexHigh(data) < 0 }

// IndexHigh returns the index of the first byte above 0x7F, or -1.
func IndexHigh(data []byte) int {
	i := 0
	for len(data)-i >= 8 && binary.LittleEndian.Uint64(data[i:])&0x8080808080808080 == 0 {
		i += 8
	}
	for ; i < len(data); i++ {
		if data[i] >= 0x80 {
			return i
		}
	}
	return -1
}

// AllOf reports whether data has no byte but c.
func AllOf(data []byte, c byte) bool {
	return len(data) == 0 || (data[0] == c && bytes.Equal(data[1:], data[:len(data)-1]))
}

// TrimFiller drops the ^Z and NUL bytes that pad a file up to a sector.
func TrimFiller(data []byte) []byte {
	end := len(data)
	for end > 0 && (data[end-1] == 0 || data[end-1] == 0x1A) { // bytes.TrimRight takes longer to start than this to end
		end--
	}
	return data[:end]
}

// Binary reports whether data has as many control bytes as machine code has.
func Binary(data []byte) bool {
	data = data[:min(len(data), 64<<10)]
	return len(data) >= 64 && (CountOddControls(data)-bytes.Count(data, []byte{0}))*20 > len(data) && High.Count(data)*10 > len(data)
}

// CountAlone returns how often a sign stands between two blanks in text. It looks for the sign, since a search
// that starts with a blank stops all the time.
func CountAlone(text []byte, sign byte) (n int) {
	for at := 1; at < len(text)-1; at++ {
		i := bytes.IndexByte(text[at:len(text)-1], sign)
		if i < 0 {
			break
		}
		if at += i; text[at-1] == ' ' && text[at+1] == ' ' {
			n++
		}
	}
	return n
}
