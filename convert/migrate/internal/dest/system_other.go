//go:build !unix

package dest

// checkWritable cannot tell without writing.
func checkWritable(string) error { return nil }
