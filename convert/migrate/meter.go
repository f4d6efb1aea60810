package migrate

import (
	"sync/atomic"
)

// A meter counts steps of work for a progress function, which may be nil.
type meter struct {
	done     atomic.Int64
	total    int64
	progress func(done, total int64)
}

func (m *meter) step() {
	if m.progress != nil {
		m.progress(min(m.done.Add(1), m.total), m.total)
	}
}
