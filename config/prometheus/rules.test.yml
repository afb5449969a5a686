# promtool test rules rules.test.yml
rule_files: [rules.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="tofwatch"}', values: "1 1 0x30"}
    alert_rule_test:
      - {alertname: TofwatchDown, eval_time: 3m, exp_alerts: []}
      - alertname: TofwatchDown
        eval_time: 10m
        exp_alerts:
          - exp_labels: {job: tofwatch, severity: critical}
            exp_annotations: {summary: "tofwatch does not answer."}
  - interval: 1m
    input_series:
      - {series: 'tofwatch_ready', values: "1 0x30"}
    alert_rule_test:
      - {alertname: TofwatchNotReady, eval_time: 4m, exp_alerts: []}
      - alertname: TofwatchNotReady
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "tofwatch has no folder, no worker or no writable store."}
  - interval: 1m
    input_series:
      - {series: 'tofwatch_alerts_firing{kind="low_disk"}', values: "0 0 1x30"}
    alert_rule_test:
      - {alertname: TofwatchAlertFiring, eval_time: 1m, exp_alerts: []}
      - alertname: TofwatchAlertFiring
        eval_time: 3m
        exp_alerts:
          - exp_labels: {kind: low_disk, severity: warning}
            exp_annotations: {summary: "tofwatch reports low_disk."}
  - interval: 1m
    input_series:
      - {series: 'tofwatch_results_total{verdict="error"}', values: "0 1 1 1 1+2x30"}
    alert_rule_test:
      - {alertname: TofwatchManyErrors, eval_time: 3m, exp_alerts: []}
      - alertname: TofwatchManyErrors
        eval_time: 12m
        exp_alerts:
          - exp_labels: {verdict: error, severity: warning}
            exp_annotations: {summary: "Many files cannot be read."}
  - interval: 1m
    input_series:
      - {series: 'tofwatch_worker_restarts_total', values: "0 1 1 1 1+2x30"}
    alert_rule_test:
      - {alertname: TofwatchWorkersDying, eval_time: 3m, exp_alerts: []}
      - alertname: TofwatchWorkersDying
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Workers keep ending."}
  - interval: 1m
    input_series:
      - {series: 'tofwatch_outbox_messages{channel="mail"}', values: "0 1x30"}
    alert_rule_test:
      - {alertname: TofwatchDeliveryStuck, eval_time: 10m, exp_alerts: []}
      - alertname: TofwatchDeliveryStuck
        eval_time: 20m
        exp_alerts:
          - exp_labels: {channel: mail, severity: warning}
            exp_annotations: {summary: "Alerts do not reach mail."}
