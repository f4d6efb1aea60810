package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/problem"
)

func validateCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "validate",
		Usage:     "check files, and report every problem",
		ArgsUsage: "[PATH...]",
		Description: `With no machine or charset, only the structure is checked. A folder stands
for the files in it; --format auto passes over those whose format is unknown,
unless --strict is given. Each damage is one error, with its range of bytes.

Examples:
  forthstr validate NAMES.DAT
  forthstr validate --format counted:nul,align=2 --strict *.DAT
  forthstr validate --format auto old
  forthstr validate --format zstring --charset ascii --json A.DAT`,
		Flags: machineFlags(formatFlag(), jsonFlag(),
			&cli.BoolFlag{Name: "strict", Usage: "also fail on warnings, and on files that are not checked", DisableDefaultText: true},
			maxProblemsFlag(),
		),
		Action: s.validate,
	}
}

type verdict struct {
	File     string    `json:"file"`
	OK       bool      `json:"ok"`
	Strings  int64     `json:"strings"`
	Problems []finding `json:"problems"`
	Errors   int64     `json:"errors"`
	Warnings int64     `json:"warnings"`
	Total    int64     `json:"total"`
	// Spec is what auto has taken the file for, and Unchecked the reason why it is not checked.
	Spec      string `json:"spec,omitempty"`
	Unchecked string `json:"unchecked,omitempty"`
}

type finding struct {
	Offset   int64        `json:"offset"`
	Severity string       `json:"severity"`
	Code     convert.Code `json:"code"`
	Message  string       `json:"message"`
	String   int64        `json:"string,omitempty"`
	Line     int64        `json:"line,omitempty"`
	*damagedRange
	position string
}

type damagedRange struct {
	Start  int64 `json:"start"`
	End    int64 `json:"end"`
	Before int64 `json:"strings_before"`
	After  int64 `json:"strings_after"`
	Mend   *mend `json:"mend,omitempty"`
}

type mend struct {
	Offset int64 `json:"offset"`
	From   byte  `json:"from"`
	To     byte  `json:"to"`
}

// A validation is one run of the command.
type validation struct {
	*session
	flag             specFlag
	names            []string
	isStrict, isJSON bool
	maxProblems      uint

	hasFolder                bool
	intact, invalid, skipped int
}

func (s *session) validate(c *cli.Context) error {
	flag, err := inputSpec(c, "format")
	if err != nil {
		return err
	}
	job := &validation{session: s, flag: flag, names: inputNames(c), isStrict: c.Bool("strict"), isJSON: c.Bool("json"), maxProblems: c.Uint("max-problems")}
	if !job.isJSON {
		s.useColour()
	}
	how := walk{Options: collection.Options{Machine: flag.machine}, takesFolders: true, unread: job.unread}
	if flag.isAuto() {
		how.WillDetect = everyFile
	}
	err = s.eachInput(job.names, how, job.add)
	if job.hasFolder && err == nil {
		total := fmt.Sprintf("checked %s: %d ok, %d invalid", counted(job.intact+job.invalid, "file"), job.intact, job.invalid)
		if job.skipped > 0 {
			total += "; passed over " + counted(job.skipped, "file")
		}
		s.say(terminal.Dim, "", total)
	}
	return err
}

// isNamed reports whether in is an argument, and not only in a folder that is.
func (job *validation) isNamed(in *input) bool {
	isNamed := slices.Contains(job.names, in.Name)
	job.hasFolder = job.hasFolder || !isNamed
	return isNamed
}

// unread takes a file that has no bytes to check. Any error has been reported.
func (job *validation) unread(in *input, err error) error {
	if job.isNamed(in); err != nil {
		return job.passOver(in, problem.Explain(err), true)
	}
	return job.passOver(in, "links and devices are not read", false)
}

// passOver prints the verdict on a file that is not checked. hasFailed says that standard error tells of it.
func (job *validation) passOver(in *input, why string, hasFailed bool) error {
	job.skipped++
	v := verdict{File: in.Name, OK: !hasFailed && !job.isStrict, Problems: []finding{}, Unchecked: why}
	if !v.OK {
		job.status = max(job.status, badData)
	}
	if job.isJSON {
		return printJSON(job.session, v)
	}
	if !hasFailed {
		fmt.Fprintf(job.out, "%s: not checked: %s\n", terminal.Safe(displayName(in.Name)), terminal.Safe(why))
	}
	return nil
}

func (job *validation) add(in *input) error {
	isNamed := job.isNamed(in)
	spec, err := job.specOf(in, isNamed)
	if unsure, ok := errors.AsType[*unsureError](err); ok && !unsure.result.Known && !isNamed {
		return job.passOver(in, unsure.result.Reason, false)
	}
	v := verdict{File: in.Name, Problems: []finding{}}
	var report convert.Report
	if err == nil {
		report, err = job.check(in, spec, job.flag, v.collect(job.maxProblems))
	}
	if err != nil {
		return cmp.Or(job.passOver(in, strings.TrimSuffix(problem.Explain(err), ", such as:"), true), err)
	}
	if v.sumUp(report, job.isStrict); job.flag.isAuto() {
		v.Spec = spec.String()
	}
	if v.OK {
		job.intact++
	} else {
		job.invalid, job.status = job.invalid+1, max(job.status, badData)
	}
	if job.isJSON {
		return printJSON(job.session, v)
	}
	job.printVerdict(v, spec)
	return nil
}

