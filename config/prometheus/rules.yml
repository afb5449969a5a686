# These cover what the daemon cannot report itself, and repeat its own alerts for labs that route
# everything through Alertmanager.
groups:
  - name: tofwatch
    rules:
      - alert: TofwatchDown
        expr: up{job="tofwatch"} == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: tofwatch does not answer.}
      - alert: TofwatchNotReady
        expr: tofwatch_ready == 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "tofwatch has no folder, no worker or no writable store."}
      - alert: TofwatchAlertFiring
        expr: tofwatch_alerts_firing > 0
        labels: {severity: warning}
        annotations: {summary: "tofwatch reports {{ $labels.kind }}."}
      - alert: TofwatchManyErrors
        expr: increase(tofwatch_results_total{verdict="error"}[15m]) > 5
        labels: {severity: warning}
        annotations: {summary: Many files cannot be read.}
      - alert: TofwatchWorkersDying
        expr: increase(tofwatch_worker_restarts_total[15m]) > 5
        labels: {severity: warning}
        annotations: {summary: Workers keep ending.}
      - alert: TofwatchDeliveryStuck
        expr: tofwatch_outbox_messages > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Alerts do not reach {{ $labels.channel }}."}
