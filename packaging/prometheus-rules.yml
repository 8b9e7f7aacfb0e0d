# Alerts for `streamconceal serve`. Name this file under rule_files, and scrape /metrics in a job called streamconceal.
groups:
  - name: streamconceal
    rules:
      - alert: StreamConcealDown
        expr: up{job="streamconceal"} == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} does not answer"}

      - alert: StreamHasNoPicture
        expr: streamconceal_stream_health{health="no_picture"} == 1 unless ignoring (health, state) streamconceal_stream_state{state="finished"} == 1
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.stream }} has no picture; its /health route says why"}

      # Loss comes and goes, so this asks for half of five minutes and not for an unbroken stretch.
      - alert: StreamIsFailing
        expr: avg_over_time(streamconceal_stream_health{health="failing"}[5m]) > 0.5
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.stream }} has heavy loss, is overloaded, or does not reach an output"}

      - alert: OutputIsDown
        expr: streamconceal_output_up == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "Output {{ $labels.output }} of {{ $labels.stream }} has failed or is reconnecting"}

      - alert: WorkerCrashed
        expr: increase(streamconceal_worker_crashes_total[15m]) > 0
        labels: {severity: warning}
        annotations: {summary: "A worker of {{ $labels.stream }} crashed, hung or passed its memory limit"}

      - alert: SocketOverflows
        expr: rate(streamconceal_packets_dropped_by_kernel_total[5m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.stream }} loses packets on this machine; raise net.core.rmem_max"}

      - alert: ConfigurationRefused
        expr: streamconceal_configuration_valid == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} refused a changed configuration, and runs the earlier one"}
