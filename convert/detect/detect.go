// Package detect guesses the format and the charset of a legacy file from its content, and says how sure it is:
//
// \tr := detect.Bytes(data)
// \tif r.Known && r.Confidence >= detect.Sure {
// \t\t// r.Spec reads the file
// \t}
//
// Each format tries to read the file, and is scored by how plausible the resulting text is. The best one wins, and
// the confidence is its lead over the next. Charsets are scored in the same way, and a [Vote] uses the other files
// of a disk to break ties.
package detect

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
	"github.com/forthstr/forthstr/convert/internal/disk/fat"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/all"
	"github.com/forthstr/forthstr/convert/internal/format/blocks"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record/infer"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Sure is the lowest confidence at which a result counts as certain, not as a guess.
const Sure = 0.8

// A Result says what a file is.
type Result struct {
	// Known is false if no format fits. Then only Reason and Container are set.
	Known bool
	// Spec reads the file. It names no charset where any of the machines' will
	// do, or none is known.
	Spec convert.Spec
	// Charset is [charset.ASCII] with no byte above 0x7F, [charset.Common] if
	// both machines read the file alike, and nil if it cannot be told.
	Charset    *charset.Charset
	Confidence float64 // from 0 to 1
	Reason     string
	// IsLikely is set if the result is [Sure], or would be but for a layout that only the bytes show. It is then safe to
	// read the file with Spec, and to say that this is a guess.
	IsLikely bool
	// Warning is set if the file contradicts itself, as a header with a wrong count does. That is damage.
	Warning string
	// IsDamaged is set for a list of which only [convert.Salvage] reads all the intact strings. Reason says where.
	IsDamaged bool
	// Container is set for an archive or a disk image, which is no format.
	Container *container.Kind

	evidence *evidence
}

// evidence holds the scores behind a result, so that it can be decided again when more is known. It is immutable.
type evidence struct {
	formats []formatGuess // the best first
	text    textEvidence
	machine *charset.Charset // of a program
}

type formatGuess struct {
	spec       convert.Spec // with no charset
	confidence float64
	mostShown  float64 // of that, if above 0
	reason     string
	warning    string
	isDamaged  bool
	draft      func(*charset.Charset) string // may be nil
}

// Bytes detects the format and the charset of a file.
func Bytes(data []byte) Result { return detect(data, int64(len(data)), context{}) }

// A context holds what is known about a file apart from its bytes.
type context struct {
	chars []byte // that it refers to
	near  infer.Neighbours
}

// detect takes the start of a file of the given size, which is -1 if unknown.
func detect(data []byte, size int64, c context) Result {
	signed, hasSignature := byMagic(data, size)
	// A disk that starts with its Forth looks like a program.
	mayBeDisk := signed.Reason == sniff.DOSProgram && !bytes.HasPrefix(data, []byte("MZ"))
	if hasSignature && !mayBeDisk {
		return signed
	}
	if len(sniff.TrimFiller(data)) == 0 {
		return Result{Reason: whyUnknown(data)}
	}
	if screens := fat.Screens(data); screens != nil {
		return blockDisk(screens)
	}
	sample := format.NewSample(data, size)
	sample.Near = c.near
	var guesses []format.Guess
	if !mayBeDisk {
		guesses = format.Rank(all.Formats, sample)
	} else if guesses = format.Find([]*format.Definition{blocks.Definition}, sample); guesses == nil {
		return signed
	}
	if len(guesses) == 0 {
		return Result{Reason: whyUnknown(data)}
	}
	if own := guesses[0].Text; len(c.chars) > 0 {
		text := slices.Concat(own(), c.chars)
		guesses[0].Text, sample = func() []byte { return text }, format.NewSample(text, int64(len(text)))
	}
	e := &evidence{text: weighText(&guesses[0], sample)}
	if best := &guesses[0]; best.Stated != nil && e.text.contradicts(best.Stated) {
		best.Reason += ", whose text contradicts the " + best.Stated.String() + " that it states"
	} else if best.Stated != nil {
		e.text = fixed("it states its charset", charsetChoice{best.Stated, 1})
	}
	if e.text.unreadable != "" {
		return Result{Reason: e.text.unreadable}
	}
	for i := range guesses {
		g := &guesses[i]
		spec, _ := convert.ParseSpec(g.Instance().String()) // what a format prints, it reads
		e.formats = append(e.formats, formatGuess{spec.WithLayout(g.Env.Layout), g.Confidence, g.Unconfirmed, g.Reason, g.Warning, g.Damages > 0, g.Draft})
	}
	return e.result(e.text.choose(nil))
}

