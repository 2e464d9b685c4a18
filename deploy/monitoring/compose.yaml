# A broker, Prometheus, Alertmanager and Grafana for one icemon station or many. See docs/monitoring.md.
name: icemon

services:
  mosquitto:
    image: eclipse-mosquitto:2.0
    restart: unless-stopped
    command: [sh, /etc/icemon/start.sh]
    environment:
      MQTT_USERNAME: ${MQTT_USERNAME:?copy env.example to .env and set MQTT_USERNAME}
      MQTT_PASSWORD: ${MQTT_PASSWORD:?copy env.example to .env and set MQTT_PASSWORD}
    ports: ["1883:1883"]
    volumes:
      - ./mosquitto:/etc/icemon:ro
      - mosquitto:/mosquitto/data

  prometheus:
    image: prom/prometheus:v3.13.2  # long-term support, until July 2027
    restart: unless-stopped
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=400d
    extra_hosts: ["host.docker.internal:host-gateway"]
    ports: ["127.0.0.1:9090:9090"] # it has no login, so it stays on this machine
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  alertmanager:
    image: prom/alertmanager:v0.28.1
    restart: unless-stopped
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --cluster.listen-address=
    extra_hosts: ["host.docker.internal:host-gateway"]
    ports: ["127.0.0.1:9093:9093"] # whoever reaches it can silence alerts
    volumes:
      - ./alertmanager:/etc/alertmanager:ro
      - alertmanager:/alertmanager

  grafana:
    image: grafana/grafana:13.2.3
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?copy env.example to .env and set GRAFANA_PASSWORD}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/icemon.json
    ports: ["${GRAFANA_ADDRESS:-127.0.0.1}:3000:3000"]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana

volumes:
  mosquitto:
  prometheus:
  alertmanager:
  grafana:
