package migrate

import (
	"io"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/stream/spool"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
)

// This file handles files that are too large for memory. Texts are streamed, and other files are copied.

// isLarge reports whether j is too large to be converted in memory.
func (j *job) isLarge() bool { return j.size > kept.MaxFile }

// isStreamed reports whether j is never held in memory. A member is unpacked whole anyway, unless it is converted.
func (j *job) isStreamed() bool {
	return j.isLarge() && (!j.isMember || j.stream != nil) && j.outcome != Damaged && j.outcome != Recovered
}

// mayConvert reports whether the size of j allows that. A large file must start as a text, or have a rule.
func (p *plan) mayConvert(j *job) bool {
	rule := p.ruleFor(j.path)
	return !j.isLarge() || j.startsAsText || (rule != nil && !rule.auto)
}

// canStream reports whether a file of any size converts as spec.
func canStream(spec convert.Spec) bool {
	f := spec.Format()
	return (f.Items == convert.Lines || f.Items == convert.Strings) && !f.Scattered && !spec.IsAddressed()
}

func tooLarge() string {
	return "larger than " + fault.SizeLimit(kept.MaxFile) + " for any file but a text or a list; use convert"
}

// stream opens the original of a large job.
func (p *plan) stream(j *job) (io.ReadCloser, error) {
	if j.open != nil {
		return io.NopCloser(j.open()), nil
	}
	if j.isMember {
		return p.collection.FS().Open(j.path)
	}
	return p.source.files.Open(j.path)
}

// convertLarge checks that a large file converts and converts back, and reports whether it does. If not, j has
// failed and will be copied.
func (p *plan) convertLarge(j *job) bool {
	if j.isUnsure {
		start, _ := j.file.Start() // converting it meets any error too
		j.doubt = newDoubt(j.found.Readings(start.Data))
		j.file.Close()
	}
	s, err := kept.ProveStream(func() (io.ReadCloser, error) { return p.stream(j) }, j.spec)
	if err != nil {
		j.fail(Failed, err)
		return false
	}
	j.outcome, j.form, j.stream = Converted, s.Form, s.Stream
	j.size, j.sum, j.written = s.Size, s.SHA256, s.Written
	return true
}

func (p *plan) digestStream(j *job) {
	file, err := p.stream(j)
	if err == nil {
		defer file.Close()
		j.sum, j.size, err = dest.Digest(p.ctx, file)
	}
	if j.written = j.sum; err != nil {
		j.sum, j.written = "", ""
		j.fail(Damaged, err)
	}
}

// rebuildLarge is rebuild for a file that was streamed. The result waits in a temporary file until its digest is known.
func (r *restorer) rebuildLarge(e *entry, f *File, text io.Reader, result *spool.Spool) (io.ReadSeeker, error) {
	spec, form, err := r.manifest.Specs(e)
	if err != nil {
		return nil, err
	}
	f.Spec = spec.On(r.Machine)
	restored, err := kept.RestoreStream(result, e, text, form, f.Spec, r.editOptions())
	if err != nil {
		return nil, err
	}
	f.Note = strings.Join(restored.Warnings, "; ")
	return result.Contents()
}

// startsAsText reports whether a large file is worth detecting. Programs, pictures and tables are not.
func startsAsText(start detect.Start) bool {
	const looked, bytesForControl = 64 << 10, 100
	head := start.Data[:min(len(start.Data), looked)]
	return bytesForControl*sniff.CountOddControls(head) < len(head)
}
