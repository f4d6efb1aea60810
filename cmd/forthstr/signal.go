package main

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

// onSignal calls cleanUp if a signal comes to end the process, and then lets
// the signal do so, since a shell stops a loop only for a command that died of it.
func onSignal(cleanUp func()) {
	// A closed standard error would end the process too, and not clean up.
	signal.Ignore(syscall.SIGPIPE)
	caught := make(chan os.Signal, 1)
	for _, sig := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		if !signal.Ignored(sig) { // as under nohup
			signal.Notify(caught, sig)
		}
	}
	go func() {
		sig := <-caught
		cleanUp()
		signal.Reset(sig)
		// Of SIGQUIT the Go runtime would make a stack dump.
		if self, err := os.FindProcess(os.Getpid()); err == nil && sig != syscall.SIGQUIT && self.Signal(sig) == nil {
			time.Sleep(time.Second)
		}
		os.Exit(128 + int(sig.(syscall.Signal)))
	}()
}
