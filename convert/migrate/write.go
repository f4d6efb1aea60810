package migrate

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/forthstr/forthstr/convert/problem"
)

// ownerMayEdit is added to the mode of each output.
const ownerMayEdit = 0o600

// write writes the outputs and then the manifest, or for a dry run only
// checks that it could. It adds to report what becomes of the files in dest.
func (p *plan) write(dest string, destExists bool, report *Report) error {
	m := &manifest{Source: p.source.identity(dest), Mode: p.source.mode(), Files: p.entries(), Folders: p.folders}
	if len(p.excluded) == 0 { // the image has the excluded files too
		m.Image = p.source.storedImage()
	}
	m.Version = m.leastVersion()
	if i := slices.IndexFunc(m.Files, func(e *entry) bool { return e.InTable }); i >= 0 {
		m.Charset = m.Files[i].table.Mapping()
	}
	manifestText, err := m.fit()
	if err != nil {
		return err
	}
	if err := checkCreatable(dest); err != nil || p.DryRun && !destExists {
		return err
	}
	ctx, stop := context.WithCancelCause(p.ctx)
	defer stop(nil)
	t, err := openTarget(ctx, dest, m.Mode)
	if err != nil {
		return err
	}
	defer t.Close()
	if !p.DryRun {
		unlock, err := p.lockDest(dest)
		if err != nil {
			return err
		}
		defer unlock()
	}
	takeover, err := p.checkTakeover(t, m)
	if err != nil {
		return err
	}
	report.Replaced, report.Removed = takeover.replaced, takeover.removed
	if p.source.holdsDest {
		known := slices.Concat(m.outputs(), takeover.earlier.outputs())
		found, err := t.list(known, slices.Concat(m.Folders, takeover.earlier.Folders))
		if err != nil {
			return err
		}
		report.Unlisted = slices.DeleteFunc(found.unlisted, func(name string) bool { return strings.HasSuffix(name, "/") })
	}
	if p.DryRun {
		return nil
	}
	// These go first, since a new file or folder may need the name.
	if err := t.removeAll(takeover.removed, takeover.earlier.Folders); err != nil {
		return err
	}
	output := func(e *entry) string { return e.Output }
	if _, err := t.makeFolders(m.Folders, output); err != nil {
		return err
	}
	p.ctx = ctx
	if err := p.writeFiles(t, stop); err != nil {
		return err
	}
	if err := t.writeManifest(m, manifestText); err != nil {
		return err
	}
	return t.dateFolders(m.Folders, output)
}

// lockDest keeps other runs out. If one has finished since the plan was made, its manifest counts.
func (p *plan) lockDest(dest string) (unlock func(), err error) {
	unlock, ok := tryLock(dest)
	if !ok {
		err := fmt.Errorf("another run of forthstr is writing into %s; nothing was written", dest)
		return nil, problem.WithHint(err, "wait until it ends, or migrate into another folder")
	}
	if now, _ := os.Stat(filepath.Join(dest, ManifestName)); now != nil && !os.SameFile(now, p.earlierFile) {
		if p.earlier, err = readEarlier(dest); err != nil {
			unlock()
			return nil, err
		}
	}
	return unlock, nil
}

// writeFiles gives the outputs their names only when all are whole, and on the disk. One wait
// for the disk takes no longer than one for a single file.
func (p *plan) writeFiles(t target, stop func(error)) error {
	batches := batchesOf(p.files)
	each := func(t target, do func(folder target, j *job) error) error {
		err := inParallel(t.ctx, len(batches), func(i int) int64 { return batches[i][0].Size }, func(i int) {
			if err := t.inFolder(batches[i], do); err != nil {
				stop(err)
			}
		})
		return cmp.Or(context.Cause(t.ctx), err)
	}
	t.syncsLater = canSyncAll && len(p.files) > batchSize
	var flushing sync.WaitGroup
	var staged atomic.Int64
	err := each(t, func(folder target, j *job) error {
		if staged.Add(1) == int64(len(p.files))*3/5 && t.syncsLater {
			flushing.Go(func() { _ = syncAll(t.Root) }) // the disk has work meanwhile; the last wait counts
		}
		return p.stageFile(folder, j)
	})
	flushing.Wait()
	if err == nil && t.syncsLater {
		err = t.named(".", syncAll(t.Root))
	}
	if err == nil {
		err = each(t, func(folder target, j *job) error { return j.eachOutput(folder.commit) })
	}
	if err != nil {
		t.ctx = context.Background()
		_ = each(t, func(folder target, j *job) error { return j.eachOutput(folder.discard) }) // the first error is the one to tell
	}
	return err
}

const batchSize = 32

// batchesOf groups the jobs that have an output by its folder. A large file is alone.
func batchesOf(jobs []*job) (batches [][]*job) {
	var last []*job
	for _, j := range jobs {
		if j.Output == "" {
			continue
		}
		if len(last) > 0 && len(last) < batchSize && max(j.Size, last[0].Size) <= largeFile && path.Dir(j.Output) == path.Dir(last[0].Output) {
			last = append(last, j)
			batches[len(batches)-1] = last
		} else {
			last = []*job{j}
			batches = append(batches, last)
		}
	}
	return batches
}

// inFolder opens the folder of some jobs once, which spares each step the way there.
func (t target) inFolder(jobs []*job, do func(folder target, j *job) error) error {
	name := path.Dir(jobs[0].Output)
	root, err := t.OpenRoot(name)
	if err != nil {
		return t.named(name, err)
	}
	defer root.Close()
	t.Root = root
	for i := 0; err == nil && i < len(jobs); i++ {
		err = do(t, jobs[i])
	}
	return err
}

// eachOutput gives do the names of the files that j writes into its folder.
func (j *job) eachOutput(do func(name string) error) error {
	if j.draft != nil && !j.LayoutEdited {
		if err := do(path.Base(j.LayoutOutput)); err != nil {
			return err
		}
	}
	return do(path.Base(j.Output))
}

func (p *plan) stageFile(t target, j *job) error {
	defer p.meter.step()
	if j.draft != nil && !j.LayoutEdited {
		if err := t.stage(path.Base(j.LayoutOutput), bytes.NewReader(j.draft), j.LayoutWritten, j.Mode|ownerMayEdit, time.Time{}); err != nil {
			return err
		}
	}
	if output := j.output; output != nil {
		j.output = nil
		return t.stage(path.Base(j.Output), bytes.NewReader(output), "", j.Mode|ownerMayEdit, j.Modified)
	}
	var content io.Reader
	switch {
	case j.Outcome == Converted || j.Outcome == Damaged || j.stray != nil:
		// Any new error shows as another digest.
		data, _ := p.read(j, max(j.Size, maxFile))
		if j.Outcome == Converted {
			data, _ = translate(data, j.spec, modern(j.Form))
		}
		content = bytes.NewReader(data)
	default:
		file, err := p.open(j)
		if err != nil {
			return err
		}
		defer file.Close()
		content = file
	}
	return t.stage(path.Base(j.Output), content, j.Written, j.Mode|ownerMayEdit, j.Modified)
}
