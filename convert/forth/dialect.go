package forth

import (
	"context"
	_ "embed" // for the source of the systems
	"encoding/binary"
	"errors"
	"math"
	"path"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/number"
)

// A Dialect is one of the real systems. Most of it is written in Forth, in the folder system.
type Dialect struct {
	name, title string
	source      string
	// names has the words of the real system. The dialect has no others.
	names   func() map[string]bool
	numbers number.Dialect
	buffers int // how many blocks are in memory at once

	fileVariable  string // which holds the FCB of the current file
	stackEmpty    string // the real system's message
	countedNameAt cell   // where an FCB has the name as a counted string, or 0 if it has 8 and 3 characters
	// assembler is the file with the source of the system's assembler, and loadAssembler a line that loads it.
	assembler, loadAssembler string

	marksNames      bool // bit 7 is set in the count and the last character of a name
	hasUmlauts      bool // UPPER knows ä, ö and ü
	ignoresOverflow bool // of a division

	systems [2]struct { // for each byte order
		sync.Once
		*system
	}
}

var (
	//go:embed system/core.fs
	coreSource string
	//go:embed system/f83.fs
	f83Source string
	//go:embed system/f83.words
	f83Names string
	//go:embed system/volks.fs
	volksSource string
	//go:embed system/volks.words
	volksNames string
)

// F83 is Laxen and Perry's F83 2.1.
var F83 = &Dialect{
	name: "f83", title: "F83", source: f83Source, names: nameSet(f83Names), numbers: number.F83, buffers: 4,
	fileVariable: "FILE", stackEmpty: "Stack Underflow", marksNames: true, ignoresOverflow: true,
	assembler: "CPU8086.BLK", loadAssembler: "FROM CPU8086.BLK 3 LOAD ONLY FORTH ALSO DEFINITIONS DECIMAL",
}

// Volks is volksFORTH 3.8, for MS-DOS and the Atari ST.
var Volks = &Dialect{
	name: "volks", title: "volksFORTH", source: volksSource, names: nameSet(volksNames), numbers: number.Volks, buffers: 6,
	fileVariable: "ISFILE", stackEmpty: "stack empty", countedNameAt: 13, hasUmlauts: true,
}

var dialects = []*Dialect{F83, Volks}

func nameSet(list string) func() map[string]bool {
	return sync.OnceValue(func() map[string]bool {
		set := make(map[string]bool, len(list)/6)
		for name := range strings.FieldsSeq(list) {
			set[name] = true
		}
		return set
	})
}

// String returns the name of d, as [LookupDialect] takes it.
func (d *Dialect) String() string { return d.name }

// LookupDialect returns the dialect f83 or volks, named in any letter case.
func LookupDialect(name string) (*Dialect, error) {
	for _, d := range dialects {
		if strings.EqualFold(name, d.name) {
			return d, nil
		}
	}
	return nil, errors.New("the dialect is f83 or volks, not " + name)
}

// DetectDialect loads a screen of a source, or a text, on trial. It returns the dialect in which the fewest words are
// missing. If there is no difference, that is Volks on the Atari and for a name that ends in .FB, and otherwise F83.
// Of opts it uses only Charset, Order and Files.
func DetectDialect(ctx context.Context, name string, data []byte, screen int, opts Options) *Dialect {
	candidates := []*Dialect{F83, Volks}
	if opts.Order == binary.BigEndian || strings.EqualFold(path.Ext(dosName(name)), ".fb") {
		candidates = []*Dialect{Volks, F83}
	}
	best, fewest := candidates[0], math.MaxInt
	for _, d := range candidates {
		if fewest == 0 {
			break
		}
		// A load takes some 100,000 steps. What comes much later is the work of the program.
		const trialSteps = 3_000_000
		m := New(Options{Dialect: d, Charset: opts.Charset, Order: opts.Order, Files: opts.Files, KeepGoing: true, Steps: trialSteps})
		if m.Open(ctx, name, data) != nil {
			break
		}
		m.enoughMissing = fewest
		err := m.Load(ctx, screen)
		faults := m.missingWords
		if err != nil && m.steps <= trialSteps && !m.console.hasInputEnded {
			faults += 1000 // the rest of the source has not been seen
		}
		if faults < fewest {
			best, fewest = d, faults
		}
	}
	return best
}

// Has reports whether the real system has a word, named in upper case.
func (d *Dialect) Has(name string) bool { return d.names()[name] }
