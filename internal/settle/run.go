package settle

import (
	"fmt"
	"slices"

	"saldo/internal/problem"
	"saldo/internal/rulebook"
)

// First is the first clearing of all groups. Gaps and faults come as one *problem.List.
func First(in Input) (*Result, error) {
	prices := startPricing(in)
	part, err := Balances(in, GroupIDs(in))
	if err != nil {
		_, _ = prices()
		return nil, err
	}
	return assemble(in, []*Part{part}, prices)
}

// Assemble is the first clearing from parts that between them hold every group once.
func Assemble(in Input, parts []*Part) (*Result, error) { return assemble(in, parts, startPricing(in)) }

func assemble(in Input, parts []*Part, pricing func() (*rulebook.Prices, error)) (*Result, error) {
	whole, err := complete(in, parts)
	prices, priceErr := pricing()
	if err != nil {
		return nil, err
	}
	problems := whole.problems(in.Setup.Grid)
	if err := problems.Absorb(priceErr); err != nil {
		return nil, err
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}
	return firstResult(in, whole, prices, true)
}

// Preview gives provisional balances in spite of gaps: a missing value counts as zero.
// Where prices cannot be made yet, Prices is nil and every amount is zero.
func Preview(in Input) (*Result, error) {
	part, err := Balances(in, GroupIDs(in))
	if err != nil {
		return nil, err
	}
	whole, err := complete(in, []*Part{part})
	if err != nil {
		return nil, err
	}
	if err := whole.Faults.Err(); err != nil {
		return nil, err
	}
	prices, err := Price(in)
	if err := new(problem.List).Absorb(err); err != nil {
		return nil, err
	}
	return firstResult(in, whole, prices, false)
}

func firstResult(in Input, whole *Part, prices *rulebook.Prices, binding bool) (*Result, error) {
	r := newResult(in, prices, whole.Balances)
	findings := whole.Findings
	if prices != nil {
		if err := r.setLevy(binding); err != nil {
			return nil, err
		}
		if err := r.bill(); err != nil {
			return nil, err
		}
		more, err := r.review(in)
		if err != nil {
			return nil, err
		}
		findings = slices.Concat(findings, more, priceFindings(in, prices))
	}
	r.Summary.Findings = shortlist(findings)
	return r, nil
}

// GroupIDs lists the month's groups in order.
func GroupIDs(in Input) []string {
	ids := make([]string, len(in.Setup.Master.Groups))
	for i, group := range in.Setup.Master.Groups {
		ids[i] = group.ID
	}
	return ids
}

// complete joins the parts of all groups, and adds the series that belong to no group.
func complete(in Input, parts []*Part) (*Part, error) {
	loose, err := newBalancer(in).looseSeries()
	if err != nil {
		return nil, err
	}
	whole := join(append(slices.Clone(parts), loose))
	if !slices.EqualFunc(whole.Balances, GroupIDs(in), func(b Balance, id string) bool { return b.Group == id }) {
		return nil, fmt.Errorf("the parts hold %d balances, not each of the %d groups once", len(whole.Balances), len(in.Setup.Master.Groups))
	}
	whole.Findings = append(whole.Findings, gridFindings(in, whole.Grids)...)
	return whole, nil
}
