package detect

import (
	"math"
	"path"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/charsetscore"
	"github.com/forthstr/forthstr/xchar/charset"
)

const (
	// penaltyFactor is how many times less likely a charset becomes for each sure file that it would read
	// differently.
	dissent = 24
	// maxPenalty keeps many neighbours from outweighing what a file says itself.
	maxPenalty = 8
	// diskPenalty is what the kind of a disk says against other charsets.
	diskPenalty = 2.5
	// clearMajority is by how many to one the files must agree on a charset.
	clearMajority = 4
)

// A Vote uses the charsets of the files in a folder or on a disk to decide the unclear ones. Add all files, and
// then call Settle for each. The zero value is ready to use. Names use slashes.
type Vote struct {
	// Fallback is the charset to take if the files do not tell, such as that of
	// the kind of disk. It may be nil.
	Fallback *charset.Charset
	// Gather, if set, is called before a folder is asked, to add the files below it only then.
	Gather func(folder string)

	// against counts, for each folder and each candidate, the sure files in it that
	// the candidate would read wrongly.
	against map[string][]int
}

// countsOf returns nil for a folder in which no file is sure.
func (vote *Vote) countsOf(folder string) []int {
	if vote.Gather != nil {
		vote.Gather(folder)
	}
	return vote.against[folder]
}

// Add counts the evidence of a file for each folder that it is in.
func (vote *Vote) Add(name string, r Result) {
	wrong := r.speaksAgainst()
	if wrong == nil {
		return
	}
	if vote.against == nil {
		vote.against = make(map[string][]int)
	}
	for _, folder := range foldersOf(name) {
		if vote.against[folder] == nil {
			vote.against[folder] = make([]int, len(charsetscore.Candidates()))
		}
		for i, c := range charsetscore.Candidates() {
			if wrong(i, c.Charset) {
				vote.against[folder][i]++
			}
		}
	}
}

// rulesOut returns a function that reports whether r contradicts a candidate charset, or nil if r tells nothing.
func (r Result) speaksAgainst() func(int, *charset.Charset) bool {
	switch e := r.evidence; {
	case e == nil:
		return nil
	case e.machine == charset.AtariST:
		return func(_ int, c *charset.Charset) bool { return c != charset.AtariST }
	case e.machine != nil: // DOS had many code pages, and Windows has the same programs
		return func(_ int, c *charset.Charset) bool { return c == charset.AtariST }
	case e.text.fits == nil || e.text.verdict.choices[0].confidence < Sure:
		return nil
	}
	fits := r.evidence.text.fits
	own := fits[r.evidence.text.rank(nil)[0].index].Reading
	return func(i int, _ *charset.Charset) bool { return fits[i].Reading != own }
}

// penalties returns the cost in bits that the files of a folder add to each candidate charset.
func (vote *Vote) penalties(folder string) []float64 {
	against := vote.countsOf(folder)
	if against == nil {
		return nil
	}
	bits, least := make([]float64, len(against)), float64(slices.Min(against))
	for i, n := range against {
		bits[i] = min(math.Log2((1+dissent*float64(n))/(1+dissent*least)), maxPenalty)
	}
	// A charset that the files have shown is no longer rare here.
	if best := slices.Index(bits, 0); charsetscore.Candidates()[best].IsRare() {
		bits[best] = 1 - charsetscore.Candidates()[best].Prior
	}
	return bits
}

// Charset returns the charset of the files nearest to name, or nil if they
// disagree or nothing tells.
func (vote *Vote) Charset(name string) *charset.Charset {
	for _, folder := range foldersOf(name) {
		against := vote.countsOf(folder)
		if against == nil {
			continue
		}
		dos, atari := against[indexOf(charset.CP437)], against[indexOf(charset.AtariST)]
		best := slices.Index(against, slices.Min(against))
		beatsBothMachines := clearMajority*against[best] < min(dos, atari)
		oneMachineWins := dos != atari && clearMajority*min(dos, atari) <= max(dos, atari)
		if beatsBothMachines || oneMachineWins {
			return charsetscore.Candidates()[best].Charset
		}
		if dos > 0 || atari > 0 {
			return nil
		}
	}
	return vote.Fallback
}

