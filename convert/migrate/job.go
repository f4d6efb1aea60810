package migrate

import (
	"io"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record/infer"
	"github.com/forthstr/forthstr/xchar/charset"
)

// An item holds the fields that files and folders share.
type item struct {
	path     string // in the source
	output   string // in the migrated folder, once it is named
	modified time.Time
	mode     uint32
}

func (it item) entry() *manifest.Entry {
	e := &manifest.Entry{Output: it.output, Modified: manifest.Time(it.modified), Mode: it.mode}
	e.SetPath(it.path)
	return e
}

// A folder is a folder of the source, or the folder that a container is unpacked into.
type folder struct {
	item
	container string           // the kind of container, or ""
	names     *charset.Charset // in which its names were decoded, if one was asked for
}

// A job is one file of a plan, and what is known of it so far.
type job struct {
	item
	size         int64
	link         string
	isMember     bool
	startsAsText bool    // is set for a large file
	unpacked     *folder // for a container
	// open, if set, gives bytes that are in no file of the source.
	open func() io.Reader

	outcome        Outcome // empty while it may still be converted
	note, warning  string
	headerMismatch string // between the header of a table and its size
	err            error

	// These are cleared once the job is converted, to save memory.
	file     *collection.File
	found    detect.Result
	inferred *infer.Store // for a rule
	data     []byte       // the original, if there is room to hold it

	// earlier is the entry from the previous run, if that is still valid. The job then has nothing to do.
	earlier *manifest.Entry

	rule       *Rule
	confidence float64
	spec, form convert.Spec
	isUnsure   bool // detection has chosen the spec, with low confidence
	doubt      *Doubt
	layout     layoutFile
	listing    listing
	store      *store // nil for any other file

	sum, written   string // the SHA-256 of the original, and of the output
	kept           *manifest.Kept
	stream         *manifest.Stream
	lineEnds       []int
	damage         []manifest.Damage
	isUnopened     bool
	damageProblems []*convert.Error
	content        []byte // of the output, if there is room to hold it
}

// A layoutFile is the layout that is saved beside a table. text is nil if there is none.
type layoutFile struct {
	text     []byte
	output   string
	isEdited bool // it is the user's, and is not written
}

func (j *job) copy(why string) { j.outcome, j.note, j.confidence = Copied, why, 0 }

func (j *job) fail(outcome Outcome, err error) {
	err = filetree.Cause(err)
	j.outcome, j.note, j.err = outcome, problem.Explain(err), err
}

func (j *job) hasSpec() bool { return j.spec != convert.Spec{} }

func (j *job) bytes() int64 { return j.size }

// extension returns the suffix for the name of the output.
func (j *job) extension(keepNames bool) string {
	switch j.outcome {
	case Converted:
		if keepNames && isText(j.spec) && j.form.Format().Name == "lines" {
			return ""
		}
		return j.form.Format().Extension
	case Damaged:
		return ".damaged"
	case Recovered:
		return ".recovered"
	}
	return ""
}

// isText reports whether spec is plain lines.
func isText(spec convert.Spec) bool { return spec.Format().Name == "text" }

// addTo adds j to a manifest.
func (j *job) addTo(m *manifest.Manifest) {
	if j.earlier != nil {
		m.Files = append(m.Files, new(*j.earlier))
		return
	}
	e := j.entry()
	e.Review = manifest.Review{Rule: j.rule.stored(), Confidence: j.confidence, Readings: j.doubt.stored(), Warning: j.warning, IsUnopened: j.isUnopened}
	e.Outcome, e.Reason, e.Link = string(j.outcome), j.note, []byte(j.link)
	e.Size, e.SHA256, e.Written = j.size, j.sum, j.written
	e.Form, e.Kept, e.Stream, e.LineEnds, e.Damage = j.form.String(), j.kept, j.stream, j.lineEnds, j.damage
	if j.damage == nil && j.damageProblems != nil {
		e.Fault = problem.Explain(j.damageProblems[0])
	}
	if j.outcome == Converted || j.outcome == Failed {
		m.SetSpec(e, j.spec)
	}
	if j.store != nil {
		e.Store = j.store.stored()
	}
	e.ListingOutput, e.ListingWritten = j.listing.output, j.listing.written
	if j.layout.text != nil {
		e.LayoutOutput, e.LayoutWritten, e.LayoutEdited = j.layout.output, manifest.Digest(j.layout.text), j.layout.isEdited
	}
	e.HideLayoutPath()
	m.Files = append(m.Files, e)
}

func (j *job) report(earlier *manifest.Manifest) File {
	f := File{Path: j.path, Output: j.output, Outcome: j.outcome, Spec: j.spec, Note: j.note, Err: j.err, Warning: j.warning, Doubt: j.doubt, Layout: j.layout.output, Listing: j.listing.output}
	f.IsUnopened, f.Confidence = j.isUnopened, j.confidence
	if j.earlier != nil {
		f = fileOf(earlier, j.earlier)
	}
	if len(j.damageProblems) > 0 {
		f.Damage = &Damage{j.damageProblems}
	}
	if j.unpacked != nil {
		f.Unpacked = j.unpacked.output
	}
	return f
}
