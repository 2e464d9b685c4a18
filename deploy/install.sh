#!/bin/sh
# Installs, upgrades or removes the icemon service. docs/running.md describes the result.
#
# Each version is built in a folder of its own, and one link says which is in use. So the running version
# is never touched, and going back to it is one rename.
set -eu
umask 022

usage() {
    cat <<'END'
Usage: sudo deploy/install.sh [install | upgrade | uninstall] [--wheel FILE] [--root FOLDER]

  install, upgrade  The same, and the default: bring the station to this checkout's version
  uninstall         Remove the program and the service. Settings and data stay
  --wheel FILE      Install this wheel in place of the checkout's code
  --root FOLDER     Put everything under this folder, and leave the running system alone
END
}

PACKAGES='libportaudio2 python3-pip python3-venv'
SETTLE_S=${SETTLE_S:-5} # how long a new version must stay up

say() { echo "icemon: $*"; }

fail() {
    say "$*" >&2
    exit 1
}

read_arguments() {
    action=install root='' wheel=''
    while [ $# -gt 0 ]; do
        case "$1" in
            install | upgrade | uninstall) action=$1 ;;
            --wheel) [ -f "${2:-}" ] || fail "--wheel needs a wheel's file"; wheel=$(realpath "$2"); shift ;;
            --root) [ -d "${2:-}" ] || fail "--root needs a folder"; root=$(realpath "$2"); shift ;;
            -h | --help) usage; exit ;;
            *) usage >&2; fail "unknown argument: $1" ;;
        esac
        shift
    done
    root=${root%/}
    # The path goes unquoted into a unit file and through sed.
    case "$root" in *[!A-Za-z0-9/._-]*) fail "--root may hold only letters, digits and / . _ -" ;; esac
    [ "$(id -u)" -eq 0 ] || fail "this needs root. Run it with sudo"

    checkout=$(realpath "$(dirname "$0")/..")
    python=${PYTHON:-/usr/bin/python3}
    home=$root/opt/icemon
    settings=$root/etc/icemon/icemon.toml
    data=$root/var/lib/icemon
    unit=$root/etc/systemd/system/icemon.service
    command=$root/usr/local/bin/icemon
    completion=$root/usr/local/share/bash-completion/completions/icemon
    journal_settings=$root/etc/systemd/journald.conf.d/50-icemon.conf
}

# One run at a time. The lock ends with the process, however that ends.
lock() {
    mkdir -p "$home"
    exec 9<"$home"
    flock --nonblock 9 || fail "another install is running. Wait for it to finish"
}

systemd_runs() { [ -d "$root/run/systemd/system" ]; }

# Under --root this is that root's own systemctl, never the machine's.
manager() { "$root/bin/systemctl" "$@" 9<&-; }

check_machine() {
    command -v systemd-sysusers >/dev/null || fail "the service needs a system with systemd"
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)' ||
        fail "a 64-bit Python 3.11 or newer is needed, as in 64-bit Raspberry Pi OS Bookworm or later"
    # shellcheck disable=SC2086  # one word for each package
    [ -n "$root" ] || sh "$checkout/scripts/install-system-packages" $PACKAGES
}

id_in() { awk -F : -v name="$2" '$1 == name { print $3 }' "$root/etc/$1"; }

create_user_and_folders() {
    mkdir -p "$(dirname "$settings")" "$(dirname "$unit")" "$(dirname "$command")" "$data"
    systemd-sysusers ${root:+"--root=$root"} --inline "u icemon - icemon $data" 'm icemon audio'
    uid=$(id_in passwd icemon) gid=$(id_in group icemon)
    chown -R -h "$uid:$gid" "$data"
    chmod 750 "$data"
    if [ ! -e "$settings" ]; then
        fill_in "$checkout/deploy/icemon.example.toml" >"$settings.new"
        mv "$settings.new" "$settings"
    fi
    chown "0:$gid" "$settings"
    chmod 640 "$settings" # it holds passwords
}

