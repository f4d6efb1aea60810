package infer

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/forthstr/forthstr/convert/internal/chars/hibit"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/convert/record/infer/internal/guessed"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A comment has some values of a field, which are looked for in the first rows.
const samples, sampleWidth, sampleRows = guessed.Samples, guessed.SampleWidth, 50

// A fieldLine is a field with what its comment says.
type fieldLine struct {
	record.Field
	note     string   // where the program defines it, and what is evidence or a guess
	samples  [][]byte // in the legacy charset
	isInTail bool
}

func (r *Result) linesOf(fields []record.Field, rows iter.Seq[[]byte]) (lines []fieldLine) {
	for _, f := range fields {
		lines = append(lines, fieldLine{Field: f})
	}
	codec, n := record.NewCodec(nil, r.Order), 0
	for row := range rows {
		if n++; n > sampleRows {
			break
		}
		for i := 0; i < len(lines) && !r.Layout.Unused(row); i++ {
			lines[i].addSample(codec, row)
		}
	}
	return lines
}

func (l *fieldLine) addSample(codec *record.Codec, row []byte) {
	if len(l.samples) == samples || l.IsReference() || l.Type == record.Skip {
		return
	}
	start, end, _ := l.Span(row)
	value := bytes.Clone(row[start:end])
	if l.Type == record.HiBit {
		value = hibit.AppendChars(nil, value)
	} else if !l.Type.IsText() {
		value, _ = codec.AppendValue(nil, row, l.Field) // what can be read will do
	}
	value = bytes.TrimRight(value, " ")
	value = value[:min(len(value), 4*sampleWidth)]
	if len(value) > 0 && !slices.ContainsFunc(l.samples, func(other []byte) bool { return bytes.Equal(other, value) }) {
		l.samples = append(l.samples, value)
	}
}

func (l *fieldLine) comment(decode *transcode.Codec) string {
	var where, values []string
	if !l.isInTail {
		where = append(where, "at "+strconv.Itoa(l.Offset))
	}
	if l.note != "" {
		where = append(where, string(transcode.AppendPictured(nil, []byte(strings.ToValidUTF8(l.note, "\uFFFD")))))
	}
	for _, sample := range l.samples {
		decoded, _ := decode.Append(nil, sample) // what can be read will do
		text := []rune(string(transcode.AppendPictured(nil, decoded)))
		if len(text) > sampleWidth {
			text = append(text[:sampleWidth-1], '…')
		}
		values = append(values, string(text))
	}
	parts := []string{strings.Join(where, ", "), strings.Join(values, " | ")}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ": ")
}

// Draft returns the layout as a file to keep and edit, with values from data as comments.
// If c is not nil, the file names it as its charset.
func (r *Result) Draft(data []byte, c *charset.Charset) string {
	table := Table{Result: r, lines: r.linesOf(r.Layout.Fields(), r.Records(data))}
	return (&Store{Tables: []Table{table}, Confidence: r.Confidence, Reason: r.Reason}).Draft(c)
}

// Draft is [Result.Draft]. The comment of a field says where the program defines it, and what is only a guess.
func (s *Store) Draft(c *charset.Charset) string {
	var text strings.Builder
	fmt.Fprintf(&text, "\\ %s; %.0f%% sure\n", s.Reason, math.Floor(100*s.Confidence+1e-9))
	isOneTable := !s.hasRegions()
	if isOneTable {
		for _, setting := range s.Tables[0].Layout.Settings() {
			fmt.Fprintln(&text, setting.Name, spelled(setting))
		}
	} else if s.Order != nil {
		fmt.Fprintln(&text, "order", map[bool]string{true: "big", false: "little"}[s.Order == binary.BigEndian])
	}
	if c != nil && c != charset.ASCII && c != charset.Common && slices.Contains(charset.All(), c) {
		fmt.Fprintln(&text, "charset", c)
	}
	if isOneTable {
		s.Tables[0].writeFields(&text, "", c)
		return text.String()
	}
	screens := s.screens
	for _, t := range s.Tables {
		for ; len(screens) > 0 && int64(screens[0].Start) < t.Offset; screens = screens[1:] {
			writeScreens(&text, screens[0])
		}
		fmt.Fprintf(&text, "region %s records:%s\n", t.Name, t.options())
		t.writeFields(&text, "  ", c)
	}
	for _, r := range screens {
		writeScreens(&text, r)
	}
	return text.String()
}

func writeScreens(w io.Writer, s guessed.Screens) {
	last := strconv.Itoa(s.End/forthBlock - 1)
	if s.End%forthBlock != 0 { // it ends in a short block
		last = ""
	}
	fmt.Fprintf(w, "region %s blocks:screens=%d-%s\n", s.Name, s.Start/forthBlock, last)
}

// options returns the settings of t as those of a spec.
func (t Table) options() string {
	var options []string
	for _, s := range t.Layout.Settings() {
		if n, err := strconv.Atoi(s.Value); err == nil && slices.Contains([]string{"offset", "length", "block", "count-at"}, s.Name) {
			s.Value = inBlocks(n)
		}
		if s.Name != "order" {
			options = append(options, s.Name+"="+spelled(s))
		}
	}
	return strings.Join(options, ",")
}

// spelled returns the value of a setting, a byte in hex.
func spelled(s record.Setting) string {
	if n, err := strconv.Atoi(s.Value); err == nil && (s.Name == "fill" || s.Name == "unused") {
		return fmt.Sprintf("0x%02X", n)
	}
	return s.Value
}

// inBlocks writes a number of bytes as 20k+70 or 6k-70.
func inBlocks(n int) string {
	blocks := (n + forthBlock/2) / forthBlock
	if blocks == 0 {
		return strconv.Itoa(n)
	}
	return strings.TrimSuffix(fmt.Sprintf("%dk%+d", blocks, n-blocks*forthBlock), "+0")
}

func (t Table) writeFields(w io.Writer, indent string, c *charset.Charset) {
	decode := transcode.New(cmp.Or(c, charset.Common), charset.UTF8)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, l := range t.lines {
		fmt.Fprintf(table, "%s%s\t%s\t\\ %s\n", indent, l.Name, l.Declaration(), l.comment(decode))
	}
	_ = table.Flush() // a Builder takes all
}
