package office

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"saldo/internal/clearing"
	"saldo/internal/cycle"
	"saldo/internal/generate"
	"saldo/internal/intake"
	"saldo/internal/param"
	"saldo/internal/series"
	"saldo/internal/settle"
	"saldo/internal/testkit"
)

// T is a test, or one try of a property test.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Month is a generated month of four groups. Party P01 runs BG01 and BG02, whose meters DSO1 reads;
// P02 and DSO2 have BG03 and BG04. Each group has a meter BGnn-C1, and sells BGnn-S1 to the next one's BGnn-P1.
type Month struct {
	*Office
	T     T
	Key   cycle.Key
	Files map[string]string // by name, without the master data
	// Master is market.yaml, groups.csv and series.csv.
	Master map[string]string
}

// Month generates October 2024 of a rulebook, and adds its market. Parameters are given as name=value.
func (o *Office) Month(t T, rulebook string, parameters ...string) *Month {
	t.Helper()
	options := generate.Options{Rulebook: rulebook, Market: "m", Month: series.Month{Year: 2024, Month: 10}}
	for _, parameter := range parameters {
		name, value, _ := strings.Cut(parameter, "=")
		options.Parameters = append(options.Parameters, param.Parameter{Name: name, Value: value})
	}
	m := o.Generate(t, options)
	m.OK(m.Define())
	return m
}

// Generate makes a month's files.
func (o *Office) Generate(t T, options generate.Options) *Month {
	options.Groups, options.Series, options.Seed = 4, 30, 1
	m := &Month{o, t, cycle.Key{Market: options.Market, Month: options.Month}, map[string]string{}, map[string]string{}}
	for _, file := range testkit.Must(generate.Files(options)) {
		var content bytes.Buffer
		m.OK(file.Write(&content))
		if slices.Contains([]string{param.File, "groups.csv", "series.csv"}, file.Name) {
			m.Master[file.Name] = content.String()
		} else {
			m.Files[file.Name] = content.String()
		}
	}
	return m
}

// File is text as a file.
func File(name, text string) intake.File {
	return intake.File{Name: name, Content: strings.NewReader(text), Size: int64(len(text))}
}

// Define adds the master data as it stands.
func (m *Month) Define() error {
	var files []intake.File
	for name, text := range m.Master {
		files = append(files, File(name, text))
	}
	_, err := m.AddMarket(m.Admin, files)
	return err
}

// OK ends the test on an error.
func (m *Month) OK(err error) {
	m.T.Helper()
	if err != nil {
		m.T.Fatalf("%v", err)
	}
}

// No ends the test unless err holds each of the words.
func (m *Month) No(err error, words ...string) {
	m.T.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			m.T.Fatalf("want a refusal with %q, got %v", word, err)
		}
	}
}

// Cut takes the rows that hold the text out of a file, and gives them as a file of their own.
func (m *Month) Cut(name, text string) string {
	header, rows, _ := strings.Cut(m.Files[name], "\n")
	var kept, cut strings.Builder
	for row := range strings.Lines(rows) {
		if strings.Contains(row, text) {
			cut.WriteString(row)
		} else {
			kept.WriteString(row)
		}
	}
	m.Files[name] = header + "\n" + kept.String()
	return header + "\n" + cut.String()
}

// Value is a file of one series' value at noon on a day of the month.
func (m *Month) Value(id string, day, value int) string {
	start := m.Key.Month.First().AddDays(day-1).At(12*time.Hour, series.Vienna)
	return fmt.Sprintf("start,series,value\n%s,%s,%d\n", start.Format(time.RFC3339), id, value)
}

// Send delivers a file as the admin, and gives the delivery's id.
func (m *Month) Send(name, text string) int64 {
	m.T.Helper()
	return m.SendAs(m.Admin, name, text)
}

// SendAs delivers a file as a caller.
func (m *Month) SendAs(ctx context.Context, name, text string) int64 {
	m.T.Helper()
	received, err := m.Deliver(ctx, m.Key, clearing.Upload{Files: func(yield func(clearing.Incoming, error) bool) {
		yield(clearing.Incoming{Name: name, Content: strings.NewReader(text)}, nil)
	}})
	m.OK(err)
	return received[0].ID
}

// SendAll delivers the month's files.
func (m *Month) SendAll() {
	m.T.Helper()
	for _, name := range slices.Sorted(maps.Keys(m.Files)) {
		m.Send(name, m.Files[name])
	}
}

// View is the cycle as the admin sees it.
func (m *Month) View() clearing.View {
	m.T.Helper()
	view, err := m.Show(m.Admin, m.Key)
	m.OK(err)
	return view
}

// In ends the test unless the cycle rests in that phase, waiting for that.
func (m *Month) In(phase cycle.Phase, waits cycle.WaitingFor) clearing.View {
	m.T.Helper()
	view := m.View()
	if view.Phase != phase || view.For != waits || view.Working != "" {
		m.T.Fatalf("at %s: phase %s, waiting for %s, working on %q; want %s and %s\n%v", m.Now(), view.Phase, view.Text, view.Working, phase, waits, view.Problems)
	}
	return view
}

// Is ends the test unless a delivery has that status, with the words in its reason or its problems.
func (m *Month) Is(id int64, status cycle.Status, words ...string) cycle.Delivery {
	m.T.Helper()
	found, err := m.Deliveries(m.Admin, m.Key, id-1, 1)
	m.OK(err)
	said := found[0].Reason + "\n" + strings.Join(found[0].Problems.Lines(), "\n")
	if found[0].Status != status || slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(said, word) }) {
		m.T.Fatalf("delivery %d is %s (%s); want %s with %q", id, found[0].Status, said, status, words)
	}
	return found[0]
}

// Result reads a run.
func (m *Month) Result(selector string) *settle.Result {
	m.T.Helper()
	outcome, err := m.Outcome(m.Admin, m.Key, selector)
	m.OK(err)
	return outcome.Result
}

// Texts runs a query that gives one column of text.
func (m *Month) Texts(sql string, args ...any) []string {
	m.T.Helper()
	rows, _ := m.DB.Query(m.Admin, sql, args...)
	texts, err := pgx.CollectRows(rows, pgx.RowTo[string])
	m.OK(err)
	return texts
}

// Told lists the notices of a kind, each as its recipient, its subject and its body.
func (m *Month) Told(kind string) []string {
	m.T.Helper()
	return m.Texts(`SELECT recipient || ' ' || subject || ' ' || body FROM notices WHERE market = $1 AND kind = $2 ORDER BY id`, m.Key.Market, kind)
}

// Verified ends the test unless the market's record verifies.
func (m *Month) Verified() {
	m.T.Helper()
	report, err := m.Verify(m.Admin, m.Key.Market, "")
	if m.OK(err); !report.OK {
		m.T.Fatalf("the record does not verify: %v", report.Fault)
	}
}
