apiVersion: 1
providers:
  - name: icemon
    type: file
    options:
      path: /etc/grafana/dashboards
