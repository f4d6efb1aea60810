package main

import (
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert/detect"
)

func detectCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "detect",
		Usage:     "name the format and charset of files",
		ArgsUsage: "[FILE...]",
		Description: `Goes by the content of each file alone, and gives a spec for --from. For a
folder or a floppy image, use migrate --dry-run.

Examples:
  forthstr detect *.FB *.DAT
  forthstr convert -f "$(forthstr detect --json A.DAT | jq -r .spec)" -t lines A.DAT`,
		Flags:  []cli.Flag{jsonFlag()},
		Action: s.detect,
	}
}

type detection struct {
	File       string  `json:"file"`
	Format     string  `json:"format"`
	Charset    string  `json:"charset"`
	Spec       string  `json:"spec"`
	Confidence float64 `json:"confidence"`
	Reason     string  `json:"reason"`
}

func (s *session) detect(c *cli.Context) error {
	return s.eachInput(inputNames(c), func(name string, in *os.File) error {
		r, err := detect.Read(in)
		if err != nil {
			return err
		}
		d := detection{name, "unknown", "unknown", r.Spec.String(), r.Confidence, r.Reason}
		summary := d.Format
		if r.Known {
			d.Format, summary = r.Spec.Format().Name, fmt.Sprintf("%s, %.0f%% sure", d.Spec, 100*r.Confidence)
		}
		if r.Charset != nil {
			d.Charset = r.Charset.String()
		}
		if c.Bool("json") {
			return printJSON(s, d)
		}
		_, err = fmt.Fprintf(s.out, "%s: %s: %s\n", terminal.Safe(displayName(name)), summary, d.Reason)
		return err
	})
}
