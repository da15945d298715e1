# Prometheus rules, for a scrape job called replan. docs/guides/operations.md says what to do about each.
groups:
  - name: replan
    rules:
      - alert: ReplanDown
        expr: up{job="replan"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer"

      - alert: ReplanDatabaseAway
        expr: replan_database_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot use its database, and refuses events"

      - alert: ReplanEventsWaiting
        expr: max by (plan) (replan_events_pending) > 0 and max by (plan) (replan_plan_age_seconds) > 900
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.plan }} has news that no replan has taken in"

      - alert: ReplanFailing
        expr: max by (plan) (replan_plan_failing) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A replan or an event of {{ $labels.plan }} failed; the plan's alerts say why"

      - alert: ReplanPlanOld
        expr: max by (plan) (replan_plan_age_seconds) > 35 * 86400
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.plan }} has not been replanned for 35 days"

      - alert: ReplanPlanRelaxed
        expr: max by (plan) (replan_plan_relaxed) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.plan }} cannot keep all its musts"

      - alert: ReplanGapWide
        expr: max by (plan) (replan_plan_gap) > 0.05
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.plan }} may be {{ $value | humanizePercentage }} above the least cost"

      - alert: ReplanSourceStale
        expr: max by (plan, source) (replan_source_stale) == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.plan }} is planned without news from {{ $labels.source }}"

      - alert: ReplanWebhooksWaiting
        expr: max(replan_webhook_backlog_age_seconds) > 1800
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A webhook has waited for more than half an hour"
