package operations

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"saldo/internal/clearing"
	"saldo/internal/cycle"
	"saldo/internal/testkit"
	"saldo/internal/testkit/rig"
)

const staged = "staged"

// stagedPhases are old months, whose deadlines are held. So they stay where they are while real time passes.
var stagedPhases = map[string]cycle.Phase{
	"2024-01": cycle.Final, "2024-02": cycle.QualityCheck, "2024-03": cycle.SecondIngestion, "2024-04": cycle.ResettlementWindow,
	"2024-05": cycle.FirstClearing, "2024-06": cycle.FollowUp, "2024-07": cycle.Ingestion,
}

var stagedMonths = slices.Sorted(maps.Keys(stagedPhases))

func eachStaged(t *testing.T, system *rig.System, run func(rig.Cycle)) {
	t.Helper()
	each(t, stagedMonths, func(t *testing.T, month string) { run(rig.CLI{T: t, Env: system.Env}.Cycle(staged, month)) })
}

// stage leaves a cycle in every phase, and a re-settlement that waits for approval.
func stage(t *testing.T, system *rig.System) {
	system.Must("market", "add", smallMonth(t, staged, stagedMonths[0]))
	eachStaged(t, system, func(c rig.Cycle) {
		phase, folder := stagedPhases[c.Month], smallMonth(c.T, staged, c.Month)
		if meters := rig.Text(folder, "meters.csv"); phase == cycle.FollowUp {
			write(c.T, filepath.Join(folder, "meters.csv"), strings.Replace(meters, ",3100,", ",,", 1))
		}
		testkit.Must(0, os.Remove(filepath.Join(folder, "market.yaml")))
		c.Do("cycle open", "--no-wait")
		c.Do("deliver", folder)
		moveTo(c, phase)
		switch correction := rig.File(c.T, "correction.csv", oneValue(c.Month, 9000)); phase {
		case cycle.ResettlementWindow:
			c.Must(c.Args("resettle request", "--group", "A", "--file", correction, "--reason", "Misread")...)
		case cycle.SecondIngestion, cycle.QualityCheck:
			c.Do("deliver", correction)
		default:
		}
	})
}

// finish requires the staged cycles to be in their phases, takes them to their end, and gives what was billed.
func finish(t *testing.T, system *rig.System) string {
	t.Helper()
	for _, status := range rig.JSON[[]clearing.Status](system.CLI, "cycle", "list", staged) {
		if want, ok := stagedPhases[status.Month.String()]; ok && status.Phase != want {
			t.Fatalf("%s is in phase %s, want %s", status.Key, status.Phase, want)
		}
	}
	eachStaged(t, system, func(c rig.Cycle) { moveTo(c, cycle.Final) })
	requireSound(system.CLI, system.DB())
	return billed(t, system.DB(), staged)
}
