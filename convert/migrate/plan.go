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
	"unicode"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A plan works out everything that a migration will write before anything is written. It caches contents up to
// maxCached bytes; other files are read again at each stage and checked by their digests.
type plan struct {
	original func() (*manifest.Original, error) // waits for what the manifest notes of a hard disk
	Options
	survey
	ctx        context.Context
	source     *source
	into       string // the destination
	exclusions []Rule // they are not among the Rules
	ruleIndex  ruleIndex
	meter      *meter
	streams    memo[conversion]
	listings   memo[listing]
	cached     atomic.Int64 // the bytes of the jobs' data and content

	earlier     *manifest.Manifest      // the manifest that is already in the destination
	earlierFile fs.FileInfo             // of that manifest, or nil
	edited      map[string]editedLayout // by the path of the original
}

func (p *plan) make(dest fs.FileInfo) error {
	p.ruleIndex = newRuleIndex(p.Rules)
	if err := p.scan(dest); err != nil {
		return err
	}
	// The files tell the machine better than the boot sector does.
	isRenamed, err := p.source.setNameCharset(p.charset())
	if isRenamed && err == nil {
		err = p.scan(dest)
	}
	for i := 0; err == nil && i < len(p.files); i++ {
		err = p.choose(p.files[i])
	}
	if err != nil {
		return err
	}
	p.findStores()
	// With the largest last, one core would wait for the other.
	bySize := slices.SortedStableFunc(slices.Values(p.files), func(a, b *job) int {
		return cmp.Compare(min(b.bytes(), parallel.Large/16), min(a.bytes(), parallel.Large/16))
	})
	err = parallel.Files(p.ctx, bySize, (*job).bytes, func(_ int, j *job) error {
		p.process(j)
		p.meter.step()
		return nil
	})
	if p.streams.results, p.listings.results = nil, nil; err == nil {
		p.nameOutputs()
	}
	return err
}

// scan lists the files, and detects those whose earlier result cannot be reused.
func (p *plan) scan(dest fs.FileInfo) error {
	isRepeated := p.earlier.Settings == p.settings()
	if err := p.listSource(dest, !isRepeated); err != nil || !isRepeated {
		return err
	}
	return p.reuse()
}

// charset returns that of the source as a whole, or nil.
func (p *plan) charset() *charset.Charset { return cmp.Or(p.Machine.Charset, p.collection.Charset()) }

// maxCached is the memory for cached contents and the plan together. Tests lower it.
var maxCached int64 = 64 << 20

// jobSize is about how much memory the plan takes for each file.
const jobSize = 2 << 10

// cacheOriginal leaves most of the memory to what takes longer to get again than a plain file.
func (p *plan) cacheOriginal(j *job, data []byte) []byte {
	if j.isMember {
		return p.cache(maxCached*2/3, data)
	}
	return p.cache(maxCached/4, data)
}

// cache returns data if no more than most bytes are then kept, and otherwise nil.
func (p *plan) cache(most int64, data []byte) []byte {
	if p.cached.Add(int64(cap(data))) > most-int64(len(p.files))*jobSize {
		p.cached.Add(-int64(cap(data)))
		return nil
	}
	return data
}

// read returns the original of a job that is not streamed. After an error it returns what could be read.
func (p *plan) read(j *job) ([]byte, error) {
	switch {
	case j.data != nil:
		return j.data, nil
	case j.open != nil:
		return io.ReadAll(j.open())
	}
	return p.readAgain(j.path, j.isMember)
}

func (p *plan) readAgain(name string, isMember bool) ([]byte, error) {
	if isMember {
		return p.collection.FS().ReadFile(name)
	}
	return filetree.ReadSome(p.source.files, name, kept.MaxFile)
}

// choose sets the spec of j, or marks it to be copied.
func (p *plan) choose(j *job) error {
	j.rule = p.ruleFor(j.path)
	switch {
	case j.outcome != "" || j.hasSpec():
		return nil
	case j.rule != nil && j.rule.copy:
		j.copy("a rule says so")
	case j.unpacked != nil:
		j.copy("unpacked beside its copy")
	case !p.mayConvert(j):
		j.copy(tooLarge())
	default:
		return p.chooseSpec(j)
	}
	return nil
}

func (p *plan) chooseSpec(j *job) (err error) {
	var detected *charset.Charset
	if p.needsDetection(j) {
		j.found, _ = j.file.Detect() // processing it reports an error
		detected = cmp.Or(j.found.Spec.Charset(), j.file.NearCharset())
	}
	if hasRule := j.rule != nil && !j.rule.auto; hasRule || p.hasEditedLayout(j) {
		j.confidence = 1
		if err = p.applyRule(j, detected); err == nil && j.outcome == "" {
			j.guessCharset()
		}
	} else {
		p.takeDetected(j)
	}
	if err == nil && j.outcome == "" && j.isLarge() && !canStream(j.spec) {
		j.copy(tooLarge())
		j.spec, j.layout = convert.Spec{}, layoutFile{}
	}
	if err == nil && j.outcome == "" {
		j.headerMismatch = cmp.Or(j.headerMismatch, j.found.Warning)
		j.draftLayout()
	}
	return err
}

