package search

import (
	"bytes"
	"cmp"
	"iter"
	"slices"
	"sync"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/chars/textin"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file searches the files of a walk ahead of their turn, and so on all cores.

// maxKept is how many lines are kept of a file. One that has more is searched in its turn.
const maxKept = 4 << 10

// An Ahead is for a caller that wants only the lines that match. Give its Prepare to [collection.Options].
type Ahead struct {
	Filter  *Filter
	Matches func(text []byte) bool // is called from several goroutines
	Most    uint                   // of the lines of one file

	mutex sync.Mutex
	ready map[*collection.File]*outcome
}

// An outcome is that of a file in the reading that it suggests by itself. Its neighbours may yet speak for another charset.
type outcome struct {
	lines   []Line
	spec    convert.Spec     // if its format is known
	charset *charset.Charset // and if not
	isFinal bool             // no other charset would give other lines
}

// Prepare searches f, unless that has to wait for its turn.
func (a *Ahead) Prepare(f *collection.File) {
	start, _ := f.Start() // it has been read
	found, err := f.DetectAlone()
	if err != nil || start.Size != int64(len(start.Data)) || f.Kind() != nil || textin.IsUTF16(start.Data) {
		return
	}
	var o *outcome
	if found.Known {
		o = a.searchLines(f, start.Data, found)
	} else {
		o = a.searchStrings(f, start.Data, found)
	}
	if o == nil || len(o.lines) > maxKept {
		return
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.ready == nil {
		a.ready = make(map[*collection.File]*outcome)
	}
	a.ready[f] = o
}

// add keeps l if it matches, and reports whether to go on.
func (a *Ahead) add(o *outcome, l Line) bool {
	if a.Matches(l.Text) {
		l.Text = bytes.Clone(l.Text)
		o.lines = append(o.lines, l)
	}
	return uint(len(o.lines)) < a.Most && len(o.lines) <= maxKept
}

// searchLines returns nil for a file that is not all text or screens.
func (a *Ahead) searchLines(f *collection.File, data []byte, found detect.Result) *outcome {
	if named := f.Machine().Charset; named != nil && found.Charset != charset.UTF8 {
		found = found.In(named)
	}
	o := &outcome{spec: onMachine(f, found.Best()), isFinal: true}
	if _, isBlocks := o.spec.BlockFormat(); (!isBlocks && o.spec.Format().Name != "text") || mayLeaveOut(o.spec) {
		return nil
	}
	nextWanted := func(from int64) int64 {
		if from < int64(len(data)) {
			if i := a.Filter.index(data[from:]); i >= 0 {
				return from + int64(i)
			}
		}
		return int64(len(data))
	}
	err := readStrings(bytes.NewReader(data), o.spec, nextWanted, func(l Line) bool {
		if !a.Filter.MayMatch(l.Text) {
			return true
		}
		o.isFinal = o.isFinal && !slices.ContainsFunc(l.Text, dependsOnCharset)
		return a.add(o, l)
	})
	if err != nil {
		return nil // it will come again in its turn
	}
	return o
}

// dependsOnCharset is false of what all the charsets that neighbours can speak for agree on. Some have glyphs for control characters.
func dependsOnCharset(c byte) bool { return c > '~' || (c < ' ' && c != '\t') }

func (a *Ahead) searchStrings(f *collection.File, data []byte, found detect.Result) *outcome {
	o := &outcome{isFinal: true}
	o.charset = charsetOfStrings(f, found, func() *charset.Charset {
		o.isFinal = false
		return nil
	})
	for l := range stringsOf(bytes.NewReader(data), o.charset) { // memory does not fail
		if !a.add(o, l) {
			break
		}
	}
	return o
}

// File is a faster form of the function [File]. It may leave out the lines that do not match and those past the
// limit, and each line is valid only until the next.
func (a *Ahead) File(f *collection.File) iter.Seq2[Line, error] {
	a.mutex.Lock()
	o := a.ready[f]
	delete(a.ready, f)
	a.mutex.Unlock()
	if o == nil || !(o.isFinal || o.holdsFor(f)) {
		return likeliestLines(f)
	}
	return func(yield func(Line, error) bool) {
		for _, l := range o.lines {
			if !yield(l, nil) {
				return
			}
		}
	}
}

// holdsFor reports whether the neighbours of f leave it in the reading of o.
func (o *outcome) holdsFor(f *collection.File) bool {
	if o.charset != nil {
		return o.charset == cmp.Or(f.NearCharset(), charset.CP437)
	}
	found, _ := f.Detect() // it has been detected
	spec := onMachine(f, found.Best())
	return spec.Charset() == o.spec.Charset() && spec.String() == o.spec.String()
}
