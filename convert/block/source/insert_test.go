package source_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/block"
	"github.com/forthstr/forthstr/convert/block/source"
)

func TestAnInsertionNamesTheLoadsThatChange(t *testing.T) {
	for _, c := range []struct{ one, two, want string }{
		{"2 LOAD  1 2 THRU  1 +LOAD", "", ""},
		{"3 LOAD", "", "screen 1, line 1: 3 LOAD would have to be 4 LOAD"},
		{"\n2 4 thru", "", "screen 1, line 2: 2 4 THRU would have to be 2 5 THRU"},
		{"HEX F LOAD", "", "screen 1, line 1: F LOAD would have to be 10 LOAD"},
		{`\needs x 3 LOAD`, "", "screen 1, line 1: 3 LOAD would have to be 4 LOAD"},
		{"1 3 +THRU", "", "screen 1, line 1: 1 3 +THRU would have to be 1 4 +THRU"},
		{"-->", "-->", "screen 2, line 1: --> now leads to the new screen"},
		{"first @ LOAD", "", "screen 1, line 1: it loads a screen whose number is computed"},
		{`FROM other.blk 3 LOAD ( 3 LOAD ) \ 3 LOAD`, "", ""},
	} {
		f := source.FromBlocks(blocksOf("", c.one, c.two, "5 LOAD", "1 +LOAD", ": x ;"), block.Format{})
		if got := strings.Join(f.AfterInsertion([]int64{3}), "; "); got != c.want {
			t.Errorf("%q: got %q, want %q", c.one, got, c.want)
		}
	}
	f := source.FromBlocks(blocksOf("", ": a ;", "", "-1 +LOAD"), block.Format{})
	if got := fmt.Sprint(f.AfterInsertion([]int64{2})); got != "[screen 2, line 1: -1 +LOAD would have to be -2 +LOAD]" {
		t.Errorf("got %s", got)
	}
}

func TestAnInsertionPartsScreensFromTheirShadows(t *testing.T) {
	const code, shadow = "\\ Title\n: a dup ; : b a ;", "\\ Title\nA copies the top number and leaves both of them there."
	for _, c := range []struct {
		screens  []string
		inserted []int64
		want     int
	}{
		{[]string{"", code, "", code, "", shadow, shadow}, []int64{2}, 1},
		{[]string{"", code, "", code, "", shadow, "", shadow}, []int64{2, 6}, 0},
	} {
		if got := source.FromBlocks(blocksOf(c.screens...), block.Format{}).AfterInsertion(c.inserted); len(got) != c.want {
			t.Errorf("%v: %q", c.inserted, got)
		}
	}
}

func TestSpansAreTheWholeLine(t *testing.T) {
	var got string
	for _, lines := range source.FromText([]byte(`: greet ( -- ) ." a b" ['] dup ; \ end`)).Spans() {
		for _, span := range lines[0] {
			got += fmt.Sprintf("%c<%s>", " wncs"[span.Kind], span.Text)
		}
	}
	if want := `w<:> < >n<greet> < >c<( -- )> < >w<.">s< a b"> < >w<[']> < >w<dup> < >w<;> < >c<\ end>`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
