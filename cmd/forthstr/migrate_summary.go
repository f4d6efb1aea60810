package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert/migrate"
	"github.com/forthstr/forthstr/convert/problem"
)

// The summary of a source with more than longSummary lines to print has only the first few of each list, and one
// line for each guess.
const (
	longSummary = 30
	fewListed   = 8
)

// A summary sorts the files of a migration.
type summary struct {
	*session
	report   migrate.Report
	dest     string
	isDryRun bool
	most     int  // entries of a list
	isBegun  bool // a section has been printed

	tally                                                       map[string]int
	left, failed, guessed, recovered, unpacked, layouts, listed []migrate.File
	damage, edited                                              []string
	converted                                                   int
}

func (m *summary) sort() {
	m.tally = make(map[string]int)
	for _, f := range m.report.Files {
		kind := string(f.Outcome)
		switch {
		case f.Err != nil:
			m.failed = append(m.failed, f)
		case f.Unpacked != "":
			kind, m.unpacked = "copied and unpacked", append(m.unpacked, f)
		case f.Listing != "":
			kind, m.listed = "copied and listed", append(m.listed, f)
		case f.Outcome == migrate.Recovered:
			m.recovered = append(m.recovered, f)
		case f.IsDraft():
			m.guessed = append(m.guessed, f)
		case f.IsUnopened && f.Outcome == migrate.Copied:
			kind, m.left = "copied and not opened", append(m.left, f)
		case f.Outcome != migrate.Converted:
			m.left = append(m.left, f)
		default:
			m.converted++
			if kind = f.Spec.Format().Name; f.Spec.Charset() != nil {
				kind += ", " + f.Spec.Charset().String()
			}
			if f.Note != "" {
				m.guessed = append(m.guessed, f)
			}
		}
		for i := 0; f.Damage != nil && i < len(f.Damage.Places); i++ {
			m.damage = append(m.damage, f.Path+"  "+problem.Explain(f.Damage.Places[i]))
		}
		if f.Layout != "" {
			m.layouts = append(m.layouts, f)
		}
		if f.Edited != "" && f.Conflict == "" {
			m.edited = append(m.edited, f.Edited)
		}
		m.tally[kind]++
	}
}

func (s *session) printMigration(report migrate.Report, dest string, listAll, isDryRun bool) {
	m := &summary{session: s, report: report, dest: dest, isDryRun: isDryRun, most: maxListed}
	if listAll {
		m.most = math.MaxInt
	}
	m.sort()
	if len(report.Files) == 0 {
		m.begin("The source has no files.")
		m.printChanges()
		m.printDisk()
	} else {
		m.printSections(listAll)
	}
	if isDryRun {
		m.begin("This was a dry run: nothing is written.")
	}
}

// begin starts a section.
func (m *summary) begin(heading string) {
	if m.isBegun {
		fmt.Fprintln(m.out)
	}
	m.isBegun = true
	fmt.Fprintln(m.out, heading)
}

// printSections starts with what needs a decision.
func (m *summary) printSections(listAll bool) {
	named, reasons := m.left, make(map[string]int)
	if !listAll {
		named = slices.DeleteFunc(slices.Clone(m.left), migrate.File.IsProgramOrPicture)
	}
	lines := len(named) + len(m.failed) + 3*len(m.guessed) + len(m.recovered) + len(m.unpacked) + len(m.layouts) + len(m.listed)
	isLong, kinds := lines > longSummary && !listAll, len(m.tally)
	if isLong {
		m.most, named, kinds = fewListed, nil, 2*fewListed
	}
	for _, f := range m.left {
		if isLong || (!listAll && f.IsProgramOrPicture()) {
			reasons[f.Note]++
		}
	}
	m.printGuesses(isLong)
	m.printFiles("Failed (copied unchanged, or what is left of them as NAME.damaged):", m.failed, noteOf)
	m.printLines("Damaged (what is intact is converted, and the manifest keeps the rest):", m.damage)
	m.printDiskWarnings()
	m.printFiles("Deleted files, recovered but not proved:", m.recovered, func(f migrate.File) string { return f.Output })
	m.printTally("files  format", m.tally, kinds)
	m.printTally("files  left as they were", reasons, fewListed)
	m.printFiles("Left as they were:", named, noteOf)
	if !isLong {
		m.printFiles("Saved Forth systems, listed beside their copies:", m.listed, func(f migrate.File) string { return f.Listing })
		m.printFiles("Unpacked beside their copies:", m.unpacked, func(f migrate.File) string { return f.Unpacked })
	}
	m.printLayouts()
	m.printChanges()
	m.printDisk()
	if isLong {
		m.begin("--list names every file, and the command report shows them as web pages.")
	}
	proof := ""
	if m.converted > 0 {
		proof = ", each proved to convert back byte for byte"
	}
	m.begin(fmt.Sprintf("%d of %s converted%s.", m.converted, counted(len(m.report.Files), "file"), proof))
}

func noteOf(f migrate.File) string { return f.Note }

