package detect

import (
	"bytes"
	"cmp"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	maxReadings = 3
	// excerpt is how many characters of a line are shown.
	excerpt = 56
	// maxCompared is how much of a file is read. A doubt that shows only later gets the first line.
	maxCompared = 1 << 20
	// rowsForExcerpt are read of a table that has no other reading to be compared with.
	rowsForExcerpt = 200
)

// A Reading is one way to read a file.
type Reading struct {
	Spec       convert.Spec // with its charset, unless both machines read the file alike
	Confidence float64
	// Line is a piece of the text that this reading gives, from where the readings differ.
	Line string
}

// Best returns r.Spec, completed with the likeliest charset if it names none for lack
// of confidence.
func (r Result) Best() convert.Spec {
	if !r.Known || r.evidence == nil {
		return r.Spec
	}
	return specIn(r.Spec, r.evidence.text.verdict.choices[0].charset)
}

// Readings returns the likeliest readings of the file that r is about, the best first. No two give the same text.
// It takes the data again, which a Result does not keep.
func (r Result) Readings(data []byte) (readings []Reading) {
	if !r.Known || r.evidence == nil {
		return nil
	}
	formats, choices := r.evidence.formats, r.evidence.text.verdict.choices
	readings = []Reading{{Spec: r.Best(), Confidence: r.Confidence}}
	for _, f := range formats[1:] {
		if f.confidence >= 0.05 {
			readings = append(readings, Reading{Spec: specIn(f.spec, choices[0].charset), Confidence: round(f.confidence)})
		}
	}
	for _, c := range otherCharsets(choices) {
		spec := formats[0].spec.On(convert.Machine{Charset: c.charset})
		readings = append(readings, Reading{Spec: spec, Confidence: round(min(c.confidence, r.Confidence))})
	}
	slices.SortStableFunc(readings[1:], func(a, b Reading) int { return cmp.Compare(b.Confidence, a.Confidence) })
	readings, texts := distinct(readings, data)
	setLines(readings, texts, r.evidence.text.verdict.oddRune)
	return readings
}

// Text returns the lines or rows that r gives of the first MiB of a file, but for the blank ones.
func (r Reading) Text(data []byte) [][]rune { return stringsOf(data, r.Spec, math.MaxInt) }

// otherCharsets returns those that are worth a look beside an unsure first one: the likely ones, and those
// of the two machines.
func otherCharsets(choices []charsetChoice) []charsetChoice {
	if choices[0].confidence >= Sure {
		return nil
	}
	likely := slices.DeleteFunc(slices.Clone(choices[1:]), func(c charsetChoice) bool { return c.confidence < 0.01 })
	return append(likely, charsetChoice{charset: charset.CP437}, charsetChoice{charset: charset.AtariST})
}

// distinct returns the first few readings that give different texts, and those texts.
func distinct(all []Reading, data []byte) (readings []Reading, texts [][][]rune) {
	rows := math.MaxInt
	if len(all) == 1 {
		rows = rowsForExcerpt
	}
	for _, r := range all {
		if len(readings) == maxReadings {
			break
		}
		text := stringsOf(data, r.Spec, rows)
		hasSameText := slices.ContainsFunc(texts, func(other [][]rune) bool { return slices.EqualFunc(text, other, slices.Equal) })
		hasSameSpec := slices.ContainsFunc(readings, func(other Reading) bool { return other.Spec == r.Spec })
		if isKnownAlike := hasSameText && len(data) <= maxCompared; !isKnownAlike && !hasSameSpec {
			readings, texts = append(readings, r), append(texts, text)
		}
	}
	return readings, texts
}

// setLines picks the first string with the character odd, or else the first on which the
// first two readings differ or, if there is only one, the first that is not plain.
func setLines(readings []Reading, texts [][][]rune, odd rune) {
	line, column := firstOdd(texts[0])
	if len(texts) > 1 {
		line, column = firstDifference(texts[0], texts[1])
	}
	if i := slices.IndexFunc(texts[0], func(s []rune) bool { return odd != 0 && slices.Contains(s, odd) }); i >= 0 {
		line, column = i, slices.Index(texts[0][i], odd)
	}
	for i, text := range texts {
		if len(text) > 0 {
			s := text[min(line, len(text)-1)]
			start := max(min(column-excerpt/2, len(s)-excerpt), 0)
			readings[i].Line = strings.TrimSpace(string(s[start:min(start+excerpt, len(s))]))
		}
	}
}

func firstOdd(text [][]rune) (line, column int) {
	for i, s := range text {
		if at := slices.IndexFunc(s, func(r rune) bool { return r > '~' || (r < ' ' && r != '\t') }); at >= 0 {
			return i, at
		}
	}
	return 0, 0
}

func firstDifference(a, b [][]rune) (line, column int) {
	for line = range min(len(a), len(b)) {
		if !slices.Equal(a[line], b[line]) {
			for column < min(len(a[line]), len(b[line])) && a[line][column] == b[line][column] {
				column++
			}
			return line, column
		}
	}
	return 0, 0
}

// stringsOf returns the strings of data that are not blank. Records give at most so many rows.
func stringsOf(data []byte, spec convert.Spec, rows int) (strs [][]rune) {
	var text bytes.Buffer
	in := bytes.NewReader(data[:min(len(data), maxCompared)])
	if spec.Format().Items == convert.Records {
		writeRows(&text, in, spec, rows)
	} else {
		lines, _ := convert.ParseSpec("lines:pictures")
		_, _ = convert.Convert(&text, in, spec, lines, convert.Options{OnError: convert.Replace}) // what can be read will do
	}
	for line := range strings.Lines(text.String()) {
		if line = strings.TrimRight(line, "\n"); strings.Trim(line, " ␀") != "" {
			strs = append(strs, []rune(strings.ReplaceAll(line, "␉", " ")))
		}
	}
	return strs
}

// writeRows writes the values of each record that is not deleted, with commas between them.
func writeRows(text *bytes.Buffer, r io.Reader, spec convert.Spec, most int) {
	records, err := convert.NewRecordReader(r, spec)
	if err != nil {
		return
	}
	defer records.Close()
	for row := range records.All() { // what can be read will do
		if row.Values == nil || row.IsDeleted() {
			continue
		}
		var values []string
		for _, v := range row.Values {
			values = append(values, v.String())
		}
		text.WriteString(strings.Join(values, ",") + "\n")
		if most--; most == 0 {
			return
		}
	}
}
