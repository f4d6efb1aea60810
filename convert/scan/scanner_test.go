package scan

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// Each piece is searched before the one before it has ended. A list whose strings are too short to
// count alone shows only from its start, so a piece that begins inside it must be searched again.
func TestWhereThePiecesMeetChangesNoFind(t *testing.T) {
	list := "The disk is full\x00File was not found\x00That is a bad number\x00The stack is empty\x00" + times(1500, "ok\x00")
	findsFrom := func(at int) (all []string) {
		for found := range All(strings.NewReader(times(at, "\x00")+list+times(pieceSize, "\x00")), Options{Min: 2}) {
			all = append(all, fmt.Sprint(found.Offset-int64(at), found.Kind, string(found.Text)))
		}
		return all
	}
	want := findsFrom(1000)
	if len(want) != 1504 {
		t.Fatalf("%d of 1504 strings are found", len(want))
	}
	for before := 0; before < len(list); before += 500 {
		if got := findsFrom(pieceSize - lookAhead - before); !slices.Equal(got, want) {
			t.Errorf("%d bytes before the next piece: got %d finds", before, len(got))
		}
	}
}
