package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/platform"
	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/forth"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/convert/record/infer"
)

// The exit statuses.
const (
	badData     = 1
	badUsage    = 2        // or an I/O failure
	interrupted = 128 + 2  // what a shell shows for SIGINT
	closedPipe  = 128 + 13 // what a shell shows for SIGPIPE
)

// A session holds the standard streams and the exit status of one run.
type session struct {
	out        *bufio.Writer // standard output, guarded if it is a terminal
	json       *json.Encoder // of out
	paint      terminal.Painter
	log        terminal.Log
	passedOver map[string]int // how many files are not read, by the reason
	status     int
	last       error // the last that was reported
}

func newSession() *session {
	return &session{out: bufio.NewWriterSize(terminal.Guard(os.Stdout), 64<<10), passedOver: make(map[string]int)}
}

// useColour lifts the guard from standard output, for a command that makes
// all data safe by itself.
func (s *session) useColour() {
	s.out.Reset(os.Stdout)
	s.paint = terminal.PainterFor(os.Stdout)
}

// say writes a message about a file, or about none, to standard error.
func (s *session) say(colour terminal.Colour, file, message string) {
	if s.log.IsQuiet && colour != terminal.Red {
		return
	}
	if file != "" {
		message = displayName(file) + ": " + message
	}
	_ = s.out.Flush() // keeps the order; an error stays in s.out for main
	s.log.Println(terminal.PainterFor(os.Stderr).Paint(colour, "forthstr:") + " " + terminal.Safe(message))
}

func (s *session) warn(file string, err *convert.Error) {
	s.say(terminal.Yellow, file, err.Position()+": warning: "+err.Details())
}

// warnIf gives a warning about a whole file, unless it is empty.
func (s *session) warnIf(file, warning string) {
	if warning != "" {
		s.say(terminal.Yellow, file, "warning: "+warning)
	}
}

// reject reports bad data.
func (s *session) reject(file, message string) {
	s.status = max(s.status, badData)
	s.say(terminal.Red, file, message)
}

// rejectIf reports what is wrong with a whole file, unless that is empty.
func (s *session) rejectIf(file, message string) {
	if message != "" {
		s.reject(file, message)
	}
}

// fail reports err, if it is not nil, and raises the exit status to match.
func (s *session) fail(file string, err error) {
	isRepeated := s.last != nil && errors.Is(err, s.last)
	if err == nil || isRepeated {
		return // a failed writer repeats its error
	}
	s.last = err
	if path, ok := err.(*fs.PathError); ok {
		file, err = path.Path, path.Err
	}
	if unsure, ok := errors.AsType[*unsureError](err); ok {
		s.reject(file, err.Error())
		for _, line := range unsure.candidates() {
			s.log.Println("  " + line)
		}
	} else if _, ok := errors.AsType[*convert.Error](err); ok || errors.Is(err, infer.ErrNoRecords) {
		s.reject(file, problem.Explain(err))
	} else if _, ok := errors.AsType[*forth.Error](err); ok {
		s.reject(file, err.Error())
	} else if platform.Current.IsClosedPipe(err) {
		s.status = closedPipe
	} else {
		s.status = max(s.status, badUsage)
		s.say(terminal.Red, file, problem.Explain(err))
	}
}

func displayName(file string) string {
	switch file {
	case "-", "/dev/stdin":
		return "standard input"
	case "/dev/stdout":
		return "standard output"
	}
	return file
}

// printJSON prints v as one line.
func printJSON[T verdict | token | numberResult | find | detection | inferredLayout | match | definition | savedWord | missingWord | migratedFile](s *session, v T) error {
	if s.json == nil {
		s.json = json.NewEncoder(s.out)
		s.json.SetEscapeHTML(false)
	}
	return s.json.Encode(v)
}

// counted returns "1 file" or "2 files".
func counted[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
