package migrate

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record/infer"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A plan knows all that a migration will write before it writes anything. It
// holds digests, and contents only up to maxHeld; other files are read again at each stage.
type plan struct {
	Options
	ctx         context.Context
	source      *source
	files       []*job
	folders     []*entry
	nested      *container.Tree // the source, with what its containers hold
	earlier     *manifest       // that dest has
	earlierFile fs.FileInfo     // of that manifest, or nil
	excluded    []string
	disks       []Disk // in the source
	tree        detect.Tree
	meter       meter
	held        atomic.Int64            // the bytes of the jobs' data and output
	edited      map[string]editedLayout // by the path of the original
}

// A job is one file of a plan.
type job struct {
	*entry
	rule  *Rule
	found detect.Result
	spec  convert.Spec
	err   error

	unsure   bool // detection has chosen the spec, with low confidence
	doubt    *Doubt
	warning  string
	inferred *infer.Result
	draft    []byte // the layout file beside its output

	data, output []byte // the original until it is settled, and then what is written; or nil

	isNested bool         // it lies in a container in the source
	tree     *detect.Tree // the files that speak for its charset
	unpacked *entry       // for a container, the folder that has its files
	inner    *detect.Tree // and the tree of those
	// stray, if set, returns data of a disk that is in no file.
	stray func() []byte
	// piece, if set, is a part of the source that is in no member.
	piece *container.Unread
}

func (j *job) fail(outcome Outcome, err error) {
	if path, ok := err.(*fs.PathError); ok {
		err = path.Err
	}
	j.Outcome, j.Reason, j.err = outcome, problem.Explain(err), err
}

const stages = 3 // detect, verify, write

func (p *plan) make(dest fs.FileInfo) error {
	if err := p.survey(dest); err != nil {
		return err
	}
	// The files tell the machine better than the boot sector does.
	if changed, err := p.source.rename(p.diskCharset()); err != nil {
		return err
	} else if changed {
		if err := p.survey(dest); err != nil {
			return err
		}
	}
	for _, j := range p.files {
		if err := p.choose(j); err != nil {
			return err
		}
	}
	if err := p.each(p.settle); err != nil {
		return err
	}
	nameOutputs(p.entries(), p.folders, cmp.Or(p.diskCharset(), charset.CP437), p.KeepNames)
	return nil
}

func (p *plan) entries() []*entry {
	entries := make([]*entry, len(p.files))
	for i, j := range p.files {
		entries[i] = j.entry
	}
	return entries
}

func (p *plan) each(do func(*job)) error { return p.eachOf(p.files, do) }

func (p *plan) eachOf(jobs []*job, do func(*job)) error {
	return inParallel(p.ctx, len(jobs), func(i int) int64 { return jobs[i].Size }, func(i int) {
		do(jobs[i])
		p.meter.step()
	})
}

// diskCharset returns the charset of the source as a whole, or nil.
func (p *plan) diskCharset() *charset.Charset {
	return cmp.Or(p.Machine.Charset, p.tree.Charset(ManifestName))
}

// survey lists the files, and detects what each is.
func (p *plan) survey(dest fs.FileInfo) (err error) {
	p.held.Store(0)
	p.nested, p.disks, p.excluded = p.source.files(p.Machine.Charset), nil, nil
	if p.source.archive != nil {
		if _, err := p.nested.ListTop("."); err != nil {
			return &fs.PathError{Op: "read", Path: p.source.name, Err: err}
		}
	}
	if p.files, p.folders, err = p.source.list(dest, p.exclude); err != nil {
		return err
	}
	p.tree = detect.Tree{Fallback: p.source.kind}
	if disk := p.source.disk; disk != nil {
		p.files = append(p.files, p.strayFiles(".", func() *floppy.Disk { return disk })...)
	}
	if p.source.archive != nil {
		p.files = append(p.files, unreadFiles(p.source.archive)...)
	}
	p.meter = meter{total: stages * int64(len(p.files)), progress: p.Progress}
	if err := p.each(p.detect); err != nil {
		return err
	}
	if err := p.unpackAll(); err != nil {
		return err
	}
	for _, j := range p.files {
		j.tree = cmp.Or(j.tree, &p.tree)
		j.tree.Add(j.original(), j.found)
	}
	return nil
}

