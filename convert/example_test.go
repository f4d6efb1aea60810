package convert_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/record"
)

func ExampleConvert() {
	from, _ := convert.ParseSpec("counted")
	to, _ := convert.ParseSpec("jsonl")
	file := strings.NewReader("\x05Gr\x94\x9ee\x03DUP")
	if _, err := convert.Convert(os.Stdout, file, from.On(convert.Atari), to, convert.Options{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"offset":0,"text":"Größe"}
	// {"offset":6,"text":"DUP"}
}

func ExampleValidate() {
	spec, _ := convert.ParseSpec("counted")
	report, _ := convert.Validate(strings.NewReader("\x03DUP\xC8SWAP"), spec, func(problem *convert.Error) {
		fmt.Println(problem)
	})
	fmt.Println(report.Strings, "whole")
	// Output:
	// offset 4 (0x4), string 2: count is 200 but only 4 bytes remain
	// 1 whole
}

func ExampleReader() {
	spec, _ := convert.ParseSpec("zstring:end=0x24")
	r, _ := convert.NewReader(strings.NewReader("Ready$Disk full$"), spec)
	defer r.Close()
	for s, err := r.Read(); err == nil; s, err = r.Read() {
		fmt.Printf("%d %s\n", s.Offset, s.Text)
	}
	// Output:
	// 0 Ready
	// 6 Disk full
}

func ExampleReader_All() {
	spec, _ := convert.ParseSpec("counted")
	r, _ := convert.NewReader(strings.NewReader("\x03DUP\x09SWAP"), spec)
	for s, err := range r.All() {
		fmt.Printf("%s %v\n", s.Text, err)
	}
	// Output:
	// DUP <nil>
	// SWAP offset 4 (0x4), string 2: count is 9 but only 4 bytes remain
}

func ExampleTokenizer_All() {
	spec, _ := convert.ParseSpec("lines")
	for token := range (convert.Tokenizer{Split: convert.ByParse, Delim: "→"}).All(strings.NewReader("a→b→c"), spec) {
		fmt.Printf("%s\n", token.Text)
		if string(token.Text) == "b" {
			break
		}
	}
	// Output:
	// a
	// b
}

func ExampleSpec_Check() {
	spec, _ := convert.ParseSpec("counted:width=2")
	fmt.Println(spec.Check())
	fmt.Println(spec.On(convert.DOS).Check())
	// Output:
	// counted:width=2 has numbers wider than a byte, and no byte order is named
	// <nil>
}

func ExampleSpec_With() {
	spec, _ := convert.ParseSpec("counted:nul,charset=cp437")
	spec, _ = spec.With("align", "2")
	fmt.Println(spec.Option("align"))
	fmt.Println(spec.Without("nul").Without("charset"))
	_, err := spec.With("slot", "1")
	fmt.Println(err)
	// Output:
	// 2 true
	// counted:align=2
	// counted: slot=1 has no room even for a null string
}

func ExampleSpec_MarshalText() {
	var config struct{ From convert.Spec }
	if err := json.Unmarshal([]byte(`{"From": "ASCIZ:end=$24"}`), &config); err != nil {
		log.Fatal(err)
	}
	text, _ := json.Marshal(config)
	fmt.Printf("%s\n", text)
	// Output: {"From":"zstring:end=0x24"}
}

func ExampleRecordSpec() {
	layout, _ := record.ParseLayout(strings.NewReader("name counted 6\nbalance cell 2"))
	spec := convert.RecordSpec(layout).On(convert.Atari)
	r, err := convert.NewRecordReader(strings.NewReader("\x04Gro\x9e\x00\xfb\x1e"), spec)
	if err != nil {
		log.Fatal(err)
	}
	for rec, err := range r.All() {
		cents, _ := rec.Value("balance").Int()
		fmt.Println(rec.Value("name"), rec.Value("balance"), cents, err)
	}
	// Output: Groß -12.50 -1250 <nil>
}

func ExampleError() {
	spec, _ := convert.ParseSpec("counted:slot=4")
	r, _ := convert.NewReader(strings.NewReader("\x09abc"), spec)
	_, err := r.Read()
	if bad, ok := errors.AsType[*convert.Error](err); ok {
		fmt.Println(errors.Is(err, convert.ErrTooLong), bad.Position())
		fmt.Println(bad.Message)
		fmt.Println(bad.Hint)
	}
	// Output:
	// true offset 0 (0x0), string 1
	// count is 9 but slot=4 holds at most 3 characters
	// check the slot and the offset
}
