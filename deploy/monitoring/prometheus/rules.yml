# Test a change with: promtool test rules rules_test.yml
groups:
  - name: icemon
    rules:
      # Every target's station and source. One that is down keeps its last name, or goes by its address.
      - record: icemon:station:info
        expr: |
          icemon_station_info{job="icemon"}
          or on (instance) (icemon:station:info and on (instance) up{job="icemon"})
          or on (instance) label_replace(up{job="icemon"} * 0 + 1, "station", "$1", "instance", "(.*)")

      # -1 down, 0 unknown, 1 unsafe, 2 marginal, 3 adequate, 4 adequate in a recording or a simulation.
      - record: icemon:level:code
        expr: |
          min by (instance) (
            0 * (icemon_level{job="icemon", level="unknown"} == 1)
            or 1 * (icemon_level{job="icemon", level="unsafe"} == 1)
            or 2 * (icemon_level{job="icemon", level="marginal"} == 1)
            or 3 * (icemon_level{job="icemon", level="adequate"} == 1)
              and on (instance) icemon_station_info{job="icemon", source="microphone"}
            or 4 * (icemon_level{job="icemon", level="adequate"} == 1)
          )
          and on (instance) up{job="icemon"} == 1
          or min by (instance) (up{job="icemon"} * 0 - 1)

      - alert: IceUnsafe
        expr: icemon:station:info and on (instance) icemon:level:code == 1
        labels:
          severity: critical
        annotations:
          summary: "Ice UNSAFE at {{ $labels.station }} (from the {{ $labels.source }})"
          description: >-
            {{ with printf "icemon_closed{job='icemon', instance=%q} == 1" $labels.instance | query -}}
            A person has closed it. {{ end -}}
            {{ with printf "icemon_thickness_meters{job='icemon', instance=%q} * 100 < on (instance) icemon_required_thickness_meters * 100" $labels.instance | query -}}
            The estimate is {{ . | first | value | printf "%.1f" }} cm. {{ end -}}
            Stay off the ice.

      - alert: IceMarginal
        expr: icemon:station:info and on (instance) icemon:level:code == 2
        labels:
          severity: warning
        annotations:
          summary: "Ice MARGINAL at {{ $labels.station }} (from the {{ $labels.source }})"
          description: The ice could be too thin. Stay off it.

      # Against a high quantile rather than the maximum, so that a brief high reading is no loss.
      - alert: IceThinningFast
        expr: |
          icemon:station:info * on (instance) group_left () (
            100 * (quantile_over_time(0.9, icemon_thickness_meters{job="icemon"}[6h]) - icemon_thickness_meters) > 2
            and icemon_thickness_meters < 0.9 * quantile_over_time(0.9, icemon_thickness_meters[6h])
          )
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "Ice thinning fast at {{ $labels.station }} (from the {{ $labels.source }})"
          description: The estimate has fallen by {{ $value | printf "%.1f" }} cm within 6 hours.

      - alert: IceThawComing
        expr: icemon:station:info and on (instance) icemon_level_falls_in_seconds
        labels:
          severity: warning
        annotations:
          summary: "A thaw is coming at {{ $labels.station }} (from the {{ $labels.source }})"
          description: The forecast lowers the level within three days.

      - alert: IceNoEvidence
        expr: |
          icemon:station:info and on (instance) icemon:level:code == 0
          unless on (instance) (icemon_microphone_up == 0 or icemon_pipeline_up == 0)
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "Ice UNKNOWN at {{ $labels.station }} (from the {{ $labels.source }})"
          description: Too few recent cracks have been heard. Rely on no earlier reading.

      - alert: IcemonMicrophoneLost
        expr: icemon:station:info and on (instance) (icemon_microphone_up == 0 or icemon_pipeline_up == 0)
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "Microphone not heard at {{ $labels.station }}"
          description: Rely on no earlier reading. The station's page says what is wrong.

      - alert: IcemonStationDown
        expr: icemon:station:info and on (instance) icemon:level:code == -1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "No word from {{ $labels.station }}"
          description: "No icemon answers at {{ $labels.instance }}. Rely on no earlier reading."

      # Each fault above can come and go too fast for its own alert, while the level is never known.
      - alert: IcemonStationUnsteady
        expr: |
          icemon:station:info
          and on (instance) max_over_time(icemon:level:code[10m]) <= 0
          and on (instance) (changes(icemon:level:code[10m]) >= 4 or changes(icemon_microphone_up[10m]) >= 4)
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.station }} keeps dropping out"
          description: No level has been known for 10 minutes. Rely on no earlier reading.

      - alert: IcemonOutputFailing
        expr: icemon:station:info * on (instance) group_right (station, source) (icemon_output_up == 0)
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "The {{ $labels.output }} output is failing at {{ $labels.station }}"
          description: Its messages are not getting through. The station's /healthz says why.

      - alert: IcemonNoStations
        expr: absent(up{job="icemon"})
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Prometheus watches no icemon station
          description: List each station's address in stations.yml.