// Settle returns r with the charset that is likeliest beside its neighbours.
func (vote *Vote) Settle(name string, r Result) Result {
	if !r.Known || r.evidence == nil || r.evidence.text.fits == nil {
		return r
	}
	text := &r.evidence.text
	own := text.rank(nil)
	if v := text.verdict; vote.Fallback == charset.AtariST && isOfOtherCountry(v.choices[0].charset) && v.choices[0].confidence >= Sure {
		v.choices = []charsetChoice{{v.choices[0].charset, 0.7}, {charset.AtariST, 0.3}}
		v.reason += ", but the disk is an Atari's"
		return r.evidence.result(v)
	}
	if len(own) < 2 || (own[0].share > maxSettled && !text.isRareOnLittle(own[0])) {
		return r
	}
	if text.isRareOnLittle(own[0]) {
		if machine := vote.Charset(name); (machine == charset.CP437 || machine == charset.AtariST) && !text.sameText(own[0].index, machine) {
			return r.evidence.inMachine(machine, own[0])
		}
	}
	// The nearest folder that tells the leading readings apart, or is against both, decides.
	for _, folder := range foldersOf(name) {
		bits := vote.penalties(folder)
		if bits != nil && (bits[own[0].index] != bits[own[1].index] || bits[own[0].index] > 0) {
			return r.evidence.settleBeside(text.choose(bits), own[0])
		}
	}
	filesDisagree := vote.countsOf(".") != nil && vote.Charset(name) == nil
	if vote.Fallback == nil || filesDisagree || text.verdict.choices[0].confidence >= Sure {
		return r
	}
	bits := make([]float64, len(text.fits))
	for i, c := range charsetscore.Candidates() {
		if c.Charset != vote.Fallback {
			bits[i] = diskPenalty
		}
	}
	v := text.choose(bits)
	v.choices[0].confidence = min(v.choices[0].confidence, 0.7) // disks went between the machines
	return r.evidence.settle(v, "the charset is that of the kind of disk")
}

// isOfOtherCountry reports whether c is a code page of DOS or Windows that an Atari seldom met.
func isOfOtherCountry(c *charset.Charset) bool {
	return c.ExtendsASCII() && !slices.Contains([]string{"atarist", "common", "ascii", "cp437", "cp850", "windows-1252", "latin-1"}, c.String())
}

// Above maxSettled, no other files could change the result.
const maxSettled = 0.9999

// isRareWithLittleEvidence reports whether a reading is in a rare charset, and only one byte value sets it apart
// from cp437 or atarist.
func (t *textEvidence) isRareOnLittle(r reading) bool {
	return charsetscore.Candidates()[r.index].IsRare() && t.fits[r.index].Differences <= 1
}

// inMachine returns the result in the charset of a machine. It is unsure if the bytes make no sense in that.
func (e *evidence) inMachine(machine *charset.Charset, own reading) Result {
	confidence := 0.85
	if e.text.fits[indexOf(machine)].Odd > 0 || own.share >= Sure {
		confidence = 0.7
	}
	choices := []charsetChoice{{machine, confidence}, {e.text.name(own.index), 1 - confidence}}
	return e.result(charsetVerdict{choices: choices, reason: "the charset is that of its machine, since there is too little evidence for " + choices[1].charset.String()})
}

// settleWithNeighbours returns the result for a ranking that includes nearby files. They may break a tie. If they
// overrule clear evidence in the file itself, the result is unsure and lists both readings.
func (e *evidence) settleBeside(v charsetVerdict, own reading) Result {
	const clear = 0.9
	if own.share < clear || e.text.sameText(own.index, v.choices[0].charset) || v.choices[0].charset == e.text.name(own.index) {
		return e.settle(v, "the charset is that of the files near it")
	}
	v.choices = []charsetChoice{{v.choices[0].charset, 0.6}, {e.text.name(own.index), 0.4}}
	v.open, v.reason = false, "the charset is that of the files near it, though by itself it reads best in "+v.choices[1].charset.String()
	return e.result(v)
}

// settle is like result, but gives the reason if the file alone would have ranked the charsets differently.
func (e *evidence) settle(v charsetVerdict, reason string) Result {
	own := e.text.verdict
	if !v.open && (own.choices[0].charset != v.choices[0].charset || own.open) {
		v.reason = reason
	}
	return e.result(v)
}

// foldersOf returns the folders that name is in, the nearest first.
func foldersOf(name string) (folders []string) {
	for parent := path.Dir(name); parent != name; name, parent = parent, path.Dir(parent) {
		folders = append(folders, parent)
	}
	return folders
}