// needsDetection reports whether j may be converted, and no rule says all that this takes.
func (p *plan) needsDetection(j *job) bool {
	rule := p.ruleFor(j.path)
	isDecided := rule != nil && (rule.copy || rule.spec.Charset() != nil)
	return j.outcome == "" && !j.hasSpec() && j.unpacked == nil && p.mayConvert(j) && !isDecided
}

func (p *plan) ruleFor(name string) *Rule { return p.ruleIndex.first(name) }

// takeDetected gives j the spec that has been detected, with a note if that is not sure.
func (p *plan) takeDetected(j *job) {
	if !j.found.Known {
		j.copy(j.found.Reason)
		return
	}
	j.spec, j.isUnsure = j.found.Best(), j.found.Confidence < detect.Sure
	j.confidence = j.found.Confidence
	// With the neighbours' charset, an edit can bring in any of their letters.
	near := j.file.NearCharset()
	isMachine := near == charset.CP437 || near == charset.AtariST
	if p.Machine.Charset == nil && (isMachine || j.found.Charset == charset.ASCII) {
		j.spec = j.spec.On(convert.Machine{Charset: near})
	}
	if j.isUnsure {
		j.note = "read as " + j.spec.String() + ": " + j.found.Reason
	}
	alone, _ := j.file.DetectAlone() // it has been detected
	if own, named := alone.Spec.Charset(), p.Machine.Charset; named != nil && own != nil && own != j.found.Charset {
		j.note = fmt.Sprintf("read as %s, though it looks like %s", named, own)
	}
}

// applyRule sets the spec of j from its rule. A missing charset or byte order comes from the options, or else from
// detection.
func (p *plan) applyRule(j *job, detected *charset.Charset) error {
	spec, err := p.specOfRule(j)
	if err != nil || j.outcome != "" {
		return err
	}
	named := spec.On(p.Machine)
	j.spec = named.On(convert.Machine{Charset: detected})
	for _, m := range []convert.Machine{convert.DOS, convert.Atari} {
		if named.Charset() == nil && m.Charset == detected && j.spec.Check() != nil {
			j.spec = j.spec.On(m)
			j.note = "read as " + j.spec.String() + ": the byte order is that of the machine of the files near it"
		}
	}
	if err := j.spec.Check(); err != nil {
		return fmt.Errorf("the rule for %s: %w", strings.ToValidUTF8(j.path, "\uFFFD"), err)
	}
	return nil
}

// guessCharset gives j the likeliest charset if its rule names none, and detection is not sure of one.
func (j *job) guessCharset() {
	if best := j.found.Best().Charset(); j.spec.Charset() == nil && best != nil && j.spec.Format().Legacy {
		j.spec, j.confidence = j.spec.On(convert.Machine{Charset: best}), j.found.Confidence
		j.note = "read as " + j.spec.String() + ": its rule names no charset, and several read it well"
		j.isUnsure = j.spec.Format().Name == j.found.Spec.Format().Name // the other readings are of that format
	}
}

// process converts j if it has a spec, and sets its outcome and the digest of its output.
func (p *plan) process(j *job) {
	defer func() {
		j.file, j.found, j.inferred, j.data = nil, detect.Result{}, nil, nil
		if j.outcome != Converted {
			j.store = nil
		}
	}()
	if j.earlier != nil || (j.outcome != "" && j.outcome != Copied) {
		return
	}
	if j.outcome == "" && j.isLarge() && p.convertLarge(j) {
		return
	}
	if j.isStreamed() {
		p.digestStream(j)
		return
	}
	data, err := p.read(j)
	if err == nil && !j.isMember && j.open == nil && int64(len(data)) > kept.MaxFile {
		err = dest.ErrChanged
	}
	if err != nil {
		if j.fail(Damaged, err); len(data) > 0 {
			j.written = manifest.Digest(data)
		}
		return
	}
	p.cached.Add(-int64(cap(j.data)))
	j.size, j.sum = int64(len(data)), manifest.Digest(data)
	if j.outcome == "" {
		p.convert(j, data)
		if _, isBlocks := j.spec.BlockFormat(); isBlocks && sniff.High.Count(data) > len(data)/100 { // a Forth may lie beside its screens
			p.list(j, data)
		}
	} else if isAsked := j.rule != nil && j.rule.copy; !isAsked && j.unpacked == nil {
		p.list(j, data)
	}
	if j.outcome != Converted {
		j.written, j.content = j.sum, p.cacheOriginal(j, data)
	}
	if j.outcome != Converted && j.size <= kept.MaxFile {
		j.lineEnds = kept.LineEndsOf(data)
	}
}

