package kept

import "bytes"

// LineEndsOf returns the lengths of the runs of LF and of CR LF in data, in
// turn and LF first. With them a copied file can be mended after git or an
// editor has changed its line ends. It is nil for a file that they leave alone.
func LineEndsOf(data []byte) (runs []int) {
	const gitLooksAt = 8000
	if bytes.IndexByte(data[:min(len(data), gitLooksAt)], 0) >= 0 {
		return nil // binary, to git
	}
	for line := range bytes.Lines(data) {
		if !bytes.HasSuffix(line, []byte("\n")) {
			break
		}
		for crlf := bytes.HasSuffix(line, []byte("\r\n")); len(runs) == 0 || len(runs)%2 == 0 != crlf; {
			runs = append(runs, 0)
		}
		runs[len(runs)-1]++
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
			out, data = append(append(out, bytes.TrimSuffix(line, []byte("\r"))...), "\r\n"[1-i%2:]...), rest
		}
	}
	return append(out, data...)
}
