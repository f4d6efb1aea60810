package dest

import (
	"strings"
	"testing"

	"github.com/forthstr/forthstr/xchar/charset"
)

func TestALongNameFitsAFileSystemWithItsNumberAndExtension(t *testing.T) {
	originals := []string{strings.Repeat("n", 254) + "1", strings.Repeat("n", 254) + "2"}
	n := NewNamer(originals, charset.CP437)
	first, second := n.File(originals[0], ".jsonl"), n.File(originals[1], ".jsonl")
	if stem := strings.Repeat("n", 235); first != stem+".jsonl" || second != stem+".2.jsonl" {
		t.Errorf("got %q and %q", first, second)
	}
}