// cacheOutput keeps nothing in a dry run.
func (p *plan) cacheOutput(content []byte) []byte {
	if p.DryRun {
		return nil
	}
	return p.cache(maxCached, content)
}

// convert converts j, or marks it as failed.
func (p *plan) convert(j *job, data []byte) {
	if j.isUnsure {
		j.doubt = newDoubt(j.found.Readings(data))
	}
	var err error
	if j.store == nil {
		stream := p.streams.once(workKey{j.sum, j.spec}, func() conversion {
			c := convertStream(data, j.spec)
			c.text = p.cacheOutput(c.text)
			return c
		})
		if err = stream.err; err == nil {
			j.outcome, j.form, j.kept, j.written, j.content = Converted, stream.form, stream.kept, stream.written, stream.text
			j.damage, j.damageProblems = stream.damage, stream.problems
		} else if j.spec.Format().Items == convert.Records {
			j.makeStore() // in which a bad record costs no other
		}
	}
	if j.store != nil {
		err = p.convertStore(j, data)
	}
	if _, isData := errors.AsType[*convert.Error](err); err != nil && !isData {
		err = fault.BadData(problem.Explain(err), "") // nothing was written that could fail
	}
	if err != nil {
		j.fail(Failed, err)
		return
	}
	if j.headerMismatch != "" && j.damageProblems == nil && j.spec.Format().Items == convert.Records {
		j.damageProblems = append(j.damageProblems, fault.New(fault.Damaged, j.headerMismatch))
	}
	j.warnOfLeftovers()
}

// warnOfLeftovers tells of any letters behind the ^Z that ends a text.
func (j *job) warnOfLeftovers() {
	if j.kept == nil || j.kept.Tail == nil || !bytes.ContainsFunc(*j.kept.Tail, unicode.IsLetter) {
		return
	}
	if untilEOF, _ := j.spec.Option("until-eof"); untilEOF == "true" {
		j.warning = "the " + fault.Count(len(*j.kept.Tail), "byte") + " from its ^Z on are taken for leftovers, which the manifest keeps and grep searches; a rule with the spec text converts them too"
	}
}

// A conversion is the result for a file that is not a store.
type conversion struct {
	text     []byte
	written  string // its SHA-256
	form     convert.Spec
	kept     *manifest.Kept
	damage   []manifest.Damage
	problems []*convert.Error // for each damage
	err      error
}

func convertStream(data []byte, spec convert.Spec) (c conversion) {
	proof, err := kept.Prove(data, spec)
	if err != nil || proof.IsOutOfStep {
		if salvage := kept.Salvage(data, spec); salvage != nil && len(salvage.Proof.Text) > 0 { // with nothing intact, it has failed
			proof, err, c.damage, c.problems = salvage.Proof, nil, salvage.Damage, salvage.Problems
		}
	}
	if err != nil {
		return conversion{err: err}
	}
	c.text, c.form, c.kept, c.written = proof.Text, proof.Form, proof.Kept, manifest.Digest(proof.Text)
	return c
}

// nameFolders returns a namer for the files in them.
func (p *plan) nameFolders() *dest.Namer {
	var originals []string
	for _, j := range p.files {
		originals = append(originals, j.path)
	}
	for _, f := range p.folders {
		originals = append(originals, f.path)
	}
	names := dest.NewNamer(originals, cmp.Or(p.charset(), charset.CP437))
	names.Reserve(ManifestName)
	names.Reserve(RulesName)
	for _, f := range p.folders {
		extension := ""
		if f.container != "" {
			extension = ".files"
		}
		f.output = names.Folder(f.path, extension)
	}
	return names
}

func (p *plan) nameOutputs() {
	names := p.nameFolders()
	for _, j := range p.files {
		if j.earlier != nil {
			for _, e := range j.earlier.Outputs() {
				names.Keep(j.path, e.Output)
			}
		}
	}
	for _, j := range p.files {
		if j.store != nil {
			for i, r := range j.store.regions {
				j.store.regions[i].Output = names.File(j.path, r.extension())
			}
			j.output = j.store.regions[0].Output
		} else if j.written != "" {
			j.output = names.File(j.path, j.extension(p.KeepNames))
		}
		if j.listing.written != "" {
			j.listing.output = names.File(j.path, ".fs")
		}
		if j.layout.text != nil {
			j.layout.output = names.File(j.path, ".layout")
		}
	}
}
