# For `promtool test rules`: each alert is silent at first, and then fires.

rule_files: [alerts.yaml]

tests:
  - interval: 1m
    input_series:
      - {series: 'saldo_wakes_waiting', values: 0x9}
    alert_rule_test:
      - {alertname: SaldoDown, eval_time: 8m}
      - alertname: SaldoDown
        eval_time: 25m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No API process reports the state of the record."}
  - interval: 1m
    input_series:
      - {series: 'saldo_service_up{service="bucket",instance="a"}', values: 1x9 0x20}
      - {series: 'saldo_service_up{service="bucket",instance="b"}', values: 1x30}
    alert_rule_test:
      - {alertname: SaldoServiceUnreachable, eval_time: 12m}
      - alertname: SaldoServiceUnreachable
        eval_time: 20m
        exp_alerts:
          - exp_labels: {service: bucket, severity: critical}
            exp_annotations: {summary: "A process of Saldo gets no answer from the service bucket."}
  - interval: 1m
    input_series:
      - {series: 'saldo_wakes_waiting', values: 0 2 0 1x20}
    alert_rule_test:
      - {alertname: SaldoWakesWaiting, eval_time: 8m}
      - alertname: SaldoWakesWaiting
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Commands are on record that Temporal has not heard of."}
  - interval: 1m
    input_series:
      - {series: 'saldo_cycle_working{market="at-power",month="2024-10"}', values: 1x20 0 1x40}
    alert_rule_test:
      - {alertname: SaldoCycleStuck, eval_time: 35m}
      - alertname: SaldoCycleStuck
        eval_time: 55m
        exp_alerts:
          - exp_labels: {market: at-power, month: 2024-10, severity: critical}
            exp_annotations: {summary: "at-power 2024-10 has had a step to take for 30 minutes."}
  - interval: 1m
    input_series:
      - {series: 'saldo_step_duration_seconds_count{step="Clear",outcome="failed"}', values: 0 1x19 2+1x20}
      - {series: 'saldo_step_duration_seconds_count{step="Clear",outcome="done"}', values: 0+9x40}
    alert_rule_test:
      - {alertname: SaldoStepFailing, eval_time: 15m}
      - alertname: SaldoStepFailing
        eval_time: 35m
        exp_alerts:
          - exp_labels: {step: Clear, severity: warning}
            exp_annotations: {summary: "The step Clear fails again and again."}
  - interval: 1m
    input_series:
      - {series: 'saldo_outbox_lag_seconds{channel="webhook"}', values: 0+60x30}
    alert_rule_test:
      - {alertname: SaldoOutboxLagging, eval_time: 10m}
      - alertname: SaldoOutboxLagging
        eval_time: 20m
        exp_alerts:
          - exp_labels: {channel: webhook, severity: warning}
            exp_annotations: {summary: "A notice has waited over 15 minutes for the channel webhook."}
  - interval: 1m
    input_series:
      - {series: 'saldo_cycle_overdue{market="at-power",month="2024-10"}', values: 0x9 1x20}
    alert_rule_test:
      - {alertname: SaldoCycleOverdue, eval_time: 8m}
      - alertname: SaldoCycleOverdue
        eval_time: 20m
        exp_alerts:
          - exp_labels: {market: at-power, month: 2024-10, severity: critical}
            exp_annotations: {summary: "at-power 2024-10 has missed a date, and waits for a person."}
  - interval: 1m
    input_series:
      - {series: 'saldo_cycle_missing_series{market="at-power",month="2024-10"}', values: 3x30}
      - {series: 'saldo_cycle_next_deadline_seconds{market="at-power",month="2024-10",deadline="clearing_close"}', values: 87000-60x30}
    alert_rule_test:
      - {alertname: SaldoDataMissingNearClose, eval_time: 9m}
      - alertname: SaldoDataMissingNearClose
        eval_time: 20m
        exp_alerts:
          - exp_labels: {market: at-power, month: 2024-10, severity: warning}
            exp_annotations: {summary: "at-power 2024-10 lacks 3 inputs, less than a day before its close."}
  - interval: 1m
    input_series:
      - {series: 'saldo_cycle_attention{market="at-power",month="2024-10"}', values: 1x30}
      - {series: 'saldo_cycle_next_deadline_seconds{market="at-power",month="2024-10",deadline="approval_due"}', values: 87000-60x30}
    alert_rule_test:
      - {alertname: SaldoApprovalDueSoon, eval_time: 9m}
      - alertname: SaldoApprovalDueSoon
        eval_time: 20m
        exp_alerts:
          - exp_labels: {market: at-power, month: 2024-10, severity: warning}
            exp_annotations: {summary: "at-power 2024-10 is not published, less than a day before its approval date."}
  - interval: 1m
    input_series:
      - {series: 'saldo_deliveries_total{market="at-power",status="refused"}', values: 4x9 5x20}
    alert_rule_test:
      - {alertname: SaldoDeliveriesRefused, eval_time: 8m}
      - alertname: SaldoDeliveriesRefused
        eval_time: 20m
        exp_alerts:
          - exp_labels: {market: at-power, severity: info}
            exp_annotations: {summary: "at-power has refused a delivery in the last hour."}
