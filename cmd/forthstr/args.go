package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// flagsFirst moves the flags of a command before its other arguments, because
// urfave/cli stops reading flags at the first of those.
func flagsFirst(app *cli.App, args []string) ([]string, error) {
	if len(args) < 2 || app.Command(args[1]) == nil {
		return args, nil
	}
	command := app.Command(args[1])
	known := append(slices.Clone(command.Flags), cli.HelpFlag)
	flags, others := slices.Clone(args[:2]), []string{"--"}
	for rest := args[2:]; len(rest) > 0; rest = rest[1:] {
		arg := rest[0]
		name, value, hasValue := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(arg, "-"), "-"), "=")
		i := slices.IndexFunc(known, func(f cli.Flag) bool { return slices.Contains(f.Names(), name) })
		isNegativeNumber := i < 0 && command.Name == "number" && !isLongFlag(arg)
		isCluster := len(arg) > 2 && arg[1] != '-' && shortFlag(known, arg[1]) != nil
		switch {
		case arg == "--":
			return slices.Concat(flags, others, rest[1:]), nil
		case arg == "-" || !strings.HasPrefix(arg, "-") || isNegativeNumber:
			others = append(others, arg)
		case i < 0 && command.Name == "grep" && isCluster:
			// -il is -i -l, and -A3 is -A 3.
			second := "-" + arg[2:]
			if takesValue(shortFlag(known, arg[1])) {
				second = arg[2:]
			}
			rest = slices.Concat([]string{"", arg[:2], second}, rest[1:])
		case i < 0:
			return nil, unknownFlag(command, arg, name)
		case known[i] == cli.HelpFlag:
			return append(args[:2:2], "--help"), nil
		case hasValue:
			flags = append(flags, "--"+name+"="+withoutOctal(known[i], value))
		case !takesValue(known[i]):
			flags = append(flags, "--"+known[i].Names()[0]) // urfave/cli refuses two names of one flag
		case len(rest) == 1:
			return nil, fmt.Errorf("%s needs a value; see forthstr %s --help", arg, command.Name)
		default:
			flags, rest = append(flags, arg, withoutOctal(known[i], rest[1])), rest[1:]
		}
	}
	return append(flags, others...), nil
}

func shortFlag(flags []cli.Flag, letter byte) cli.Flag {
	for _, f := range flags {
		if slices.Contains(f.Names(), string(letter)) {
			return f
		}
	}
	return nil
}

var leadingZeros = regexp.MustCompile(`^([-+]?)0+(\d+)$`)

// withoutOctal drops the leading zeros of a number, for which urfave/cli would
// read it as octal.
func withoutOctal(f cli.Flag, value string) string {
	switch f.(type) {
	case *cli.IntFlag, *cli.UintFlag:
		return leadingZeros.ReplaceAllString(value, "$1$2")
	}
	return value
}

// isLongFlag tells --bogus from the numbers -FF and --1.
func isLongFlag(arg string) bool {
	return len(arg) > 2 && arg[1] == '-' && 'a' <= arg[2] && arg[2] <= 'z'
}

func takesValue(f cli.Flag) bool {
	documented, ok := f.(cli.DocGenerationFlag)
	return ok && documented.TakesValue()
}

func unknownFlag(command *cli.Command, arg, name string) error {
	hint := ""
	if near := cli.SuggestFlag(command.Flags, name, false); near != "" && len(name) > 1 {
		hint = " (the nearest is " + near + ")"
	}
	return fmt.Errorf("%s has no flag %s%s; see forthstr %s --help", command.Name, arg, hint, command.Name)
}
