package web

import (
	"fmt"
	"slices"
	"time"

	"saldo/internal/access"
	"saldo/internal/clearing"
	"saldo/internal/cycle"
	"saldo/internal/series"
	"saldo/internal/settle"
)

const overviewTab = "Overview"

// balances is a table of statements: a run's, those that stand billed, or provisional ones.
type balances struct {
	Rows        []clearing.Billed // a provisional one has no run
	Sum         settle.Statement
	Provisional *cycle.Provisional
	HasLevy     bool
	HasDue      bool // the run bills differences
	Pager       pager
}

func balancesOf(rows []clearing.Billed) balances {
	b := balances{Rows: rows}
	for _, row := range rows {
		b.Sum.ShortWh, b.Sum.LongWh = b.Sum.ShortWh+row.ShortWh, b.Sum.LongWh+row.LongWh
		b.Sum.ShortEUR, b.Sum.LongEUR, b.Sum.LevyEUR = b.Sum.ShortEUR.Add(row.ShortEUR), b.Sum.LongEUR.Add(row.LongEUR), b.Sum.LevyEUR.Add(row.LevyEUR)
		b.Sum.TotalEUR, b.Sum.DueEUR = b.Sum.TotalEUR.Add(row.TotalEUR), b.Sum.DueEUR.Add(row.DueEUR)
		b.HasLevy = b.HasLevy || !row.LevyEUR.IsZero()
	}
	return b
}

func inRun(statements []settle.Statement, run int64) balances {
	rows := make([]clearing.Billed, len(statements))
	for i, statement := range statements {
		rows[i] = clearing.Billed{Statement: statement, Run: run}
	}
	return balancesOf(rows)
}

// Priced reports whether the amounts mean anything.
func (b balances) Priced() bool { return b.Provisional == nil || b.Provisional.Priced }

func (c *Console) provisional(v *visit, key cycle.Key) (balances, error) {
	preview, err := c.Service.Preview(v.ctx, key)
	if err != nil {
		return balances{}, err
	}
	b := inRun(preview.Statements, 0)
	b.Provisional = preview
	return b, nil
}

// standingBalances are a party's billed balances, or the provisional ones until the first clearing is out.
func (c *Console) standingBalances(v *visit, s clearing.Status) (balances, error) {
	if !rulesOf(s).Published() {
		return c.provisional(v, s.Key)
	}
	billed, err := c.Service.Billed(v.ctx, s.Key)
	return balancesOf(billed), err
}

func (c *Console) addBalances(v *visit, data *cyclePage) (err error) {
	data.Balances, err = c.standingBalances(v, data.Status)
	data.Balances.Rows, data.Balances.Pager = pageOf(v, "balances", data.Balances.Rows, statementsPerPage)
	return err
}

type overviewPage struct {
	Tasks  []task
	Months []overviewRow
	Pager  pager
}

type overviewRow struct {
	standing
	Owed     int
	Balances balances
}

const monthsPerPage = 24

// overview is the start page of a party or a sender.
func (c *Console) overview(v *visit) error {
	statuses, err := c.Service.Cycles(v.ctx, "")
	if err != nil {
		return err
	}
	slices.Reverse(statuses)
	var data overviewPage
	p, now := page{Template: "overview", Title: overviewTab, Tab: overviewTab}, c.Service.Now()
	statuses, data.Pager = pageOf(v, "months", statuses, monthsPerPage)
	for _, status := range statuses {
		row := overviewRow{standing: standingOf(status, now)}
		p.Zone = series.Zone(status.Zone)
		tasks, err := c.ownTasks(v, &row, now)
		if err == nil && v.caller.Role == access.Party {
			row.Balances, err = c.standingBalances(v, status)
		}
		if err != nil {
			return err
		}
		data.Tasks, data.Months = append(data.Tasks, tasks...), append(data.Months, row)
	}
	slices.SortStableFunc(data.Tasks, byUrgency)
	return v.render(p, data)
}

func (c *Console) ownTasks(v *visit, row *overviewRow, now time.Time) (tasks []task, err error) {
	owed, err := c.Service.Owed(v.ctx, row.Key)
	if err != nil {
		return nil, err
	}
	for _, o := range owed {
		row.Owed += len(o.Inputs)
	}
	// While the month itself still runs, nothing is due.
	if row.Owed > 0 && !now.Before(monthStart(row.Month.Add(1))) {
		text := fmt.Sprintf("Values are owed for %d of your series.", row.Owed)
		tasks = append(tasks, task{row.Key, badge{warn, "Data owed"}, text, row.Next, "Deliver", cycleURL(row.Key)})
	}
	if v.caller.Role != access.Party || !rulesOf(row.Status).Published() {
		return tasks, nil
	}
	requests, err := c.Service.Resettlements(v.ctx, row.Key)
	for _, request := range requests {
		if request.Open() {
			t := resettlementTask(request, series.Zone(row.Zone), now)
			if !slices.Contains(request.Silent(), v.caller.Subject) {
				t.State.Tone, t.Verb = neutral, "Open"
			}
			tasks = append(tasks, t)
		}
	}
	return tasks, err
}
