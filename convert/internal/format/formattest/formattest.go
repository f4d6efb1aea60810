// Package formattest runs conversions for the tests of formats, through the
// public API alone.
package formattest

import (
	"bytes"
	"errors"
	"flag"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/problem"
)

// A Failer is a [testing.T] or a [rapid.T].
type Failer interface{ Fatal(args ...any) }

// Spec parses a spec that must be right.
func Spec(t Failer, text string) convert.Spec {
	spec, err := convert.ParseSpec(text)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

// A Result is all that a conversion shows.
type Result struct {
	Out      string
	Messages []string // of warnings, and of strings that were dropped or changed
	Codes    []convert.Code
	Stats    convert.Stats
	Err      error
}

func (r *Result) add(err *convert.Error) {
	r.Messages = append(r.Messages, problem.Explain(err))
	r.Codes = append(r.Codes, err.Code)
}

// forget drops the problems of one code.
func (r *Result) forget(code convert.Code) {
	for i := slices.Index(r.Codes, code); i >= 0; i = slices.Index(r.Codes, code) {
		r.Codes, r.Messages = slices.Delete(r.Codes, i, i+1), slices.Delete(r.Messages, i, i+1)
	}
}

// Run converts in.
func Run(from, to convert.Spec, in io.Reader, policy convert.Policy) Result {
	var r Result
	var out bytes.Buffer
	r.Stats, r.Err = convert.Convert(&out, in, from, to, convert.Options{OnError: policy, Warn: r.add, Dropped: r.add, Changed: r.add})
	r.Out = out.String()
	return r
}

// A Case is a conversion that must write Out. With a Code it must give just one
// problem, which has that code and whose text holds Says; without, none. The
// warning that any offset or count can bring counts only where Code asks for it.
type Case struct {
	Name, From, To, In, Out string
	Code                    convert.Code
	Says                    string
}

// Check runs each case with input that comes whole, a byte at a time, and
// together with its end.
func Check(t *testing.T, policy convert.Policy, cases []Case) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			c.check(t, policy, strings.NewReader(c.In))
			c.check(t, policy, iotest.OneByteReader(strings.NewReader(c.In)))
			c.check(t, policy, iotest.DataErrReader(strings.NewReader(c.In)))
		})
	}
}

func (c Case) check(t *testing.T, policy convert.Policy, in io.Reader) {
	r := Run(Spec(t, c.From), Spec(t, c.To), in, policy)
	if data, ok := errors.AsType[*convert.Error](r.Err); ok && errors.Is(r.Err, data.Code) {
		r.add(data)
	} else if r.Err != nil {
		t.Error(r.Err)
	}
	if c.Code != convert.WarnOutside {
		r.forget(convert.WarnOutside)
	}
	if r.Out != c.Out {
		t.Errorf("wrote %q, want %q", r.Out, c.Out)
	}
	asWanted := len(r.Codes) == 0
	if c.Code != "" {
		asWanted = len(r.Codes) == 1 && r.Codes[0] == c.Code && strings.Contains(r.Messages[0], c.Says)
	}
	if !asWanted {
		t.Errorf("said %q %q, want %q %q", r.Codes, r.Messages, c.Code, c.Says)
	}
}

// A Layout gives the bytes on Disk that a Spec has for some Lines.
type Layout struct{ Spec, Lines, Disk string }

// CheckLayouts reads and writes each layout.
func CheckLayouts(t *testing.T, layouts []Layout) {
	t.Helper()
	for _, l := range layouts {
		Check(t, convert.Stop, []Case{
			{Name: "read " + l.Spec, From: l.Spec, To: "lines", In: l.Disk, Out: l.Lines},
			{Name: "write " + l.Spec, From: "lines", To: l.Spec, In: l.Lines, Out: l.Disk},
		})
	}
}

// Seeded checks a property on 200 cases with a fixed seed, or on 30 with -short. With -rapid.seed, that and
// -rapid.checks decide.
func Seeded(t *testing.T, property func(*rapid.T)) {
	if err := setSeed(); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, property)
}

var setSeed = sync.OnceValue(func() error {
	seed, checks := flag.Lookup("rapid.seed").Value, "200"
	if seed.String() != "0" {
		return nil
	}
	if testing.Short() {
		checks = "30"
	}
	return errors.Join(seed.Set("1983"), flag.Set("rapid.checks", checks))
})
