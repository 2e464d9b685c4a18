# Put your own receiver at the bottom. Until you do, no alert reaches anyone.
route:
  receiver: people
  group_by: [alertname, instance]
  group_wait: 0s # bad news waits for nothing
  group_interval: 30s
  repeat_interval: 12h
  routes:
    # Quiet ice can go on for weeks.
    - matchers: ['alertname="IceNoEvidence"']
      repeat_interval: 3d

receivers:
  - name: people
    webhook_configs:
      - url: http://127.0.0.1:5001/replace-me
        # Keep this off in every receiver. IceUnsafe also ends when the station dies,
        # and "resolved" would then read as good news.
        send_resolved: false
