package convert

import (
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/all"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// headSize is how much of a file Validate keeps, to ask the probes about it.
const headSize = 16 << 10

// looksLike returns a warning if the file that starts with head is of another kind
// than in, or nil. Of a file with no problem it says only what leaves no doubt.
func looksLike(head []byte, in *format.Instance, hasProblems bool) *Error {
	warning := func(kind, hint string) *Error {
		return fault.Warn(fault.LooksLike, "the file looks like "+kind+", not "+in.Name).Try(hint)
	}
	if kind := sniff.Magic(head); kind != "" && hasProblems {
		return warning(kind, "forthstr scan finds the strings in binary files")
	}
	size := int64(len(head))
	if size == headSize {
		size = -1
	}
	sample := format.NewSample(head, size)
	formats := all.Formats
	if !hasProblems { // only blocks pass for another format so easily: a blank is a fine count
		formats = slices.DeleteFunc(slices.Clone(formats), func(d *format.Definition) bool {
			_, isBlocks := d.New().(format.Shaped)
			return !isBlocks
		})
	}
	guesses := format.Rank(formats, sample)
	// Without a probe, or with a layout, the spec knows more than detection does.
	knowsMore := in.Probe == nil || in.Env.Layout != nil
	if len(guesses) == 0 {
		if hasProblems && !knowsMore && sniff.Binary(head) {
			return warning("a program or other binary data", "forthstr scan finds the strings in it")
		}
		return nil
	}
	best := guesses[0].Definition
	if best == in.Definition || best.Noun == "" {
		return nil
	}
	if !hasProblems && (knowsMore || len(format.Rank([]*format.Definition{in.Definition}, sample)) > 0) {
		return nil
	}
	hint := "try the format " + best.Name
	if slices.Contains(best.EditAs, "lines") && best.Items == Lines {
		hint += ", or lines for UTF-8"
	}
	return warning(best.Noun, hint)
}

// keepHead returns a reader of r that keeps its first bytes in head.
func keepHead(r io.Reader) (head *[]byte, all io.Reader) {
	k := &headKeeper{r: r, head: make([]byte, 0, headSize)}
	if file := format.Seekable(r); file != nil { // and so it stays, for pairs
		n, _ := file.ReadAt(k.head[:headSize], 0) // the reader will meet any error too
		k.head = k.head[:n]
		return &k.head, r
	}
	return &k.head, k
}

type headKeeper struct {
	r    io.Reader
	head []byte
}

func (k *headKeeper) Read(p []byte) (int, error) {
	n, err := k.r.Read(p)
	k.head = append(k.head, p[:min(n, headSize-len(k.head))]...)
	return n, err
}
