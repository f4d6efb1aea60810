package infer_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/forthstr/forthstr/convert/record/infer"
)

var (
	names  = strings.Split("Anna Meier,Bernd Schulz,Claudia Roth,Dieter Klein,Eva Lutz,Frank Ott,Gisela Wagner,Hans Becker,Jochen Zimmermann,Karl May", ",")
	cities = strings.Split("Bonn,Berlin,Hamburg,Ulm,Frankfurt,Kiel,Dresden", ",")
)

func fill(s string, size int, c byte) []byte {
	return append([]byte(s), bytes.Repeat([]byte{c}, size-len(s))...)
}

func counted(s string, size int) []byte { return fill(string(rune(len(s)))+s, size, 0) }

// file joins n records, each made of a random name and city.
func file(n int, record func(i int, name, city string) []byte) (data []byte) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range n {
		data = append(data, record(i, names[random.IntN(len(names))], cities[random.IntN(len(cities))])...)
	}
	return data
}

// customers have 42 bytes. Their flag alternates, and their texts start 21 bytes apart.
func customers(n int, order binary.AppendByteOrder) []byte {
	return file(n, func(i int, name, city string) []byte {
		row := append(counted(name, 22), fill(city, 12, 0)...)
		row = order.AppendUint16(row, uint16(37*i))
		row = order.AppendUint32(row, uint32(100003*i))
		return order.AppendUint16(row, uint16(-(i % 2)))
	})
}

func inBlocks(data []byte, size int) (blocks []byte) {
	for perBlock := 1024 / size * size; len(data) > 0; data = data[perBlock:] {
		blocks = append(blocks, fill(string(data[:perBlock]), 1024, ' ')...)
	}
	return blocks
}

func describe(r *infer.Result) string {
	var words []string
	for _, s := range r.Layout.Settings() {
		words = append(words, s.Name+" "+s.Value)
	}
	for _, f := range r.Layout.Fields() {
		words = append(words, f.Declaration())
	}
	return strings.Join(words, ", ")
}

func TestLayoutsAreFound(t *testing.T) {
	const customer = "counted 22, zstring 12, cell, long, flag 2"
	little := customers(60, binary.LittleEndian)
	buffer := make([]byte, 24)
	amounts := []string{"\x00\x00\x48\x87", "\x00\x00\x48\x84", "\x00\x00\x20\x82", "\x00\x00\x7A\x8A", "\x00\x00\x16\x88"}
	for _, c := range []struct {
		name string
		data []byte
		want string
	}{
		{"from an Atari", customers(60, binary.BigEndian), "order big, " + customer},
		{"from a PC", little, "order little, " + customer},
		{"in blocks", inBlocks(customers(96, binary.BigEndian), 42), "block 1024, order big, " + customer},
		{"with a header and a trailer", fmt.Appendf(nil, "%s%sEND OF DATA\x01\x02", fill("ADR1", 17, 0), little), "offset 17, count 60, order little, " + customer},
		{"with unused records", fmt.Appendf(nil, "%s%s%s", little[:840], bytes.Repeat([]byte{0xE5}, 84), little[840:]), "order little, " + customer},
		{"with old characters", file(40, func(_ int, name, city string) []byte {
			copy(buffer, string(rune(len(name)))+name)
			return append(bytes.Clone(buffer), counted(city, 12)...)
		}), "counted 24, counted 12"},
		{"with the floats of BASIC", file(30, func(i int, name, city string) []byte {
			return fmt.Appendf(nil, "%-20s%s%-10s", name, amounts[i%len(amounts)], city)
		}), "padded 20, mbf32, padded 10"},
		{"with numbers as digits", file(30, func(i int, name, city string) []byte {
			return fmt.Appendf(nil, "%-20s%8.2f%-10s", name, float64(i*i*i)/2+0.25, city)
		}), "padded 20, digits 8 2, padded 10"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, err := infer.Infer(c.data, infer.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if got := describe(r); got != c.want || r.Confidence != infer.Likely {
				t.Errorf("got %s (%v, %s)\nwant %s", got, r.Confidence, r.Reason, c.want)
			}
		})
	}
}

