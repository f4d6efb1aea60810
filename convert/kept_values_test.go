package convert_test

import (
	"bytes"
	"iter"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
	"github.com/forthstr/forthstr/convert/scan"
	"github.com/forthstr/forthstr/convert/search"
)

// collect keeps all values until the loop has ended, and only then looks at them.
func collect[T any](values iter.Seq2[T, error], text func(T) []byte) (texts []string) {
	var kept []T
	for value := range values {
		kept = append(kept, value)
	}
	for _, value := range kept {
		texts = append(texts, string(bytes.TrimSpace(text(value))))
	}
	return texts
}

func TestWhatAnIteratorYieldsCanBeKept(t *testing.T) {
	// The input is larger than any buffer, and its last string differs from its first.
	list := "\x0CFirst string" + strings.Repeat("\x0COther string", 50_000)
	counted := formattest.Spec(t, "counted").On(convert.DOS)
	reader, _ := convert.NewReader(strings.NewReader(list), counted)
	raw, _ := convert.NewReader(strings.NewReader(list), counted)
	records, _ := convert.NewRecordReader(strings.NewReader(list), recordSpec("name counted 13"))
	screens := "\\ ---- screen 0 ----\nFirst string\n\\ ---- screen 1 ----\nOther string\n"
	blocks, _ := block.NewReader(strings.NewReader(screens), block.Format{})
	tokens := convert.Tokenizer{Split: convert.ByParse, Delim: ","}
	for name, texts := range map[string][]string{
		"Text":    collect(reader.All(), func(s convert.String) []byte { return s.Text }),
		"Raw":     collect(raw.All(), func(s convert.String) []byte { return s.Raw }),
		"records": collect(records.All(), func(r convert.Record) []byte { return r.Raw[1:] }),
		"tokens":  collect(tokens.All(strings.NewReader(list), counted), func(t convert.Token) []byte { return t.Text }),
		"blocks":  collect(blocks.All(), func(b []byte) []byte { return b }),
		"scan":    collect(scan.All(strings.NewReader(list), scan.Options{}), func(f *scan.Find) []byte { return f.Text }),
		"search":  collect(search.Lines(strings.NewReader(list), counted), func(l search.Line) []byte { return l.Text }),
	} {
		if len(texts) < 2 || texts[0] != "First string" || texts[len(texts)-1] != "Other string" {
			t.Errorf("%s: %d values, from %q", name, len(texts), texts[:min(len(texts), 1)])
		}
	}
}
