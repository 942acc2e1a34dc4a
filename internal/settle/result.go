// Package settle turns a month's inputs into prices, statements, findings and a
// reconciliation. It is pure: the folder command and the clearing activity share it.
package settle

import (
	"github.com/shopspring/decimal"

	"saldo/internal/input"
	"saldo/internal/rulebook"
	"saldo/internal/series"
	"saldo/internal/setup"
)

// Input is what a run is computed from.
type Input struct {
	Setup   *setup.Setup
	Area    input.Area
	Volumes input.Source
	// Usual is each series' mean size per interval in an earlier month, where one is known.
	Usual map[string]series.Wh
}

// Result is one run. All of it but the grid is stored, as JSON or in columns.
type Result struct {
	Market   string
	Rulebook string
	Grid     series.Grid
	Prices   *rulebook.Prices
	Summary  Summary
	// Statements and Balances hold the groups that the run touched, by id and in the same order.
	Statements []Statement
	Balances   []Balance
}

// Summary is a run's figures for the whole month.
type Summary struct {
	Figures []rulebook.Figure `json:"figures"`
	// LevyPrice is clearing price 2 in EUR/MWh; zero where the rulebook has none.
	LevyPrice decimal.Decimal `json:"levy_price"`
	// LevyBaseWh is the consumption that clearing price 2 was computed on.
	LevyBaseWh     series.Wh      `json:"levy_base_wh"`
	Reconciliation Reconciliation `json:"reconciliation"`
	Findings       []Finding      `json:"findings"`
}

// Statement is one group's month. A positive amount is paid by the group. A special group's amounts are zero.
type Statement struct {
	Group         string          `json:"group"`
	Name          string          `json:"name"`
	Party         string          `json:"party"`
	Special       bool            `json:"special,omitempty"`
	ShortWh       series.Wh       `json:"short_wh"`
	LongWh        series.Wh       `json:"long_wh"`
	ConsumptionWh series.Wh       `json:"consumption_wh"`
	ShortEUR      decimal.Decimal `json:"short_eur"`
	LongEUR       decimal.Decimal `json:"long_eur"`
	LevyEUR       decimal.Decimal `json:"levy_eur"`
	TotalEUR      decimal.Decimal `json:"total_eur"`
	DueEUR        decimal.Decimal `json:"due_eur"` // the total less what earlier runs billed
}

// Balance is one group's volumes.
type Balance struct {
	Group     string
	Imbalance series.Volumes // negative is short
	Totals    []SeriesTotal  // by series id
}

// SeriesTotal is what one series added to one group over the month.
type SeriesTotal struct {
	Series      string    `json:"series"`
	Wh          series.Wh `json:"wh"`
	Intervals   int       `json:"intervals"`             // that its registration covers
	Substituted int       `json:"substituted,omitempty"` // intervals with a substitute value
}

// Reconciliation sets the cost to recover against all groups' statements. The parts add up to the gap exactly.
type Reconciliation struct {
	CostEUR   decimal.Decimal   `json:"cost_eur"`
	BilledEUR decimal.Decimal   `json:"billed_eur"`
	GapEUR    decimal.Decimal   `json:"gap_eur"`
	Parts     []rulebook.Figure `json:"parts"`
}

// Finding is something that an approver should see. It does not stop a run.
type Finding struct {
	Kind      string `json:"kind"`
	Subject   string `json:"subject,omitempty"` // the series, group or grid
	Intervals int    `json:"intervals,omitempty"`
	First     string `json:"first,omitempty"` // the start of the first interval concerned
	Message   string `json:"message"`
}
