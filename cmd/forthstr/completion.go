package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/xchar/charset"
)

// The scripts only ask "forthstr complete", which answers from the definitions
// of the commands, formats and charsets. With no answer they complete files.
const (
	bashScript = `_forthstr() {
  local line=${COMP_LINE:0:COMP_POINT} words
  read -ra words <<<"$line"
  [[ $line == *[[:space:]] ]] && words+=("")
  # Bash replaces only what follows the last colon or equals sign.
  local word=${words[${#words[@]}-1]} IFS=$'\n'
  local kept=${word%"${word##*[:=]}"}
  COMPREPLY=($(forthstr complete -- "${words[@]:1}" 2>/dev/null))
  COMPREPLY=("${COMPREPLY[@]#"$kept"}")
  [[ ${COMPREPLY[0]} == *= ]] && compopt -o nospace 2>/dev/null
  return 0
}
complete -o default -F _forthstr forthstr
`
	zshScript = `#compdef forthstr
_forthstr() {
  local -a found
  found=(${(f)"$(forthstr complete -- "${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then
    compadd -Q -- ${found:#*=}
    compadd -Q -S '' -- ${(M)found:#*=}
  else
    _files
  fi
}
if [[ $funcstack[1] == _forthstr ]]; then _forthstr "$@"; else compdef _forthstr forthstr; fi
`
	fishScript = `function __forthstr_complete
    set -l words (commandline -opc)
    set -l word (commandline -ct)
    forthstr complete -- $words[2..-1] "$word" 2>/dev/null
end
complete -c forthstr -n '__forthstr_complete | string length -q' -f -a '(__forthstr_complete)'
`
)

func completionCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print the completion script for a shell",
		ArgsUsage: "bash|zsh|fish",
		Description: `Completes commands, flags, format specs and charsets.

Examples:
  source <(forthstr completion bash)
  forthstr completion fish > ~/.config/fish/completions/forthstr.fish`,
		Action: func(c *cli.Context) error {
			i := slices.Index(strings.Split(c.Command.ArgsUsage, "|"), c.Args().First())
			if i < 0 || c.NArg() > 1 {
				return usage(c)
			}
			_, err := fmt.Fprint(s.out, []string{bashScript, zshScript, fishScript}[i])
			return err
		},
	}
}

func completeCommand(s *session) *cli.Command {
	return &cli.Command{
		Name:   "complete",
		Hidden: true,
		Action: func(c *cli.Context) error {
			words := append([]string{""}, c.Args().Slice()...)
			for _, word := range candidates(c.App, words) {
				if strings.HasPrefix(word, words[len(words)-1]) {
					fmt.Fprintln(s.out, word)
				}
			}
			return nil
		},
	}
}

// candidates returns what could stand in the place of the last word of a
// command line.
func candidates(app *cli.App, words []string) (all []string) {
	word := words[len(words)-1]
	if len(words) <= 2 || words[1] == "help" {
		for _, command := range app.VisibleCommands() {
			all = append(all, command.Name)
		}
		return append(all, "--help", "--version")
	}
	command := app.Command(words[1])
	if command == nil {
		return nil
	}
	before, kept := words[len(words)-2], ""
	if flag, value, found := strings.Cut(word, "="); found && strings.HasPrefix(word, "-") {
		before, kept, word = flag, flag+"=", value
	}
	for _, f := range command.Flags {
		if strings.HasPrefix(before, "-") && slices.Contains(f.Names(), strings.TrimLeft(before, "-")) && takesValue(f) {
			return prefixed(kept, values(placeholder(f), word))
		}
		all = append(all, "--"+f.Names()[0])
	}
	if strings.HasPrefix(word, "-") {
		return append(all, "--help")
	}
	return values(command.ArgsUsage, word)
}

// values returns what can stand for a placeholder, given what has been typed.
func values(placeholder, typed string) (all []string) {
	switch {
	case strings.Contains(placeholder, "|"):
		return prefixed(typed[:strings.LastIndex(typed, ",")+1], strings.Split(placeholder, "|"))
	case placeholder == "CHARSET" || placeholder == "NAME":
		for _, c := range charset.All() {
			all = append(all, c.String())
		}
	case placeholder == "GLOB=SPEC":
		if glob, spec, found := strings.Cut(typed, "="); found {
			return prefixed(glob+"=", specs(spec))
		}
	case placeholder == "SPEC":
		return specs(typed)
	}
	return all
}

func specs(typed string) (all []string) {
	name, _, hasOptions := strings.Cut(typed, ":")
	kept := typed[:strings.LastIndexAny(typed, ":,")+1]
	option, value, hasValue := strings.Cut(typed[len(kept):], "=")
	if !hasOptions {
		all = append(all, "auto")
	}
	for _, f := range convert.Formats() {
		if !hasOptions {
			all = append(all, f.Name)
		}
		for _, o := range f.Options {
			isNamed := f.Name == name || slices.Contains(f.Aliases, name)
			switch {
			case !hasOptions || !isNamed:
				continue
			case hasValue && o.Name == option:
				all = prefixed(option+"=", values(o.Value, value))
			case !hasValue && o.Value != "":
				all = append(all, o.Name+"=")
			case !hasValue:
				all = append(all, o.Name)
			}
		}
	}
	return prefixed(kept, all)
}

func prefixed(prefix string, words []string) []string {
	for i := range words {
		words[i] = prefix + words[i]
	}
	return words
}

// placeholder returns the name for the value of f, which its usage has in backquotes.
func placeholder(f cli.Flag) string {
	_, rest, _ := strings.Cut(f.(cli.DocGenerationFlag).GetUsage(), "`")
	name, _, _ := strings.Cut(rest, "`")
	return name
}
