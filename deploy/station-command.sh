#!/bin/sh
# `icemon` on an installed station: runs a command as the service's user, with the service's settings.
# So it finds the same data, and whatever it leaves there belongs to the service. install.sh fills in these:
program='@RELEASE@/bin/icemon'
settings='@SETTINGS@'
data='@DATA@'
root='@ROOT@'
account='--reuid=@UID@ --regid=@GID@ --groups=@AUDIO_GID@'
set -eu

# These need nothing of the station's, and no rights. Nor does the shell's completion, which passes no words.
case "${1:---help}" in -* | demo | simulate | ice) exec "$program" "$@" ;; esac
for word; do
    [ "$word" != --help ] || exec "$program" "$@"
done

if [ "$(id -u)" -ne 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "icemon: the station's settings and data need root. Run this as root, or use $program" >&2
        exit 1
    fi
    variables=$(env | sed -n 's/^\(ICEMON_[A-Za-z0-9_]*\)=.*/\1/p' | paste -s -d , -)
    exec sudo ${variables:+"--preserve-env=$variables"} -- "$0" "$@"
fi

export ICEMON_CONFIG="${ICEMON_CONFIG:-$settings}"

# It writes the settings and restarts the service, which the service's user may not.
[ "$1" != setup ] || exec "$program" "$@" --installed-under "$root"

# A command that takes files must reach the caller's, in a private home too, so it keeps that one right of
# root's. The others get just the service's rights, so that what works for `doctor` works for the service.
reach='--inh-caps=+dac_override --ambient-caps=+dac_override --securebits=+no_setuid_fixup'
case "$*" in
    run*--file*) ;;
    run* | doctor* | devices* | notify-test*) reach='--inh-caps=-all' ;;
esac

export HOME="$data"
umask 022 # the caller must be able to read what the command writes for them
# shellcheck disable=SC2086  # one word for each option
exec setpriv $account $reach --no-new-privs -- "$program" "$@"
