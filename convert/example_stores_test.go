package convert_test

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/forthstr/forthstr/convert"
	"github.com/forthstr/forthstr/convert/record"
)

func ExampleEachRegion() {
	file, _ := os.Open("../testdata/club.blk")
	defer file.Close()
	spec, _ := convert.ParseSpec("regions:layout=../testdata/club.layout")
	err := convert.EachRegion(file, spec, func(region convert.Region, r io.Reader) error {
		fmt.Println(region.Name, "holds", region.Spec.Format().Name)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// program holds blocks
	// members holds records
	// dues holds records
}

// A column can be the text at an address, here in a file beside that of the records.
func ExampleSpec_WithFile() {
	layout, _ := record.ParseLayout(strings.NewReader("name padded 4\naddr ucell\nhelp counted at=addr file=.hlp"))
	help := strings.NewReader("\x06copies\x08discards")
	spec := convert.RecordSpec(layout).On(convert.DOS).WithFile(".hlp", help, help.Size())
	reader, _ := convert.NewRecordReader(strings.NewReader("DROP\x07\x00DUP \x00\x00"), spec)
	for r := range reader.All() {
		fmt.Println(r.Number, r.Value("name"), r.Value("help"))
	}
	// Output:
	// 1 DROP discards
	// 2 DUP copies
}

func ExampleEditor_SetRows() {
	layout, _ := record.ParseLayout(strings.NewReader("region words records:offset=2,length=12,count-at=0\nname padded 4"))
	csv, _ := convert.ParseSpec("csv")
	editor := convert.NewEditor([]byte("\x02\x00DUP DROP    rest"))
	edits, err := editor.SetRows(convert.RecordSpec(layout).On(convert.DOS), strings.NewReader("record,name\n2,DROP\n,SWAP\n1,?DUP\n"), csv)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v %q\n", edits, editor.Bytes())
	// Output: {Changed:1 Added:1 Removed:0 Reordered:false} "\x03\x00?DUPDROPSWAPrest"
}

func ExampleConvert_sql() {
	layout, _ := record.ParseLayout(strings.NewReader("name padded 6\nfee cell 2"))
	sql, _ := convert.ParseSpec("sql:table=members")
	file := bytes.NewReader([]byte("O'Hara\xE2\x04"))
	if _, err := convert.Convert(os.Stdout, file, convert.RecordSpec(layout).On(convert.DOS), sql, convert.Options{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// BEGIN;
	// CREATE TABLE "members" (
	//   "record" BIGINT PRIMARY KEY,
	//   "name" TEXT,
	//   "fee" NUMERIC(19,2)
	// );
	// INSERT INTO "members" VALUES(1,'O''Hara',12.50);
	// COMMIT;
}
