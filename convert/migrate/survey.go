package migrate

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/kept"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// A survey lists the files of the source, at any depth, and has them detected.
type survey struct {
	collection *collection.Collection
	files      []*job
	folders    []*folder
	disks      []Disk // in the source
	excluded   []string
	holdsDest  bool // the destination lies in the source, and is left out
}

// listSource lists the files of the source, and detects them if detects is set. dest is nil if the destination is
// new.
func (p *plan) listSource(dest fs.FileInfo, detects bool) error {
	p.survey, p.meter = survey{}, &meter{progress: p.Progress}
	p.cached.Store(0)
	p.collection = collection.New(p.source.files, collection.Options{
		Machine: p.Machine, Names: cmp.Or(p.Machine.Charset, p.source.names()), WholeUpTo: kept.MaxFile, CloseEarly: true,
		Unpack: !p.NoUnpack, KeepShut: p.skipsUnpacking,
		Exclude: func(name string, info fs.FileInfo) bool { return p.excludes(name, info, dest) },
		WillDetect: func(start detect.Start) bool {
			return detects && (start.Size <= kept.MaxFile || startsAsText(start)) && !p.onlyCopies()
		},
	})
	defer p.collection.CloseVote()
	for f := range p.collection.All() {
		if err := cmp.Or(p.ctx.Err(), p.add(f), p.checkFileCount()); err != nil {
			return err
		}
	}
	if root := p.source.container; root != nil {
		p.addExtras(root)
		p.addVolumes(root, ".")
		p.addStrays(".", func() *container.Container { return root })
	}
	return nil
}

// skipsUnpacking reports whether a rule gives a container a format, so that it is not unpacked.
func (p *plan) skipsUnpacking(name string) bool {
	rule := p.ruleFor(name)
	return rule != nil && !rule.auto && !rule.copy
}

// onlyCopies reports whether a rule leaves every file as it is, so that none need be detected.
func (p *plan) onlyCopies() bool {
	return len(p.Rules) > 0 && p.Rules[0].glob == "*" && p.Rules[0].copy
}

// excludes reports whether a file is excluded or is the destination, and records that.
func (p *plan) excludes(name string, info, dest fs.FileInfo) bool {
	if os.SameFile(info, dest) {
		p.holdsDest = true
		return true
	}
	isExcluded := slices.ContainsFunc(p.exclusions, func(r Rule) bool { return r.Matches(name) })
	if isExcluded {
		p.excluded = append(p.excluded, name)
	}
	return isExcluded
}

func (p *plan) checkFileCount() error {
	if len(p.files)+len(p.folders) <= manifest.MaxEntries {
		return nil
	}
	cause, hint := fmt.Sprintf("the source has more than the limit of %d files", manifest.MaxEntries), "migrate its folders one by one"
	if slices.ContainsFunc(p.folders, func(f *folder) bool { return f.container != "" }) {
		cause, hint = "with what its containers hold, "+cause, hint+", or add --no-unpack"
	}
	return fault.BadData(cause, hint)
}

func (p *plan) add(f *collection.File) error {
	if f.Err != nil {
		if f.Path == "." && (p.source.container == nil || errors.Is(f.Err, container.ErrLimit)) {
			return &fs.PathError{Op: "read", Path: p.source.name, Err: f.Err}
		}
		p.newJob(path.Join(f.Path, "*")).fail(Damaged, f.Err) // it stands for what cannot be listed
		return nil
	}
	if f.Info.IsDir() {
		p.folders = append(p.folders, &folder{item: item{path: f.Path, modified: f.Info.ModTime()}})
		if !f.IsMember {
			p.folders[len(p.folders)-1].mode = p.source.folderMode(f.Info)
		}
		return nil
	}
	j := p.newJob(f.Path)
	j.file, j.isMember, j.modified = f, f.IsMember, f.Info.ModTime()
	if j.describe(f.Info, p.collection.FS()); j.outcome == "" {
		p.peek(j)
	}
	if f.IsUnpacked {
		p.addContainer(j)
	}
	return nil
}

func (p *plan) newJob(name string) *job {
	const stages = 3 // detect, prove, write
	j := &job{item: item{path: name}}
	p.files = append(p.files, j)
	p.meter.total += stages
	p.meter.step()
	return j
}

// describe takes what the listing says of anything but a folder.
func (j *job) describe(info fs.FileInfo, files fs.FS) {
	// On Windows a junction is irregular, and so is a file in OneDrive. Only the
	// junction has a target.
	if kind := info.Mode().Type(); kind == fs.ModeSymlink || kind == fs.ModeIrregular {
		to, err := fs.ReadLink(files, j.path)
		if err == nil {
			j.outcome, j.note, j.link = Linked, "a link to "+strings.ToValidUTF8(to, "\uFFFD"), to
			return
		}
		if kind == fs.ModeSymlink {
			j.fail(Damaged, err)
			return
		}
	}
	if filetree.IsFile(info.Mode()) {
		j.size, j.mode = info.Size(), uint32(info.Mode().Perm())
	} else {
		j.outcome, j.note = Skipped, "a device, FIFO or socket"
	}
}

// peek caches the bytes that were read for detection.
func (p *plan) peek(j *job) {
	if j.file.IsInGit() {
		j.copy("it belongs to git")
		return
	}
	start, err := j.file.Start() // processing it reports an error
	if err == nil && j.file.Open() == nil && start.Size == int64(len(start.Data)) {
		j.data = p.cacheOriginal(j, start.Data)
	}
	j.startsAsText = j.isLarge() && startsAsText(start)
	kind := j.file.Kind()
	j.isUnopened = kind != nil && kind.Tool != ""
}

// addContainer adds the folder of a container, and jobs for its deleted files and lost chains.
func (p *plan) addContainer(j *job) {
	open := func() *container.Container {
		c, _ := p.collection.FS().Container(j.path) // a change shows as another digest
		return c
	}
	c := open()
	if c == nil {
		return
	}
	j.unpacked = &folder{item{path: j.path, modified: j.modified}, c.Kind.Name, c.Names()}
	p.folders = append(p.folders, j.unpacked)
	j.warning = unreadWarning(c)
	p.addVolumes(c, j.path)
	p.addStrays(j.path, open)
}

// addVolumes describes those of a container at a path.
func (p *plan) addVolumes(c *container.Container, name string) {
	for _, v := range c.Volumes() {
		p.disks = append(p.disks, Disk{Label: v.Label, Deleted: v.Deleted, Warnings: v.Problems, Path: path.Join(name, v.Folder)})
	}
}
