// Package dostime reads the packed date and time of MS-DOS and TOS, which disks and archives share.
package dostime

import "time"

// Of returns local time, since the machines knew no zones.
func Of(date, clock uint16) time.Time {
	return time.Date(1980+int(date>>9), time.Month(max(date>>5&15, 1)), int(max(date&31, 1)),
		int(clock>>11), int(clock>>5&63), int(clock&31)*2, 0, time.Local)
}
