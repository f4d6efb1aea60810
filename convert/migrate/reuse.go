package migrate

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// This file lets a later run skip the files that have not changed.

// settings returns a digest of the program version and of the options that affect how files are read.
func (p *plan) settings() string {
	table := ""
	if c := p.Machine.Charset; c != nil && manifest.NameOf(c) == "" {
		table = c.Mapping()
	}
	return manifest.Digest(fmt.Appendln(nil, buildID(), p.Machine.Charset, table, p.Machine.Order, p.KeepNames, p.NoUnpack))[:16]
}

// buildID returns the version of this module. For a development build it adds the size of the executable.
func buildID() string {
	const module = "github.com/forthstr/forthstr"
	version := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == module && m.Replace == nil {
				version = m.Version
			}
		}
	}
	if strings.HasPrefix(version, "v") && !strings.HasSuffix(version, "+dirty") {
		return version
	}
	name, _ := os.Executable() // with none, Stat fails
	if info, err := os.Stat(name); err == nil {
		version += fmt.Sprint(info.Size())
	}
	return version
}

// A comparison says how a file differs from the earlier run.
type comparison struct {
	old            *manifest.Entry // nil for a new file
	isSame         bool            // in its bytes
	affectsCharset bool            // it may affect the charset of the files near it
}

// changes records which parts of the source have changed since the earlier run.
type changes struct {
	inSource bool
	// folders have a file that is new, changed or gone. It may name the fields of a table there, or one folder below.
	folders map[string]bool
	// stems are the paths, without their extensions, of the files that are redone. A store and its texts share one.
	stems map[string]bool
}

func stemOf(name string) string { return foldName(strings.TrimSuffix(name, path.Ext(name))) }

func (c *changes) addFile(name string, isContainer bool) {
	c.inSource, c.stems[stemOf(name)] = true, true
	if !isContainer {
		c.folders[path.Dir(name)] = true
	}
}

// affect reports whether the changes may alter how a file is read. Any change may alter the charset of a file that
// is not ASCII.
func (c *changes) affect(file comparison) bool {
	name, folder := file.old.Original(), path.Dir(file.old.Original())
	dependsOnOthers := file.affectsCharset && file.old.Outcome == string(Converted)
	return c.stems[stemOf(name)] || c.folders[folder] || c.folders[path.Dir(folder)] || (dependsOnOthers && c.inSource)
}

// reuse gives each unaffected job its earlier entry, and detects the others.
func (p *plan) reuse() error {
	compared, found, err := p.compare()
	if err != nil {
		return err
	}
	names := p.nameFolders()
	for i, j := range p.files {
		if !compared[i].isSame || !p.isStillValid(compared[i].old, j, names.FolderOf(j.path)) {
			found.stems[stemOf(j.path)] = true
		}
	}
	for i, j := range p.files {
		if j.outcome == "" && compared[i].isSame && !found.affect(compared[i]) {
			p.reuseEntry(j, compared[i].old)
		}
	}
	// The vote also tells the charset of names.
	needsCharset := func(j *job) bool { return p.needsDetection(j) || !utf8.ValidString(j.path) || p.source.image != nil }
	if !slices.ContainsFunc(p.files, needsCharset) {
		return nil
	}
	var files []*collection.File
	for i, j := range p.files {
		isRedone := j.outcome == "" && p.mayConvert(j) && !p.onlyCopies()
		if isRedone || (j.earlier != nil && compared[i].affectsCharset) {
			files = append(files, j.file)
		}
	}
	return p.collection.DetectAll(p.ctx, files)
}

// compare returns a comparison for each job, and the changes of the source.
func (p *plan) compare() ([]comparison, *changes, error) {
	gone, wasContainer := make(map[string]*manifest.Entry), make(map[string]bool)
	for _, e := range p.earlier.Files {
		gone[e.Original()] = e
	}
	for _, e := range p.earlier.Folders {
		wasContainer[e.Original()] = e.Container != ""
	}
	compared := make([]comparison, len(p.files))
	err := parallel.Files(p.ctx, p.files, (*job).bytes, func(i int, j *job) error {
		compared[i] = p.compareFile(j, gone[j.path])
		return nil
	})
	found := &changes{folders: make(map[string]bool), stems: make(map[string]bool)}
	for i, j := range p.files {
		if delete(gone, j.path); !compared[i].isSame {
			found.addFile(j.path, j.unpacked != nil)
		}
	}
	for name := range gone {
		found.addFile(name, wasContainer[name])
	}
	return compared, found, err
}

func (p *plan) compareFile(j *job, old *manifest.Entry) comparison {
	c := comparison{old: old, isSame: old != nil && old.Size == j.size}
	if isNeverConverted := j.outcome != "" || !p.mayConvert(j); !c.isSame || isNeverConverted {
		return c
	}
	if j.isLarge() {
		digested := *j
		p.digestStream(&digested)
		c.isSame = digested.sum == old.SHA256
		return c
	}
	data, err := p.read(j)
	isProgram := sniff.Magic(data) != ""
	wasUnknown := old.Outcome == string(Copied) && old.Rule == "" && old.Confidence == 0
	c.isSame = (err != nil && old.SHA256 == "") || (err == nil && manifest.Digest(data) == old.SHA256)
	c.affectsCharset = isProgram || (!wasUnknown && !sniff.IsASCII(data))
	return c
}

// isStillValid reports whether the rule, the layout and the outputs of a file are as the earlier run left them.
func (p *plan) isStillValid(old *manifest.Entry, j *job, folder string) bool {
	rule := p.ruleFor(j.path)
	hasOwnLayout := p.hasEditedLayout(j) || old.LayoutEdited || (rule != nil && rule.named.LayoutFile() != "")
	if hasOwnLayout || old.Rule != rule.stored() || old.Mode != j.mode || !old.Modified.Equal(manifest.Time(j.modified)) {
		return false
	}
	if hadOwnLayout := old.Layout != "" && old.LayoutOutput == ""; hadOwnLayout {
		return false
	}
	return !slices.ContainsFunc(old.Outputs(), func(e *manifest.Entry) bool {
		if e.Output == "" {
			return false
		}
		_, err := os.Lstat(filepath.Join(p.into, e.Output))
		return err != nil || path.Dir(e.Output) != folder
	})
}

// reuseEntry reuses an earlier entry. A failed or damaged file is converted again with the same spec, since the
// entry does not store its errors.
func (p *plan) reuseEntry(j *job, old *manifest.Entry) {
	isIntact := Outcome(old.Outcome) == Copied || (Outcome(old.Outcome) == Converted && old.Damage == nil && old.Fault == "")
	switch spec, err := convert.ParseSpec(old.Spec); {
	case old.InTable: // the new manifest needs that table
		return
	case isIntact:
		p.cached.Add(-int64(cap(j.data)))
		j.earlier, j.outcome, j.data = old, Outcome(old.Outcome), nil
	case err == nil && old.Layout == "":
		f := fileOf(p.earlier, old)
		j.spec, j.confidence, j.note, j.warning, j.doubt = spec, f.Confidence, f.Note, f.Warning, f.Doubt
	}
}
