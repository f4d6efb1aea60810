package xchar

// The control pictures, U+2400 to U+2421, show the bytes up to the blank, and DEL.
const (
	firstPicture = '\u2400'
	delPicture   = '\u2421'
)

// Picture returns the character that shows an ASCII control character or the
// blank, such as ␊ for LF.
func Picture(b byte) rune {
	if b == 0x7F {
		return delPicture
	}
	return firstPicture + rune(b)
}

// FromPicture returns the byte that r shows, if r is a control picture.
func FromPicture(r rune) (b byte, ok bool) {
	if r == delPicture {
		return 0x7F, true
	}
	return byte(r - firstPicture), firstPicture <= r && r < delPicture
}
