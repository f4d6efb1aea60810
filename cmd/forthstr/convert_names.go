package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// otherTables holds the extensions of the tables of other programs, and how each gets there from CSV.
var otherTables = map[string]string{
	".xlsx": "open that in the spreadsheet", ".xlsm": "open that in the spreadsheet",
	".xls": "open that in the spreadsheet", ".ods": "open that in the spreadsheet",
	".sqlite": "read that with .import --csv of sqlite3", ".sqlite3": "read that with .import --csv of sqlite3",
	".db": "import that into the database", ".mdb": "import that into the database", ".accdb": "import that into the database",
	".dbf": "import that into the database", ".parquet": "import that",
}

// otherFiles are the extensions of further files that hold more than plain text.
var otherFiles = []string{".docx", ".odt", ".pdf", ".rtf", ".zip", ".gz"}

// checkOutputName refuses a name that promises a format which is not written.
func checkOutputName(output string) error {
	extension := strings.ToLower(filepath.Ext(output))
	stem := strings.TrimSuffix(output, filepath.Ext(output))
	advice := "write " + stem + ".txt"
	if how, isTable := otherTables[extension]; isTable {
		advice = "write " + stem + ".csv and " + how
	} else if !slices.Contains(otherFiles, extension) {
		return nil
	}
	return fmt.Errorf("forthstr writes no %s files; %s, or name a format with --to", extension, advice)
}
