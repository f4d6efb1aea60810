package convert_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
	"github.com/forthstr/forthstr/convert/record"
)

func TestCanonicalSpecs(t *testing.T) {
	for text, want := range map[string]string{
		"PASCAL:Align=0x02, NUL":       "counted:nul,align=2",
		"counted:width=1,fill=0":       "counted",
		"asciz:end=$24,charset=tos":    "zstring:end=0x24,charset=atarist",
		"pairs:first=LEN,count=0":      "pairs:first=len,count=0",
		"padded:slot=010,fill=0":       "padded:slot=10,fill=0x00",
		"csv:raw,sep=tab":              "csv:sep=tab,raw",
		"text:eol=crlf,charset=8859-1": "text:charset=latin-1",
	} {
		t.Run(text, func(t *testing.T) {
			if got := formattest.Spec(t, text).String(); got != want {
				t.Errorf("%s: got %s, want %s", text, got, want)
			}
		})
	}
}

func TestBadSpecs(t *testing.T) {
	for text, want := range map[string]string{
		"": "unknown format", "count": "the formats are counted", "counted:size=2": "the options are width",
		"counted:nul=1": "no value", "counted:align": "needs a value", "counted:width=3": "1|2|4",
		"counted:align=0": "from 1", "counted:slot=99999999999": "limit", "counted:slot=-1": "from 1",
		"counted:slot=1,nul": "no room", "padded": "slot", "zstring:end=256": "255", "counted:nul,nul": "twice",
		"lines:charset=cp437": "unknown option", "text:charset=atrai": "atarist",
	} {
		t.Run(text, func(t *testing.T) {
			if _, err := convert.ParseSpec(text); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", text, err, want)
			}
		})
	}
}

func TestTheSpecOverridesTheMachine(t *testing.T) {
	for text, want := range map[string]string{
		"pairs":                          "pairs:order=big,charset=atarist",
		"pairs:order=little,charset=437": "pairs:order=little,charset=cp437",
		"counted":                        "counted:charset=atarist",
		"lines":                          "lines",
	} {
		t.Run(text, func(t *testing.T) {
			if got := formattest.Spec(t, text).On(convert.Atari).String(); got != want {
				t.Errorf("%s: got %s, want %s", text, got, want)
			}
		})
	}
}

func TestSpecsThatDoNotSayEnough(t *testing.T) {
	for _, s := range []convert.Spec{{}, formattest.Spec(t, "pairs"), formattest.Spec(t, "counted:width=2")} {
		if _, err := convert.NewWriter(io.Discard, s); err == nil {
			t.Errorf("%q is accepted", s)
		}
	}
}

func FuzzSpec(f *testing.F) {
	f.Add("counted:align=2,nul,charset=st")
	f.Add(`records:layout="a,b",block=$400`)
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := convert.ParseSpec(text); err == nil {
			if again := formattest.Spec(t, s.String()); again != s {
				t.Errorf("%q prints as %q, which is another spec", text, s)
			}
		}
	})
}

func TestASpecWithItsLayoutSurvivesAsText(t *testing.T) {
	layout, _ := record.ParseLayout(strings.NewReader("a,b counted 3\nn cell"))
	text, err := convert.RecordSpec(layout).On(convert.Atari).MarshalText()
	var spec convert.Spec
	if err := errors.Join(err, spec.UnmarshalText(text)); err != nil {
		t.Fatal(err)
	}
	r := formattest.Run(spec, formattest.Spec(t, "jsonl"), strings.NewReader("\x01\x9e\x00\x01\x00"), convert.Stop)
	if want := `{"a,b":"ß","n":256}` + "\n"; r.Out != want {
		t.Errorf("got %q, %v", r.Out, r.Err)
	}
	layout, _ = record.ParseLayout(strings.NewReader(`a"b counted 3`))
	if text, err := convert.RecordSpec(layout).MarshalText(); err == nil {
		t.Errorf("%q would not read back", text)
	}
}

func TestEveryOptionCanBeSetAndUnset(t *testing.T) {
	for _, f := range convert.Formats() {
		base, err := convert.ParseSpec(f.Name)
		for _, o := range f.Options {
			choices := strings.Split(o.Value, "|")
			value := choices[len(choices)-1]
			if other, ok := map[string]string{"N": "32", "NAME": "cp850"}[value]; ok {
				value = other
			}
			changed, withErr := base.With(o.Name, value)
			if err != nil || withErr != nil {
				continue // it needs another option, or another kind of value
			}
			if parsed := formattest.Spec(t, changed.String()); parsed != changed || changed == base || changed.Without(o.Name) != base {
				t.Errorf("%s with %s=%s is %s, and without it %s", base, o.Name, value, changed, changed.Without(o.Name))
			}
		}
	}
}
