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
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// This file spares a later run the detection and the proof of what has not changed.

// settings returns a digest of all that decides how a file is read, beside the files and the rules.
func (p *plan) settings() string {
	table := ""
	if c := p.Machine.Charset; c != nil && manifest.NameOf(c) == "" {
		table = c.Mapping()
	}
	return manifest.Digest(fmt.Appendln(nil, buildID(), p.Machine.Charset, table, p.Machine.Order, p.KeepNames, p.NoUnpack))[:16]
}

// buildID tells the releases of this module apart. A build that is none goes by the size of the program.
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

// A comparison is what is known of a file beside the earlier run.
type comparison struct {
	old     *manifest.Entry // nil for a new file
	isSame  bool            // in its bytes
	mayVote bool            // on the charset of its neighbours
}

// changes says what may be read otherwise than in the earlier run.
type changes struct {
	inSource bool
	// folders have a file that is new, changed or gone. It may name the fields of a table there, or one folder below.
	folders map[string]bool
	// stems are the paths, without their extensions, of the files that are redone. A store and its texts share one.
	stems map[string]bool
}

func stemOf(name string) string { return plainSpelling(strings.TrimSuffix(name, path.Ext(name))) }

func (c *changes) addFile(name string, isContainer bool) {
	c.inSource, c.stems[stemOf(name)] = true, true
	if !isContainer {
		c.folders[path.Dir(name)] = true
	}
}

// touch reports whether c may bear on a file. Through the vote, any other can change the text of one that is not ASCII.
func (c *changes) touch(file comparison) bool {
	name, folder := file.old.Original(), path.Dir(file.old.Original())
	heedsVote := file.mayVote && file.old.Outcome == string(Converted)
	return c.stems[stemOf(name)] || c.folders[folder] || c.folders[path.Dir(folder)] || (heedsVote && c.inSource)
}

// reuse gives the jobs that no change touches their earlier entries, and has the others detected.
func (p *plan) reuse() error {
	compared, found, err := p.compare()
	if err != nil {
		return err
	}
	names := p.nameFolders()
	for i, j := range p.files {
		if !compared[i].isSame || !p.stillHolds(compared[i].old, j, names.FolderOf(j.path)) {
			found.stems[stemOf(j.path)] = true
		}
	}
	for i, j := range p.files {
		if j.outcome == "" && compared[i].isSame && !found.touch(compared[i]) {
			p.takeEarlier(j, compared[i].old)
		}
	}
	// The vote also tells the charset of names.
	needsVote := func(j *job) bool { return p.needsDetection(j) || !utf8.ValidString(j.path) || p.source.image != nil }
	if !slices.ContainsFunc(p.files, needsVote) {
		return nil
	}
	var files []*collection.File
	for i, j := range p.files {
		isRedone := j.outcome == "" && p.mayConvert(j) && !p.onlyCopies()
		if isRedone || (j.earlier != nil && compared[i].mayVote) {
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
	err := forEach(p.ctx, p.files, (*job).bytes, func(i int, j *job) error {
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
	c.mayVote = isProgram || (!wasUnknown && !sniff.IsASCII(data))
	return c
}

// stillHolds reports whether the rule, the layout and the outputs of a file are what they were.
func (p *plan) stillHolds(old *manifest.Entry, j *job, folder string) bool {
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

// takeEarlier gives j as much of its earlier entry as can be used. An entry lacks the errors of a file that has
// failed or is damaged, so that is converted again, in the same reading.
func (p *plan) takeEarlier(j *job, old *manifest.Entry) {
	isSound := Outcome(old.Outcome) == Copied || (Outcome(old.Outcome) == Converted && old.Damage == nil && old.Fault == "")
	switch spec, err := convert.ParseSpec(old.Spec); {
	case old.InTable: // the new manifest needs that table
		return
	case isSound:
		p.held.Add(-int64(cap(j.data)))
		j.earlier, j.outcome, j.data = old, Outcome(old.Outcome), nil
	case err == nil && old.Layout == "":
		f := fileOf(p.earlier, old)
		j.spec, j.confidence, j.note, j.warning, j.doubt = spec, f.Confidence, f.Note, f.Warning, f.Doubt
	}
}
