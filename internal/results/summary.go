package results

import (
	"encoding/json"
	"io"
	"slices"

	"saldo/internal/rulebook"
	"saldo/internal/settle"
)

// member is one entry of a JSON object whose order is kept.
type member struct {
	name  string
	value any
}

type object []member

func (o object) MarshalJSON() ([]byte, error) {
	text := []byte{'{'}
	for i, m := range o {
		pair, err := json.Marshal(map[string]any{m.name: m.value})
		if err != nil {
			return nil, err
		}
		if i > 0 {
			text = append(text, ',')
		}
		text = append(text, pair[1:len(pair)-1]...)
	}
	return append(text, '}'), nil
}

func figureMembers(figures []rulebook.Figure) object {
	members := object{}
	for _, f := range figures {
		members = append(members, member{f.Name, f.Text()})
	}
	return members
}

func summaryObject(r *settle.Result) object {
	summary := slices.Concat(
		object{{"market", r.Market}, {"month", r.Grid.Month}, {"rulebook", r.Rulebook}},
		figureMembers(r.Summary.Figures),
	)
	// A preview without prices has no reconciliation, and a party is not given it.
	if rec := r.Summary.Reconciliation; r.Prices != nil && len(rec.Parts) > 0 {
		summary = append(summary, member{"reconciliation", object{
			{"cost_known", !rec.CostUnknown},
			{"cost_eur", rec.CostEUR.StringFixed(2)},
			{"billed_eur", rec.BilledEUR.StringFixed(2)},
			{"gap_eur", rec.GapEUR.StringFixed(2)},
			{"parts", figureMembers(rec.Parts)},
		}})
	}
	return append(summary, member{"findings", append([]settle.Finding{}, r.Summary.Findings...)})
}

func writeSummary(out io.Writer, r *settle.Result) error { return writeJSON(out, summaryObject(r)) }

// PrintJSON writes summary.json's content with the statements added.
func PrintJSON(out io.Writer, r *settle.Result) error {
	statements := []object{}
	for _, s := range r.Statements {
		statements = append(statements, append(
			object{{"group", s.Group}, {"name", s.Name}, {"party", s.Party}, {"special", s.Special}},
			figureMembers([]rulebook.Figure{
				rulebook.Ratio("short_mwh", s.ShortWh.MWh()), rulebook.Ratio("long_mwh", s.LongWh.MWh()),
				rulebook.Ratio("consumption_mwh", s.ConsumptionWh.MWh()),
				rulebook.EUR("short_eur", s.ShortEUR), rulebook.EUR("long_eur", s.LongEUR), rulebook.EUR("levy_eur", s.LevyEUR),
				rulebook.EUR("total_eur", s.TotalEUR), rulebook.EUR("due_eur", s.DueEUR),
			})...))
	}
	return writeJSON(out, append(summaryObject(r), member{"statements", statements}))
}

func writeJSON(out io.Writer, o object) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(o)
}
