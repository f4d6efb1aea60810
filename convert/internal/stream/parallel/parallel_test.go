package parallel

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

func TestEachNumberComesOnce(t *testing.T) {
	calls := make([]int, 1000)
	err := Each(t.Context(), len(calls), func(i int) error {
		calls[i]++
		return nil
	})
	if err != nil || slices.Min(calls) != 1 || slices.Max(calls) != 1 {
		t.Errorf("from %d to %d calls for a number; %v", slices.Min(calls), slices.Max(calls), err)
	}
}

func TestAnErrorOrTheContextEndsTheWork(t *testing.T) {
	const endless = 1 << 30
	failure := errors.New("disk full")
	err := Each(t.Context(), endless, func(i int) error {
		if i == 10 {
			return failure
		}
		return nil
	})
	if err != failure {
		t.Errorf("got %v, want %v", err, failure)
	}
	ctx, cancel := context.WithCancel(t.Context())
	err = Each(ctx, endless, func(int) error {
		cancel()
		return nil
	})
	if err != context.Canceled {
		t.Errorf("got %v, want %v", err, context.Canceled)
	}
}

func TestOneLargeFileAtATime(t *testing.T) {
	var held atomic.Int32
	sizes := slices.Repeat([]int64{Large + 1}, 1000)
	err := Files(t.Context(), sizes, func(size int64) int64 { return size }, func(int, int64) error {
		defer held.Add(-1)
		if held.Add(1) > 1 {
			return errors.New("two are held")
		}
		runtime.Gosched()
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}
