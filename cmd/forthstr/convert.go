package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/outfile"
	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
)

func convertCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "convert",
		Usage:     "convert strings from one format to another",
		ArgsUsage: "[FILE...]",
		Description: `Several files become one output, or with --out-dir one each, named as the
input with the extension of the new format. An output file is replaced only
when it is whole.

Examples:
  forthstr convert -m atari -f counted:align=2 -t lines NAMES.DAT
  forthstr convert -m dos -f csv -t counted names.csv -o NAMES.DAT
  forthstr convert -m dos -f zstring -t jsonl --out-dir out *.DAT
  forthstr convert -m atari -f blocks -t screens EDITOR.FB -o editor.txt
  forthstr convert -m dos -f records:layout=customer.layout -t csv KUNDEN.DAT
  forthstr convert -f counted:charset=atarist -t counted:charset=cp437 A.DAT`,
		Flags: machineFlags(
			&cli.StringFlag{Name: "from", Aliases: []string{"f"}, Usage: "the `SPEC` of the input; forthstr formats lists them"},
			&cli.StringFlag{Name: "to", Aliases: []string{"t"}, Usage: "the `SPEC` of the output"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE`"},
			&cli.StringFlag{Name: "out-dir", Usage: "write one file for each input into `DIR`"},
			&cli.StringFlag{Name: "on-error", Value: "stop", Usage: "what a bad string does, `stop|skip|replace`; the last two report it and exit 1"},
			maxProblemsFlag(),
		),
		Action: s.convert,
	}
}

// A conversion is one run of the convert command.
type conversion struct {
	*session
	from, to    convert.Spec
	policy      convert.Policy
	maxProblems uint
}

func (s *session) convert(c *cli.Context) (err error) {
	job := conversion{session: s, maxProblems: c.Uint("max-problems")}
	if job.from, err = specOf(c, "from"); err != nil {
		return err
	}
	if job.to, err = specOf(c, "to"); err != nil {
		return err
	}
	switch strings.ToLower(c.String("on-error")) {
	case "stop":
	case "skip":
		job.policy = convert.Skip
	case "replace":
		job.policy = convert.Replace
	default:
		return fmt.Errorf("--on-error is stop, skip or replace, not %q", c.String("on-error"))
	}
	// Wrong specs are refused before any file is touched.
	if _, err := convert.NewConverter(io.Discard, job.from, job.to, convert.Options{OnError: job.policy}); err != nil {
		return err
	}
	inputs, output := inputNames(c), c.String("output")
	switch {
	case c.IsSet("output") && c.IsSet("out-dir"):
		return errors.New("give -o or --out-dir, not both")
	case c.IsSet("out-dir"):
		return job.toFolder(inputs, c.String("out-dir"))
	case c.IsSet("output") && output == "":
		return errors.New("-o needs the name of a file")
	case output == "" || output == "-" || output == "/dev/stdout":
		_, err := job.run(inputs, terminal.Guard(os.Stdout), true)
		return err
	}
	if err := refuseInput(job.sources(inputs), output); err != nil {
		return err
	}
	onSignal(outfile.DiscardAll)
	return job.toFile(inputs, output)
}

// sources returns all the files that the conversion reads.
func (job *conversion) sources(inputs []string) []string {
	return append(slices.Clone(inputs), job.from.LayoutFile(), job.to.LayoutFile())
}

func (job *conversion) toFolder(inputs []string, dir string) error {
	if slices.Contains(inputs, "-") {
		return errors.New("--out-dir names each output after its input, and standard input has no name; use -o")
	}
	var outputs []string
	first := make(map[string]int) // without case, as on Windows and macOS
	for i, input := range inputs {
		base := filepath.Base(input)
		output := filepath.Join(dir, cmp.Or(strings.TrimSuffix(base, filepath.Ext(base)), base)+job.to.Format().Extension)
		if other, taken := first[strings.ToLower(output)]; taken {
			return fmt.Errorf("%s and %s would both be written to %s; convert them into different folders, or each with -o", inputs[other], input, output)
		}
		first[strings.ToLower(output)], outputs = i, append(outputs, output)
	}
	if err := refuseInput(job.sources(inputs), outputs...); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	onSignal(outfile.DiscardAll)
	for i, output := range outputs {
		job.fail("", job.toFile(inputs[i:i+1], output))
	}
	return nil
}

func (job *conversion) toFile(inputs []string, output string) error {
	file, err := outfile.Create(output)
	if err != nil {
		return err
	}
	defer file.Discard()
	if whole, err := job.run(inputs, file, false); !whole {
		return err
	}
	return file.Commit()
}

// run converts the inputs into w, and reports whether all of them went through.
func (job *conversion) run(inputs []string, w io.Writer, toStdout bool) (whole bool, err error) {
	var file string
	var problems uint
	tell := func(outcome string) func(*convert.Error) {
		return func(err *convert.Error) {
			if problems++; problems <= job.maxProblems || job.maxProblems == 0 {
				job.reject(file, err.Position()+": "+outcome+": "+err.Details())
			}
		}
	}
	converter, err := convert.NewConverter(w, job.from, job.to, convert.Options{
		OnError: job.policy, Dropped: tell("skipped"), Changed: tell("changed"),
		Warn: func(err *convert.Error) { job.warn(file, err) },
	})
	if err != nil {
		return false, err
	}
	defer converter.Abort()
	done := 0
	err = job.eachInput(inputs, func(name string, in *os.File) error {
		defer job.progress(name, in, toStdout)()
		file, problems = name, 0
		stats, err := converter.Add(in)
		if problems > job.maxProblems && job.maxProblems > 0 {
			job.reject(name, fmt.Sprintf("%d skipped and %d changed in all; --max-problems 0 lists each", stats.Dropped, stats.Changed))
		}
		if err == nil {
			done++
		}
		return err
	})
	if done == 0 || err != nil {
		return false, err
	}
	err = converter.Close()
	return err == nil && done == len(inputs), err
}
