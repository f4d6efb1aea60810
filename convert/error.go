package convert

import (
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// An Error is a problem in the data, here and in the packages below convert.
// Its fields are:
//
//	Offset  int64  // in the input, of the start of the string
//	Line    int64  // from 1 in text input, and 0 in any other
//	Number  int64  // of the string, from 1; 0 if the problem is with none
//	Unit    string // what Number counts, if not strings
//	Code    Code   // what Unwrap returns
//	Message string // the cause
//	Warning bool   // the data can be used all the same
//	Hint    string // what to try, which may name a flag of the command
//	Damage  *Damage // the bytes that it is about, if the file is intact again after them
//
// Its methods are:
//
//	Error() string    // the position and the cause
//	Position() string // such as "line 3" or "offset 4 (0x4), string 2"
//	Details() string  // the cause and the hint
//	Unwrap() error    // the Code, for errors.Is
//	At(offset, line int64) *Error // these three fill it in
//	Within(part string) *Error
//	Try(hint string) *Error
type Error = fault.Error

// A Damage is some bytes that hold no intact string or record. Its fields are:
//
//	Start, End int64 // End is the offset after the last
//	Before     int64 // how many intact ones come before; only [Validate] counts them
//	Mend       *Mend // nil unless one changed byte makes them intact
type Damage = fault.Damage

// A Mend is a change to one byte of a file. Its fields are:
//
//	Offset   int64
//	From, To byte
type Mend = fault.Mend

// A Code is the kind of an [Error]: a sentinel for [errors.Is], whose text is
// the "code" that scripts see.
type Code = fault.Code

// The codes of errors. A mild case of one may be a warning.
const (
	ErrTruncated    = fault.Truncated    // the file ends inside a string, slot or table
	ErrUnterminated = fault.Unterminated // a terminator or NUL is missing
	ErrTooLong      = fault.TooLong      // a string is too long for its count or slot
	ErrOutOfRange   = fault.OutOfRange   // an address leads outside the file, or a number does not fit
	ErrCharset      = fault.Charset      // a charset lacks a byte or character
	ErrReserved     = fault.Reserved     // a string holds what the target uses to end one
	ErrSyntax       = fault.Syntax       // broken JSON, CSV, screens or number
	ErrLimit        = fault.Limit        // input past a limit
	ErrDamaged      = fault.Damaged      // bytes that hold no intact string, or throw the next ones out of step
	ErrLoss         = fault.Loss         // an edit would lose or move bytes that its text does not show
	ErrDoubtful     = fault.Doubtful     // a changed cell may be an edit, or the work of a spreadsheet
)

// The codes that only warnings have.
const (
	WarnControl   = fault.Control   // a control character in a string
	WarnPadding   = fault.Padding   // padding that is not the fill byte
	WarnFiller    = fault.Filler    // ^Z or NUL after the data
	WarnNullTail  = fault.NullTail  // null strings up to the end of the file
	WarnUnread    = fault.Unread    // bytes or columns that belong to no string
	WarnOutside   = fault.Outside   // bytes before offset or after count, which a conversion does not carry
	WarnUnused    = fault.Unused    // an unused record of another byte than empty rows are written with
	WarnLineEnds  = fault.LineEnds  // both CR LF and LF in a text
	WarnTitle     = fault.Title     // rows above the header of a CSV file
	WarnMarkup    = fault.Markup    // formatting of a word processor, which is not converted
	WarnOverlap   = fault.Overlap   // texts that records refer to share bytes
	WarnMoved     = fault.Moved     // a screen is inserted, so that later ones have other numbers
	WarnLooksLike = fault.LooksLike // the file seems to be of another kind
)
