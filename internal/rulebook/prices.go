package rulebook

import (
	"github.com/shopspring/decimal"

	"saldo/internal/table"
)

// Prices is a month's prices with their derivation. It is stored as JSON, and
// later runs bill from the stored form.
type Prices struct {
	Intervals []Price  `json:"intervals"`
	Columns   []string `json:"columns"` // the steps that prices.csv shows
	Figures   []Figure `json:"figures"` // the month's figures in summary.json
	// Terms explains each step, by name, once for the whole month.
	Terms []Term `json:"terms"`
	// Cost is the amount in EUR that the month's statements are meant to recover.
	Cost decimal.NullDecimal `json:"cost"`
	// Levy is the amount in EUR that clearing price 2 spreads over consumption, where the rulebook has one.
	Levy decimal.NullDecimal `json:"levy"`
	// Handover goes into the next month's input.
	Handover *table.Table `json:"handover,omitempty"`
}

// Price is one interval's published prices, in EUR/MWh, and how they came about.
type Price struct {
	Short    decimal.Decimal `json:"short"`
	Long     decimal.Decimal `json:"long"`
	DeltaMWh decimal.Decimal `json:"delta_mwh"` // V: positive when the area is short
	Branch   string          `json:"branch"`    // the case of the rulebook that set the price
	Steps    []Step          `json:"steps"`     // inputs and intermediate values, in order
}

// Step is one input or intermediate value of a price.
type Step struct {
	Name  string              `json:"name"`
	Value decimal.NullDecimal `json:"value"`
}

// Term says what a step, a branch or a figure means.
type Term struct {
	Name    string `json:"name"`
	Unit    string `json:"unit,omitempty"`
	Meaning string `json:"meaning"`
	Section string `json:"section,omitempty"` // of the rulebook
}

// Figure is a number that holds for the whole month.
type Figure struct {
	Name   string          `json:"name"`
	Value  decimal.Decimal `json:"value"`
	Places int32           `json:"places"` // the decimals to show
}

// Text is the figure as summary.json shows it.
func (f Figure) Text() string { return f.Value.StringFixed(f.Places) }
