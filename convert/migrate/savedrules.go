package migrate

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"unicode/utf8"

	"github.com/forthstr/forthstr/convert/atomicfile"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/migrate/internal/dest"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/migrate/internal/rulefile"
	"github.com/forthstr/forthstr/convert/problem"
)

// This file reads and writes the rules file of a migrated folder, which also lists the alternatives for each
// guess.

// RulesName is the name of the rules in a migrated folder.
const RulesName = manifest.RulesName

// ReadRules reads a file with a rule in each line, as [ParseRule] takes them. Lines that start with # are
// comments. The path of a layout starts in the folder of the file.
func ReadRules(name string) ([]Rule, error) {
	file, err := readRuleFile(name)
	if err != nil {
		return nil, err
	}
	var rules []Rule
	for _, line := range file.Lines() {
		glob, spec, isRule := line.Rule()
		if !isRule {
			continue
		}
		text, place := glob+"="+spec, fmt.Sprintf("%s: line %d", name, line.Number)
		if spec == "" {
			text = line.Text
		}
		if !utf8.ValidString(text) {
			return nil, fmt.Errorf("%s: the rule is not UTF-8; save the file in that", place)
		}
		rule, err := parseRule(text, filepath.Dir(name))
		if err != nil {
			return nil, fmt.Errorf("%s: %s", place, problem.Explain(err))
		}
		rule.place = place
		rules = append(rules, rule)
	}
	return rules, nil
}

func readRuleFile(name string) (*rulefile.File, error) {
	text, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	file, err := rulefile.Read(text)
	if err != nil {
		return nil, &fs.PathError{Op: "read", Path: name, Err: filetree.Cause(err)}
	}
	return file, nil
}

// hasRules reports whether a folder has rules of its own. In an earlier release, an output could have their name.
func hasRules(folder string, m *manifest.Manifest) (bool, error) {
	name := filepath.Join(folder, RulesName)
	info, err := os.Lstat(name)
	if err != nil || slices.ContainsFunc(m.Files, func(e *manifest.Entry) bool { return e.Output == RulesName }) {
		return false, nil
	}
	if !filetree.IsFile(info.Mode()) {
		return false, problem.WithHint(errors.New(name+" is not a regular file"), "move it away, and name it with --rules")
	}
	return true, nil
}

// savedRules returns the rules that are stored in a migrated folder.
func savedRules(folder string, m *manifest.Manifest) ([]Rule, error) {
	if has, err := hasRules(folder, m); !has {
		return nil, err
	}
	rules, err := ReadRules(filepath.Join(folder, RulesName))
	for i := range rules {
		rules[i].isSaved = true
	}
	return rules, err
}

// layoutsOf returns the layouts that rules name, by their paths from a migrated folder.
func layoutsOf(rules []Rule, folder string) (layouts []string) {
	for _, r := range rules {
		if file := r.named.LayoutFile(); file != "" {
			layouts = append(layouts, relativePath(file, folder))
		}
	}
	return layouts
}

// loadRules sets p's rules: the given ones, then the saved ones for other globs. Exclusions are kept apart, so
// that no rule overrides them.
func (p *plan) loadRules(given []Rule) error {
	kept, err := savedRules(p.into, p.earlier)
	isGiven := make(map[string]bool)
	key := func(r Rule) string { return rulefile.Key(rulefile.Spell(r.glob, r.text)) }
	for _, r := range given {
		isGiven[key(r)] = true
	}
	p.Rules = nil
	for _, r := range slices.Concat(given, slices.DeleteFunc(kept, func(r Rule) bool { return isGiven[key(r)] })) {
		if r.exclude {
			p.exclusions = append(p.exclusions, r)
		} else {
			p.Rules = append(p.Rules, r)
		}
	}
	return err
}

// classifyRules reports the rules that matched no file, and returns the lines to save for the new rules that did.
func (p *plan) classifyRules(into string, report *Report) (added []string) {
	isUsed := make(map[*Rule]bool)
	for _, j := range p.files {
		isUsed[j.rule] = true
	}
	for _, r := range p.exclusions {
		if !r.isSaved {
			added = append(added, r.line(into))
		}
	}
	for i, r := range p.Rules {
		switch line := r.line(into); {
		case !isUsed[&p.Rules[i]]:
			report.UnusedRules = append(report.UnusedRules, r)
		case line == "":
			report.UnkeptRules = append(report.UnkeptRules, r)
		case !r.isSaved:
			added = append(added, line)
		}
	}
	return added
}

// stageRules adds the rules file to the batch, unless it would be empty. It reads the file again, since the user
// may have saved it during the run.
func (p *plan) stageRules(folder dest.Folder, batch *atomicfile.Batch, added []string, files []File) error {
	file, guesses := new(rulefile.File), guessesOf(files)
	exists, err := hasRules(folder.Name(), p.earlier)
	if exists {
		file, err = readRuleFile(filepath.Join(folder.Name(), RulesName))
	}
	if err != nil || (!exists && len(added)+len(guesses) == 0) {
		return err
	}
	file.Prepend(added)
	return folder.Update(batch, RulesName, file.Text(guesses))
}

func guessesOf(files []File) (guesses []rulefile.Guess) {
	for _, f := range files {
		guess := rulefile.Guess{About: f.Path + ": " + f.Note}
		for i, c := range f.Choices() {
			about := fmt.Sprintf("%3.0f %%", 100*c.Confidence)
			if i == 0 {
				about += ", in use"
			}
			if c.Line != "" {
				about += ": " + c.Line
			}
			guess.Offers = append(guess.Offers, rulefile.Offer{About: about, Rule: c.Rule})
		}
		if guess.Offers != nil {
			guesses = append(guesses, guess)
		}
	}
	return guesses
}
