package migrate

import (
	"math"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// A File says what became of one file. Paths are relative, with slashes.
type File struct {
	Path    string // of the original
	Output  string // in the migrated folder; "" if it has none; of a file with regions, the first, or the one that Err is about
	Outcome Outcome
	Spec    convert.Spec // that it was read with, if any
	Note    string       // why it is not converted, or what deserves a look
	Err     error        // what went wrong, if anything did
	// Warning is set by Migrate for a file that holds more than its output shows: a table whose
	// header has a wrong count, or an archive with bytes that belong to no member.
	Warning string
	// Edits is set by Restore for an edited text, if the manifest describes the old one.
	Edits *Edits
	// Layout is set by Migrate for records whose layout it has inferred: the file in the
	// migrated folder that holds it. If that is edited, the next Migrate follows it.
	Layout string
	// Listing is set by Migrate for a saved Forth: the file beside its copy that has its definitions as source.
	Listing string
	// Unpacked is set by Migrate for an archive or an image: the folder that has its files.
	Unpacked string
	// IsUnopened is set by Migrate for an archive, an image or a packed program of a kind that is not read. Note names it.
	IsUnopened bool
	// Damage is set by Migrate for a file of which only the intact strings or records are converted. The manifest
	// keeps the bytes of each [convert.Damage].
	Damage *Damage
	// Doubt is set by Migrate if the format or the charset is less than [detect.Sure].
	Doubt *Doubt
	// Confidence is set by Migrate: from 0 to 1 for the format that was detected, and 1 for that of a rule.
	Confidence float64
	// Edited is set by Migrate to an output that the user has changed, and that it has left alone.
	Edited string
	// Conflict is set with Edited if the output would now be another, and says why. The file then stays in
	// every way as it was migrated before, and the other fields describe that.
	Conflict string
}

// Damage lists the places at which a file is damaged.
type Damage struct{ Places []*convert.Error }

// Edits says how the text of a file differs from what was migrated.
type Edits struct {
	Unit                    string // what is counted: string, line, record or screen, or item for several kinds
	Changed, Added, Removed int
	Reordered               bool
}

// A Doubt lists the possible readings of a file. The first was used, and a [Rule] can choose another.
type Doubt struct{ Readings []detect.Reading }

// A Choice is one way to decide on a guess.
type Choice struct {
	Spec       string // or "copy"
	Rule       string // that makes this choice
	Confidence float64
	Line       string // a piece of the text, from where the choices differ
}

// IsDraft reports whether f is only copied, and has a layout that detection is not sure of.
func (f File) IsDraft() bool { return f.Outcome == Copied && f.Layout != "" }

// Choices returns the ways to decide on a file whose format is a guess, starting with the one in use. It returns
// nil for any other file.
func (f File) Choices() (choices []Choice) {
	add := func(spec string, confidence float64, line string) {
		choices = append(choices, Choice{spec, ruleFor(f.Path, spec), confidence, line})
	}
	switch {
	case f.IsDraft():
		add(copySpec, math.Round(100-100*f.Confidence)/100, "")
		add("records", f.Confidence, "")
	case f.Doubt != nil && f.Outcome == Converted:
		for _, r := range f.Doubt.Readings {
			add(r.Spec.String(), r.Confidence, r.Line)
		}
	}
	if len(choices) == 1 {
		add(copySpec, math.Round(100-100*f.Confidence)/100, "")
	}
	return choices
}

// IsProgramOrPicture reports whether f was copied because it is a program, a picture or the like. Note says which.
func (f File) IsProgramOrPicture() bool {
	return f.Outcome == Copied && !f.IsUnopened && sniff.IsKind(f.Note)
}

// newDoubt leaves the charset out of a reading if no rule can name it.
func newDoubt(readings []detect.Reading) *Doubt {
	for i, r := range readings {
		if c := r.Spec.Charset(); c != nil && manifest.NameOf(c) == "" {
			readings[i].Spec = r.Spec.Without("charset")
		}
	}
	return &Doubt{readings}
}

// stored returns d in the form of the manifest. d may be nil.
func (d *Doubt) stored() (readings []manifest.Reading) {
	for i := 0; d != nil && i < len(d.Readings); i++ {
		r := d.Readings[i]
		readings = append(readings, manifest.Reading{Spec: r.Spec.String(), Confidence: r.Confidence, Line: r.Line})
	}
	return readings
}

// fileOf converts a manifest entry to a File. It ignores a bad spec, which Restore reports.
func fileOf(m *manifest.Manifest, e *manifest.Entry) File {
	f := File{Path: e.Original(), Output: e.Output, Outcome: Outcome(e.Outcome), Note: e.Reason, Warning: e.Warning}
	f.Layout, f.Listing, f.IsUnopened, f.Confidence = e.LayoutOutput, e.ListingOutput, e.IsUnopened, e.Confidence
	if f.Outcome == Converted {
		f.Spec, _, _ = m.Specs(e)
	}
	var readings []detect.Reading
	for _, r := range e.Readings {
		if spec, err := convert.ParseSpec(r.Spec); err == nil {
			readings = append(readings, detect.Reading{Spec: spec, Confidence: r.Confidence, Line: r.Line})
		}
	}
	if readings != nil {
		f.Doubt = &Doubt{readings}
	}
	return f
}
