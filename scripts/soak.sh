#!/usr/bin/env bash
# Checks memory, handles and drift over an hour of stream time in each codec and 20 minutes live; or one of: fast [HOURS], live [MINUTES].
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

need_packages ffmpeg
"$root/scripts/build.sh"
dotnet build "$root/tools/StreamConceal.Soak" -c Release -v:quiet -nologo

soak() { "$root/artifacts/bin/StreamConceal.Soak/release/StreamConceal.Soak" "$root/artifacts/streamconceal/streamconceal" "$@"; }

if [ $# -gt 0 ]; then
  soak "$@"
else
  soak fast
  soak live
fi
