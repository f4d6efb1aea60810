package guessed

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/score/textscore"
	"github.com/forthstr/forthstr/convert/record"
)

// This file finds records that vary in length: a header of one size, and then texts.

// The bounds of the header, the texts and the bytes of such a record, and the fewest records that show a chain.
const maxHeader, maxChainTexts, maxChainLength, minChain = 64, 4, 8 << 10, 5

var varyingTypes = []record.Type{record.HiBit, record.Counted, record.ZString}

// A chain is such records.
type chain struct {
	starts      []int // of each, and the end of the last
	header      int
	texts       int
	kind        record.Type
	trailer     int // the bytes after the texts, if no length is stored
	length      record.Field
	lengthOrder binary.ByteOrder
	rank        []int
	merit       int // the characters of its first texts, less a price for those that are no ASCII
}

// chainAt returns the table whose fixed fields are the headers of a chain that starts in the block of at.
func (s *search) chainAt(at int, room span) *table {
	data := s.original[:room.end]
	start := bytes.TrimRight(data[at:min(at+2*forthBlock, len(data))], "\x00\x1A ")
	if 3*asciiLetters.Count(start) < len(start) || !hasLanguage(start) {
		return nil
	}
	c := linkedChain(data, at, s.opts.Order)
	if c == nil {
		c = plainChain(data, at)
	}
	if c == nil {
		return nil
	}
	t := &table{file: s.file, Grid: sized(c.header), order: c.lengthOrder, isChain: true}
	t.slots, t.offset, t.count, t.end = c.starts[:len(c.starts)-1], c.starts[0], len(c.starts)-1, c.starts[len(c.starts)-1]
	t.rows = t.rowsAt(t.slots)
	t.findTexts()
	if c.length.Size > 0 {
		t.lengthField = &c.length
	}
	var all textscore.Score
	for range c.texts {
		t.tail = append(t.tail, tailField{Field: record.Field{Type: c.kind}, address: none, length: none, after: none})
	}
	if c.trailer > 0 {
		t.tail = append(t.tail, tailField{Field: record.Field{Type: record.Bytes, Size: c.trailer, Decimals: 1}, address: none, length: none, after: none})
	}
	for i, start := range t.slots {
		texts, _ := cutTexts(data[start+c.header:c.starts[i+1]], c.kind, c.texts)
		for j, text := range texts {
			t.addSample(&t.tail[j], text)
			all.Add(text[:min(len(text), screenColumns)])
		}
	}
	if !areWords(&all) {
		return nil
	}
	t.doubt(c.length.Size == 0 && c.header+c.trailer < 2, grave, "but they may be a list of strings")
	return t
}

// cutTexts returns up to n texts from the start of data, and the bytes that they take.
func cutTexts(data []byte, kind record.Type, n int) (texts [][]byte, size int) {
	for len(texts) < n && size < len(data) {
		rest := data[size:min(size+maxChainLength, len(data))]
		text, end := []byte(nil), 0
		switch kind {
		case record.HiBit:
			if end = sniff.IndexHigh(rest) + 1; end > 0 {
				text = hibit.AppendChars(nil, rest[:end])
			}
		case record.Counted:
			if int(rest[0]) < len(rest) {
				text, end = rest[1:1+int(rest[0])], 1+int(rest[0])
			}
		default:
			end = bytes.IndexByte(rest, 0) + 1
			text = rest[:max(end-1, 0)]
		}
		if end == 0 || sniff.CountOddControls(text) > len(text)/screenColumns {
			break
		}
		texts, size = append(texts, text), size+end
	}
	return texts, size
}

// linkedChain finds the records that hold their length. Wherever in its record that stands, it leads to the next length.
func linkedChain(data []byte, from int, given binary.ByteOrder) (best *chain) {
	const maxTries, firstByte = 6, 4 // any letter passes for a length of one byte, so that must stand early
	tries := 0
	for at := from; at < min(from+forthBlock, len(data)-2); at++ {
		for _, order := range bothOrders {
			for _, f := range []record.Field{{Type: record.UCell, Size: 2}, {Type: record.Byte, Size: 1}} {
				isTried := (given == nil || given == order) && (f.Size > 1 || (at < from+firstByte && order == bothOrders[0]))
				if !isTried {
					continue
				}
				links := followLengths(data, at, f, order)
				end := links[len(links)-1] // nothing may stand where the length of a next record would
				if len(links) <= minChain || (best != nil && len(links) < len(best.starts)) || !IsBlank(bytes.Trim(data[min(end, len(data)):min(end+16, len(data))], "\x00\x1A\r\n ")) {
					continue
				}
				if tries++; tries > maxTries {
					return best
				}
				c := withTexts(data, links, from)
				if c == nil {
					continue
				}
				if c.length, c.length.Offset = f, at-c.starts[0]; f.Size > 1 {
					c.lengthOrder = order
				}
				// A short length reads the same as a byte and in either order. A cell at an even offset is then the likeliest.
				c.rank = []int{len(c.starts), c.merit, f.Size, 1 - c.length.Offset%2, bit(order == binary.LittleEndian)}
				if best == nil || slices.Compare(c.rank, best.rank) > 0 {
					best = c
				}
			}
		}
	}
	return best
}

