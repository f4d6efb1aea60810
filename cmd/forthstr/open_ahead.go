package main

import (
	"bytes"
	"context"
	"runtime"

	"github.com/forthstr/forthstr/convert/detect"
)

// This file reads and detects the next files of a folder while a command works on one.

// A verdictOnStart is what the start of an input has shown.
type verdictOnStart struct {
	isWanted bool
	result   detect.Result // if it is wanted
}

// judge returns what in is, unless s.isWanted says that this does not matter.
func (s *session) judge(in *input) (r detect.Result, isWanted bool, err error) {
	if in.verdict == nil {
		start, err := in.start()
		if err != nil {
			return r, false, err
		}
		in.verdict = &verdictOnStart{isWanted: s.isWanted(start)}
		if in.verdict.isWanted {
			in.verdict.result = start.Detect()
		}
	}
	return in.verdict.result, in.verdict.isWanted, nil
}

// An earlyInput is a file that has been read whole, or else the zero value.
type earlyInput struct {
	head    *detect.Start
	verdict *verdictOnStart
}

func (e earlyInput) giveTo(in *input) {
	if e.head != nil {
		in.head, in.verdict, in.reader = e.head, e.verdict, bytes.NewReader(e.head.Data)
	}
}

// A lookAhead gives an earlyInput for each name, in their order.
type lookAhead struct {
	queue chan chan earlyInput // nil if the command has no use for them
	stop  func()
}

func (s *session) readAhead(names []string, how walk) lookAhead {
	if s.isWanted == nil || how != intoContainers {
		return lookAhead{stop: func() {}}
	}
	ctx, stop := context.WithCancel(context.Background())
	queue := make(chan chan earlyInput, min(2*runtime.GOMAXPROCS(0), 6))
	go func() {
		for _, name := range names {
			result := make(chan earlyInput, 1)
			select {
			case queue <- result:
				go func() { result <- s.readEarly(name) }()
			case <-ctx.Done():
				return
			}
		}
	}()
	return lookAhead{queue, stop}
}

func (s *session) readEarly(name string) (e earlyInput) {
	const largest = 1 << 20
	_ = withInput(name, nil, func(in *input) error { // the command will meet any error too
		if info, err := in.file.Stat(); err != nil || info.Size() > largest {
			return err
		}
		_, _, err := s.judge(in)
		if err == nil && in.head.Size == int64(len(in.head.Data)) {
			e = earlyInput{in.head, in.verdict}
		}
		return err
	})
	return e
}

func (a lookAhead) next() earlyInput {
	if a.queue == nil {
		return earlyInput{}
	}
	return <-<-a.queue
}
