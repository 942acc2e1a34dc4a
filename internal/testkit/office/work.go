package office

import (
	"saldo/internal/clearing"
	"saldo/internal/cycle"
)

// Work takes the steps that the record calls for, as the workflows would, until all wait.
// It takes each step twice, as a worker may.
func (m *Month) Work() {
	m.T.Helper()
	ctx := clearing.InWorkflow(m.Admin, "test")
	for range 500 {
		seen, err := m.Observe(ctx, m.Key, 0)
		m.OK(err)
		var request int64
		if seen.Idle() && len(seen.Ready) == 0 {
			return
		}
		if seen.Idle() {
			request = seen.Ready[0]
			seen, err = m.Observe(ctx, m.Key, request)
			m.OK(err)
		}
		for range 2 {
			m.OK(m.step(seen.Step, request))
		}
	}
	m.T.Fatalf("the cycle does not come to rest")
}

func (m *Month) step(step cycle.Step, request int64) error {
	ctx := clearing.InWorkflow(m.Admin, "test")
	switch step {
	case cycle.Ingest:
		return m.Ingest(ctx, m.Key)
	case cycle.Preview:
		return m.DailyPreview(ctx, m.Key)
	case cycle.Remind:
		return m.Remind(ctx, m.Key)
	case cycle.PassDeadline:
		return m.PassDeadline(ctx, m.Key, request)
	case cycle.Freeze:
		return m.Freeze(ctx, m.Key)
	case cycle.Clear:
		return m.Clear(ctx, m.Key, request)
	case cycle.Publish:
		return m.Publish(ctx, m.Key, request)
	default:
		return m.File(ctx, m.Key)
	}
}

// Until sets the clock, and works.
func (m *Month) Until(time string) {
	m.T.Helper()
	m.Time = At(time)
	m.Work()
}

// Do works after a command that has to succeed.
func (m *Month) Do(err error) {
	m.T.Helper()
	m.OK(err)
	m.Work()
}

// Judged delivers a file as the admin, works, and checks the verdict.
func (m *Month) Judged(text string, status cycle.Status, words ...string) int64 {
	m.T.Helper()
	id := m.Send("later.csv", text)
	m.Work()
	m.Is(id, status, words...)
	return id
}
