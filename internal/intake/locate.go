package intake

import (
	"context"
	"fmt"
	"slices"

	"saldo/internal/intake/lay"
	"saldo/internal/series"
	"saldo/internal/setup"
)

// Place is where a value stands: a file, an archive's member or a workbook's sheet, and its line, row or segment.
type Place struct {
	File string
	Line int
}

// Locate reads a delivery's files again and finds, for each of the volume or market series, the value that they
// give for an interval. A series without one is left out. Of several the first that counts is named.
func Locate(ctx context.Context, s *setup.Setup, files []File, ids []string, interval int) (map[string]Place, error) {
	places := map[string]Place{}
	month := lay.InMemory(s)
	month.Watch = &lay.Watch{
		Wants: func(id string) bool { return slices.Contains(ids, id) },
		Laid: func(id string, intervals series.Span, file string, line int, replaces bool) {
			if _, found := places[id]; intervals.Contains(interval) && (replaces || !found) {
				places[id] = Place{file, line}
			}
		},
	}
	reading := newReading(s, month)
	for _, file := range byName(files) {
		if err := reading.readFile(ctx, file, tablesOf(s)); err != nil {
			return nil, fmt.Errorf("read %s: %w", file.Name, err)
		}
	}
	return places, nil
}
