package cstr

import "bytes"

// Counted returns the characters before the first NUL of mem.
// The result aliases mem.
//
// Forth: COUNTED ( asciz -- addr len )
func Counted(mem []byte) ([]byte, error) {
	n := bytes.IndexByte(mem, 0)
	if n < 0 {
		return nil, ErrUnterminated
	}
	return mem[:n:n], nil
}

// PlaceASCIZ stores s and a NUL at the start of to. The two may overlap.
func PlaceASCIZ(s, to []byte) error {
	if bytes.IndexByte(s, 0) >= 0 {
		return ErrNUL
	}
	if len(s) >= len(to) {
		return ErrNoRoom
	}
	to[copy(to, s)] = 0
	return nil
}

// ToASCIZ stores the counted string at the start of mem as a null-terminated
// one at the start of to. The two may overlap.
//
// Forth: >ASCIZ ( string to -- asciz )
func ToASCIZ(mem, to []byte) error {
	s, err := Count(mem)
	if err != nil {
		return err
	}
	return PlaceASCIZ(s, to)
}

// FromASCIZ stores the null-terminated string at the start of mem as a counted
// one at the start of to. The two may overlap.
func FromASCIZ(mem, to []byte) error {
	s, err := Counted(mem)
	if err != nil {
		return err
	}
	return Place(s, to)
}

// CToZ turns a counted string into a null-terminated one, in place.
//
// Forth: c>0" ( addr -- )
func CToZ(mem []byte) error { return ToASCIZ(mem, mem) }

// ZToC turns a null-terminated string into a counted one, in place.
//
// Forth: 0>c" ( addr -- )
func ZToC(mem []byte) error { return FromASCIZ(mem, mem) }
