package main

import (
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert/number"
)

func inputCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:  "input",
		Usage: "read one number from one line, as INPUT# does",
		Description: `Prompts on standard error, and prints the value. On a terminal it asks again
after a bad number. It takes no byte past its line, of up to 63 characters.

Examples:
  n=$(forthstr input --prompt 'Amount? ')
  echo '$FF' | forthstr input --dialect volks`,
		Flags:  numberFlags(&cli.StringFlag{Name: "prompt", Usage: "the `TEXT` to ask with"}),
		Action: s.input,
	}
}

func (s *session) input(c *cli.Context) error {
	if err := wantArgs(c, 0, 0); err != nil {
		return err
	}
	r, err := s.numberReader(c)
	if err != nil {
		return err
	}
	person, prompt := terminal.Is(os.Stdin), c.String("prompt")
	if person && !c.IsSet("prompt") {
		prompt = "? "
	}
	for in := (number.Input{R: os.Stdin}); ; {
		fmt.Fprint(os.Stderr, prompt)
		line, err := in.Line()
		_, ok := r.dialect.Interpret(line, r.base)
		switch {
		case err == io.EOF:
			s.reject("-", "it ended before a number was given")
			return nil
		case err == number.ErrTooLong && person:
			s.say(terminal.Yellow, "", err.Error())
		case err == number.ErrTooLong:
			s.reject("-", err.Error())
			return nil
		case err != nil:
			return err
		case !ok && person:
			s.say(terminal.Yellow, "", r.notANumber(line))
		default:
			return r.print(line, "", 0)
		}
	}
}
