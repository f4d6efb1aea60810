package terminal

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

// A Log writes messages to standard error, above a progress bar if one shows.
type Log struct {
	// IsQuiet is set if only errors are wanted, and so no bar.
	IsQuiet bool

	mutex sync.Mutex
	bar   *progressbar.ProgressBar // nil while none shows
}

// Println writes one line.
func (l *Log) Println(line string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.erase()
	fmt.Fprintln(os.Stderr, line)
}

func (l *Log) erase() {
	if l.bar != nil {
		_ = l.bar.Clear() // a terminal that has gone needs no message
	}
}

// Progress draws a bar on a terminal until stop is called. Work that takes
// under a quarter of a second shows none.
func (l *Log) Progress(label string, poll func() (done, total int64)) (stop func()) {
	if l.IsQuiet || !TakesEscapes(os.Stderr) {
		return func() {}
	}
	ticker, quit := time.NewTicker(250*time.Millisecond), make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for {
			select {
			case <-ticker.C:
				l.draw(label, poll)
			case <-quit:
				return
			}
		}
	})
	return func() {
		ticker.Stop()
		close(quit)
		drawing.Wait()
		l.mutex.Lock()
		defer l.mutex.Unlock()
		l.erase()
		l.bar = nil
	}
}

func (l *Log) draw(label string, poll func() (done, total int64)) {
	done, total := poll()
	if total <= 0 {
		return
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.bar == nil || l.bar.GetMax64() != total {
		l.erase()
		l.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(os.Stderr),
			progressbar.OptionSetDescription(fmt.Sprintf("%.24s", Safe(label))),
			progressbar.OptionSetWidth(30),
			progressbar.OptionUseANSICodes(true),
			progressbar.OptionClearOnFinish(),
		)
	}
	_ = l.bar.Set64(min(max(done, 0), total)) // as in erase
}
