package main

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/forthstr/forthstr/convert/migrate"
)

// isOfMigration reports whether the tables of a migrated folder are asked for.
func (job *conversion) isOfMigration(inputs []string, output string) bool {
	isSQL := hasTables(job.to.spec) || (job.to.isAuto() && strings.EqualFold(filepath.Ext(output), ".sql"))
	if !isSQL || len(inputs) != 1 || !job.from.isAuto() {
		return false
	}
	info, err := os.Stat(inputs[0])
	return err == nil && info.IsDir()
}

// addMigration writes each table of a migrated folder.
func (r *run) addMigration(folder string) error {
	m, err := migrate.Open(context.Background(), folder)
	if err != nil {
		return err
	}
	defer m.Close()
	tables, failures := 0, 0
	for table, err := range m.Tables() {
		name := filepath.Join(folder, table.File.Output)
		if tables++; err == nil {
			err = r.addTable(name, table)
		}
		if r.fail(name, err); err != nil {
			failures++
		}
	}
	if tables == 0 {
		r.fail(folder, errors.New("it has no table; forthstr migrate --list shows what it has"))
	} else if failures == 0 {
		r.done++
	}
	return nil
}

func (r *run) addTable(name string, table migrate.Table) error {
	to, err := r.target(table.Region.Spec, r.output)
	if prefix, _ := to.Option("table"); err == nil {
		to, err = to.With("table", strings.TrimPrefix(prefix+"_", "_")+table.Name)
	}
	if err == nil {
		err = r.prepare(table.Region.Spec, to, true)
	}
	if err != nil {
		return err
	}
	if table.File.Doubt != nil {
		r.warnIf(name, "the table "+table.Name+" is a guess")
	}
	return r.convertData(name, table.Region.Name, bytes.NewReader(table.Data))
}
