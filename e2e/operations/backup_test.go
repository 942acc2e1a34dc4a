package operations

import (
	"archive/zip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"saldo/internal/backup"
	"saldo/internal/conductor"
	"saldo/internal/cycle"
	"saldo/internal/localpg"
	"saldo/internal/recovery"
	"saldo/internal/series"
	"saldo/internal/testkit"
	"saldo/internal/testkit/rig"
)

// One system goes on from a backup, and the other after the loss of its Temporal. Both have to bill the same.
func TestBackupAndRecovery(t *testing.T) {
	t.Parallel()
	system := rig.Start(t)
	stage(t, system)
	busy, _ := opened(system.CLI, "busy")
	inbox := filepath.Join(system.Data.Bucket(), "inbox", busy.Market)
	write(t, filepath.Join(inbox, month, "taken.csv"), oneValue(month, 1))
	write(t, filepath.Join(inbox, "2024-11", "waiting.csv"), oneValue("2024-11", 1))
	rig.Eventually(t, "the inbox", func() bool { return system.Count(`SELECT count(*) FROM deliveries WHERE channel = 'inbox'`) == 1 })

	// Deliveries go on during the backup, and after it.
	file, correction := filepath.Join(t.TempDir(), "backup.zip"), rig.File(t, "more.csv", oneValue(month, 2))
	var saving sync.WaitGroup
	var saved rig.Output
	saving.Go(func() { saved = system.Run("backup", file) })
	for range 8 {
		busy.Do("deliver", correction)
	}
	if saving.Wait(); saved.Code != 0 || testkit.Must(os.Stat(file)).Mode() != 0o600 {
		t.Fatalf("saldo backup: %+v", saved)
	}
	system.Refused("replaces nothing", "backup", file)
	system.Refused("is not empty", "restore", file)

	bills := map[string]*string{"restored": new(string), "recovered": new(string)}
	each(t, []string{"restored", "recovered"}, func(t *testing.T, name string) {
		if name == "restored" {
			*bills[name] = finishRestored(t, file)
		} else {
			*bills[name] = finishRecovered(t, system)
		}
	})
	if restored, recovered := *bills["restored"], *bills["recovered"]; restored != recovered || strings.Count(restored, "\n") != 4*len(stagedMonths)+1 {
		t.Errorf("restored:\n%s\nrecovered:\n%s", restored, recovered)
	}
}

func finishRestored(t *testing.T, file string) string {
	system := rig.New(t)
	content := rig.Text(file)
	system.Refused("no whole backup", "restore", rig.File(t, "cut.zip", content[:len(content)/2]))
	archive := testkit.Must(zip.OpenReader(file))
	defer archive.Close()
	at := testkit.Must(archive.File[len(archive.File)/2].DataOffset()) + 9
	system.Refused("nothing is restored", "restore", rig.File(t, "damaged.zip", content[:at]+"damage"+content[at+6:]))

	if manifest := rig.JSON[backup.Manifest](system.CLI, "restore", file); manifest.Waiting != 1 {
		t.Errorf("%d files wait in the inbox, want the one whose cycle is not open", manifest.Waiting)
	}
	system.Serve()
	system.Cycle("busy", "2024-11").Do("cycle open")
	// New notices must not meet the keys of ones that came after the snapshot.
	system.Cycle("busy", month).Do("deliver", rig.File(t, "other.csv", oneValue(month, 3)))
	bills, db := finish(t, system), system.DB()
	rig.Eventually(t, "an empty outbox", func() bool { return len(column(t, db, `SELECT channel FROM outbox`)) == 0 })
	if taken := column(t, db, `SELECT name FROM deliveries WHERE channel = 'inbox' ORDER BY id`); !slices.Equal(taken, []string{"taken.csv", "waiting.csv"}) {
		t.Errorf("taken from the inbox: %v", taken)
	}
	if len(column(t, db, `SELECT 'yes' WHERE has_table_privilege('saldo_auditor', 'saldo_audit_v1.events', 'SELECT')`)) == 0 {
		t.Error("the auditor's role has lost its views")
	}
	return bills
}

func finishRecovered(t *testing.T, system *rig.System) string {
	system.T = t
	system.Stop()
	postgres := testkit.Must(localpg.Start(t.Context(), system.Data.Postgres()))
	// The market busy is made two months older, as if its trigger had been gone for that long.
	_, err := connect(t, postgres.URL).Exec(t.Context(), `
		DROP SCHEMA temporal, temporal_visibility CASCADE; SET session_replication_role = replica;
		UPDATE markets SET added_at = (date_trunc('month', now() AT TIME ZONE 'Europe/Vienna') - interval '45 days') WHERE id = 'busy'`)
	if postgres.Stop(); err != nil {
		t.Fatal(err)
	}
	// A worker would see to it all at its start, so there is none at first.
	system.Flags = []string{"--no-worker"}
	system.Serve()
	temporal := system.Temporal()
	if running(t, temporal, marketDayWorkflow) {
		t.Fatal("Temporal has lost nothing")
	}
	system.As("olga", "operator", "", "").Refused("may not do this", "recover")
	report := rig.JSON[recovery.Report](system.CLI, "recover")
	now := cycle.Key{Market: "busy", Month: series.MonthOf(time.Now().In(series.Vienna))}
	if !slices.Equal(report.Opened, []cycle.Key{now.Add(-1), now}) || len(report.Resumed) != len(stagedMonths)-1+3 {
		t.Errorf("the report: %+v", report)
	}
	workflows := []string{marketDayWorkflow, "daily-trigger/" + gas}
	for _, key := range report.Resumed {
		workflows = append(workflows, key.WorkflowID())
	}
	for _, id := range workflows {
		rig.Eventually(t, id, func() bool { return running(t, temporal, id) })
	}
	for _, market := range []string{staged, gas, "busy"} {
		if trigger, err := temporal.ScheduleClient().GetHandle(t.Context(), conductor.TriggerID(market)).Describe(t.Context()); err != nil || len(trigger.Info.NextActionTimes) == 0 {
			t.Errorf("the trigger of %s: %v", market, err)
		}
	}
	if again := rig.JSON[recovery.Report](system.CLI, "recover"); len(again.Opened) > 0 {
		t.Errorf("a second time it opened %v", again.Opened)
	}
	worker := rig.Launch(t, filepath.Join(t.TempDir(), "log"), system.Env, rig.Binary(t), "worker")
	defer worker.Kill()
	return finish(t, system)
}