func (m *summary) printTally(heading string, tally map[string]int, most int) {
	if len(tally) > 0 {
		m.begin(heading)
	}
	others := 0
	for i, kind := range slices.SortedFunc(maps.Keys(tally), func(a, b string) int { return cmp.Or(tally[b]-tally[a], cmp.Compare(a, b)) }) {
		if i < most {
			fmt.Fprintf(m.out, "%5d  %s\n", tally[kind], terminal.Safe(kind))
		} else {
			others += tally[kind]
		}
	}
	if others > 0 {
		fmt.Fprintf(m.out, "%5d  others\n", others)
	}
}

func (m *summary) printChanges() {
	m.printLines("Excluded, so that restore cannot bring them back:", m.report.Excluded)
	m.printLines("Replaced, since the original or its reading has changed:", m.report.Replaced)
	m.printLines("Removed from the earlier migration:", m.report.Removed)
	m.printLines("Edited, and left as they are:", m.edited)
	if m.report.Unchanged > 0 {
		m.begin("Unchanged since the last run: " + counted(m.report.Unchanged, "file") + ".")
	}
}

func (m *summary) printDiskWarnings() {
	var lines []string
	for _, disk := range m.report.Disks {
		for _, warning := range disk.Warnings {
			lines = append(lines, disk.Path+": "+problem.Explain(warning))
		}
	}
	m.printLines("Disks that deserve a look:", lines)
}

// printDisk says nothing of disks that have nothing to tell.
func (m *summary) printDisk() {
	deleted := 0
	for _, disk := range m.report.Disks {
		deleted += disk.Deleted
	}
	if deleted > 0 && len(m.recovered) == 0 {
		m.begin("The images have " + counted(deleted, "deleted file") + "; --undelete saves those that are not overwritten.")
	}
	disk := m.report.Disk
	if disk == nil || (disk.Label == "" && disk.Deleted == 0) {
		return
	}
	label := "no volume label"
	if disk.Label != "" {
		label = "the volume label " + terminal.Safe(disk.Label)
	}
	m.begin(fmt.Sprintf("The disk has %s, and %s.", label, counted(disk.Deleted, "deleted file")))
}

// printGuesses lists every file, however many, since each may be wrong text.
func (m *summary) printGuesses(isBrief bool) {
	if len(m.guessed) == 0 {
		return
	}
	m.begin("Guesses that deserve a look:")
	hasChoices := false
	for _, f := range m.guessed {
		choices, about := f.Choices(), f.Note
		hasChoices = hasChoices || choices != nil
		if isBrief && f.Doubt != nil {
			about = "read as " + f.Spec.String()
		}
		fmt.Fprintf(m.out, "  %s  %s\n", terminal.Safe(f.Path), terminal.Safe(about))
		if isBrief {
			continue
		}
		var rows []readingRow
		for _, c := range choices {
			rows = append(rows, readingRow{c.Confidence, "--rule " + shellQuote(c.Rule), c.Line})
		}
		for _, line := range rowLines(rows) {
			fmt.Fprintf(m.out, "    %s\n", line)
		}
	}
	if hasChoices && !m.isDryRun {
		fmt.Fprintf(m.out, "To decide, remove the # before a rule in %s, and run again.\n", terminal.Safe(filepath.Join(m.dest, migrate.RulesName)))
	}
}

// printLayouts names the inferred layouts, and the command that follows an edited one.
func (m *summary) printLayouts() {
	if len(m.layouts) == 0 {
		return
	}
	var lines []string
	for _, f := range m.layouts {
		line := filepath.Join(m.dest, f.Layout)
		if f.IsDraft() {
			line += "  a draft; edit it, or accept it with --rule " + shellQuote(f.Choices()[1].Rule)
		}
		lines = append(lines, line)
	}
	m.printLines("Layouts, in which you can rename and retype the fields:", lines)
	command := "forthstr"
	for _, arg := range os.Args[1:] {
		if !strings.HasSuffix(arg, "-dry-run") {
			command += " " + shellQuote(arg)
		}
	}
	fmt.Fprintf(m.out, "After an edit, this writes the tables anew:\n  %s\n", terminal.Safe(command))
}

func (m *summary) printLines(heading string, lines []string) {
	if len(lines) > 0 {
		m.begin(heading)
	}
	for _, line := range lines[:min(len(lines), m.most)] {
		fmt.Fprintf(m.out, "  %s\n", terminal.Safe(line))
	}
	if len(lines) > m.most {
		fmt.Fprintf(m.out, "  and %d more, %d in all\n", len(lines)-m.most, len(lines))
	}
}

func (m *summary) printFiles(heading string, files []migrate.File, about func(migrate.File) string) {
	if len(files) == 0 {
		return
	}
	m.begin(heading)
	table := tabwriter.NewWriter(m.out, 0, 0, 2, ' ', 0)
	for _, f := range files[:min(len(files), m.most)] {
		fmt.Fprintf(table, "  %s\t%s\n", terminal.Safe(f.Path), terminal.Safe(about(f)))
	}
	_ = table.Flush() // an error stays in the session for main
	if len(files) > m.most {
		fmt.Fprintf(m.out, "  and %d more, %d in all; the manifest lists each\n", len(files)-m.most, len(files))
	}
}
