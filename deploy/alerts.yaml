# Prometheus rules. docs/runbook.md has an entry for each alert.
# Every API process reports the record's figures, so the rules take their maximum or minimum.

groups:
  - name: saldo-system
    rules:
      - alert: SaldoDown
        expr: absent(saldo_wakes_waiting)
        for: 5m
        labels: {severity: critical}
        annotations: {summary: No API process reports the state of the record.}
      - alert: SaldoServiceUnreachable
        expr: min by (service) (saldo_service_up) == 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "A process of Saldo gets no answer from the service {{ $labels.service }}."}
      - alert: SaldoWakesWaiting
        expr: max(saldo_wakes_waiting) > 0
        for: 10m
        labels: {severity: critical}
        annotations: {summary: Commands are on record that Temporal has not heard of.}
      - alert: SaldoCycleStuck
        expr: max by (market, month) (saldo_cycle_working) == 1
        for: 30m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.market }} {{ $labels.month }} has had a step to take for 30 minutes."}
      - alert: SaldoStepFailing
        expr: sum by (step) (increase(saldo_step_duration_seconds_count{outcome="failed"}[15m])) > 5
        labels: {severity: warning}
        annotations: {summary: "The step {{ $labels.step }} fails again and again."}
      - alert: SaldoOutboxLagging
        expr: max by (channel) (saldo_outbox_lag_seconds) > 900
        labels: {severity: warning}
        annotations: {summary: "A notice has waited over 15 minutes for the channel {{ $labels.channel }}."}

  - name: saldo-cycles
    rules:
      - alert: SaldoCycleOverdue
        expr: max by (market, month) (saldo_cycle_overdue) == 1
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.market }} {{ $labels.month }} has missed a date, and waits for a person."}
      - alert: SaldoDataMissingNearClose
        expr: >-
          max by (market, month) (saldo_cycle_missing_series) > 0
          and min by (market, month) (saldo_cycle_next_deadline_seconds{deadline="clearing_close"}) < 86400
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.market }} {{ $labels.month }} lacks {{ $value }} inputs, less than a day before its close."}
      - alert: SaldoApprovalDueSoon
        expr: >-
          max by (market, month) (saldo_cycle_attention) == 1
          and min by (market, month) (saldo_cycle_next_deadline_seconds{deadline="approval_due"}) < 86400
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.market }} {{ $labels.month }} is not published, less than a day before its approval date."}
      - alert: SaldoDeliveriesRefused
        expr: max by (market) (increase(saldo_deliveries_total{status="refused"}[1h])) > 0
        labels: {severity: info}
        annotations: {summary: "{{ $labels.market }} has refused a delivery in the last hour."}
