package cstr

// A Pair is an addr/len string as offsets into a memory image.
type Pair struct {
	Addr, Len int
}

// Bytes returns the characters that p points to. The result aliases image.
func (p Pair) Bytes(image []byte) ([]byte, error) {
	if p.Addr < 0 || p.Len < 0 || p.Addr > len(image) || p.Len > len(image)-p.Addr {
		return nil, ErrBounds
	}
	end := p.Addr + p.Len
	return image[p.Addr:end:end], nil
}

// CountAt is [Count] for the counted string at addr in image.
func CountAt(image []byte, addr int) (Pair, error) {
	return pairAt(image, addr, 1, Count)
}

// CountedAt is [Counted] for the null-terminated string at addr in image.
func CountedAt(image []byte, addr int) (Pair, error) {
	return pairAt(image, addr, 0, Counted)
}

func pairAt(image []byte, addr, lead int, chars func([]byte) ([]byte, error)) (Pair, error) {
	if addr < 0 || addr >= len(image) {
		return Pair{}, ErrBounds
	}
	s, err := chars(image[addr:])
	if err != nil {
		return Pair{}, err
	}
	return Pair{addr + lead, len(s)}, nil
}
