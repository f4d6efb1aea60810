package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/atomicfile"
	"github.com/forthstr/forthstr/convert/collection"
)

func convertCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "convert",
		Usage:     "convert strings from one format to another",
		ArgsUsage: "[FILE...]",
		Description: `With no --from, the format is detected, and an unclear file is refused. With no
--to, it is written in its readable form: lines, screens or csv.
Several files become one output, or with --out-dir one each, named as the
input with the extension of the new format, and each region has its own. An
output file is replaced only when it is whole. With --onto, --to describes
ORIGINAL, and each input goes to the region that only= or its own name gives.
With --to sql, a folder that migrate has written gives all its tables.

Examples:
  forthstr convert EDITOR.FB
  forthstr convert -m atari -f counted:align=2 -t lines NAMES.DAT
  forthstr convert -m dos -f csv -t counted names.csv -o NAMES.DAT
  forthstr convert -m dos -f zstring -t jsonl --out-dir out *.DAT
  forthstr convert -m atari -f blocks -t screens EDITOR.FB -o editor.txt
  forthstr convert -m dos -f records:layout=customer.layout -t csv KUNDEN.DAT
  forthstr convert -f counted:charset=atarist -t counted:charset=cp437 A.DAT
  forthstr convert -f regions:layout=shop.layout -t sql SHOP.BLK -o shop.sql
  forthstr convert -t sql:replace migrated -o all.sql
  forthstr convert -t regions:layout=shop.layout --onto SHOP.BLK orders.csv -o NEW.BLK`,
		Flags: machineFlags(editFlags(
			&cli.StringFlag{Name: "from", Aliases: []string{"f"}, Usage: "the `SPEC` of the input; forthstr formats lists them", DefaultText: "auto"},
			&cli.StringFlag{Name: "to", Aliases: []string{"t"}, Usage: "the `SPEC` of the output", DefaultText: "auto"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE`"},
			&cli.StringFlag{Name: "out-dir", Usage: "write one file for each input into `DIR`"},
			&cli.StringFlag{Name: "onto", Usage: "write a copy of `ORIGINAL`, with the input put into it in place"},
			&cli.StringFlag{Name: "on-error", Value: "stop", Usage: "what to do with a bad string, `stop|skip|replace|salvage`; all but the first report it, go on and exit 1"},
			maxProblemsFlag(),
		)...),
		Action: s.convert,
	}
}

// A conversion is one run of the convert command.
type conversion struct {
	*session
	from, to    specFlag
	only        string // the region to convert, if not all
	charsetFile string
	policy      convert.Policy
	maxProblems uint

	// These are for --onto.
	allowsLoss bool
	doubtful   convert.DoubtfulCells
}

func (s *session) convert(c *cli.Context) (err error) {
	job := conversion{session: s, maxProblems: c.Uint("max-problems"), charsetFile: c.String("charset-file")}
	machine, err := machineOf(c)
	if err != nil {
		return err
	}
	if job.from, err = specFlagOf(c, "from", machine); err != nil {
		return err
	}
	if job.to, err = specFlagOf(c, "to", machine); err != nil {
		return err
	}
	if job.doubtful, err = doubtfulCellsOf(c); err != nil {
		return err
	}
	job.allowsLoss = c.Bool("allow-loss")
	switch strings.ToLower(c.String("on-error")) {
	case "stop":
		job.policy = convert.Stop
	case "skip":
		job.policy = convert.Skip
	case "replace":
		job.policy = convert.Replace
	case "salvage":
		job.policy = convert.Salvage
	default:
		return fmt.Errorf("--on-error is stop, skip, replace or salvage, not %q", c.String("on-error"))
	}
	inputs, output := inputNames(c), c.String("output")
	if !c.IsSet("onto") {
		if err := job.checkSpecs(output, c.IsSet("out-dir")); err != nil {
			return err
		}
	}
	switch {
	case c.IsSet("output") && c.IsSet("out-dir"):
		return errors.New("give -o or --out-dir, not both")
	case c.IsSet("onto") && (c.IsSet("out-dir") || job.policy != convert.Stop):
		return errors.New("--onto writes one file, and all of the edits or none; drop --out-dir and --on-error")
	case !c.IsSet("onto") && (c.IsSet("doubtful-cells") || job.allowsLoss):
		return errors.New("--doubtful-cells and --allow-loss are for --onto")
	case c.IsSet("out-dir"):
		return job.toFolder(inputs, c.String("out-dir"))
	case c.IsSet("output") && output == "":
		return errors.New("-o needs the name of a file")
	case c.IsSet("onto"):
		return job.onto(c.String("onto"), inputs, output)
	case isStandardOutput(output):
		_, err := job.run(inputs, terminal.Guard(os.Stdout), "")
		return err
	}
	if err := refuseInput(job.sources(inputs), output); err != nil {
		return err
	}
	if err := checkOutputName(output); err != nil && job.to.isAuto() {
		return err
	}
	onSignal(atomicfile.DiscardAll)
	return job.toFile(inputs, output)
}

func isStandardOutput(output string) bool {
	return output == "" || output == "-" || output == "/dev/stdout"
}

// checkSpecs refuses wrong specs before any file is touched.
func (job *conversion) checkSpecs(output string, isToFolder bool) error {
	depends := job.from.isAuto() || job.from.lacksLayout() // on each file
	if depends && job.to.isAuto() {
		return nil
	}
	if depends {
		return job.to.spec.Check()
	}
	regions, err := job.from.spec.Regions()
	if regions == nil {
		regions = []convert.Region{{Spec: job.from.spec}}
	}
	var to convert.Spec
	for i := 0; i < len(regions) && err == nil; i++ {
		if to, err = job.target(regions[i].Spec, output); err == nil {
			_, err = convert.NewConverter(io.Discard, regions[i].Spec, to, convert.Options{OnError: job.policy})
		}
	}
	if err != nil || isToFolder {
		return err
	}
	return job.checkRegionsFit(regions, to, output)
}

// checkRegionsFit refuses to join several regions in a file of a format that cannot tell them apart.
func (job *conversion) checkRegionsFit(regions []convert.Region, to convert.Spec, output string) error {
	isForReading := job.to.isAuto() && isStandardOutput(output)
	if len(regions) <= 1 || isForReading || hasTables(to) || namesRegions(to) {
		return nil
	}
	return severalRegions(regions, "one output holds only one of them", "write each with --out-dir, or all with --to sql or jsonl, or choose one with only=NAME")
}

func namesRegions(spec convert.Spec) bool {
	_, ok := spec.Option("region")
	return ok
}

func severalRegions(regions []convert.Region, trouble, hint string) error {
	var names []string
	for _, r := range regions {
		names = append(names, r.Name)
	}
	return fmt.Errorf("the layout has the regions %s, and %s; %s", strings.Join(names, ", "), trouble, hint)
}

func hasTables(spec convert.Spec) bool {
	_, ok := spec.Option("table")
	return ok
}

// target returns the spec of the output. For auto that is the one that the extension
// of the output names, or else the most readable.
func (job *conversion) target(from convert.Spec, output string) (convert.Spec, error) {
	if !job.to.isAuto() {
		return job.to.spec, nil
	}
	forms := from.Format().EditAs
	if len(forms) == 0 {
		return convert.Spec{}, errors.New("convert needs --to SPEC; forthstr formats lists the formats")
	}
	form := forms[0]
	if extension := strings.ToLower(filepath.Ext(output)); extension == ".csv" || extension == ".jsonl" || extension == ".sql" {
		form = extension[1:]
	}
	spec, err := convert.ParseSpec(form)
	return spec.On(job.to.machine), err
}

// source returns the spec of an input. On the way back to a legacy format, auto also
// knows the modern ones.
func (job *conversion) source(in *input) (convert.Spec, error) {
	if job.from.isAuto() && !job.to.isAuto() {
		start, err := in.Start()
		if err != nil {
			return convert.Spec{}, err
		}
		spec, ok := start.Modern()
		if !ok && job.to.spec.LayoutFile() != "" {
			spec, _ = convert.ParseSpec("csv") // what else records are made from shows
			ok = true
		}
		_, err = convert.NewConverter(io.Discard, spec, job.to.spec, convert.Options{})
		if ok && err == nil {
			job.say(terminal.Dim, in.Name, "read as "+spec.String())
			return spec, nil
		}
		if ok && job.to.spec.IsAddressed() {
			return spec, err
		}
	}
	return job.specFor(job.from, in)
}

// sources returns all the files that the conversion reads.
func (job *conversion) sources(inputs []string) []string {
	return append(slices.Clone(inputs), job.from.spec.LayoutFile(), job.to.spec.LayoutFile(), job.charsetFile)
}

// extension returns that of the output for an input with the given spec.
func (job *conversion) extension(from convert.Spec) string {
	to, _ := job.target(from, "") // converting meets any error too
	return cmp.Or(to.Format().Extension, ".txt")
}

// likelySpec returns that of an input, which for auto it looks at.
func (job *conversion) likelySpec(name string) convert.Spec {
	if !job.from.isAuto() {
		return job.from.spec
	}
	in, err := collection.Open(name, collection.Options{})
	if err != nil {
		return convert.Spec{} // converting meets the error too
	}
	defer in.Close()
	found, _ := in.DetectAlone()
	return found.Spec.On(convert.DOS)
}

func (job *conversion) toFolder(inputs []string, dir string) error {
	if slices.Contains(inputs, "-") {
		return errors.New("--out-dir names each output after its input, and standard input has no name; use -o")
	}
	type task struct {
		*conversion
		input string
	}
	var tasks []task
	var outputs []string
	first := make(map[string]string) // the input of each output, without case, as on Windows and macOS
	for _, input := range inputs {
		for suffix, part := range job.byRegion(job.likelySpec(input)) {
			output := filepath.Join(dir, stemOf(input)+suffix)
			if other, taken := first[strings.ToLower(output)]; taken {
				return fmt.Errorf("%s and %s would both be written to %s; convert them into different folders, or each with -o", other, input, output)
			}
			first[strings.ToLower(output)], outputs, tasks = input, append(outputs, output), append(tasks, task{part, input})
		}
	}
	if err := refuseInput(job.sources(inputs), outputs...); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	onSignal(atomicfile.DiscardAll)
	for i, t := range tasks {
		job.fail("", t.toFile([]string{t.input}, outputs[i]))
	}
	return nil
}

func stemOf(name string) string {
	base := filepath.Base(name)
	return cmp.Or(strings.TrimSuffix(base, filepath.Ext(base)), base)
}

// byRegion yields a conversion for each region of from, or else job itself, after what the name of its output ends in.
func (job *conversion) byRegion(from convert.Spec) iter.Seq2[string, *conversion] {
	return func(yield func(string, *conversion) bool) {
		regions, _ := from.Regions() // checkSpecs has met any error
		if regions == nil {
			yield(job.extension(from), job)
		}
		for _, r := range regions {
			part := *job
			part.only = r.Name
			if !yield("."+r.Name+job.extension(r.Spec), &part) {
				return
			}
		}
	}
}

func (job *conversion) toFile(inputs []string, output string) error {
	file, err := atomicfile.Create(output)
	if err != nil {
		return err
	}
	defer file.Discard()
	if whole, err := job.run(inputs, file, output); !whole {
		return err
	}
	return file.Commit()
}
