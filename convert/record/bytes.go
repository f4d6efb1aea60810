package record

import (
	"bytes"
	"encoding/hex"
	"fmt"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

// hexBytes shows bytes of unknown meaning as hex digits.
type hexBytes struct{ wholeSlot }

func (hexBytes) traits() traits { return traits{} }

func (hexBytes) appendValue(_ *Codec, dst, slot []byte, _ Field) ([]byte, *fault.Error) {
	return hex.AppendEncode(dst, slot), nil
}

func (hexBytes) setValue(_ *Codec, slot []byte, _ Field, value []byte) *fault.Error {
	decoded, err := hex.AppendDecode(nil, bytes.Join(bytes.Fields(value), nil))
	if err != nil || len(decoded) != len(slot) {
		return fault.New(fault.Syntax, fmt.Sprintf("%s is not %d hex digits", fault.Quote(value), 2*len(slot))).Try("a spreadsheet must keep this column as text")
	}
	copy(slot, decoded)
	return nil
}

// skipped is all padding.
type skipped struct{}

func (skipped) traits() traits                    { return traits{} }
func (skipped) span([]byte) (start, end, gap int) { return 0, 0, 0 }

func (skipped) appendValue(_ *Codec, dst, _ []byte, _ Field) ([]byte, *fault.Error) { return dst, nil }
func (skipped) setValue(*Codec, []byte, Field, []byte) *fault.Error                 { return nil }
