// Package dostime reads the packed date and time of MS-DOS and TOS, which disks and archives share.
package dostime

import "time"

// Of returns local time, since the machines knew no zones.
func Of(date, clock uint16) time.Time {
	return time.Date(1980+int(date>>9), time.Month(max(date>>5&15, 1)), int(max(date&31, 1)),
		int(clock>>11), int(clock>>5&63), int(clock&31)*2, 0, time.Local)
}

// Fields is the reverse of [Of]. A time that DOS cannot hold becomes its first.
func Fields(t time.Time) (date, clock uint16) {
	const firstYear, lastYear = 1980, 2107
	if t = t.Local(); t.Year() < firstYear || t.Year() > lastYear {
		t = time.Date(firstYear, 1, 1, 0, 0, 0, 0, time.Local)
	}
	return uint16((t.Year()-firstYear)<<9 | int(t.Month())<<5 | t.Day()), uint16(t.Hour()<<11 | t.Minute()<<5 | t.Second()/2)
}