// specOf knows the text of screens too, which to detection is any text. Of the files in a folder, it does not say what
// it takes each for.
func (job *validation) specOf(in *input, isNamed bool) (convert.Spec, error) {
	flag := job.flag
	flag.isQuiet = !isNamed
	if flag.isAuto() {
		start, _ := in.Start() // specFor tells of any error
		if spec, ok := start.Modern(); ok && spec.Format().Items == convert.Screens {
			job.sayReadAs(flag, in, spec.String())
			return spec.On(flag.machine), nil
		}
	}
	return job.specFor(flag, in)
}

func (v *verdict) sumUp(report convert.Report, isStrict bool) {
	v.Strings, v.Errors, v.Warnings, v.Total = report.Strings, report.Errors, report.Warnings, report.Errors+report.Warnings
	v.OK = v.Errors == 0 && (v.Warnings == 0 || !isStrict)
	for _, p := range v.Problems {
		if p.damagedRange != nil {
			p.After = v.Strings - p.Before
		}
	}
}

func rangeOf(d *convert.Damage) *damagedRange {
	if d == nil {
		return nil
	}
	return &damagedRange{Start: d.Start, End: d.End, Before: d.Before, Mend: (*mend)(d.Mend)}
}

// check validates in, and adds a warning if the default format is surely wrong for it.
func (s *session) check(in *input, spec convert.Spec, flag specFlag, found func(*convert.Error)) (convert.Report, error) {
	looksLike, warned := watchFormat(flag, in), false
	defer s.progress(in, false)()
	report, err := convert.Validate(in.Reader, spec, func(err *convert.Error) {
		warned = warned || err.Code == convert.WarnLooksLike
		found(err)
	})
	if flag.isAuto() && report.Errors == 0 && err == nil {
		if r, _ := in.Detect(); r.Warning != "" { // the file contradicts its own header
			report.Errors++
			found(&convert.Error{Code: convert.ErrDamaged, Message: r.Warning})
		}
	}
	if warning := looksLike(); warning != nil && !warned && err == nil {
		report.Warnings++
		found(warning)
	}
	return report, err
}

// collect keeps the first problems. The first error, and what the file looks
// like, are worth the place of the last of those.
func (v *verdict) collect(most uint) func(*convert.Error) {
	sawError := false
	return func(err *convert.Error) {
		isFirstError := !err.Warning && !sawError
		vital := err.Code == convert.WarnLooksLike || isFirstError
		sawError = sawError || !err.Warning
		if n := len(v.Problems); most > 0 && uint(n) >= most {
			if !vital {
				return
			}
			if n > 1 && v.Problems[n-1].Severity == "error" && v.Problems[n-2].Severity != "error" {
				n--
			}
			v.Problems = slices.Delete(v.Problems, n-1, n)
		}
		word, _ := severity(err.Warning)
		v.Problems = append(v.Problems, finding{err.Offset, word, err.Code, err.Details(), err.Number, err.Line, rangeOf(err.Damage), err.Position()})
	}
}

func severity(warning bool) (string, terminal.Colour) {
	if warning {
		return "warning", terminal.Yellow
	}
	return "error", terminal.Red
}

func (s *session) printVerdict(v verdict, spec convert.Spec) {
	name := terminal.Safe(displayName(v.File))
	for _, p := range v.Problems {
		word, colour := severity(p.Severity == "warning")
		fmt.Fprintf(s.out, "%s: %s: %s: %s%s\n", name, p.position, s.paint.Paint(colour, word), terminal.Safe(p.Message), p.extent(unitOf(spec)))
	}
	if rest := v.Total - int64(len(v.Problems)); rest > 0 {
		fmt.Fprintf(s.out, "%s: and %d more, %d in all; --max-problems 0 lists each\n", name, rest, v.Total)
	}
	summary := []string{s.paint.Paint(terminal.Green, "ok"), counted(v.Strings, unitOf(spec))}
	if !v.OK {
		summary[0] = s.paint.Paint(terminal.Red, "invalid")
	}
	if v.Errors > 0 {
		summary = append(summary, counted(v.Errors, "error"))
	}
	if v.Warnings > 0 {
		summary = append(summary, counted(v.Warnings, "warning"))
	}
	fmt.Fprintf(s.out, "%s: %s\n", name, strings.Join(summary, ", "))
}

// extent says where a damage ends, unless its message does, and what lies on either side.
func (f finding) extent(unit string) string {
	if f.damagedRange == nil {
		return ""
	}
	sides := fmt.Sprintf("%s before, %d after", counted(f.Before, "intact "+unit), f.After)
	if f.Code == convert.ErrDamaged {
		return " (" + sides + ")"
	}
	return fmt.Sprintf(" (bytes %d to %d; %s)", f.Start, f.End-1, sides)
}

// unitOf returns the word for what spec reads. Several regions may each have another.
func unitOf(spec convert.Spec) string {
	if regions, _ := spec.Regions(); len(regions) == 1 {
		return regions[0].Spec.Format().Unit
	}
	return spec.Format().Unit
}
