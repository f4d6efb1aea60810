package infer

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	samples     = 3  // values that a comment shows
	sampleWidth = 24 // characters of each
)

// Draft returns the layout as a file to keep and edit, with values from data as comments.
// If c is not nil, the file names it as its charset.
func (r *Result) Draft(data []byte, c *charset.Charset) string {
	var text strings.Builder
	fmt.Fprintf(&text, "\\ %s; %.0f%% sure\n", r.Reason, math.Floor(100*r.Confidence+1e-9))
	for _, s := range r.Layout.Settings() {
		fmt.Fprintln(&text, s.Name, s.Value)
	}
	if c != nil && c != charset.ASCII && c != charset.Common && slices.Contains(charset.All(), c) {
		fmt.Fprintln(&text, "charset", c)
	}
	codec := record.NewCodec(c, r.Order)
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, f := range r.Layout.Fields() {
		fmt.Fprintf(table, "%s\t%s\t\\ at %d%s\n", f.Name, f.Declaration(), f.Offset, r.sampleValues(data, codec, f))
	}
	_ = table.Flush() // a Builder takes all
	return text.String()
}

func (r *Result) sampleValues(data []byte, codec *record.Codec, f record.Field) string {
	var values []string
	rows := 0
	for row := range r.Records(data) {
		if rows++; len(values) == samples || rows > 50 {
			break
		}
		value, _ := codec.AppendValue(nil, row, f) // what can be read will do
		text := []rune(string(transcode.AppendPictured(nil, bytes.TrimRight(value, " "))))
		if len(text) > sampleWidth {
			text = append(text[:sampleWidth-1], '…')
		}
		if len(text) > 0 && !r.Layout.Unused(row) && !slices.Contains(values, string(text)) {
			values = append(values, string(text))
		}
	}
	if len(values) == 0 {
		return ""
	}
	return ": " + strings.Join(values, " | ")
}
