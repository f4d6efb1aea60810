// Package forth runs programs that were written for F83 and volksFORTH.
//
//	m := forth.New(forth.Options{Files: os.DirFS("disk"), Out: os.Stdout})
//	err := m.Open(ctx, "STOCK.BLK", source)
//	err = m.Load(ctx, 1)
//	err = m.Interpret(ctx, "REPORT")
//
// A [Machine] is a Forth of 16 bits with indirect threading. Its one memory of 64 KiB holds the dictionary, both
// stacks, the input buffer and the block buffers, so that words such as >BODY, R> and >IN do what old programs expect.
// It has no processor: a CODE word can be defined, and stops the run if it is executed.
//
// The source may be anybody's. It reaches only what [Options] hands it, and what it writes to files stays in memory,
// until the caller asks for [Machine.Changed]. A fault of the program is an [*Error]. The machine can be used after one.
package forth

import (
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/forthstr/forthstr/xchar/charset"
	"github.com/forthstr/forthstr/xchar/parse"
)

// DefaultSteps is how many steps a machine takes unless it is told otherwise. That is some seconds, and would have been
// hours on the old computers. A simple word is one step, and others count by their work.
const DefaultSteps = 2_000_000_000

// Options say what a machine is, and what it can reach. The zero value is F83 on MS-DOS, with no files, input or output.
type Options struct {
	Dialect *Dialect         // by default F83
	Charset *charset.Charset // by default CP437
	Order   binary.ByteOrder // of a cell; by default little-endian

	// Files has the files that the program may read, in its top folder.
	Files fs.FS
	// In has what is typed, as UTF-8.
	In io.Reader
	// Out gets what the program prints, as UTF-8 with LF. A control character becomes its picture, such as ␛, unless
	// it only rings the bell or moves the cursor on: BEL, BS, TAB, LF, FF and CR.
	Out io.Writer
	// Controls lets all control characters through, for an Out that is no terminal.
	Controls bool
	// Screen lets the cursor words send ANSI sequences, and has each line written at once.
	Screen bool
	// Keyboard says that In is a terminal in raw mode. Keys then come one at a time, and Ctrl-C stops the program.
	Keyboard bool

	// Note, if set, gets what the system has to say, such as that a name is defined again.
	Note func(*Error)
	// KeepGoing makes a word that is not defined a note while a file is loaded. To execute it later is still an error.
	KeepGoing bool
	// Steps is how many steps the machine may take in all, or since the last key of a keyboard. 0 stands for
	// [DefaultSteps], and a negative number for no limit.
	Steps int64
	// SkipMissing passes over a word that is not defined, or is machine code, when it is executed.
	SkipMissing bool
	// DryRun drops all that the program writes to files.
	DryRun bool
	// Watch, if set, is told of all that the program fetches, stores, calls and prints. It must not use the machine.
	// If it returns false, the word that is running ends, with no error.
	Watch func(Event) bool
}

// A Machine is one running Forth. It is not safe for concurrent use, but several machines are.
type Machine struct {
	mem           memory
	w, ip, sp, rp cell // the word to run next, where the one after it is, and the stacks

	*system
	opts Options

	systemEnd    cell // the program's own dictionary starts here
	definitions  []definition
	replacements map[string]cell // the link fields of the words of [Machine.Replace]
	isReplacing  bool

	ctx                 context.Context
	err                 error
	isRunning, hasEnded bool
	steps, maxSteps     int64
	notes               int

	parser             parse.Input
	source             cell // the address of the input that was parsed last
	wordAt, wordLength cell // of what WORD has parsed last, in the input
	token              token
	texts              []text // the files with lines that are being loaded, the innermost last
	linePlace          Place  // of the line in the input buffer, if it is from no file
	isInCode           bool

	stubs         []stub
	missingWords  int
	enoughMissing int // ends a load on trial
	lastMissing   Place
	incomplete    stub // a word that is missing from the definition at incompleteAt
	incompleteAt  cell

	console  console
	disk     disk
	main     *file
	buffers  []buffer
	copies   []copied
	lastName [16]byte // in the FCB of the first buffer
}

// New returns a machine that has only the words of its dialect.
func New(opts Options) *Machine {
	m := new(*cmp.Or(opts.Dialect, F83).system(opts.Order == binary.BigEndian).fresh)
	m.buffers, m.definitions = slices.Clone(m.buffers), slices.Clone(m.definitions)
	m.setOptions(opts)
	if opts.Keyboard {
		m.console.listenToKeys(m.opts.In)
	}
	return m
}

func (m *Machine) setOptions(opts Options) {
	opts.Charset = cmp.Or(opts.Charset, charset.CP437)
	if opts.In == nil {
		opts.In = strings.NewReader("")
	}
	if opts.Out == nil {
		opts.Out = io.Discard
	}
	m.opts, m.console = opts, console{}
	m.steps, m.maxSteps = 0, cmp.Or(opts.Steps, DefaultSteps)
	if opts.Steps < 0 {
		m.maxSteps = math.MaxInt64
	}
	m.parser = parse.Input{}
	m.parser.SetEncoding(charmap.ISO8859_1) // in which each byte is the character of that number
}

// Changed returns the files that the program has changed or made, by name. It first saves the updated blocks.
func (m *Machine) Changed() ([]File, error) {
	m.err = nil
	m.saveBuffers()
	return m.changedFiles(), m.err
}
