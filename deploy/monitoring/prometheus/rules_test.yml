# Run with: promtool test rules rules_test.yml
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: each level raises its own alert, and a dead station keeps its name
    interval: 1m
    # Five minutes each of adequate, marginal, unsafe and unknown, and then silence.
    input_series:
      - {series: 'up{job="icemon", instance="a"}', values: 1x19 0x9}
      - {series: 'icemon_station_info{job="icemon", instance="a", station="Bay", source="microphone"}', values: 1x19 stale}
      - {series: 'icemon_level{job="icemon", instance="a", level="adequate"}', values: 1x4 0x14 stale}
      - {series: 'icemon_level{job="icemon", instance="a", level="marginal"}', values: 0x4 1x4 0x9 stale}
      - {series: 'icemon_level{job="icemon", instance="a", level="unsafe"}', values: 0x9 1x4 0x4 stale}
      - {series: 'icemon_level{job="icemon", instance="a", level="unknown"}', values: 0x14 1x4 stale}
      - {series: 'icemon_thickness_meters{job="icemon", instance="a"}', values: 0.13x4 0.11x4 0.06x4 stale}
      - {series: 'icemon_required_thickness_meters{job="icemon", instance="a", activity="on_foot"}', values: 0.1x19 stale}
    promql_expr_test:
      - {eval_time: 4m, expr: ALERTS, exp_samples: []}
      - {eval_time: 4m, expr: sum(icemon:level:code), exp_samples: [{value: 3}]}
      - {eval_time: 20m, expr: sum(icemon:level:code), exp_samples: [{value: -1}]}
      - {eval_time: 29m, expr: count(ALERTS), exp_samples: [{value: 1}]}
    alert_rule_test:
      - eval_time: 5m
        alertname: IceMarginal
        exp_alerts:
          - exp_labels: &warning {job: icemon, instance: a, station: Bay, source: microphone, severity: warning}
            exp_annotations:
              summary: Ice MARGINAL at Bay (from the microphone)
              description: The ice could be too thin. Stay off it.
      - eval_time: 10m
        alertname: IceUnsafe
        exp_alerts:
          - exp_labels: &critical {job: icemon, instance: a, station: Bay, source: microphone, severity: critical}
            exp_annotations:
              summary: Ice UNSAFE at Bay (from the microphone)
              description: The estimate is 6.0 cm. Stay off the ice.
      - {eval_time: 16m, alertname: IceNoEvidence, exp_alerts: []}
      - eval_time: 17m
        alertname: IceNoEvidence
        exp_alerts:
          - exp_labels: *warning
            exp_annotations:
              summary: Ice UNKNOWN at Bay (from the microphone)
              description: Too few recent cracks have been heard. Rely on no earlier reading.
      - {eval_time: 21m, alertname: IcemonStationDown, exp_alerts: []}
      - eval_time: 29m
        alertname: IcemonStationDown
        exp_alerts:
          - exp_labels: *critical
            exp_annotations:
              summary: No word from Bay
              description: No icemon answers at a. Rely on no earlier reading.

  - name: a thaw is unsafe with no thickness, and simulated ice is never adequate
    interval: 1m
    input_series:
      - {series: 'up{job="icemon", instance="a"}', values: 1x3}
      - {series: 'icemon_station_info{job="icemon", instance="a", station="Bay", source="microphone"}', values: 1x3}
      - {series: 'icemon_level{job="icemon", instance="a", level="unsafe"}', values: 1x3}
      - {series: 'up{job="icemon", instance="b"}', values: 1x3}
      - {series: 'icemon_station_info{job="icemon", instance="b", station="demo", source="simulation"}', values: 1x3}
      - {series: 'icemon_level{job="icemon", instance="b", level="adequate"}', values: 1x3}
    promql_expr_test:
      - {eval_time: 1m, expr: 'sum(icemon:level:code{instance="b"})', exp_samples: [{value: 4}]}
    alert_rule_test:
      - eval_time: 1m
        alertname: IceUnsafe
        exp_alerts:
          - exp_labels: *critical
            exp_annotations: {summary: Ice UNSAFE at Bay (from the microphone), description: Stay off the ice.}

  - name: a lost microphone, and then a stall, are not called a lack of evidence
    interval: 1m
    input_series:
      - {series: 'up{job="icemon", instance="a"}', values: 1x20}
      - {series: 'icemon_station_info{job="icemon", instance="a", station="Bay", source="microphone"}', values: 1x20}
      - {series: 'icemon_level{job="icemon", instance="a", level="unknown"}', values: 1x20}
      - {series: 'icemon_microphone_up{job="icemon", instance="a"}', values: 0x4 1x15}
      - {series: 'icemon_pipeline_up{job="icemon", instance="a"}', values: 1x4 0x15}
      - {series: 'icemon_output_up{job="icemon", instance="a", output="notify"}', values: 0x20}
      - {series: 'icemon_output_up{job="icemon", instance="a", output="mqtt"}', values: 1x20}
    alert_rule_test:
      - eval_time: 1m
        alertname: IcemonMicrophoneLost
        exp_alerts: &microphone_lost
          - exp_labels: *critical
            exp_annotations:
              summary: Microphone not heard at Bay
              description: Rely on no earlier reading. The station's page says what is wrong.
      - {eval_time: 9m, alertname: IcemonMicrophoneLost, exp_alerts: *microphone_lost}
      - {eval_time: 4m, alertname: IceNoEvidence, exp_alerts: []}
      - {eval_time: 9m, alertname: IceNoEvidence, exp_alerts: []}
      - {eval_time: 14m, alertname: IcemonOutputFailing, exp_alerts: []}
      - eval_time: 15m
        alertname: IcemonOutputFailing
        exp_alerts:
          - exp_labels: {<<: *warning, output: notify}
            exp_annotations:
              summary: The notify output is failing at Bay
              description: Its messages are not getting through. The station's /healthz says why.

  - name: only a large and lasting fall is thinning
    interval: 5m
    input_series:
      - {series: 'icemon_station_info{job="icemon", instance="a", station="Bay", source="microphone"}', values: 1x80}
      - {series: 'icemon_thickness_meters{job="icemon", instance="a"}', values: 0.30x59 0.25x20}
      - {series: 'icemon_station_info{job="icemon", instance="b", station="spike", source="microphone"}', values: 1x80}
      - {series: 'icemon_thickness_meters{job="icemon", instance="b"}', values: 0.20x50 0.30 0.20x28}
      - {series: 'icemon_station_info{job="icemon", instance="c", station="thick", source="microphone"}', values: 1x80}
      - {series: 'icemon_thickness_meters{job="icemon", instance="c"}', values: 0.60x59 0.57x20}
      - {series: 'icemon_station_info{job="icemon", instance="d", station="growing", source="microphone"}', values: 1x80}
      - {series: 'icemon_thickness_meters{job="icemon", instance="d"}', values: 0.05+0.001x80}
    alert_rule_test:
      - {eval_time: 5h5m, alertname: IceThinningFast, exp_alerts: []}
      - eval_time: 5h15m
        alertname: IceThinningFast
        exp_alerts:
          - exp_labels: *warning
            exp_annotations:
              summary: Ice thinning fast at Bay (from the microphone)
              description: The estimate has fallen by 5.0 cm within 6 hours.

  - name: a target that never answered, or is some other program, is down
    interval: 1m
    input_series:
      - {series: 'up{job="icemon", instance="a"}', values: 0x5}
      - {series: 'up{job="icemon", instance="b"}', values: 1x5}
    alert_rule_test:
      - {eval_time: 5m, alertname: IcemonNoStations, exp_alerts: []}
      - eval_time: 2m
        alertname: IcemonStationDown
        exp_alerts:
          - exp_labels: {job: icemon, instance: a, station: a, severity: critical}
            exp_annotations:
              summary: No word from a
              description: No icemon answers at a. Rely on no earlier reading.
          - exp_labels: {job: icemon, instance: b, station: b, severity: critical}
            exp_annotations:
              summary: No word from b
              description: No icemon answers at b. Rely on no earlier reading.

  - name: a station that keeps restarting is reported
    interval: 1m
    input_series:
      - {series: 'up{job="icemon", instance="a"}', values: 1 0 1 0 1 0 1 0}
      - {series: 'icemon_station_info{job="icemon", instance="a", station="Bay", source="microphone"}', values: 1x7}
      - {series: 'icemon_level{job="icemon", instance="a", level="unknown"}', values: 1x7}
    alert_rule_test:
      - {eval_time: 2m, alertname: IcemonStationUnsteady, exp_alerts: []}
      - eval_time: 7m
        alertname: IcemonStationUnsteady
        exp_alerts:
          - exp_labels: *critical
            exp_annotations:
              summary: Bay keeps dropping out
              description: No level has been known for 10 minutes. Rely on no earlier reading.

  - name: an empty list of stations is reported
    interval: 1m
    alert_rule_test:
      - eval_time: 5m
        alertname: IcemonNoStations
        exp_alerts:
          - exp_labels: {job: icemon, severity: critical}
            exp_annotations:
              summary: Prometheus watches no icemon station
              description: List each station's address in stations.yml.

  - name: a coming thaw is told, and a closure is not explained by the thickness
    interval: 1m
    input_series:
      - {series: 'up{job="icemon", instance="a"}', values: 1x9}
      - {series: 'icemon_station_info{job="icemon", instance="a", station="Bay", source="microphone"}', values: 1x9}
      - {series: 'icemon_level{job="icemon", instance="a", level="adequate"}', values: 1x4 0x4}
      - {series: 'icemon_level{job="icemon", instance="a", level="unsafe"}', values: 0x4 1x4}
      - {series: 'icemon_level_falls_in_seconds{job="icemon", instance="a"}', values: 90000x4 stale}
      - {series: 'icemon_closed{job="icemon", instance="a"}', values: 0x4 1x4}
      - {series: 'icemon_thickness_meters{job="icemon", instance="a"}', values: 0.2x9}
      - {series: 'icemon_required_thickness_meters{job="icemon", instance="a", activity="on_foot"}', values: 0.1x9}
    alert_rule_test:
      - eval_time: 2m
        alertname: IceThawComing
        exp_alerts:
          - exp_labels: *warning
            exp_annotations:
              summary: A thaw is coming at Bay (from the microphone)
              description: The forecast lowers the level within three days.
      - eval_time: 7m
        alertname: IceUnsafe
        exp_alerts:
          - exp_labels: *critical
            exp_annotations:
              summary: Ice UNSAFE at Bay (from the microphone)
              description: A person has closed it. Stay off the ice.
