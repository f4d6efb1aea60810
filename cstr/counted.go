package cstr

// Count returns the characters of the counted string at the start of mem.
// The result aliases mem.
//
// Forth: COUNT ( string -- addr len )
func Count(mem []byte) ([]byte, error) {
	if len(mem) == 0 || int(mem[0]) >= len(mem) {
		return nil, ErrTruncated
	}
	end := 1 + int(mem[0])
	return mem[1:end:end], nil
}

// IsNull reports whether the counted string at the start of mem has no
// characters. A string of blanks is not null.
//
// Forth: NULLSTRING? ( string -- string false | true )
func IsNull(mem []byte) (bool, error) {
	s, err := Count(mem)
	return err == nil && len(s) == 0, err
}

// Place stores s as a counted string at the start of to. The two may overlap.
//
// Forth: PLACE ( addr len to -- )
func Place(s, to []byte) error {
	return placeAfter(0, s, to)
}

// Attach adds s to the end of the counted string at the start of mem.
//
// Forth: ATTACH ( addr len string -- )
func Attach(s, mem []byte) error {
	old, err := Count(mem)
	if err != nil {
		return err
	}
	return placeAfter(len(old), s, mem)
}

// Append adds c to the end of the counted string at the start of mem.
//
// Forth: APPEND ( char string -- )
func Append(c byte, mem []byte) error {
	return Attach([]byte{c}, mem)
}

// Detract removes the first character of the counted string at the start of
// mem, and returns it.
//
// Forth: DETRACT ( string -- char )
func Detract(mem []byte) (byte, error) {
	s, err := Count(mem)
	if err != nil {
		return 0, err
	}
	if len(s) == 0 {
		return 0, ErrEmpty
	}
	first := s[0]
	return first, Place(s[1:], mem)
}

// placeAfter stores s behind the first keep characters of a counted string.
func placeAfter(keep int, s, mem []byte) error {
	n := keep + len(s)
	if n > MaxCount {
		return ErrTooLong
	}
	if n >= len(mem) {
		return ErrNoRoom
	}
	copy(mem[1+keep:], s) // before the count, which s may overlap
	mem[0] = byte(n)
	return nil
}
