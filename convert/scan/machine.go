package scan

import (
	"bytes"

	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
)

// CharsetOf returns the charset of the machine that a program is for, by its start, or nil. A COM
// file or a dump has no header, and is told by how it calls its system.
func CharsetOf(head []byte) *charset.Charset {
	switch sniff.Magic(head) {
	case sniff.AtariProgram:
		return charset.AtariST
	case sniff.DOSProgram:
		return charset.CP437
	}
	// INT 21h, and TRAP #1. Any two bytes come by chance once in 64 KiB.
	dos, tos := bytes.Count(head, []byte("\xCD\x21")), bytes.Count(head, []byte("\x4E\x41\x54\x8F"))+bytes.Count(head, []byte("\x4E\x41\x5C\x8F"))
	startsWithJump := len(head) > 0 && (head[0] == 0xE9 || head[0] == 0xEB)
	callsDOS := dos > 2+4*len(head)>>16 || (startsWithJump && dos > 0)
	switch {
	case !sniff.Binary(head):
		return nil
	case tos >= 2 && tos > dos:
		return charset.AtariST
	case tos == 0 && callsDOS:
		return charset.CP437
	}
	return nil
}
