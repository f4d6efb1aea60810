package wordstar

import (
	"bytes"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/format"
	"github.com/forthstr/forthstr/convert/internal/format/frame"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
)

// maxTail is the most that old data after the ^Z takes.
const maxTail = 1024

// probe looks for what other text does not have. Without that, decoding would also
// turn the accents of any text into plausible ASCII.
func probe(s *format.Sample) []format.Guess {
	data := s.Window()
	hasHeader := sequenceSize(data) == 128 && len(data) >= 128
	if z := bytes.IndexByte(s.Data, frame.CtrlZ); z >= 0 && !hasHeader {
		if len(sniff.TrimFiller(s.Data[z:])) > maxTail {
			return nil
		}
		data = data[:min(z, len(data))]
	}
	var softEnds, marked, stray, toggles int
	if s.High() > 0 {
		softEnds = countSoftEnds(data)
		marked, stray = countHighBits(data)
	}
	for _, toggle := range []byte("\x02\x04\x13\x14\x16\x19") {
		if n := s.Count(toggle); n%2 == 0 {
			toggles += n
		}
	}
	wordsAreMarked := marked >= 4 && 3*marked >= bytes.Count(data, []byte{' '}) && 10*stray <= marked
	hasSoftEnds := softEnds > 0 && 5*stray <= marked+softEnds
	isFormatted := toggles >= 2 && s.Count(0) == 0 && 5*stray <= marked && hasDotCommand(data)
	if !hasHeader && !wordsAreMarked && !hasSoftEnds && !isFormatted {
		return nil
	}
	trial := frame.Try(s, new(splitter), frame.Rules{})
	if trial == nil || (!hasHeader && !(trial.Score.HasWords() && isTextFile(data))) {
		return nil
	}
	guess := trial.Guess(newOptions(), "the marked words, soft line ends or dot commands of WordStar")
	guess.Machine = charset.CP437
	isWrapped := softEnds >= 2 || (hasSoftEnds && marked > 0)
	if hasHeader || isFormatted || isWrapped {
		guess.Mark(s)
	}
	return []format.Guess{guess}
}

// isTextFile asks for line ends, and few control characters.
func isTextFile(data []byte) bool {
	data = sniff.TrimFiller(data)
	return 20*sniff.CountOddControls(data) <= len(data)+100 && 200*bytes.Count(data, []byte{0}) <= len(data) &&
		len(data) <= 200*(1+bytes.Count(data, []byte{'\n'}))
}

// countSoftEnds counts the soft line ends, which follow a word, and the page breaks.
func countSoftEnds(data []byte) (n int) {
	for i := range sniff.High.Indexes(data) {
		endsPage := i > 2 && data[i] == '\n'|highBit && data[i-1] == '\r'
		if endsPage {
			n++
		}
		if i < 2 || i+1 == len(data) || data[i] != softCR || data[i+1]&^highBit != '\n' {
			continue
		}
		last := data[i-1] &^ highBit
		if endsWord := last == ' ' || last == shownHyphen || last == '-' || data[i-1] > softBlank; endsWord {
			n++
		}
	}
	return n
}

// countHighBits counts the bytes with bit 7 that end a word, and those that stand
// where WordStar puts none.
func countHighBits(data []byte) (marked, stray int) {
	for i := range sniff.High.Indexes(data) {
		if i == 0 || i+1 == len(data) {
			continue
		}
		c, next := data[i], data[i+1]&^highBit
		isLayout := c == softBlank || c == softCR || c == '\n'|highBit
		if isLayout || data[i-1] == escape {
			continue
		}
		isOneLetterWord := data[i-1]&^highBit <= ' ' && strings.IndexByte("aAI-", c&^highBit) >= 0
		switch {
		case next <= ' ' && (isOneLetterWord || isPrintControl(c)):
			continue
		case next <= ' ' && data[i-1] != ' ' && data[i-1] < highBit:
			marked++
		default:
			stray++
		}
	}
	return marked, stray
}

func hasDotCommand(data []byte) bool {
	for line := range bytes.Lines(data) {
		if isDotCommand(line) {
			return true
		}
	}
	return false
}