fill_in() {
    sed -e "s#\([=\"]\)\(/opt\|/etc\|/var/lib\)/icemon#\1$root\2/icemon#" \
        -e "s#@RELEASE@#$release#; s#@SETTINGS@#$settings#; s#@DATA@#$data#; s#@ROOT@#$root/#" \
        -e "s#@UID@#$uid#; s#@GID@#$gid#; s#@AUDIO_GID@#$(id_in group audio)#" "$1"
}

# Changes with whatever goes into a release, so that a second run of the same version builds nothing.
fingerprint() (
    cd "$checkout"
    {
        "$python" -c 'import sys; print(sys.version_info[:2])'
        cat systemd/icemon.service deploy/station-command.sh "${wheel:-pyproject.toml}"
        [ -n "$wheel" ] || find icemon -type f ! -name '*.pyc' -exec sha256sum {} + | LC_ALL=C sort
    } | sha256sum | cut -c 1-12
)

build_release() {
    say "building the new version, which may take some minutes"
    rm -rf "$release"
    "$python" -m venv --without-pip "$release"
    # Wheels only: compiling NumPy would take a Pi hours.
    "$python" -m pip --python "$release/bin/python" install --quiet --disable-pip-version-check \
        --no-cache-dir --root-user-action=ignore --only-binary=:all: "${wheel:-$checkout}[plot]" ||
        fail "the build failed. Check the network, the date and the free space, and run this again"
    fill_in "$checkout/systemd/icemon.service" >"$release/icemon.service"
    fill_in "$checkout/deploy/station-command.sh" >"$release/station-command"
    chmod 755 "$release/station-command"
}

try_release() {
    ICEMON_CONFIG=$settings "$release/station-command" thickness 200 >/dev/null ||
        fail "this version does not run with $settings. Mend what it names above, and run this again"
}

keep_store() (
    umask 077
    "$python" "$checkout/deploy/keep_store.py" "$1" "$settings" "$data" "$release/store-before"
)

switch_to() {
    sync --file-system "$1" # a power cut must not leave the link pointing at half-written files
    ln -sfn "$1" "$home/next"
    mv -T "$home/next" "$home/current"
    ln -sfn "$home/current/station-command" "$command"
    cp "$1/icemon.service" "$unit.new"
    mv "$unit.new" "$unit"
    systemctl --root="${root:-/}" --quiet enable icemon.service
    ! systemd_runs || manager daemon-reload
}

# A restart returns once the daemon says that it is ready. It must then stay up.
start_service() {
    manager restart icemon.service || return 1
    process=$(manager show --value --property=MainPID icemon.service)
    for _ in $(seq "$SETTLE_S"); do
        is_still_running || return 1
        sleep 1
    done
    is_still_running
}

is_still_running() {
    [ "$process" != 0 ] && [ "$process" = "$(manager show --value --property=MainPID icemon.service)" ]
}

# Prints who has set where the journal is kept, leaving our own file aside, and to what: "vendor volatile".
journal_choice() {
    systemd-analyze ${root:+"--root=$root"} cat-config systemd/journald.conf | awk -F '[ =]+' '
        /^# \/[^ ]*\.conf$/ { file = $2 }
        { sub(/^ +/, "") }
        $1 == "Storage" && file !~ /50-icemon\.conf$/ {
            is_vendors = file ~ /\/lib\/systemd\/journald\.conf\.d\//
            if (!is_vendors || choice !~ /^owner (volatile|none)/) choice = (is_vendors ? "vendor " : "owner ") $2
        }
        END { print choice ? choice : "nobody auto" }'
}

restart_journal() {
    ! systemd_runs || manager restart systemd-journald.service systemd-journal-flush.service || true
}

