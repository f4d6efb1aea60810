package infer

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/convert/record"
	"github.com/forthstr/forthstr/convert/record/infer/internal/guessed"
	"github.com/forthstr/forthstr/convert/record/infer/internal/traced"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Neighbours are what lies beside a file. The zero value has none. The functions are called only if need be.
type Neighbours struct {
	Name   string // of the file itself
	Folder fs.FS  // that it lies in
	// Programs returns those that may read it, the likeliest first.
	Programs func() []Program
	// Files returns those that have its name, with another extension, the likeliest first.
	Files func() []SideFile
	// Whole reads the file itself, if the data is only its start.
	Whole io.ReaderAt
}

// A Program is a file with Forth source, or a saved system.
type Program struct {
	Name   string // without the folder
	Data   []byte
	Folder fs.FS // with the files that it loads; may be nil
}

// A SideFile may hold the texts that records refer to.
type SideFile struct {
	Extension string // in lower case, with its dot
	Data      []byte
}

// A Store describes a whole file: its tables, and any source around them.
type Store struct {
	// Layout has regions, unless the file is one table that no program has shown.
	Layout *record.Layout
	Tables []Table
	Order  binary.ByteOrder // nil if nothing needs one
	// IsPlain is set if it is one table of records of one size, that is most of the file, with nothing but its texts to show it.
	IsPlain bool

	// These are as in a [Result].
	Charset    *charset.Charset
	Confidence float64
	Reason     string
	Stated     bool
	Warning    string

	screens []guessed.Screens
}

// A Table is one of a [Store].
type Table struct {
	Name string // of its region
	// Result has the layout of this table alone. If its records vary in length, only its first is found by that.
	*Result

	isTraced, hasNames bool
	lines              []fieldLine
	chars              []byte // some of its texts that lie apart or vary
}

// FindStore is [Infer] for a file that may have several parts. It runs the program that is in the file or beside it,
// which shows tables with their names, types, counts and links. In the rest of the file it looks for tables, for the
// texts at the addresses in them, and for records that vary in length.
func FindStore(data []byte, opts Options, near Neighbours) (*Store, error) {
	if r := stated(data, opts, near.Whole); r != nil {
		lines := r.linesOf(r.Layout.Fields(), r.Records(data))
		return &Store{Layout: r.Layout, Tables: []Table{{Result: r, lines: lines}}, Order: r.Order, IsPlain: true,
			Charset: r.Charset, Confidence: r.Confidence, Reason: r.Reason, Stated: true, Warning: r.Warning}, nil
	}
	search := guessed.Options{Record: opts.Record, Offset: opts.Offset, HasOffset: opts.HasOffset, Order: opts.Order, Size: opts.Size, Name: near.Name}
	search.Files = func() (files []guessed.SideFile) {
		for i := 0; near.Files != nil && i < len(near.Files()); i++ {
			files = append(files, guessed.SideFile(near.Files()[i]))
		}
		return files
	}
	// A Forth program reads blocks, or the records of 128 bytes that CP/M has. Any other file must show a table first.
	const cpmRecord = 128
	var found *guessed.Store
	var err error
	if len(data)%cpmRecord != 0 {
		if found, err = guessed.Find(data, search); err != nil {
			return nil, err
		}
	}
	trace := runPrograms(data, opts, near)
	if search.Declared = trace.Declared; opts.Record == 0 && !opts.HasOffset && trace.Tables != nil {
		search.Known, search.Order = trace.Tables, trace.Order
	}
	if found == nil || search.Known != nil || search.Declared != nil {
		if found, err = guessed.Find(data, search); err != nil {
			return nil, err
		}
	}
	return newStore(found, data)
}

