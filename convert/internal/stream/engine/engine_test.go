package engine_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/stream/engine"
)

// toy is a format of lines. It reads a line that starts with ? with a warning, one with ! as
// damaged and one with + as outside. It writes no line of more than eight bytes.
type toy struct{ offset int64 }

func (toy) Options(*format.OptionSet)                {}
func (toy) Check(format.Env) error                   { return nil }
func (t toy) Extent() format.Extent                  { return format.Extent{Offset: t.offset, Count: format.All} }
func (t toy) WriteStrings(format.Env) format.Encoder { return t }

func (t toy) ReadStrings(r io.Reader, _ format.Env) format.Source {
	return frame.NewSource(r, frame.Defaults(), frame.Traits{}, t)
}

func (toy) Split(data []byte, _ int64, atEOF bool) (frame.Frame, bool) {
	f, ok := frame.SplitLine(data, '\n', atEOF)
	switch data[0] {
	case '?':
		f.Problem = fault.Warn(fault.Control, "odd")
	case '+':
		f.Problem = fault.Warn(fault.Outside, "outside")
	case '!':
		f.Problem = fault.New(fault.Syntax, "damaged")
	}
	return f, ok
}

func (toy) Append(dst []byte, it format.Item) ([]byte, *format.Error) {
	text, err := (&frame.Limit{Bytes: 8}).Fit(it)
	if err != nil {
		return dst, err
	}
	return append(append(dst, text...), '\n'), nil
}

func (toy) Finish(w io.Writer) error {
	_, err := io.WriteString(w, "end")
	return err
}

func instance(f toy) *format.Instance {
	return &format.Instance{Definition: &format.Definition{Name: "toy", Legacy: true}, Format: f}
}

// converter logs each message as its kind and the number of its string.
func converter(t *testing.T, w io.Writer, to toy, policy engine.Policy, log *[]string) *engine.Converter {
	route, err := engine.NewRoute(instance(toy{}), instance(to), nil)
	if err != nil {
		t.Fatal(err)
	}
	note := func(kind string) func(*format.Error) {
		return func(err *format.Error) { *log = append(*log, fmt.Sprint(kind, err.Number)) }
	}
	return engine.NewConverter(w, route, engine.Options{OnError: policy, Warn: note("w"), Dropped: note("d"), Changed: note("c")})
}

func TestPolicies(t *testing.T) {
	const in = "?a\n?b\n+c\n+d\n!e\nfar too long\nf\n"
	for policy, want := range map[engine.Policy]string{
		engine.Stop:    `"?a\n?b\n+c\n+d\n" [w1 w3 w4] {4 0 0} offset 12 (0xC), string 5: damaged`,
		engine.Skip:    `"?a\n?b\n+c\n+d\nf\n" [w1 w3 w4 d5 d6] {5 2 0} <nil>`,
		engine.Replace: `"?a\n?b\n+c\n+d\n!e\nfar too \nf\n" [w1 w3 w4 c5 c6] {7 0 2} <nil>`,
	} {
		var out strings.Builder
		var log []string
		stats, err := converter(t, &out, toy{}, policy, &log).Add(strings.NewReader(in))
		if got := fmt.Sprintf("%q %v %v %v", out.String(), log, stats, err); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

// Several workers take an input of this size.
func TestOutputAndMessagesKeepTheirOrder(t *testing.T) {
	const lines, every = 400_000, 50_000
	var in, intact strings.Builder
	var want []string
	for i := 1; i <= lines; i++ {
		if i%every == 0 {
			in.WriteString("!\n")
			want = append(want, fmt.Sprint("d", i))
		} else {
			fmt.Fprintf(io.MultiWriter(&in, &intact), "%08d\n", i)
		}
	}
	var out strings.Builder
	var log []string
	if _, err := converter(t, &out, toy{}, engine.Skip, &log).Add(strings.NewReader(in.String())); err != nil || out.String() != intact.String() || fmt.Sprint(log) != fmt.Sprint(want) {
		t.Errorf("%v, %v", log, err)
	}

	out.Reset()
	_, err := converter(t, &out, toy{}, engine.Stop, &log).Add(strings.NewReader(intact.String() + "!\n" + intact.String()))
	if err == nil || out.String() != intact.String() {
		t.Errorf("wrote %d bytes, of which %d come before the error %v", out.Len(), intact.Len(), err)
	}
}

func TestOnlyACompleteOutputHasItsEnd(t *testing.T) {
	var out strings.Builder
	var log []string
	c := converter(t, &out, toy{offset: 2}, engine.Stop, &log)
	c.Add(strings.NewReader("?a\n"))
	c.Add(strings.NewReader("?b\n"))
	if err := c.Close(); err != nil || out.String() != "\x00\x00?a\n?b\nend" || fmt.Sprint(log) != "[w0 w1 w1]" {
		t.Errorf("%q, %v, %v", out.String(), log, err)
	}
	out.Reset()
	c = converter(t, &out, toy{}, engine.Stop, &log)
	c.Abort()
	if _, err := c.Add(strings.NewReader("a\n")); err != engine.ErrClosed || c.Close() != engine.ErrClosed || out.Len() > 0 {
		t.Errorf("%q, %v", out.String(), err)
	}
}

func TestAFailureToWriteEndsTheConversion(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	c := converter(t, w, toy{}, engine.Skip, new([]string))
	if _, err := c.Add(strings.NewReader("a\n")); !errors.Is(err, io.ErrClosedPipe) || !errors.Is(c.Close(), io.ErrClosedPipe) {
		t.Error(err)
	}
	if _, err := engine.NewRoute(instance(toy{}), instance(toy{offset: fault.MaxString + 1}), nil); err == nil {
		t.Error("an offset past the limit is taken")
	}
}

func TestValidationAndInspectionLeaveOutWhatOnlyAConversionLoses(t *testing.T) {
	const in = "?a\n+b\n!c\nd\x01\n"
	var v engine.Validation
	if err := v.Run(strings.NewReader(in), instance(toy{})); err != nil || fmt.Sprint(v.Strings, v.Errors, v.Warnings) != "3 1 2" {
		t.Errorf("%+v, %v", v, err)
	}
	got := ""
	err := engine.Inspect(strings.NewReader(in), instance(toy{}), func(p format.Part) error {
		if got += string(p.Bytes); p.Err != nil {
			got += "<" + string(p.Err.Code) + ">"
		}
		return nil
	})
	if want := "?a\n<control>+b\n!c\n<syntax>d\x01\n<control>"; err != nil || got != want {
		t.Errorf("got %q, %v", got, err)
	}
}