# Raspberry Pi OS keeps the journal in memory, so a power cut would take the reason for it along.
# Version 13 says so in a drop-in (40), which ours overrules, and raspi-config's (80) overrules ours.
# Version 12 and its raspi-config both write journald.conf itself, so any drop-in would undo the owner's choice.
keep_journal() {
    choice=$(journal_choice)
    if [ "$choice" = 'vendor volatile' ]; then
        [ ! -e "$journal_settings" ] || return 0
        mkdir -p "$(dirname "$journal_settings")"
        printf '%s\n' "# From icemon's installer." '[Journal]' Storage=persistent SystemMaxUse=64M >"$journal_settings"
        restart_journal
        say "the system's log now outlasts a power cut, in up to 64 MB of disk"
        return
    fi
    if [ -e "$journal_settings" ]; then
        rm "$journal_settings"
        restart_journal
    fi
    if [ "${choice#* }" = volatile ] || { [ "${choice#* }" = auto ] && [ ! -d "$root/var/log/journal" ]; }; then
        say "this machine keeps its log in memory, so a power cut erases it. raspi-config's Logging can change that"
    fi
}

add_completion() {
    mkdir -p "$(dirname "$completion")"
    _ICEMON_COMPLETE=source_bash "$release/bin/icemon" >"$completion" || rm "$completion"
}

# Only a person at a terminal is asked. The install is done, whatever comes of it.
offer_setup() {
    if [ -z "$previous" ] && [ -t 0 ] && [ -t 1 ]; then
        printf 'icemon: choose the microphone, the weather and the alerts now? [Y/n] '
        read -r answer || answer=no
        case "$answer" in '' | [Yy]*) "$command" setup 9<&- && return ;; esac
    fi
    say "to choose or change the settings, run: icemon setup"
}

# Runs on any failure or interruption of an install.
undo() {
    trap '' HUP INT TERM PIPE
    set +e # after a dropped SSH session, even echo fails
    in_use=$(readlink "$home/current")
    if [ -n "$previous" ] && [ "$in_use" != "$previous" ]; then
        ! systemd_runs || manager stop icemon.service
        keep_store restore
        switch_to "$previous"
        in_use=$previous
        ! systemd_runs || manager restart icemon.service || say "the old version does not start either" >&2
    fi
    [ "$in_use" = "$release" ] || rm -rf "$release"
    [ -z "$previous" ] || say "the version from before is still installed" >&2
    exit 1
}

install() {
    check_machine
    lock
    previous=$(readlink "$home/current" || true)
    release=$home/releases/$(fingerprint)
    trap undo EXIT
    trap 'exit 1' HUP INT TERM PIPE

    create_user_and_folders
    if [ "$release" != "$previous" ] || [ ! -x "$release/station-command" ]; then build_release; fi
    try_release
    if [ -n "$previous" ] && [ "$release" != "$previous" ]; then keep_store save; fi
    switch_to "$release"
    if ! systemd_runs; then
        say "systemd is not running here, so the service starts at the next boot"
    elif [ "$release" != "$previous" ] || ! manager --quiet is-active icemon.service; then
        start_service || fail "the service does not stay up. \`journalctl -u icemon\` says why"
    fi
    trap - EXIT

    rm -f "$release"/store-before*
    find "$home/releases" -mindepth 1 -maxdepth 1 ! -path "$release" -exec rm -rf {} +
    keep_journal
    add_completion
    say "installed. The settings are in $settings"
    offer_setup
}

uninstall() {
    lock
    if [ -e "$unit" ]; then
        ! systemd_runs || manager stop icemon.service
        systemctl --root="${root:-/}" --quiet disable icemon.service
        rm "$unit"
        ! systemd_runs || manager daemon-reload
    fi
    [ "$(readlink "$command")" != "$home/current/station-command" ] || rm "$command"
    rm -rf "$home" "$completion" "$journal_settings"
    say "removed. $settings, $data and the user icemon are kept"
}

read_arguments "$@"
if [ "$action" = uninstall ]; then uninstall; else install; fi
