package forth

// This file has the words for double numbers and division, and pictured output.

// divideUnsigned is UM/MOD. F83 means to give -1 -1 for a quotient that is too large, but compares with signs, and
// so does that for every divisor above 32767 too.
func (m *Machine) divideUnsigned(d uint32, divisor cell) (remainder, quotient cell, ok bool) {
	high := cell(d >> 16)
	switch {
	case m.dialect.ignoresOverflow && int16(high) >= int16(divisor):
		return 0xFFFF, 0xFFFF, true
	case high >= divisor:
		return 0, 0, false
	}
	return cell(d % uint32(divisor)), cell(d / uint32(divisor)), true
}

// divideFloored is M/MOD. F83 leaves d alone if the divisor is 0.
func (m *Machine) divideFloored(d int32, divisor int16) (remainder, quotient cell, ok bool) {
	if divisor == 0 {
		return cell(d), cell(d >> 16), m.dialect.ignoresOverflow
	}
	if m.dialect.ignoresOverflow {
		remainder, quotient, ok = m.divideUnsigned(uint32(max(d, -d)), cell(max(divisor, -divisor)))
	} else {
		size, by := max(int64(d), -int64(d)), max(int64(divisor), -int64(divisor))
		exact := int64(d) / int64(divisor)
		remainder, quotient, ok = cell(size%by), cell(size/by), exact == int64(int16(exact))
	}
	if divisor < 0 {
		remainder = -remainder
	}
	if (d < 0) != (divisor < 0) {
		quotient = -quotient
		if remainder != 0 {
			remainder, quotient = cell(divisor)-remainder, quotient-1
		}
	}
	return remainder, quotient, ok
}

func (m *Machine) pushQuotient(remainder, quotient cell, ok bool) {
	if m.push(remainder, quotient); !ok {
		m.abort("a division has overflowed, or is by zero", "", "/ overflow")
	}
}

func (m *Machine) hold(char byte) {
	at := m.get(holdAt) - 1
	if at <= m.get(hereAt) {
		m.fail("a number has too many characters for the room below PAD", "check BASE, and that <# comes first")
		return
	}
	m.mem[at] = char
	m.set(holdAt, at)
}

// holdDigit is #.
func (m *Machine) holdDigit(d uint32) uint32 {
	base := uint32(m.get(baseAt))
	if base == 0 {
		m.fail("BASE is 0", "")
		return 0
	}
	digit := byte(d % base)
	if digit > 9 {
		digit += 'A' - '9' - 1
	}
	m.hold('0' + digit)
	return d / base
}

var arithmeticWords = []primitive{
	// ( u1 u2 -- ud ) multiplies without signs.
	{"UM*", func(m *Machine) { m.pushDouble(uint32(m.pop()) * uint32(m.pop())) }},
	// ( n1 n2 -- d ) multiplies with signs.
	{"M*", func(m *Machine) { m.pushDouble(uint32(int32(int16(m.pop())) * int32(int16(m.pop())))) }},
	// ( ud u -- remainder quotient ) divides without signs.
	{"UM/MOD", func(m *Machine) {
		divisor := m.pop()
		m.pushQuotient(m.divideUnsigned(m.popDouble(), divisor))
	}},
	// ( d n -- remainder quotient ) divides, and rounds down.
	{"M/MOD", func(m *Machine) {
		divisor := int16(m.pop())
		m.pushQuotient(m.divideFloored(int32(m.popDouble()), divisor))
	}},
	// ( n1 n2 -- remainder quotient ) does so with a single.
	{"/MOD", func(m *Machine) {
		n, divisor := m.pop2()
		m.pushQuotient(m.divideFloored(int32(int16(n)), int16(divisor)))
	}},
	// ( d1 d2 -- d ) adds.
	{"D+", func(m *Machine) { m.pushDouble(m.popDouble() + m.popDouble()) }},
	// ( d -- -d ) changes the sign.
	{"DNEGATE", func(m *Machine) { m.pushDouble(-m.popDouble()) }},
	// ( d -- d/2 ) shifts right, and keeps the sign.
	{"D2/", func(m *Machine) { m.pushDouble(uint32(int32(m.popDouble()) >> 1)) }},
	// ( d1 d2 -- flag ) compares with signs.
	{"D<", func(m *Machine) {
		second := int32(m.popDouble())
		m.push(flag(int32(m.popDouble()) < second))
	}},
	// ( addr -- d ) fetches a double, whose high cell comes first.
	{"2@", func(m *Machine) {
		at := m.pop()
		m.watch(Fetch, at, 4)
		m.push(m.get(at+2), m.get(at))
	}},
	// ( d addr -- ) stores one.
	{"2!", func(m *Machine) {
		low, high, at := m.pop3()
		m.set(at, high)
		m.set(at+2, low)
		m.watch(Store, at, 4)
	}},
	// ( char -- ) puts a character before the number that is being formatted.
	{"HOLD", func(m *Machine) { m.hold(byte(m.pop())) }},
	// ( ud -- ud ) puts one digit there.
	{"#", func(m *Machine) { m.pushDouble(m.holdDigit(m.popDouble())) }},
	// ( ud -- 0 0 ) puts all digits there.
	{"#S", func(m *Machine) {
		for d := m.holdDigit(m.popDouble()); d != 0 && m.isRunning; {
			d = m.holdDigit(d)
		}
		m.push(0, 0)
	}},
}
