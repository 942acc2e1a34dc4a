package intake

import (
	"context"
	"time"

	"saldo/internal/format"
	"saldo/internal/format/timetable"
	"saldo/internal/problem"
)

// seriesReader reads any source of time series.
type seriesReader struct {
	zone   *time.Location
	tables *timetable.Reader
}

func newSeriesReader(zone *time.Location) seriesReader {
	return seriesReader{zone, timetable.NewReader(zone)}
}

func (c content) holdsSeries() bool {
	return c.kind == seriesKind || c.kind == xmlKind || c.kind == edifactKind
}

// read hands on the source's values and names its format.
func (r seriesReader) read(ctx context.Context, c content, out format.Output) (string, error) {
	if c.kind == seriesKind {
		layout, err := r.tables.Read(ctx, c.sheet, out)
		return c.container() + "-" + layout, err
	}
	return "", problem.One(c.unknown())
}

func (c content) container() string {
	if c.Sheet {
		return "xlsx"
	}
	return "csv"
}
