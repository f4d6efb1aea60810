package migrate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/forthstr/forthstr/convert/migrate"
)

func ExampleMigrate() {
	report, err := migrate.Migrate(context.Background(), "../../testdata/disk.st", "out", migrate.Options{DryRun: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range report.Files {
		if f.Outcome == migrate.Converted {
			fmt.Println(f.Output, f.Spec)
		}
	}
	// Output:
	// DATEN/NAMEN.DAT.txt counted:align=2,charset=atarist
	// GREET.FB.txt blocks:charset=atarist
	// LIESMICH.TXT.txt text:charset=atarist
}
