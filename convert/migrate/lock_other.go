//go:build (!unix && !windows) || aix

package migrate

// tryLock lets every run in, on a system that has no lock which ends with its process.
func tryLock(string) (unlock func(), ok bool) { return func() {}, true }
