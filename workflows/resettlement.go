package workflows

import (
	"go.temporal.io/sdk/workflow"

	"saldo/activities"
	"saldo/internal/cycle"
)

// ResettlementInput names a request.
type ResettlementInput struct {
	Market       string `json:"market"`
	Month        string `json:"month"`
	Resettlement int64  `json:"resettlement"`
}

func (in ResettlementInput) workflowID() string {
	return cycle.ResettlementWorkflowID(in.Market+"/"+in.Month, in.Resettlement)
}

var resettlementSteps = steps{
	{cycle.PassDeadline, act.PassDeadline}, // the counterparty has kept silent
	{cycle.Clear, act.Clear},               // again where another run has billed one of its groups
	{cycle.Publish, act.Publish},           // after approval
}

// Resettlement conducts one request, as a child of its cycle, until it is billed or declined.
func Resettlement(ctx workflow.Context, in ResettlementInput) (Result, error) {
	run := newRun(ctx, activities.Subject(in), resettlementSteps)
	for {
		if err := run.next(); err != nil {
			return Result{}, err
		}
		if run.done() {
			return Result{string(run.situation.Phase)}, nil
		}
		if historyIsLong(ctx) {
			return Result{}, workflow.NewContinueAsNewError(ctx, Resettlement, in)
		}
	}
}
