#!/bin/sh
# Install the Debian package of each missing command, or say what to install.
# usage: require_tools.sh [python] COMMAND[,OTHER_NAME]:PACKAGE...
set -eu

missing=
for need in "$@"; do
    names=${need%%:*}
    if [ "$need" = python ]; then
        python=${PYTHON:-python3}
        if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
            echo "Python 3.11 or newer is needed. Name one with: make PYTHON=python3.11" >&2
            exit 1
        fi
        # Debian ships the part of venv that installs pip separately.
        "$python" -c 'import ensurepip' 2>/dev/null || missing="$missing python3-venv"
    elif ! { command -v "${names%%,*}" || command -v "${names#*,}"; } >/dev/null; then
        missing="$missing ${need#*:}"
        # Debian's gcc only recommends the C library's headers.
        [ "$need" != gcc:gcc ] || missing="$missing libc6-dev"
    fi
done
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
    echo "Please install these (Debian's package names) and put them on PATH:$missing" >&2
    echo "SDCC's own releases include ucsim: https://sdcc.sourceforge.net" >&2
    exit 1
fi

as_root=
if [ "$(id -u)" -ne 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "Please run, as root: apt-get install$missing" >&2
        exit 1
    fi
    as_root=sudo
fi
echo "Installing:$missing"
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y $missing
