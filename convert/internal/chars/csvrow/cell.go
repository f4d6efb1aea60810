package csvrow

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/chars/transcode"
)

// AppendText appends s as one cell. With guard, text that a spreadsheet would
// run as a formula gets a leading apostrophe.
func AppendText(dst, s []byte, guard bool) []byte {
	if len(s) == 0 {
		return dst
	}
	// All three separators call for quotes, since LibreOffice splits at each
	// unless told otherwise.
	quote := !transcode.Lacks(s, '"', ',', ';') || s[0] == ' ' || s[len(s)-1] == ' '
	if quote {
		dst = append(dst, '"')
	}
	if guard && isFormula(s) {
		dst = append(dst, '\'')
	}
	if !quote {
		return append(dst, s...)
	}
	for i := bytes.IndexByte(s, '"'); i >= 0; i = bytes.IndexByte(s, '"') {
		dst, s = append(append(dst, s[:i+1]...), '"'), s[i+1:]
	}
	return append(append(dst, s...), '"')
}

// Unguard removes the apostrophe that [AppendText] put before a formula.
func Unguard(cell []byte) []byte {
	if len(cell) > 0 && cell[0] == '\'' && isFormula(cell) {
		return cell[1:]
	}
	return cell
}

// isFormula looks past apostrophes, so that text which looks guarded is
// guarded again, and removing one is always right.
func isFormula(s []byte) bool {
	for _, c := range s {
		switch c {
		case '\'':
			continue
		case '=', '+', '-', '@', '\t', '\r', '\n':
			return true
		default:
			return false
		}
	}
	return false
}
