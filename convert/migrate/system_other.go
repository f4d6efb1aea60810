//go:build !unix

package migrate

// checkWritable cannot tell without writing.
func checkWritable(string) error { return nil }

const noPolling = 0