// blockDisk returns the result for a disk that holds screens instead of a file system. Probes cannot find them,
// since the Forth system itself may come first.
func blockDisk(screens []byte) Result {
	const confidence = 0.95
	spec, _ := convert.ParseSpec("blocks")
	guess := &format.Guess{Text: func() []byte { return screens }}
	e := &evidence{text: weighText(guess, format.NewSample(screens, int64(len(screens))))}
	if e.text.unreadable != "" {
		return Result{Reason: e.text.unreadable}
	}
	e.formats = []formatGuess{{spec: spec, confidence: confidence, reason: "a disk with a boot sector, and screens in the place of a file system"}}
	return e.result(e.text.choose(nil))
}

// byMagic recognises programs, pictures and containers by their signatures.
func byMagic(data []byte, size int64) (r Result, ok bool) {
	kind := sniff.Magic(data)
	r = Result{Reason: kind, Container: container.Identify(data, size)}
	switch kind {
	case sniff.AtariProgram:
		r.evidence = &evidence{machine: charset.AtariST}
	case sniff.DOSProgram:
		r.evidence = &evidence{machine: charset.CP437}
	}
	switch {
	case r.Container == nil:
		return r, kind != ""
	case r.evidence != nil:
		r.Reason += ", which holds " + r.Container.String()
	case r.Container.Tool == "":
		r.Reason = r.Container.String() + ", which migrate reads"
	default:
		r.Reason = r.Container.String()
	}
	return r, true
}

func whyUnknown(data []byte) string {
	switch {
	case len(data) == 0:
		return "an empty file"
	case len(sniff.TrimFiller(data)) == 0:
		return "nothing but filler"
	case sniff.Binary(data):
		return sniff.OtherBinary
	case transcode.IndexControl(data) < 0 && sniff.IsASCII(data):
		return "printable bytes with no structure"
	}
	return "no format fits"
}

// Machine returns the charset of the machine that a program is for, or nil for any other file.
func (r Result) Machine() *charset.Charset {
	if r.evidence == nil {
		return nil
	}
	return r.evidence.machine
}

// Draft returns the layout that has been inferred for r, as a file to keep and edit, or "" if r has none.
// If c is not nil, the file names it as its charset.
func (r Result) Draft(c *charset.Charset) string {
	if !r.Known || r.evidence == nil || r.evidence.formats[0].draft == nil {
		return ""
	}
	return r.evidence.formats[0].draft(c)
}

// In returns r with its charset set to c.
func (r Result) In(c *charset.Charset) Result {
	if !r.Known || r.evidence == nil {
		return r
	}
	return r.evidence.result(charsetVerdict{choices: []charsetChoice{{c, 1}}, reason: "the charset is given"})
}

// result puts the best format and the verdict on the charset together.
func (e *evidence) result(v charsetVerdict) Result {
	settled := *e
	settled.text.verdict = v
	best, choice := e.formats[0], v.choices[0]
	r := Result{Known: true, Spec: best.spec, Reason: best.reason + "; " + v.reason, Warning: best.warning, IsDamaged: best.isDamaged, evidence: &settled}
	r.Confidence = round(min(best.confidence, choice.confidence))
	r.IsLikely, r.Confidence = r.Confidence >= Sure, min(r.Confidence, cmp.Or(best.mostShown, 1))
	if !v.open {
		r.Charset, r.Spec = choice.charset, specIn(best.spec, choice.charset)
	}
	return r
}

func specIn(spec convert.Spec, c *charset.Charset) convert.Spec {
	if c == charset.ASCII || c == charset.Common {
		return spec
	}
	return spec.On(convert.Machine{Charset: c})
}

// round rounds down, so that no result looks surer than it is.
func round(confidence float64) float64 { return math.Floor(confidence*100+1e-9) / 100 }

// Text detects only the charset, for characters that were already extracted from a file. The spec of the result is
// text.
func Text(chars []byte) Result {
	spec, _ := convert.ParseSpec("text")
	e := &evidence{formats: []formatGuess{{spec: spec, confidence: 1, reason: "text"}}}
	e.text = weighText(&format.Guess{Text: func() []byte { return chars }}, format.NewSample(chars, int64(len(chars))))
	if e.text.unreadable != "" {
		return Result{Reason: e.text.unreadable}
	}
	return e.result(e.text.choose(nil))
}
