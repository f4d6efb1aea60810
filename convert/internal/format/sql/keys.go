package sql

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/internal/format"
)

// This file declares foreign keys. Old links may be 0 for none, or lead to a deleted record, and must load as they
// are. Each database has its own way not to check them. Only PostgreSQL nests comments, and so each sees just its own.
const (
	forSQLite     = "/* SQLite: /* */ %s -- */\n"
	forPostgreSQL = "/* PostgreSQL: /* */ -- */ %s\n"
)

// addKeys declares the links from and to the region that t holds. Their tables start with the same prefix as t.
func (t *table) addKeys(region *format.Region) {
	prefix, isNamedForRegion := strings.CutSuffix(t.name, region.Name)
	if !isNamedForRegion || strings.ContainsAny(prefix, "*$") {
		return
	}
	nameOf := func(region string) string { return quoted(cutTo(prefix+region, maxName)) }
	indexOf := func(name string) int {
		return slices.IndexFunc(region.All, func(in *format.Instance) bool { return in.Env.Region.Name == name })
	}
	for i, in := range region.All {
		if in.Env.Layout == nil {
			continue
		}
		for _, f := range in.Env.Layout.Fields() {
			name := freeName(f.Name, make(map[string]bool))
			if f.Refers == "" || strings.ContainsAny(name, "*$") { // it would end a comment or a block
				continue
			}
			key := fmt.Sprintf("FOREIGN KEY (%s) REFERENCES %s", quoted(name), nameOf(f.Refers))
			if in.Env.Region == region {
				t.keys += "  " + fmt.Sprintf(forSQLite, ", "+key)
			}
			from, constraint := nameOf(in.Env.Region.Name), quoted(cutTo(name+"_fkey", maxName))
			if f.Refers == region.Name {
				t.dropKeys += fmt.Sprintf(forPostgreSQL, "ALTER TABLE IF EXISTS "+from+" DROP CONSTRAINT IF EXISTS "+constraint+";")
			}
			// The later of the two tables adds the key. The other is missing if only one region is converted.
			if max(i, indexOf(f.Refers)) == indexOf(region.Name) {
				add := fmt.Sprintf("ALTER TABLE %s ADD CONSTRAINT %s %s NOT VALID", from, constraint, key)
				t.laterKeys += fmt.Sprintf(forPostgreSQL, "DO $$ BEGIN "+add+"; EXCEPTION WHEN undefined_table THEN END $$;")
			}
		}
	}
}
