package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/collection"
	"github.com/forthstr/forthstr/convert/detect"
)

func detectCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "detect",
		Usage:     "name the format and charset of files",
		ArgsUsage: "[PATH...]",
		Description: `Looks at the content, and prints a spec for --from. The files in a folder also help
to find one another's charset. Under 80 %, it shows a sample line for each candidate.

Examples:
  forthstr detect *.FB *.DAT
  forthstr detect --json old | jq -r 'select(.confidence < 0.8) | .file'`,
		Flags:  []cli.Flag{jsonFlag()},
		Action: s.detect,
	}
}

type detection struct {
	File       string      `json:"file"`
	Format     string      `json:"format"`
	Charset    string      `json:"charset"`
	Spec       string      `json:"spec"`
	Confidence float64     `json:"confidence"`
	Reason     string      `json:"reason"`
	Candidates []candidate `json:"candidates,omitempty"`
}

type candidate struct {
	Spec       string  `json:"spec"`
	Confidence float64 `json:"confidence"`
	Line       string  `json:"line"`
}

func (s *session) detect(c *cli.Context) error {
	return s.eachInput(inputNames(c), walk{Options: collection.Options{WillDetect: everyFile}, takesFolders: true}, func(in *input) error {
		start, err := in.Start()
		if err != nil {
			return err
		}
		r, _ := in.Detect() // the start is read
		var readings []detect.Reading
		if !r.IsLikely {
			readings = r.Readings(start.Data)
		}
		if c.Bool("json") {
			return printJSON(s, newDetection(in.Name, r, readings))
		}
		summary := "unknown"
		if r.Known {
			summary = r.Spec.String() + ", " + percent(r.Confidence) + " sure"
		}
		fmt.Fprintf(s.out, "%s: %s: %s\n", terminal.Safe(displayName(in.Name)), summary, r.Reason)
		for _, line := range readingLines(readings, convert.Spec.String) {
			fmt.Fprintf(s.out, "  %s\n", line)
		}
		return nil
	})
}

func newDetection(file string, r detect.Result, readings []detect.Reading) detection {
	d := detection{File: file, Format: "unknown", Charset: "unknown", Spec: r.Spec.String(), Confidence: r.Confidence, Reason: r.Reason}
	if r.Known {
		d.Format = r.Spec.Format().Name
	}
	if r.Charset != nil {
		d.Charset = r.Charset.String()
	}
	for _, reading := range readings {
		d.Candidates = append(d.Candidates, candidate{reading.Spec.String(), reading.Confidence, reading.Line})
	}
	return d
}
