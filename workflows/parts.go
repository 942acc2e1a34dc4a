package workflows

import (
	"go.temporal.io/sdk/workflow"

	"saldo/activities"
)

// balanceParts has a large clearing's groups balanced side by side, by whichever workers are free. Clear then assembles them.
func (r *run) balanceParts(count int) error {
	var parts []workflow.Future
	for n := range count {
		parts = append(parts, workflow.ExecuteActivity(r.ctx, act.Balance, activities.Part{Subject: r.subject, Part: n}))
	}
	for _, part := range parts {
		if err := part.Get(r.ctx, nil); err != nil {
			return err
		}
	}
	return nil
}
