package convert_test

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/internal/format/formattest"
	"github.com/forthstr/forthstr/convert/record"
)

func recordSpec(layout string) convert.Spec {
	l, err := record.ParseLayout(strings.NewReader(layout))
	if err != nil {
		log.Fatal(err)
	}
	return convert.RecordSpec(l).On(convert.DOS)
}

func ExampleRecord_Decode() {
	spec := recordSpec("name counted 6\nsaldo cell 2")
	records, _ := convert.NewRecordReader(strings.NewReader("\x04J\x94rg\x00\xE2\x04"), spec)
	for r := range records.All() {
		var customer struct {
			Name    string
			Balance float64 `forthstr:"saldo"`
		}
		err := r.Decode(&customer)
		_, hasField := r.Lookup("nmae")
		fmt.Println(customer, err, hasField)
	}
	// Output: {Jörg 12.5} <nil> false
}

func ExampleRecordWriter() {
	var file bytes.Buffer
	w, _ := convert.NewRecordWriter(&file, recordSpec("name counted 6\nzip ucell"))
	fmt.Println(w.Encode(struct {
		Name string
		Zip  int
	}{"Jörg", 5300}))
	fmt.Println(w.WriteRow([]string{"Anna", "70173"}))
	w.Close()
	fmt.Printf("%q\n", file.String())
	// Output:
	// <nil>
	// offset 0 (0x0), record 2: column zip: "70173" is out of range: ucell holds 0 to 65535
	// "\x04J\x94rg\x00\xb4\x14"
}

type named struct{ Name string }

type everyKind struct {
	named
	Paid   bool
	Small  int8
	Zip    uint16
	Amount float32
	Raw    []byte
	Since  time.Time
	Host   netip.Addr
	Local  string `forthstr:"-"`
	hidden int
}

const (
	everyKindLayout = "name padded 4\npaid flag 1\nsmall cell\nzip ucell\nskip 1\namount cell 1\nraw bytes 2\nsince date\nhost padded 7"
	everyKindRecord = "Anna\xff\xfe\xff\xb4\x14\x00\x19\x00\xca\xfe\x6e\x101.2.3.4"
)

func readRecords(t *testing.T, data string, spec convert.Spec) (all []convert.Record) {
	reader, err := convert.NewRecordReader(strings.NewReader(data), spec)
	if err != nil {
		t.Fatal(err)
	}
	for r := range reader.All() {
		all = append(all, r)
	}
	return all
}

func TestStructsAndRecordsGoBothWays(t *testing.T) {
	spec, _ := recordSpec(everyKindLayout).With("block", "50")
	unused := strings.Repeat("\x00", len(everyKindRecord))
	records := readRecords(t, everyKindRecord+unused, spec)
	got := everyKind{Local: "stays", hidden: 1}
	want := everyKind{named{"Anna"}, true, -2, 5300, 2.5, []byte{0xCA, 0xFE}, time.Date(1988, 3, 14, 0, 0, 0, 0, time.UTC), netip.MustParseAddr("1.2.3.4"), "stays", 1}
	if err := records[0].Decode(&got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if err := records[1].Decode(&got); err != convert.ErrUnused {
		t.Error(err)
	}
	var file strings.Builder
	w, _ := convert.NewRecordWriter(&file, spec)
	err := errors.Join(w.Encode(&want), w.Write(records[1]), w.Write(records[0]), w.Close())
	if err != nil || file.String() != everyKindRecord+unused+"\x00\x00\x00\x00"+everyKindRecord {
		t.Errorf("wrote %q, %v", file.String(), err)
	}
}

func TestWhatFitsNoStructOrLayoutIsAnError(t *testing.T) {
	spec := recordSpec(everyKindLayout)
	r := readRecords(t, everyKindRecord, spec)[0]
	var file strings.Builder
	w, _ := convert.NewRecordWriter(&file, recordSpec("name padded 2\ncity padded 2"))
	_, noRecords := convert.NewRecordWriter(&file, formattest.Spec(t, "counted"))
	type misspelt struct {
		N string `forthstr:"nmae"`
	}
	for want, err := range map[string]error{
		"a pointer to a struct":         r.Decode(named{}),
		"has no field nmae":             r.Decode(new(misspelt)),
		`"5300" does not fit a uint8`:   r.Decode(new(struct{ Zip uint8 })),
		`"2.5" does not fit a int`:      r.Decode(new(struct{ Amount int })),
		`does not fit a []string`:       r.Decode(new(struct{ Name []string })),
		"needs a struct":                w.Encode(7),
		"has no field city":             w.Encode(named{}),
		"holds no value":                w.Encode(struct{ Name, City []int }{}),
		"the record has no field city":  w.Write(r),
		"1 value, and the layout 2":     w.WriteRow([]string{"a"}),
		"column name: the text takes 3": w.WriteRow([]string{"abc", "d"}),
		"no records":                    noRecords,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if w.Close(); file.Len() > 0 || w.WriteRow(nil) == nil {
		t.Errorf("wrote %q, or goes on after Close", file.String())
	}
}

func TestNamesMatchWithoutTheirPunctuation(t *testing.T) {
	spec := recordSpec("ON-HAND byte\nPART# byte\nNOTE byte\nNOTE# byte\nA.1 byte\nA-1 byte")
	r := readRecords(t, "\x01\x02\x03\x04\x05\x06", spec)[0]
	var got struct{ OnHand, Part, Note int }
	if err := r.Decode(&got); err != nil || got.OnHand != 1 || got.Part != 2 || got.Note != 3 {
		t.Errorf("got %+v, %v", got, err)
	}
	var file strings.Builder
	w, _ := convert.NewRecordWriter(&file, recordSpec("ON-HAND byte\nPART# byte"))
	if err := errors.Join(w.Encode(got), w.Close()); err != nil || file.String() != "\x01\x02" {
		t.Errorf("wrote %q, %v", file.String(), err)
	}
	w, _ = convert.NewRecordWriter(&file, recordSpec("NOTE byte\nNOTE# byte"))
	for want, err := range map[string]error{
		"no field OnOrder":         r.Decode(new(struct{ OnOrder int })),
		"several fields like A1":   r.Decode(new(struct{ A1 int })),
		"no field for NOTE# alone": w.Encode(got),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
