package migrate

import (
	"fmt"
	"path"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/record"
)

// A Rule names the format of some files, in the place of detection.
type Rule struct {
	glob string
	spec convert.Spec
	copy bool
	auto bool
}

// ParseRule reads GLOB=SPEC, and any layout that SPEC names. GLOB is as for
// [path.Match], but ignores letter case. With a slash it is matched with the
// path in the source, and otherwise with the name. SPEC is a legacy format,
// "copy" to leave the files as they are, or "auto" to leave them to detection.
func ParseRule(text string) (r Rule, err error) {
	glob, spec, found := strings.Cut(text, "=")
	if _, err := path.Match(glob, ""); err != nil || !found || glob == "" {
		return r, fmt.Errorf("the rule %q is not GLOB=SPEC, such as *.DAT=counted:align=2", text)
	}
	r.glob, r.copy, r.auto = glob, strings.EqualFold(spec, "copy"), strings.EqualFold(spec, "auto")
	if r.copy || r.auto {
		return r, nil
	}
	var layout *record.Layout
	if r.spec, err = convert.ParseSpec(spec); err == nil {
		layout, err = r.spec.Layout()
	}
	if err == nil && !r.spec.Format().Legacy {
		err = fmt.Errorf("%s is no legacy format", r.spec)
	}
	if err != nil {
		return r, fmt.Errorf("the rule for %s: %w", glob, err)
	}
	r.spec = r.spec.WithLayout(layout)
	return r, nil
}

// RuleFor returns the text of the rule that gives spec to the file at path, and to no other.
func RuleFor(path string, spec convert.Spec) string {
	glob := strings.NewReplacer(`\`, `\\`, "*", `\*`, "[", `\[`, "?", `\?`, "=", "?").Replace(path)
	glob = strings.ToValidUTF8(glob, "*")
	if !strings.Contains(glob, "/") {
		glob = "./" + glob
	}
	return glob + "=" + spec.String()
}

// Glob returns the pattern of r.
func (r Rule) Glob() string { return r.glob }

func (r Rule) matches(name string) bool {
	if !strings.Contains(r.glob, "/") {
		name = path.Base(name)
	}
	ok, _ := path.Match(plainSpelling(strings.TrimPrefix(r.glob, "./")), plainSpelling(name))
	return ok
}

// plainSpelling drops letter case, and composes the accents that macOS decomposes.
func plainSpelling(name string) string { return norm.NFC.String(strings.ToLower(name)) }
