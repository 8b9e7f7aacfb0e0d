#!/usr/bin/env bash
# Builds, then repairs a lossy feed made from built-in footage, or from the video that you name.
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

"$root/scripts/build.sh"
exec "$root/artifacts/streamconceal/streamconceal" demo "$@"
