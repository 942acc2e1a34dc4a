package settle

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"saldo/internal/rulebook"
)

// Later corrects volumes at the prices of the first clearing. With groups named it is a
// re-settlement and reads only their series; with nil it is the second clearing of all.
// earlier is the state of all groups after every run billed so far. The result holds the
// groups that were touched, and a reconciliation of the whole month.
func Later(in Input, earlier *Result, groups []string) (*Result, error) {
	if earlier.Prices == nil || len(earlier.Balances) != len(earlier.Statements) {
		return nil, fmt.Errorf("the earlier run of %s lacks its prices or balances", in.Setup.Grid.Month)
	}
	var part *Part
	var figures []rulebook.Figure
	var err error
	if groups == nil {
		part, figures, err = second(in, earlier)
	} else {
		part, err = named(in, groups)
	}
	if err != nil {
		return nil, err
	}
	if err := part.problems(in.Setup.Grid).Err(); err != nil {
		return nil, err
	}

	r := newResult(in, earlier.Prices, part.Balances)
	r.Summary = earlier.Summary
	r.Summary.Figures = slices.Concat(earlier.Summary.Figures, figures)
	if err := r.bill(); err != nil {
		return nil, err
	}
	billed := map[string]decimal.Decimal{}
	for _, s := range earlier.Statements {
		billed[s.Group] = s.TotalEUR
	}
	for i, s := range r.Statements {
		r.Statements[i].DueEUR = s.TotalEUR.Sub(billed[s.Group])
	}

	month := Accumulate(earlier, r)
	month.Grid = r.Grid
	findings, err := month.review(in)
	if err != nil {
		return nil, err
	}
	r.Summary.Reconciliation = month.Summary.Reconciliation
	r.Summary.Findings = shortlist(append(findings, part.Findings...))
	return r, nil
}

func named(in Input, groups []string) (*Part, error) {
	b := newBalancer(in)
	b.only = map[string]bool{}
	for _, group := range groups {
		b.only[group] = true
	}
	part, err := b.run(groups)
	if err != nil {
		return nil, err
	}
	return join([]*Part{part}), nil
}

func second(in Input, earlier *Result) (*Part, []rulebook.Figure, error) {
	in, figures, err := corrected(in, earlier)
	if err != nil {
		return nil, nil, err
	}
	part, err := Balances(in, GroupIDs(in))
	if err != nil {
		return nil, nil, err
	}
	whole, err := complete(in, []*Part{part})
	return whole, figures, err
}
