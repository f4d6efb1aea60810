package terminal

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"
)

// A Log writes messages to standard error, above a progress bar if one shows.
type Log struct {
	mutex sync.Mutex
	drawn bool
}

// Println writes one line.
func (l *Log) Println(line string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.erase()
	fmt.Fprintln(os.Stderr, line)
}

func (l *Log) erase() {
	if l.drawn {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
		l.drawn = false
	}
}

// Progress draws a bar on a terminal until stop is called. Work that takes
// under a quarter of a second shows none.
func (l *Log) Progress(label string, poll func() (done, total int64)) (stop func()) {
	if !takesEscapes(os.Stderr) {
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
	}
}

func (l *Log) draw(label string, poll func() (done, total int64)) {
	const width = 30
	done, total := poll()
	if total <= 0 {
		return
	}
	done = min(max(done, 0), total)
	filled := int(done * width / total)
	l.mutex.Lock()
	defer l.mutex.Unlock()
	fmt.Fprintf(os.Stderr, "\r[%-*s] %3d%% %.36s\x1b[K", width, strings.Repeat("#", filled), done*100/total, Safe(label))
	l.drawn = true
}
