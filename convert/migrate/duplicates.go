package migrate

import (
	"sync"

	"github.com/forthstr/forthstr/convert"
)

// Collections hold many duplicates. This file makes sure that each is converted or listed only once.

// A workKey identifies a conversion or a listing by its input.
type workKey struct {
	sum  string
	spec convert.Spec // zero for a listing
}

// A memo caches results by their workKey. It is safe for concurrent use, and the zero value is ready to use.
type memo[T any] struct {
	mutex   sync.Mutex
	results map[workKey]func() T
}

// once calls do unless that work has been done, or is being done.
func (m *memo[T]) once(work workKey, do func() T) T {
	m.mutex.Lock()
	if m.results == nil {
		m.results = make(map[workKey]func() T)
	}
	if m.results[work] == nil {
		m.results[work] = sync.OnceValue(do)
	}
	result := m.results[work]
	m.mutex.Unlock()
	return result()
}
