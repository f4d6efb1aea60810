package migrate

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/migrate/internal/rulefile"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
)

// A Rule sets the format of the files that match a glob, instead of detection.
type Rule struct {
	glob    string
	spec    convert.Spec
	copy    bool
	auto    bool
	exclude bool

	named   convert.Spec // before its layout was read
	text    string       // of the spec, as it was given
	place   string       // the file and the line, if it is from one
	isSaved bool         // it is from the rules of the migrated folder
}

// ParseRule reads GLOB=SPEC, and any layout that SPEC names. GLOB is as for
// [path.Match], but ignores letter case. With a slash it is matched with the
// path in the source, and otherwise with the name. SPEC is a legacy format,
// "copy" to leave the files as they are, "auto" to leave them to detection, or
// "exclude" to leave them out, whatever the other rules say.
func ParseRule(text string) (r Rule, err error) { return parseRule(text, "") }

// parseRule takes the folder in which the path of a layout starts, or "" for the working folder.
func parseRule(text, folder string) (r Rule, err error) {
	glob, spec, found := strings.Cut(text, "=")
	if _, err := path.Match(glob, ""); err != nil || !found || glob == "" {
		return r, fmt.Errorf("the rule %q is not GLOB=SPEC, such as *.DAT=counted:align=2", text)
	}
	r.glob, r.text, r.copy, r.auto = glob, spec, strings.EqualFold(spec, copySpec), strings.EqualFold(spec, "auto")
	r.exclude = strings.EqualFold(spec, rulefile.Exclude)
	if r.copy || r.auto || r.exclude {
		return r, nil
	}
	var layout *record.Layout
	r.named, err = convert.ParseSpec(spec)
	if file := r.named.LayoutFile(); err == nil && folder != "" && file != "" && !filepath.IsAbs(file) {
		r.named, err = r.named.With("layout", filepath.Join(folder, file))
	}
	if err == nil {
		layout, err = r.named.Layout()
	}
	if errors.Is(err, fs.ErrNotExist) && folder != "" {
		err = problem.WithHint(err, "in a file of rules, the path of a layout starts in the folder of that file")
	}
	if err == nil && !r.named.Format().Legacy {
		err = fmt.Errorf("%s is not a legacy format", r.named)
	}
	if err != nil {
		return r, fmt.Errorf("the rule for %s: %w", glob, err)
	}
	r.spec = r.named.WithLayout(layout)
	return r, nil
}

// exclusionOf returns the rule that leaves out what a glob matches.
func exclusionOf(glob string) (Rule, error) {
	rule, err := ParseRule(strings.ReplaceAll(glob, "=", "?") + "=" + rulefile.Exclude)
	if err != nil {
		return rule, fmt.Errorf("%q is not a valid glob of files to exclude, such as *.BAK", glob)
	}
	return rule, nil
}

// copySpec stands in a rule for no format at all.
const copySpec = "copy"

// RuleFor returns the text of the rule that gives spec to the file at path, and to no other.
func RuleFor(path string, spec convert.Spec) string { return ruleFor(path, spec.String()) }

func ruleFor(path, spec string) string {
	glob := strings.NewReplacer(`\`, `\\`, "*", `\*`, "[", `\[`, "?", `\?`, "=", "?").Replace(path)
	if !strings.Contains(glob, "/") {
		glob = "./" + glob
	}
	return rulefile.Spell(glob, spec)
}

// Glob returns the pattern of r.
func (r Rule) Glob() string { return r.glob }

// Place returns the file and the line of r, or "" if it is from no file.
func (r Rule) Place() string { return r.place }

// Matches reports whether r is for the file at a path in the source.
func (r Rule) Matches(name string) bool {
	glob := strings.TrimSuffix(r.glob, "/") // as a shell completes the name of a folder
	if !strings.Contains(glob, "/") {
		name = path.Base(name)
	}
	ok, _ := path.Match(foldName(strings.TrimPrefix(glob, "./")), foldName(name))
	return ok
}

// line returns r for the rules of the folder dest. It is "" if r cannot last, since its layout is in no file.
func (r Rule) line(dest string) string {
	file := r.named.LayoutFile()
	if file == "" {
		return rulefile.Spell(r.glob, r.text)
	}
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	spec, err := r.named.With("layout", relativePath(file, dest))
	if err != nil {
		return ""
	}
	return rulefile.Spell(r.glob, spec.String())
}

// stored returns the spec of r as the manifest records it. r may be nil.
func (r *Rule) stored() string {
	switch {
	case r == nil || r.auto:
		return ""
	case r.copy:
		return copySpec
	}
	return r.named.Without("layout").String()
}

// foldName returns name in lower case, with the accents composed that macOS decomposes.
func foldName(name string) string { return norm.NFC.String(strings.ToLower(name)) }

// A ruleIndex finds the rule for a path quickly, even if there are thousands of rules for single files.
type ruleIndex struct {
	rules  []Rule
	byPath map[string]int
	others []int
}

func newRuleIndex(rules []Rule) ruleIndex {
	x := ruleIndex{rules: rules, byPath: make(map[string]int)}
	for i, r := range slices.Backward(rules) {
		if strings.Contains(r.glob, "/") && !strings.ContainsAny(r.glob, `*?[\`) {
			x.byPath[foldName(strings.TrimPrefix(r.glob, "./"))] = i
		} else {
			x.others = append(x.others, i)
		}
	}
	slices.Reverse(x.others)
	return x
}

// first returns the rule that counts for a path, or nil.
func (x ruleIndex) first(name string) *Rule {
	own, hasOwn := x.byPath[foldName(name)]
	for _, i := range x.others {
		if (!hasOwn || i < own) && x.rules[i].Matches(name) {
			return &x.rules[i]
		}
	}
	if hasOwn {
		return &x.rules[own]
	}
	return nil
}
