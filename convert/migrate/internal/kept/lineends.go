package kept

import "bytes"

// LineEndsOf returns the lengths of the alternating runs of LF and CR LF lines in data, starting with LF. They let
// us restore a copied file after git or an editor has changed its line ends. The result is nil for a file that git
// treats as binary.
func LineEndsOf(data []byte) (runs []int) {
	const gitLooksAt = 8000
	if bytes.IndexByte(data[:min(len(data), gitLooksAt)], 0) >= 0 {
		return nil // binary, to git
	}
	for line := range bytes.Lines(data) {
		if !bytes.HasSuffix(line, []byte("\n")) {
			break
		}
		runs = withLine(runs, line)
	}
	return runs
}

// WithLineEnds returns data with the line ends that runs gives.
func WithLineEnds(data []byte, runs []int) (out []byte) {
	for i, count := range runs {
		for ; count > 0; count-- {
			line, rest, found := bytes.Cut(data, []byte("\n"))
			if !found {
				break
			}
			out, data = append(append(out, bytes.TrimSuffix(line, []byte("\r"))...), lineEndOfRun(i)...), rest
		}
	}
	return append(out, data...)
}

// withLine returns runs with one more line.
func withLine(runs []int, line []byte) []int {
	for len(runs) == 0 || bytes.HasSuffix(line, []byte("\r\n")) != (lineEndOfRun(len(runs)-1) == "\r\n") {
		runs = append(runs, 0)
	}
	runs[len(runs)-1]++
	return runs
}

func lineEndOfRun(index int) string { return [...]string{"\n", "\r\n"}[index%2] }
