package main

import (
	"errors"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/migrate"
)

func migrateCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "migrate",
		Usage:     "convert a folder, an archive, a disk image or a file to UTF-8, with proof",
		ArgsUsage: "SOURCE DEST",
		Description: `Each file of SOURCE is detected, converted, and converted back to compare; the
others are copied. An archive or an image in SOURCE is copied too, and migrated
into NAME.files beside its copy. DEST gets the files and a manifest, from which
restore rebuilds every original. Rules are kept in DEST/forthstr-rules.txt, which
also lists each guess. A later run obeys them, redoes only what has changed, and
leaves your edits alone.

Examples:
  forthstr migrate --dry-run disk.st out
  forthstr migrate disk.st out
  forthstr migrate -m dos --rule 'KUNDEN.DAT=records:layout=customer.layout' old out`,
		Flags: machineFlags(
			&cli.StringSliceFlag{Name: "rule", KeepSpace: true, Usage: "read the files that match as `GLOB=SPEC` says; the SPEC copy leaves them as they are"},
			&cli.StringSliceFlag{Name: "rules", KeepSpace: true, TakesFile: true, Usage: "also take the rules in this `FILE`, one a line"},
			&cli.BoolFlag{Name: "replace", Usage: "let DEST be reused for another source, and remove the unedited files of the old one", DisableDefaultText: true},
			&cli.StringSliceFlag{Name: "exclude", KeepSpace: true, Usage: "leave out the files and folders that match `GLOB`, in later runs too"},
			&cli.BoolFlag{Name: "keep-names", Usage: "give a text its own name, with no added .txt", DisableDefaultText: true},
			&cli.BoolFlag{Name: "no-unpack", Usage: "only copy the archives and images in SOURCE", DisableDefaultText: true},
			&cli.BoolFlag{Name: "undelete", Usage: "also save the deleted files of disks whose clusters are still free", DisableDefaultText: true},
			&cli.BoolFlag{Name: "list", Usage: "name every file that is not converted, and print each list whole", DisableDefaultText: true},
			&cli.BoolFlag{Name: "dry-run", Usage: "print the summary, and write nothing", DisableDefaultText: true},
			jsonFlag(),
		),
		Action: s.migrate,
	}
}

func (s *session) migrate(c *cli.Context) error {
	opts := migrate.Options{DryRun: c.Bool("dry-run"), Replace: c.Bool("replace"), NoUnpack: c.Bool("no-unpack"), Undelete: c.Bool("undelete")}
	opts.KeepNames, opts.Exclude = c.Bool("keep-names"), c.StringSlice("exclude")
	var err error
	if opts.Rules, err = rulesOf(c); err != nil {
		return err
	}
	report, err := s.runTree(c, 2, opts, migrate.Migrate)
	if err != nil {
		return err
	}
	s.warnOfRules(report)
	s.warnOfEach(c.Args().Get(1), report.Unlisted, "not migrated, since it is in DEST; move it out, or name another DEST")
	for _, f := range report.Files {
		s.warnIf(f.Path, f.Warning)
	}
	if report.Disk != nil {
		for _, err := range report.Disk.Warnings {
			if warning, ok := errors.AsType[*convert.Error](err); ok {
				s.warn(c.Args().First(), warning)
			}
		}
	}
	if c.Bool("json") {
		err = s.printMigratedFiles(report)
	} else {
		s.printMigration(report, c.Args().Get(1), c.Bool("list"), opts.DryRun)
	}
	s.rejectTrouble(report, c.Args().First(), c.Args().Get(1))
	return err
}

func rulesOf(c *cli.Context) (rules []migrate.Rule, err error) {
	for _, text := range c.StringSlice("rule") {
		rule, err := migrate.ParseRule(text)
		if err != nil {
			return nil, err
		}
		rules = append(rules, rule)
	}
	for _, name := range c.StringSlice("rules") {
		others, err := migrate.ReadRules(name)
		if err != nil {
			return nil, err
		}
		rules = append(rules, others...)
	}
	return rules, nil
}

func (s *session) warnOfRules(report migrate.Report) {
	for _, rule := range report.UnusedRules {
		warning := "the rule for " + rule.Glob() + " applies to no file"
		if slices.ContainsFunc(report.Files, func(f migrate.File) bool { return rule.Matches(f.Path) }) {
			warning += ", since an earlier rule takes each that it matches"
		}
		s.warnIf(rule.Place(), warning)
	}
	for _, rule := range report.UnkeptRules {
		s.warnIf(rule.Place(), "the rule for "+rule.Glob()+" counts only for this run, since its layout is in no file")
	}
}

// rejectTrouble sets the exit status.
func (s *session) rejectTrouble(report migrate.Report, source, dest string) {
	failed, damaged, isNamed := 0, 0, make(map[string]bool)
	for _, f := range report.Files {
		if f.Err != nil {
			failed++
			if _, isData := errors.AsType[*convert.Error](f.Err); !isData {
				s.status = badUsage
			}
		}
		if f.Damage != nil {
			damaged++
		}
		if f.Conflict != "" && !isNamed[f.Edited] {
			isNamed[f.Edited] = true
			s.reject(filepath.Join(dest, f.Edited), "it has been edited, and "+f.Conflict+"; it stays as it is: move it away and run again to get the new one")
		}
	}
	if failed > 0 {
		s.reject(source, counted(failed, "file")+" could not be converted or read")
	}
	if damaged > 0 {
		s.reject(source, counted(damaged, "file")+" with damage could be converted only in part")
	}
}