// runPrograms returns what the program shows that names the most fields.
func runPrograms(data []byte, opts Options, near Neighbours) (best traced.Result) {
	const mostPrograms = 6
	blocks := slices.Collect(slices.Chunk(data, forthBlock))
	hasSource := slices.ContainsFunc(blocks, guessed.IsSource)
	isScreens := hasSource || slices.ContainsFunc(blocks, sniff.HasStamp) || sniff.AllOf(data, ' ')
	if cmp.Or(opts.Size, int64(len(data))) != int64(len(data)) || sniff.Magic(data) != "" || sniff.MayBeCOM(data) || (isScreens && !slices.ContainsFunc(blocks, guessed.MayHoldTable)) {
		return best
	}
	var programs []Program
	name, mostFields := cmp.Or(near.Name, "RECORDS.BLK"), 0
	if hasSource && (bytes.Contains(data, []byte("BLOCK")) || bytes.Contains(data, []byte("lock"))) {
		programs = append(programs, Program{name, data, near.Folder})
	}
	if near.Programs != nil {
		programs = append(programs, near.Programs()...)
	}
	for _, p := range programs[:min(len(programs), mostPrograms)] {
		if sniff.HasOtherColumns(p.Data) { // no Forth that is run has those
			continue
		}
		r, fields := traced.Trace(traced.Source(p), name, data, opts.Order), 0
		for _, t := range r.Tables {
			fields += 1 + len(t.Notes)
		}
		if fields > mostFields {
			best.Tables, best.Order, mostFields = r.Tables, r.Order, fields
		}
		for _, list := range r.Declared {
			isSame := func(a, b guessed.Name) bool { return a.Word == b.Word && a.Offset == b.Offset }
			if !slices.ContainsFunc(best.Declared, func(other []guessed.Name) bool { return slices.EqualFunc(list, other, isSame) }) {
				best.Declared = append(best.Declared, list)
			}
		}
	}
	return best
}

func newStore(found *guessed.Store, data []byte) (*Store, error) {
	s := &Store{Order: found.Order, IsPlain: found.IsPlain, Reason: found.Reason, Warning: found.Warning, screens: found.Screens}
	areAllTraced := true
	for _, t := range found.Tables {
		r := &Result{Layout: t.Layout, Offset: t.Offset, Count: t.Count, Block: t.Block, Order: t.Order, Confidence: confidenceOf(t.IsKnown, t.Doubts), Reason: t.Reason, grid: t.Grid}
		fixed := len(t.Fields) - len(t.Samples)
		lines := r.linesOf(t.Fields[:fixed], func(yield func([]byte) bool) {
			for i := 0; i < len(t.Slots) && t.Slots[i]+t.Size <= len(data) && yield(data[t.Slots[i]:][:t.Size]); {
				i++
			}
		})
		for i, samples := range t.Samples {
			lines = append(lines, fieldLine{Field: t.Fields[fixed+i], samples: samples, isInTail: true})
		}
		for i := range lines {
			lines[i].note = t.Notes[i]
		}
		s.Tables, areAllTraced = append(s.Tables, Table{t.Name, r, t.IsKnown, t.HasNames, lines, t.Chars}), areAllTraced && t.IsKnown
	}
	s.Confidence, s.Layout = confidenceOf(areAllTraced, found.Doubts), s.Tables[0].Layout
	if s.Confidence == Likely {
		s.Reason += ", guessed from the bytes"
	}
	if found.Unclaimed != nil {
		s.Reason += "; no region has " + nameBlocks(found.Unclaimed)
	}
	if !s.hasRegions() {
		return s, nil
	}
	var err error
	if s.Layout, err = record.ParseLayout(strings.NewReader(s.Draft(nil))); err != nil {
		return nil, fmt.Errorf("%w: its tables make no layout: %v", ErrNoRecords, err)
	}
	return s, nil
}

// nameBlocks returns "block 12", or "blocks 3-5, 9".
func nameBlocks(blocks []int) string {
	var text []byte
	for i, block := range blocks {
		if i == 0 || blocks[i-1] != block-1 {
			text = fmt.Appendf(text, ", %d", block)
		} else if i+1 == len(blocks) || blocks[i+1] != block+1 {
			text = fmt.Appendf(text, "-%d", block)
		}
	}
	return "block" + strings.Repeat("s", min(len(blocks)-1, 1)) + string(text[1:])
}

func (s *Store) hasRegions() bool {
	return len(s.Tables) > 1 || s.screens != nil || s.Tables[0].isTraced
}

// IsDeclared reports whether some program has given a table the names of its fields.
func (s *Store) IsDeclared() bool {
	return slices.ContainsFunc(s.Tables, func(t Table) bool { return t.hasNames })
}

// Text returns characters of the store, by which its charset can be told. It takes the data again.
func (s *Store) Text(data []byte) (text []byte) {
	for _, t := range s.Tables {
		if t.chars == nil || !t.Layout.Varies() {
			text = append(text, t.Result.Text(data)...)
		}
		text = append(text, t.chars...)
	}
	for _, r := range s.screens {
		for block := range slices.Chunk(data[r.Start:min(r.End, len(data))], forthBlock) {
			if !guessed.IsBlank(block) && sniff.IsScreen(block) {
				text = append(text, block...)
			}
		}
	}
	return text
}
