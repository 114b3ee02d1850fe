//go:build unix

package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
)

// A kind of table is the flags of "quorate generate" and of "quorate partitions".
type kind struct{ model, table string }

var kinds = map[string]kind{
	"paper":    {"--routers 50", "--duration 100000h"},
	"small":    {"--routers 10", "--duration 100000h"},
	"uneven":   {"--routers 10 --spread 10", "--duration 100000h"},
	"tree":     {"--routers 10 --links 1 --spread 10", "--duration 100000h"},
	"exact":    {"--routers 10", "--method exact"},
	"reliable": {"--routers 10 --spread 10 --units seconds", "--method exact"},
}

// tables returns the files that an argument stands for. An argument of the form
// KIND:SERVERS:SEEDS, as in paper:14:1-10, makes a table for each seed. Any other is a file.
func (b bench) tables(ctx context.Context, argument string) ([]string, error) {
	parts := strings.Split(argument, ":")
	k, known := kinds[parts[0]]
	if !known || len(parts) != 3 {
		return []string{argument}, nil
	}
	from, to, isRange := strings.Cut(parts[2], "-")
	if !isRange {
		to = from
	}
	first, errFirst := strconv.Atoi(from)
	last, errLast := strconv.Atoi(to)
	if errFirst != nil || errLast != nil {
		return nil, fmt.Errorf("%s: the seeds must be a number, or a range such as 1-10", argument)
	}
	var files []string
	for seed := first; seed <= last; seed++ {
		model := filepath.Join(b.dir, "model.yaml")
		table := filepath.Join(b.dir, fmt.Sprintf("%s:%s:%d.csv", parts[0], parts[1], seed))
		for _, args := range [][]string{
			append(strings.Fields("generate "+k.model), "--servers", parts[1], "--out", model),
			append(strings.Fields("partitions "+k.table), model, "--out", table),
		} {
			if _, err := b.quorate(ctx, append(args, "--seed", strconv.Itoa(seed))...); err != nil {
				return nil, err
			}
		}
		files = append(files, table)
	}
	return files, nil
}
