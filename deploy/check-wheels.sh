#!/bin/sh
# Checks that everything install.sh installs has a wheel for 64-bit Raspberry Pi OS. Needs pip and a network.
set -eu
checkout=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Usage: check RELEASE PYTHON GLIBC_MINOR
check() {
    platforms="--platform=manylinux2014_aarch64 $(seq -f '--platform=manylinux_2_%g_aarch64' 17 "$3")"
    # shellcheck disable=SC2086  # one word for each platform
    "${PYTHON:-python3}" -m pip download --quiet --disable-pip-version-check --only-binary=:all: \
        $platforms --python-version="$2" --dest="$scratch/$1" "${checkout}[plot]"
    all=$(find "$scratch/$1" -name '*.whl' | wc -l)
    compiled=$(find "$scratch/$1" -name '*aarch64*.whl' | wc -l)
    echo "$1 (Python $2): all $all dependencies have a wheel, $compiled of them compiled for aarch64"
}

check Bookworm 3.11 36
check Trixie 3.13 41
