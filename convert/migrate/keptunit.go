package migrate

import (
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"
)

// A keptUnit has Gaps if it differs only there, and else all its Bytes. A file
// may have one for each string, so its text is short: "INDEX BYTES", or
// "INDEX AT:BYTES AT:BYTES", with the bytes in base 64.
type keptUnit struct {
	Index int
	Gaps  []keptGap
	Bytes []byte
}

type keptGap struct {
	At    int
	Bytes []byte
}

func (u keptUnit) MarshalText() ([]byte, error) {
	text := strconv.AppendInt(nil, int64(u.Index), 10)
	if u.Bytes != nil {
		text = base64.StdEncoding.AppendEncode(append(text, ' '), u.Bytes)
	}
	for _, g := range u.Gaps {
		text = base64.StdEncoding.AppendEncode(fmt.Appendf(text, " %d:", g.At), g.Bytes)
	}
	return text, nil
}

func (u *keptUnit) UnmarshalText(text []byte) error {
	first, rest, _ := strings.Cut(string(text), " ")
	index, err := strconv.ParseUint(first, 10, 30)
	if *u = (keptUnit{Index: int(index)}); err != nil {
		return err
	}
	for word := range strings.FieldsSeq(rest) {
		place, encoded, isGap := strings.Cut(word, ":")
		if !isGap {
			u.Bytes, err = base64.StdEncoding.DecodeString(word)
			return err
		}
		at, err := strconv.ParseUint(place, 10, 30)
		if err != nil {
			return err
		}
		data, err := base64.StdEncoding.DecodeString(encoded)
		if err != nil {
			return err
		}
		u.Gaps = append(u.Gaps, keptGap{int(at), data})
	}
	return nil
}
