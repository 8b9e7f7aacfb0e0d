#!/usr/bin/env bash
# Each task does its own set-up and says what it installs.
#   ./build.sh                build artifacts/streamconceal/streamconceal
#   ./build.sh TASK [ARG...]  run scripts/TASK.sh, whose second line says what it does
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/scripts/common.sh"

usage() {
  local script
  echo "usage: ./build.sh [TASK [ARG...]]"
  for script in "$root"/scripts/*.sh; do
    if is_task "$script"; then printf '  %-11s %s\n' "$(basename "$script" .sh)" "$(sed -n '2s/^# //p' "$script")"; fi
  done
}

# The other files there are sourced.
is_task() { [ -f "$1" ] && [ "$(head -c 2 "$1")" = '#!' ]; }

task=${1:-build}
case $task in
  -h | --help | help) usage && exit ;;
esac
if ! is_task "$root/scripts/$task.sh"; then
  { echo "error: there is no task '$task'" && usage; } >&2
  exit 2
fi

need_dotnet
exec bash "$root/scripts/$task.sh" "${@:2}"
