//go:build (!unix && !windows) || aix

package dest

// TryLock lets every run in, on a system that has no lock which ends with its process.
func TryLock(string) (unlock func(), ok bool) { return func() {}, true }