func TestALargeRecordOfLikeFields(t *testing.T) {
	data := file(6000, func(i int, name, _ string) []byte {
		if i%200 == 199 {
			return append(counted(name, 30), fill("\x01\x02", 3004, 0)...)
		}
		return counted(name, 30)
	})
	if r, err := infer.Infer(data, infer.Options{}); err != nil || r.Layout.Size() != 9004 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestAPeriodIsNoEvidence(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	made := func(n int, at func(i int) byte) (data []byte) {
		for i := range n {
			data = append(data, at(i))
		}
		return data
	}
	for name, data := range map[string][]byte{
		"a picture": made(32000, func(i int) byte { return byte(60 + 30*math.Sin(float64(i%320)/20) + float64(random.IntN(3))) }),
		"a font":    made(2048, func(i int) byte { return "\x00\x3C\x66\x7E\x18"[min(i%8, 1)*(1+random.IntN(4))] }),
		"a sound":   made(20000, func(i int) byte { return byte(100 + 90*math.Sin(float64(i)/7)) }),
		"noise":     made(20000, func(int) byte { return byte(random.Uint32()) }),
		"nothing":   nil,
	} {
		if r, err := infer.Infer(data, infer.Options{}); !errors.Is(err, infer.ErrNoRecords) {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
}

// dBaseIII follows the description of the format: a header, 32 bytes a field, and a CR.
func dBaseIII() []byte {
	data := fill("\x03\x5A\x01\x01\x02\x00\x00\x00\x61\x00\x11\x00", 32, 0)
	data = append(data, fill("NAME\x00\x00\x00\x00\x00\x00\x00C\x00\x00\x00\x00\x0A", 32, 0)...)
	data = append(data, fill("PRICE\x00\x00\x00\x00\x00\x00N\x00\x00\x00\x00\x06\x02", 32, 0)...)
	return append(data, "\r Tea         1.50*Coffee     12.00\x1A"...)
}

func TestDBaseStatesItsLayout(t *testing.T) {
	r, err := infer.Infer(dBaseIII(), infer.Options{})
	if err != nil {
		t.Fatal(err)
	}
	fields := r.Layout.Fields()
	if got := describe(r); !r.Stated || r.Count != 2 || r.Offset != 97 || !strings.HasSuffix(got, "padded 10, digits 6 2") || fields[2].Name != "PRICE" {
		t.Errorf("got %s, %+v", got, r)
	}
}

// Every file of up to seven such bytes: texts lie closer together in them than any record is long.
func TestTinyFilesHaveNoRecords(t *testing.T) {
	const alphabet = "AB\x01 "
	var try func(data []byte)
	try = func(data []byte) {
		if r, err := infer.Infer(data, infer.Options{}); err == nil && r.Confidence >= infer.Likely {
			t.Fatalf("%q is read as %s", data, describe(r))
		}
		for i := 0; len(data) < 7 && i < len(alphabet); i++ {
			try(append(data, alphabet[i]))
		}
	}
	try(nil)
}

func FuzzInfer(f *testing.F) {
	f.Add(customers(12, binary.BigEndian), 0, 0)
	f.Add(customers(12, binary.LittleEndian), 21, 3)
	f.Add(dBaseIII(), 0, 0)
	f.Fuzz(func(t *testing.T, data []byte, size, offset int) {
		r, err := infer.Infer(data, infer.Options{Record: size % 5000, Offset: offset % 5000, HasOffset: offset != 0})
		if err != nil {
			return
		}
		if r.Layout == nil || r.Confidence < 0 || r.Confidence > 1 {
			t.Fatalf("got %+v", r)
		}
		r.Draft(data, nil)
		r.Text(data)
	})
}