// followLengths returns the offsets of the lengths, and that of the one after the last. It stops at the first unless they differ.
func followLengths(data []byte, at int, f record.Field, order binary.ByteOrder) (links []int) {
	const shortest, leastDistinct = 4, 3
	var distinct []int
	for {
		links = append(links, at)
		if at+f.Size > len(data) {
			break
		}
		n := wholeAt(data[at:], f.Type, order)
		if n < shortest || n > maxChainLength || at+n > len(data)+maxHeader || IsBlank(data[at:min(at+shortest, len(data))]) {
			break
		}
		if at += n; len(distinct) < leastDistinct && !slices.Contains(distinct, n) {
			distinct = append(distinct, n)
		}
	}
	if len(distinct) < leastDistinct {
		return links[:1]
	}
	return links
}

// withTexts finds the texts that end nearly all records the same way before the next length.
func withTexts(data []byte, links []int, from int) (best *chain) {
	const trialLinks = 24
	trial, mostChars := links[:min(len(links), trialLinks+1)], 0
	for _, kind := range varyingTypes {
		for gap := 1; gap <= maxHeader; gap++ { // from the length to the first text
			for n := 1; n <= maxChainTexts; n++ {
				var leads [maxHeader]int // by the bytes of a record before its length
				chars := 0
				for i, next := range trial[1:] {
					end := min(next, len(data))
					texts, size := cutTexts(data[min(trial[i]+gap, end):end], kind, n)
					if lead := next - trial[i] - gap - size; len(texts) == n && lead < maxHeader && len(texts[0]) > 0 {
						leads[lead]++
						chars += meritOf(texts)
					}
				}
				lead := slices.Index(leads[:], slices.Max(leads[:]))
				isUsual := 10*leads[lead] >= 9*(len(trial)-1)
				if isUsual && chars > mostChars && links[0]-lead >= from && links[len(links)-1]-lead <= len(data) {
					best, mostChars = &chain{header: lead + gap, texts: n, kind: kind, merit: chars}, chars
					for _, link := range links {
						best.starts = append(best.starts, link-lead)
					}
				}
			}
		}
	}
	// It ends before a record that is too short for its header or its first text.
	for i := 1; best != nil && i < len(best.starts); i++ {
		next := best.starts[i]
		if texts, _ := cutTexts(data[min(best.starts[i-1]+best.header, next):next], best.kind, 1); texts == nil && i <= minChain {
			return nil
		} else if texts == nil {
			best.starts = best.starts[:i]
		}
	}
	return best
}

func meritOf(texts [][]byte) (merit int) {
	const priceOfOdd = 5
	for _, text := range texts {
		for _, c := range text {
			merit += 1 - priceOfOdd*bit(c >= 0x80 || !(isText(c) || sniff.IsLayout(c)))
		}
	}
	return merit
}

// plainChain finds the records that end with their last field, and fill data from the given offset on.
func plainChain(data []byte, from int) (best *chain) {
	const maxFixed = 24
	end := len(bytes.TrimRight(data, "\x00\x1A "))
	if countWords(data[from:min(from+2*maxHeader, len(data))]) == 0 {
		return nil
	}
	for _, kind := range varyingTypes {
		for header := 0; header <= maxFixed && from+header < end; header++ {
			first, _ := cutTexts(data[from+header:], kind, maxChainTexts)
			for n := 1; n <= len(first) && len(first[0]) > 1; n++ {
				for trailer := max(1-header, 0); header+trailer <= maxFixed; trailer++ {
					c := chain{header: header, texts: n, kind: kind, trailer: trailer}
					if c.fill(data, from, end) && (best == nil || c.merit > best.merit) {
						best = new(c)
					}
				}
			}
		}
	}
	return best
}

// fill reports whether records of c reach from at to end, and have numbers beside their texts.
func (c *chain) fill(data []byte, at, end int) bool {
	for odd := 0; at < end; {
		texts, size := cutTexts(data[min(at+c.header, len(data)):], c.kind, c.texts)
		next := at + c.header + size + c.trailer
		if len(texts) < c.texts || next > len(data) {
			return false
		}
		fixed := slices.Concat(data[at:at+c.header], data[next-c.trailer:next])
		isEmpty := func(text []byte) bool { return len(text) == 0 }
		odd += bit(IsBlank(fixed) || allText(fixed) || countWords(fixed) > 0 || slices.ContainsFunc(texts, isEmpty))
		if 4*odd > len(c.starts)+4 {
			return false
		}
		c.starts, c.merit, at = append(c.starts, at), c.merit+meritOf(texts), next
	}
	c.starts = append(c.starts, at)
	return len(c.starts) > minChain
}

// carveLength gives a chain the field with its length. It is a double if a cell of zeros stands before it.
func (t *table) carveLength() bool {
	f := *t.lengthField
	run := t.fields[slices.IndexFunc(t.fields, func(run record.Field) bool { return f.Offset < run.Offset+run.Size })]
	isZero := func(at int) bool {
		return at >= run.Offset && at+cell <= run.Offset+run.Size && t.share(func(row []byte) bool { return row[at]|row[at+1] == 0 }) == 1
	}
	switch {
	case f.Size == cell && isZero(f.Offset-cell):
		f = record.Field{Type: record.UDouble, Offset: f.Offset - cell, Size: 2 * cell}
	case f.Size == cell && run.Size == 2*cell && t.order == binary.LittleEndian && isZero(f.Offset+cell):
		f.Type, f.Size = record.ULong, 2*cell
	}
	if run.Type != record.Bytes || f.Offset+f.Size > run.Offset+run.Size {
		return false
	}
	if f.Size == run.Size {
		f.Name = run.Name
	}
	t.lengthField = &f
	t.carve(f, "length")
	return true
}
