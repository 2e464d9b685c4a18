#!/bin/sh
# Write the one login from .env into a password file, then become the broker.
set -eu
passwords=/mosquitto/data/passwords

rm -f "$passwords"
mosquitto_passwd -b -c "$passwords" "${MQTT_USERNAME:?}" "${MQTT_PASSWORD:?}"
chmod 600 "$passwords"
# Started as root, the broker turns into this user before it reads the file.
[ "$(id -u)" -ne 0 ] || chown mosquitto:mosquitto "$passwords"
exec mosquitto -c "$(dirname "$0")/mosquitto.conf"
