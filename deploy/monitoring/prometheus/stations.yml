# Each station's address. Prometheus picks up a change by itself.
# A station must listen beyond loopback to be reached from a container: set http.host = "0.0.0.0".
- targets:
    - host.docker.internal:8734 # a station on the machine that runs Docker
    # - 192.168.1.40:8734