func (p *plan) detect(j *job) {
	switch {
	case j.Outcome != "":
	case slices.Contains(strings.Split(j.original(), "/"), ".git"):
		j.Outcome, j.Reason = Copied, "it belongs to git"
	case j.Size <= maxFile:
		data, err := p.read(j, maxFile) // settle reports an error
		if err == nil && len(data) <= maxFile {
			j.data = p.hold(data)
		}
		if p.onlyCopies() {
			j.found.Container = container.Identify(data, j.Size)
		} else {
			j.found = detect.Bytes(data)
		}
	case !j.isNested:
		head, _ := p.read(j, container.HeadSize)
		j.found.Container = container.Identify(head, j.Size)
		if j.found.Container == nil && j.Size > floppy.MaxSize && floppy.HasFileSystem(head) {
			j.Outcome, j.Reason = Copied, "a disk image larger than the limit of 32 MiB; mtools can copy its files out"
		}
	}
}

// onlyCopies reports whether a rule leaves every file as it is, so that none need be detected.
func (p *plan) onlyCopies() bool {
	return len(p.Rules) > 0 && p.Rules[0].glob == "*" && p.Rules[0].copy
}

// exclude reports whether a file or folder is to be left out, and notes it.
func (p *plan) exclude(name string) bool {
	isExcluded := p.isExcluded(name)
	if isExcluded {
		p.excluded = append(p.excluded, name)
	}
	return isExcluded
}

func (o Options) isExcluded(name string) bool {
	return slices.ContainsFunc(o.Exclude, func(glob string) bool { return Rule{glob: strings.TrimSuffix(glob, "/")}.matches(name) })
}

// maxHeld leaves room for the plan of many files, in the memory that a migration may take.
const maxHeld = 40 << 20

// hold returns data if there is room to keep it, and else nil.
func (p *plan) hold(data []byte) []byte {
	if p.held.Add(int64(cap(data))) > maxHeld-int64(len(p.files))<<11 {
		p.held.Add(-int64(cap(data)))
		return nil
	}
	return data
}

// filesOf returns the file system that has j.
func (p *plan) filesOf(j *job) fs.FS {
	if j.isNested {
		return p.nested
	}
	return p.source
}

// open returns the original of j, which is no stray data of a disk.
func (p *plan) open(j *job) (io.ReadCloser, error) {
	if j.piece != nil {
		return io.NopCloser(j.piece.Open()), nil
	}
	return p.filesOf(j).Open(j.original())
}

// read returns the start of the original of j: all of it, unless that is more than most bytes.
func (p *plan) read(j *job, most int64) ([]byte, error) {
	if j.data != nil {
		return j.data, nil
	}
	if j.stray != nil {
		return j.stray(), nil
	}
	if j.piece != nil {
		return io.ReadAll(io.LimitReader(j.piece.Open(), most+1))
	}
	if (j.isNested || p.source.archive != nil) && j.Size <= most { // it is unpacked whole anyway
		return p.nested.ReadFile(j.original())
	}
	return readSome(p.filesOf(j), j.original(), most)
}

// choose gives j a spec, or the outcome of a file that has none.
func (p *plan) choose(j *job) error {
	j.rule = p.ruleFor(j)
	near := j.tree.Charset(j.original())
	alone := j.found
	j.found = j.tree.Settle(j.original(), alone)
	switch {
	case j.Outcome != "":
	case j.rule != nil && j.rule.copy:
		j.Outcome, j.Reason = Copied, "a rule says so"
	case j.unpacked != nil:
		j.Outcome, j.Reason = Copied, "unpacked beside its copy"
	case j.Size > maxFile:
		j.Outcome, j.Reason = Copied, "larger than the limit of 16 MiB; use convert"
	case j.rule != nil && !j.rule.auto || p.hasEditedLayout(j):
		return p.follow(j, cmp.Or(j.found.Spec.Charset(), near))
	case !j.found.Known:
		j.Outcome, j.Reason = Copied, j.found.Reason
	case p.Machine.Charset != nil && j.found.Charset != charset.UTF8:
		j.found = alone.In(p.Machine.Charset)
		j.take(j.found.Spec)
		if own := alone.Spec.Charset(); own != nil && own != p.Machine.Charset {
			j.Reason = fmt.Sprintf("read as %s, though it looks like %s", p.Machine.Charset, own)
		}
	case j.found.Charset == charset.ASCII || near == charset.CP437 || near == charset.AtariST:
		// With the neighbours' charset, an edit can bring in any of their letters.
		j.take(j.found.Best().On(convert.Machine{Charset: near}))
	default:
		j.take(j.found.Best())
	}
	return nil
}

func (p *plan) ruleFor(j *job) *Rule {
	if i := slices.IndexFunc(p.Rules, func(r Rule) bool { return r.matches(j.original()) }); i >= 0 {
		return &p.Rules[i]
	}
	return nil
}

// take gives j the spec that has been detected, with a note if that is not sure.
func (j *job) take(spec convert.Spec) {
	j.spec, j.unsure, j.warning = spec, j.found.Confidence < detect.Sure, j.found.Warning
	if j.unsure {
		j.Reason = "read as " + spec.String() + ": " + j.found.Reason
	}
}

// follow completes the spec of j's rule from the options and, failing those,
// from the charset that has been detected.
func (p *plan) follow(j *job, detected *charset.Charset) error {
	spec, err := p.specOfRule(j)
	if err != nil || j.Outcome != "" {
		return err
	}
	named := spec.On(p.Machine)
	j.spec = named.On(convert.Machine{Charset: detected})
	for _, m := range []convert.Machine{convert.DOS, convert.Atari} {
		if named.Charset() == nil && m.Charset == detected && j.spec.Check() != nil {
			j.spec = j.spec.On(m)
			j.Reason = "read as " + j.spec.String() + ": the byte order is that of the machine of the files near it"
		}
	}
	if err := j.spec.Check(); err != nil {
		return fmt.Errorf("the rule for %s: %w", j.Path, err)
	}
	return nil
}

// settle finds the outcome of j, and the digest of its output.
func (p *plan) settle(j *job) {
	defer func() { j.found, j.inferred = detect.Result{}, nil }() // for the memory
	if j.Outcome != "" && j.Outcome != Copied {
		return
	}
	if j.Size > maxFile && j.Outcome == Copied && p.source.image == nil {
		p.digestLarge(j)
		return
	}
	data, err := p.read(j, max(j.Size, maxFile))
	if err != nil {
		if j.fail(Damaged, err); len(data) > 0 {
			j.Written = digest(data)
		}
		return
	}
	p.held.Add(-int64(cap(j.data)))
	j.data = nil
	j.Size, j.SHA256 = int64(len(data)), digest(data)
	if j.Outcome != Copied {
		p.draftLayout(j, data)
	}
	if j.Outcome != Copied {
		j.setSpec(j.spec)
		if j.unsure {
			j.doubt = &Doubt{j.found.Readings(data)}
		}
		text, err := j.verifyRoundTrip(data, j.spec)
		if err == nil {
			j.Outcome, j.Written = Converted, digest(text)
			if !p.DryRun {
				j.output = p.hold(bytes.Clone(text))
			}
			return
		}
		if _, isData := errors.AsType[*convert.Error](err); !isData {
			err = badData(problem.Explain(err)) // nothing was read or written that could fail
		}
		j.fail(Failed, err)
	}
	j.Written, j.LineEnds = j.SHA256, lineEndsOf(data)
	if !p.DryRun {
		j.output = p.hold(data)
	}
}

// digestLarge reads a file that is only copied, and need not fit in memory.
func (p *plan) digestLarge(j *job) {
	file, err := p.open(j)
	if err == nil {
		defer file.Close()
		j.SHA256, j.Size, err = copyAndDigest(p.ctx, io.Discard, file)
	}
	if j.Written = j.SHA256; err != nil {
		j.SHA256, j.Written = "", ""
		j.fail(Damaged, err)
	}
}
