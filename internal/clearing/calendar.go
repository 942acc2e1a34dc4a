package clearing

import (
	"context"
	"errors"

	"saldo/internal/calendar"
	"saldo/internal/cycle"
	"saldo/internal/problem"
	"saldo/internal/refusal"
	"saldo/internal/rulebook/catalog"
	"saldo/internal/series"
	"saldo/internal/setup"
)

// MaxCalendarMonths is the longest calendar that one call gives.
const MaxCalendarMonths = 120

// Calendar lists the deadlines of some months: an open cycle's own, else the computed or published ones.
// It is public, and needs no caller.
func (s *Service) Calendar(ctx context.Context, market string, from series.Month, months int) ([]calendar.Entry, error) {
	if months < 1 || months > MaxCalendarMonths {
		return nil, refusal.New(refusal.Invalid, "a calendar holds 1 to %d months", MaxCalendarMonths)
	}
	latest, err := s.Store.Market(ctx, market)
	if err != nil {
		return nil, err
	}
	def, err := s.Store.Definition(ctx, market, latest.Version)
	if err != nil {
		return nil, err
	}
	def.Groups, def.Series = nil, nil // deadlines do not depend on them
	cycles, err := s.Store.Cycles(ctx, market)
	if err != nil {
		return nil, err
	}
	entries := []calendar.Entry{}
	for n := range months {
		resolved, err := setup.For(catalog.New, def, from.Add(n))
		if _, uncovered := errors.AsType[*problem.List](err); uncovered {
			continue
		}
		if err != nil {
			return nil, err
		}
		dates, err := resolved.Dates()
		if err != nil {
			return nil, err
		}
		entries = append(entries, ownDates(dates, cycles, from.Add(n)).Entries(market, from.Add(n), resolved.Grid.Zone)...)
	}
	return entries, nil
}

func ownDates(dates calendar.Dates, cycles []*cycle.Cycle, month series.Month) calendar.Dates {
	for _, c := range cycles {
		if c.Month != month {
			continue
		}
		for _, due := range c.Deadlines {
			dates[due.Deadline] = due.At
		}
		if c.HasWindow {
			dates[calendar.WindowEnd] = c.WindowEnd().At
		}
	}
	return dates
}

// ThisMonth is the present month in the markets' common time.
func (s *Service) ThisMonth() series.Month { return series.MonthOf(s.now().In(series.Vienna)) }
