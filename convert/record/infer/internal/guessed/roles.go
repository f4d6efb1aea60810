package guessed

import (
	"bytes"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
)

// This file tells the blocks of source from those that may hold a table.

// A role says what a block looks like.
type role uint8

const (
	emptyBlock role = iota
	codeBlock
	proseBlock   // any other text
	columnsBlock // lines of 64 characters in columns or with a number among them, which may be records
	dataBlock    // binary, or texts at a distance of their own
)

// The columns of a screen, and the control characters that it may have. On the C64 it shows one column fewer than it has.
const screenColumns, c64Columns, fewControls = 64, 41, 3

func roleOf(block []byte) role {
	switch {
	case IsBlank(block) || len(bytes.Trim(block, "\x00 ")) == 0: // records of zeros may have blanks behind them
		return emptyBlock
	case !sniff.IsScreen(block):
		return dataBlock
	case hasCode(block):
		return codeBlock
	case sniff.HasStamp(block):
		return proseBlock
	case sniff.CountControlsInLines(block) > fewControls || hasEvenlySpacedText(block):
		return dataBlock
	case hasColumns(block) || sniff.CountControlsInLines(block) > 0:
		return columnsBlock
	}
	return proseBlock
}

// IsBlank reports whether data is room that was cleared, or never written.
func IsBlank(data []byte) bool {
	return len(data) == 0 || sniff.IsUnwritten(data) || sniff.AllOf(data, ' ')
}

func hasCode(block []byte) bool {
	has := func(word string) bool { return bytes.Contains(block, []byte(word)) }
	hasTitle := bytes.IndexByte([]byte(`\(`), block[0]) >= 0 && len(block) > 2 && (block[1] == ' ' || block[2] == ' ')
	hasDefinition := (sniff.CountAlone(block, ':') > 0 || bytes.HasPrefix(block, []byte(": "))) && sniff.CountAlone(block, ';') > 0
	return hasTitle || ((hasDefinition || has(" CONSTANT ") || has(" THRU ")) && bytes.IndexByte(block, '\r') < 0)
}

// hasColumns reports whether nearly as many texts start in some later column as lines start at the left.
func hasColumns(block []byte) bool {
	var starts [screenColumns]int
	for at, c := range block {
		starts[at%screenColumns] += bit(c > ' ' && (at%screenColumns == 0 || (at > 1 && block[at-1] == ' ' && block[at-2] == ' ')))
	}
	return starts[0] >= minRows && 5*slices.Max(starts[2:]) >= 4*starts[0]
}

// IsSource reports whether a block is a screen with code.
func IsSource(block []byte) bool { return roleOf(block) == codeBlock }

// MayHoldTable reports whether a block is neither empty, nor a screen of code or prose.
func MayHoldTable(block []byte) bool { return roleOf(block) >= columnsBlock }
