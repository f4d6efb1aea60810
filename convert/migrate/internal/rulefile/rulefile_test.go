package rulefile

import (
	"fmt"
	"strings"
	"testing"
)

func read(t *testing.T, text string) *File {
	f, err := Read(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func rulesOf(f *File) (rules []string) {
	for _, l := range f.Lines() {
		if glob, spec, isRule := l.Rule(); isRule {
			rules = append(rules, fmt.Sprintf("%d:%s=%s", l.Number, glob, spec))
		}
	}
	return rules
}

func TestRulesReadAlikeHoweverTheyAreSaved(t *testing.T) {
	const clean = "# mine\n\n*.DAT=counted:align=2\nb c=copy\n"
	wide := "\xFF\xFE"
	for _, c := range clean {
		wide += string(c) + "\x00"
	}
	for _, text := range []string{
		clean, wide, "\uFEFF" + clean, clean + "\x1A", strings.ReplaceAll(clean, "\n", "\r\n"), strings.ReplaceAll(clean, "\n", "\r"),
		"  # mine\n \t\n\t*.DAT = counted:align=2 \nb c =copy",
	} {
		if got := fmt.Sprint(rulesOf(read(t, text))); got != "[3:*.DAT=counted:align=2 4:b c=copy]" {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

func TestWritingKeepsTheLinesOfTheUser(t *testing.T) {
	guesses := []Guess{{"a\nb=copy", []Offer{{"70 %", "./a=text"}, {"30 %", "./a=copy"}}}}
	first := string(read(t, "# why\n*.x=copy\n#*.y=copy\n").Text(guesses))
	if again := string(read(t, first).Text(guesses)); again != first {
		t.Errorf("got\n%s\nafter\n%s", again, first)
	}
	f := read(t, strings.ReplaceAll(strings.Replace(first, "#./a=copy", "# so a=b\n./a=copy", 1), "\n", "\r\n"))
	f.Prepend([]string{"*.x=copy"})
	_, got, _ := strings.Cut(string(f.Text(nil)), "\r\n\r\n")
	if want := "# why\r\n*.x=copy\r\n#*.y=copy\r\n\r\n# so a=b\r\n./a=copy\r\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	f.Prepend([]string{"./A=text"})
	if got := fmt.Sprint(rulesOf(f)); got != "[0:./A=text 6:*.x=copy]" {
		t.Errorf("got %s", got)
	}
}

func TestWhatCannotBeReadIsRefused(t *testing.T) {
	for text, want := range map[string]string{"#| forthstr rules, format 3.\n": "install a newer one", strings.Repeat("#", MaxSize+1): "32 MiB"} {
		if _, err := Read(strings.NewReader(text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzWritingKeepsTheRules(f *testing.F) {
	f.Add("#| x\n#a=b\nc=d\n\n# e\n", "about\n")
	f.Fuzz(func(t *testing.T, text, about string) {
		file, err := Read(strings.NewReader(text))
		if err != nil {
			return
		}
		if got := read(t, string(file.Text([]Guess{{about, []Offer{{about, "a=b"}}}}))); len(rulesOf(got)) != len(rulesOf(file)) {
			t.Errorf("%q became %q", rulesOf(file), rulesOf(got))
		}
	})
}
