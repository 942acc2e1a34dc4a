package sheet

import (
	"bytes"
	"errors"
	"strings"
	"sync"

	"saldo/internal/format"
	"saldo/internal/format/number"
	"saldo/internal/format/stamp"
	"saldo/internal/problem"
)

// sample is how many cells with marks are enough to tell a file's style, once one has shown it.
const sample = 200

// Habits are the ways in which a sheet writes numbers and dates. Each is worked out when
// a cell first needs it, by reading the sheet from the top for as long as it takes.
// A reading that fails there fails again for the caller, who reports it.
type Habits struct {
	Style func() number.Style
	Order func() stamp.Order
}

// Habits looks at the given columns of numbers and of dates.
func (s *Sheet) Habits(numbers, dates []int) *Habits {
	return &Habits{
		Style: sync.OnceValue(func() number.Style { return s.style(numbers) }),
		Order: sync.OnceValue(func() stamp.Order { return s.order(dates) }),
	}
}

func (s *Sheet) style(columns []int) number.Style {
	// Between commas only a quoted number can have a decimal comma.
	if s.Delimiter == ',' && !s.mayQuote() {
		return number.Plain
	}
	var survey number.Survey
	seen := 0
	_ = s.Rows(func(row *Row) bool {
		for _, column := range columns {
			if cell := row.Cell(column); len(cell) > 0 && cell[0] != NumberTag && (seen < sample || bytes.ContainsAny(cell, ".,")) {
				survey.See(WithoutEuro(cell.Text()))
				seen++
			}
		}
		_, shown := survey.Style()
		return seen < sample || !shown && (s.Delimiter != ',' || seen < 10*sample)
	})
	style, shown := survey.Style()
	switch {
	case shown:
		return style
	case s.Delimiter == ',':
		return number.Plain
	case s.Delimiter == ';': // which a spreadsheet writes because the comma is its decimal mark
		return number.Style{Decimal: ','}
	default:
		return number.Style{}
	}
}

func (s *Sheet) mayQuote() bool {
	r, err := s.Source.Text()
	if err != nil {
		return true
	}
	head, err := format.Head(r, 64<<10)
	return err != nil || bytes.IndexByte(head, '"') >= 0 || bytes.Count(head, []byte{'\n'}) <= s.dataLine
}

func (s *Sheet) order(columns []int) (order stamp.Order) {
	_ = s.Rows(func(row *Row) bool {
		for _, column := range columns {
			if written, _ := stamp.Parse(row.Cell(column).Text(), stamp.DayFirst); order == stamp.UnknownOrder {
				order = written.Shows
			}
		}
		return order == stamp.UnknownOrder
	})
	return order
}

// WithoutEuro takes the currency off an amount.
func WithoutEuro(text string) string {
	return strings.TrimSpace(strings.Replace(strings.Replace(text, "€", "", 1), "EUR", "", 1))
}

// Number reads a cell. With money, it may carry the euro's sign.
func (h *Habits) Number(cell Cell, money bool) (number.Fixed, error) {
	text := cell.Text()
	if money {
		text = WithoutEuro(text)
	}
	if len(cell) > 0 && cell[0] == NumberTag || !strings.ContainsAny(text, ".,") {
		return number.Parse(text, number.Plain)
	}
	return number.Parse(text, h.Style())
}

// Stamp reads a date or a time.
func (h *Habits) Stamp(text string) (stamp.Stamp, error) {
	written, err := stamp.Parse(text, stamp.UnknownOrder)
	if errors.Is(err, stamp.ErrOrder) {
		return stamp.Parse(text, h.Order())
	}
	return written, err
}

// Problem describes the error that a cell's number or time gave.
func (s *Sheet) Problem(line, column int, value string, err error) problem.Problem {
	p := problem.Problem{
		Kind: "bad_number", File: s.Source.Name, Line: line, Field: s.Header[column], Value: value,
		Message: err.Error(), Mend: number.Mend(err),
	}
	if mend := stamp.Mend(err); mend != "" {
		p.Kind, p.Mend = "bad_time", mend
	}
	return p
}
