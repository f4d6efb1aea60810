package format

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record"
)

// The option layout names a file. If its value holds a line end, it is the text of
// the layout itself, so that a spec can be whole without a file.

// isInlineLayout reports whether the value of the option layout is a layout's text.
func isInlineLayout(value string) bool { return strings.Contains(value, "\n") }

// LayoutName returns how messages name a layout.
func LayoutName(value string) string {
	if isInlineLayout(value) || value == "" {
		return "the layout"
	}
	return value
}

// LoadLayout reads the layout that in names, unless its Env has one.
func (in *Instance) LoadLayout() error {
	laidOut, ok := in.Format.(LaidOut)
	if !ok || in.Env.Layout != nil || laidOut.LayoutFile() == "" {
		return nil
	}
	value := laidOut.LayoutFile()
	var text io.Reader = strings.NewReader(value)
	if !isInlineLayout(value) {
		file, err := os.Open(value)
		if err != nil {
			return fmt.Errorf("the layout: %w", err)
		}
		defer file.Close()
		text = io.LimitReader(file, 2*fault.MaxString)
	}
	layout, err := record.ParseLayout(text)
	if err != nil {
		// Not wrapped: a mistake here is one in the spec, and not in the data.
		return problem.WithHint(fmt.Errorf("%s: %v", LayoutName(value), err), problem.Hint(err))
	}
	in.SetLayout(layout)
	return nil
}

// SetLayout gives in a layout, and takes its settings for the options that in lacks.
func (in *Instance) SetLayout(l *record.Layout) {
	in.Env.Layout = l
	if l == nil {
		return
	}
	given := in.Changed()
	for _, s := range l.Settings() {
		if !slices.ContainsFunc(given, func(o Option) bool { return o.Name == s.Name }) {
			_ = in.Set(s.Name, s.Value, true) // the layout has checked it, and a region that it has the option
		}
	}
}
