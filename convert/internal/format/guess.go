package format

import (
	"cmp"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/score/textscore"
	"github.com/forthstr/forthstr/xchar/charset"
)

// A Guess is one way to read a sample.
type Guess struct {
	Definition *Definition // set by Rank
	Format     Format
	Env        Env // the byte order and the layout, if it needs them
	Reason     string

	// Bits is what it takes to describe the window: the text that this reading gives,
	// where its strings end, the bytes that it leaves unexplained, and its options.
	Bits textscore.Bits
	// AsPlain is how many bytes at the start cost what they do in the baseline. Rank adds that to Bits if there is a rival.
	AsPlain int
	Strings int    // in the window, and not empty
	Digest  uint32 // of those; guesses with the same one give the same text
	// Marked is set if the format is told by marks of its own, such as line ends. It
	// then need not do better than the baseline.
	Marked bool
	// Conclusive is set if the evidence is so strong that no probe need run but those with
	// ProbeFirst.
	Conclusive bool
	// Exclusive is set if not even those need run.
	Exclusive bool
	// Limit, if above 0, is the most confidence that the probe has in it.
	Limit float64
	// Unconfirmed, if above 0, is the most confidence that is shown for it, however clear its lead.
	Unconfirmed float64

	// Text returns all the characters of the file, for telling the charset.
	Text func() []byte
	// Draft, if set, returns the layout as a file to keep and edit. It holds none of the data.
	Draft func(*charset.Charset) string
	// Machine, if set, is the charset of the machine that the format suggests.
	Machine *charset.Charset
	// Stated, if set, is the charset that the file itself names.
	Stated *charset.Charset
	// Warning, if set, is a fault of the file that reading it so does not show.
	Warning string
	// Damages counts the places at which the file has no intact item.
	Damages int

	Confidence float64 // from 0 to 1; set by Rank
}

// Doubt lowers the confidence in g to at most limit, and says why.
func (g *Guess) Doubt(limit float64, why string) {
	g.Limit = min(cmp.Or(g.Limit, 1), limit)
	g.Reason += ", " + why
}

// Mark says that s has marks that only the format of g has, which outweighs what the
// rough model makes of its text.
func (g *Guess) Mark(s *Sample) {
	g.Marked = true
	g.Bits = min(g.Bits, s.Baseline(len(s.Data))-8*evenOdds*textscore.Bit)
}

// Instance returns g as a format that is ready but for its charset.
func (g *Guess) Instance() *Instance { return &Instance{g.Definition, g.Format, g.Env} }

const (
	// minGain is the least by which a guess must beat the baseline.
	minGain = 4 * textscore.Bit
	// evenOdds is the lead in bits that gives a confidence of one half. The model is
	// rough, so that is far more than the one bit of theory.
	evenOdds = 11
	// fullLead is how many strings' worth of lead counts. A lead that is small for
	// each string is a flaw of the model, however long the file.
	fullLead = 30
	// maxConfidence leaves room for what no probe knows.
	maxConfidence = 0.98
)

// Rank runs the probes of the formats, and returns their guesses, the best first.
// Of those that give the same text it keeps the cheapest, and it drops those that need more damage than the best.
func Rank(formats []*Definition, s *Sample) (ranked []Guess) {
	if len(s.Data) == 0 {
		return nil
	}
	all := runProbes(formats, s, true)
	if !slices.ContainsFunc(all, func(g Guess) bool { return g.Conclusive || g.Exclusive }) {
		all = append(runProbes(formats, s, false), all...)
	}
	if len(all) == 0 {
		return Find(formats, s)
	}
	for i := 0; len(all) > 1 && i < len(all); i++ {
		all[i].Bits += s.Baseline(all[i].AsPlain)
	}
	// Of two that cost the same, the earlier format wins.
	slices.SortStableFunc(all, func(a, b Guess) int {
		return cmp.Or(cmp.Compare(a.Bits, b.Bits), slices.Index(formats, a.Definition)-slices.Index(formats, b.Definition))
	})
	for _, g := range all {
		isSame := slices.ContainsFunc(ranked, func(other Guess) bool { return other.Digest == g.Digest })
		if !isSame && g.Damages <= all[0].Damages {
			ranked = append(ranked, g)
		}
	}
	if len(ranked) > 0 {
		setConfidence(ranked, s)
	}
	return ranked
}

// Find returns the guess of the first format that finds itself among other bytes, or nothing.
func Find(formats []*Definition, s *Sample) []Guess {
	for _, d := range formats {
		if d.Find == nil || !s.IsWhole() {
			continue
		}
		if found := d.Find(s); found != nil {
			found[0].Definition, found[0].Confidence = d, found[0].Limit
			return found
		}
	}
	return nil
}

func runProbes(formats []*Definition, s *Sample, first bool) (all []Guess) {
	for _, d := range formats {
		if d.Probe == nil || d.ProbeFirst != first {
			continue
		}
		for _, g := range d.Probe(s) {
			g.Definition = d
			if g.Marked || g.Bits+minGain <= s.Baseline(len(s.Data))+textscore.End {
				all = append(all, g)
			}
		}
		if slices.ContainsFunc(all, func(g Guess) bool { return g.Exclusive }) {
			break
		}
	}
	return all
}

// setConfidence goes by the lead of the best guess over the next, and over the
// baseline. What is left over goes to the others.
func setConfidence(ranked []Guess, s *Sample) {
	best := &ranked[0]
	best.Confidence = min(cmp.Or(best.Limit, 1), maxConfidence)
	if !best.Marked {
		best.Confidence = min(best.Confidence, max(best.leadOver(s.Baseline(len(s.Data))+textscore.End), 0.4))
	}
	rest := 1.0
	for i := range ranked[1:] {
		rival := &ranked[1+i]
		lead := max(best.leadOver(rival.Bits), 0.5)
		best.Confidence = min(best.Confidence, lead)
		rival.Confidence = min((1-lead)*rest, cmp.Or(rival.Limit, 1))
		rest /= 2
	}
}

// leadOver returns the confidence that g has earned against a reading that costs bits.
func (g *Guess) leadOver(bits textscore.Bits) float64 {
	lead := float64(bits-g.Bits) / float64(textscore.Bit)
	if !g.Marked && g.Strings > fullLead {
		lead *= fullLead / float64(g.Strings)
	}
	return lead * lead / (lead*lead + evenOdds*evenOdds)
}
