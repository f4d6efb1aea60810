package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/atomicfile"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/migrate"
)

// maxOnto is the size of the largest file that --onto takes, since it works in memory.
const maxOnto = 256 << 20

func readWhole(in *input) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(in.Reader, maxOnto+1))
	if len(data) > maxOnto {
		return nil, fmt.Errorf("it is past the limit of %d MiB for --onto", maxOnto>>20)
	}
	return data, err
}

// onto writes nothing unless all of the inputs fit.
func (job *conversion) onto(name string, inputs []string, output string) error {
	original, err := collection.Open(name, collection.Options{Machine: job.to.machine})
	if err != nil {
		job.fail(name, err)
		return nil
	}
	defer original.Close()
	var data []byte
	to, err := job.specFor(job.to, original)
	if err == nil {
		data, err = readWhole(original)
	}
	if err != nil {
		job.fail(name, err)
		return nil
	}
	if err := to.Check(); err != nil {
		return err
	}
	editor := convert.NewEditor(data)
	editor.AllowLoss, editor.Doubtful = job.allowsLoss, job.doubtful
	err = job.eachInput(inputs, filesOn(job.from.machine), func(in *input) error { return job.edit(editor, in, to) })
	if err != nil || job.status != 0 {
		return err
	}
	outputs, err := filesBeside(original, to, editor, output)
	if err != nil {
		return err
	}
	if isStandardOutput(output) {
		if err = refuseInput([]string{name}, "/dev/stdout"); err == nil {
			_, err = terminal.Guard(os.Stdout).Write(editor.Bytes())
		}
		return err
	}
	if err := writeAll(append(outputs, outputFile{output, editor.Bytes()}), append(job.sources(inputs), name)); err != nil {
		return err
	}
	for _, beside := range outputs {
		job.say(terminal.Dim, beside.name, "written too, with the texts of "+output)
	}
	return nil
}

func (job *conversion) edit(editor *convert.Editor, in *input, file convert.Spec) error {
	to, err := regionFor(in.Name, file)
	if err != nil {
		return err
	}
	from, err := job.formOf(in, to)
	if err != nil {
		return err
	}
	text, err := readWhole(in)
	if err != nil {
		return err
	}
	edits, warnings, err := migrate.Onto(editor, text, from, to)
	for _, warning := range warnings {
		job.warnIf(in.Name, warning)
	}
	if err == nil && edits != nil {
		job.say(terminal.Dim, in.Name, describeEdits(edits))
	}
	return err
}

// regionFor returns the spec of what an input is the text of. Among several regions, that is the one whose
// name stands before its extension.
func regionFor(name string, file convert.Spec) (convert.Spec, error) {
	regions, err := file.Regions()
	if regions == nil {
		return file, err
	}
	own := stemOf(name)
	own = own[strings.LastIndexByte(own, '.')+1:]
	i := slices.IndexFunc(regions, func(r convert.Region) bool { return len(regions) == 1 || strings.EqualFold(r.Name, own) })
	if i < 0 {
		return file, severalRegions(regions, "its name is that of none", "choose one with only=NAME")
	}
	return regions[i].Spec, nil
}

// formOf returns the spec of an edited text: the one that is given, or that it shows, or else the most readable.
func (job *conversion) formOf(in *input, legacy convert.Spec) (convert.Spec, error) {
	if !job.from.isAuto() {
		return job.from.spec, nil
	}
	start, err := in.Start()
	if spec, ok := start.Modern(); ok || err != nil {
		return spec.On(job.from.machine), err
	}
	if forms := legacy.Format().EditAs; len(forms) > 0 {
		return convert.ParseSpec(forms[0])
	}
	return convert.Spec{}, errors.New("with --onto, --to describes the original, and so is a legacy format")
}

type outputFile struct {
	name string
	data []byte
}

// filesBeside returns the copies of the files that the original refers to, named like the output.
func filesBeside(original *input, spec convert.Spec, editor *convert.Editor, output string) (files []outputFile, err error) {
	for _, extension := range spec.FilesBeside() {
		base, data := original.Beside(extension), editor.Beside(extension)
		if data == nil {
			continue
		}
		old := filepath.Join(filepath.Dir(original.Name), base)
		name := strings.TrimSuffix(output, filepath.Ext(output)) + filepath.Ext(base)
		if !isStandardOutput(output) && refuseInput([]string{old}, name) == nil {
			if there, err := os.ReadFile(name); !errors.Is(err, fs.ErrNotExist) && !bytes.Equal(there, data) {
				return nil, fmt.Errorf("%s would get the texts of %s, but is another file, which is not overwritten; remove it, or name another output", name, output)
			}
			files = append(files, outputFile{name, data})
			continue
		}
		if before, _ := os.ReadFile(old); !bytes.Equal(before, data) { // what cannot be read counts as changed
			return nil, fmt.Errorf("the edit changes %s too, and an input is never overwritten; name an output with -o that has another stem or folder", old)
		}
	}
	return files, nil
}

// writeAll gives the files their names only when all are whole.
func writeAll(files []outputFile, inputs []string) error {
	onSignal(atomicfile.DiscardAll)
	var written []*atomicfile.File
	for _, f := range files {
		if err := refuseInput(inputs, f.name); err != nil {
			return err
		}
		file, err := atomicfile.Create(f.name)
		if err != nil {
			return err
		}
		defer file.Discard()
		_, err = file.Write(f.data)
		if err = cmp.Or(err, file.Close()); err != nil {
			return err
		}
		written = append(written, file)
	}
	for _, file := range written {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}
