package kept

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// This file converts a file of any size in little memory. Only its line ends, and the bytes at its end, may
// differ from its plain form.

const (
	// maxEnd is how many bytes at the end may differ.
	maxEnd = 64 << 10
	// maxRuns bounds the runs of lines with the same line end, for the size of the manifest.
	maxRuns = 1 << 18
)

// A Stream is the proof of such a file.
type Stream struct {
	Form            convert.Spec
	Size            int64
	SHA256, Written string // of the original, and of its text
	*manifest.Stream
}

// ProveStream is [Prove] for a file that open gives as often as it is needed.
func ProveStream(open func() (io.ReadCloser, error), spec convert.Spec) (s *Stream, err error) {
	for _, form := range spec.Format().EditAs {
		if s, err = proveStreamAs(open, spec, specOf(form)); !errors.Is(err, convert.ErrReserved) {
			break
		}
	}
	return s, err
}

func proveStreamAs(open func() (io.ReadCloser, error), spec, form convert.Spec) (*Stream, error) {
	source, err := open()
	if err != nil {
		return nil, err
	}
	defer source.Close()
	again, err := open()
	if err != nil {
		return nil, err
	}
	defer again.Close()

	s, originalSum, textSum := &Stream{Form: form, Stream: new(manifest.Stream)}, sha256.New(), sha256.New()
	text := Converted(source, spec, form)
	defer text.Close()
	back := Converted(io.TeeReader(text, io.MultiWriter(textSum, noCR{})), form, spec)
	defer back.Close()
	if err := s.compare(io.TeeReader(again, originalSum), back, spec.Format().Name == "text"); err != nil {
		return nil, err
	}
	s.SHA256, s.Written = hex.EncodeToString(originalSum.Sum(nil)), hex.EncodeToString(textSum.Sum(nil))
	return s, nil
}

// noCR fails on a CR, which git or an editor would take for a line end.
type noCR struct{}

func (noCR) Write(p []byte) (int, error) {
	if bytes.IndexByte(p, '\r') >= 0 {
		return 0, fault.New(fault.Reserved, "a string holds CR")
	}
	return len(p), nil
}

// Converted returns a reader of r in another format. Damage is an error. The caller closes it.
func Converted(r io.Reader, from, to convert.Spec) io.ReadCloser {
	out, in := io.Pipe()
	go func() {
		_, err := convert.Convert(in, r, from, to, convert.Options{Warn: func(w *convert.Error) {
			if w.Damage != nil {
				in.CloseWithError(w)
			}
		}})
		in.CloseWithError(err)
	}()
	return out
}

// compare reads an original and its plain form to their ends, and notes how they differ.
func (s *Stream) compare(original, plain io.Reader, isText bool) error {
	was, is := bufio.NewReaderSize(original, maxEnd), bufio.NewReaderSize(plain, maxEnd)
	for {
		a, wasErr := was.ReadSlice('\n')
		b, isErr := is.ReadSlice('\n')
		for _, err := range []error{wasErr, isErr} {
			if err != nil && err != io.EOF && err != bufio.ErrBufferFull {
				return err
			}
		}
		s.Size += int64(len(a))
		isLine := isText && wasErr == nil && isErr == nil
		switch {
		case isLine && bytes.Equal(withoutLineEnd(a), withoutLineEnd(b)) && len(s.LineEnds) < maxRuns:
			s.LineEnds = withLine(s.LineEnds, a)
		case !bytes.Equal(a, b) || wasErr == io.EOF || isErr == io.EOF:
			return s.compareEnds(io.MultiReader(bytes.NewReader(bytes.Clone(a)), was), io.MultiReader(bytes.NewReader(bytes.Clone(b)), is), len(a))
		}
	}
}

// compareEnds compares the rest of the two files, from the first line that differs. counted is how much of
// original is already in s.Size.
func (s *Stream) compareEnds(original, plain io.Reader, counted int) error {
	was, wasErr := io.ReadAll(io.LimitReader(original, 2*maxEnd+1))
	is, isErr := io.ReadAll(io.LimitReader(plain, 2*maxEnd+1))
	if err := cmp.Or(wasErr, isErr); err != nil {
		return err
	}
	if max(len(was), len(is)) > 2*maxEnd {
		cause := fmt.Sprintf("near offset %d it has bytes that its text does not hold, and it is larger than %s for such a file", s.Size, fault.SizeLimit(MaxFile))
		return fault.BadData(cause, "use convert")
	}
	s.Size += int64(len(was) - counted)
	for len(was) > 0 && len(is) > 0 && was[0] == is[0] {
		was, is = was[1:], is[1:]
	}
	s.End, s.PlainEnd = was, is
	return nil
}

// RestoreStream is [Restore] for a file that [ProveStream] has converted. It writes that to w.
func RestoreStream(w io.Writer, e *manifest.Entry, text io.Reader, form, spec convert.Spec, opts Options) (r Result, err error) {
	plain := Converted(text, form, spec)
	defer plain.Close()
	sum := sha256.New()
	// A long line must be cut into the same pieces as for the proof.
	in, out := bufio.NewReaderSize(plain, maxEnd), bufio.NewWriter(io.MultiWriter(w, sum))
	runs, lines := slices.Clone(e.Stream.LineEnds), 0
	for _, n := range runs {
		lines += n
	}
	// The last bytes stay in the buffer, to be replaced by those of the original.
	var end []byte
	for run := 0; ; {
		piece, err := in.ReadSlice('\n')
		if err != nil && err != io.EOF && err != bufio.ErrBufferFull {
			return r, err
		}
		for run < len(runs) && runs[run] == 0 {
			run++
		}
		if err == nil {
			lines--
		}
		if err == nil && run < len(runs) {
			end = append(append(end, withoutLineEnd(piece)...), lineEndOfRun(run)...)
			runs[run]--
		} else {
			end = append(end, piece...)
		}
		if err == io.EOF {
			break
		}
		if done := len(end) - 2*maxEnd; done > 2*maxEnd {
			_, _ = out.Write(end[:done]) // Flush returns any error
			end = append(end[:0], end[done:]...)
		}
	}
	_, _ = out.Write(append(bytes.TrimSuffix(end, e.Stream.PlainEnd), e.Stream.End...))
	if err := out.Flush(); err != nil || hex.EncodeToString(sum.Sum(nil)) == e.SHA256 {
		return r, err
	}
	// The last line is in no run if it differs from its plain form.
	lines += bytes.Count(e.Stream.PlainEnd, []byte{'\n'})
	if isMixed := len(runs) > 2 || (len(runs) == 2 && e.Stream.LineEnds[0] > 0); isMixed && lines != 0 {
		guard := fault.LossGuard{IsAllowed: opts.AllowLoss, Warn: r.warn}
		err = guard.Lose("some of its lines end in CR LF and some in LF, and with lines added or removed, others would get those ends", "keep the number of lines")
	}
	return r, err
}
