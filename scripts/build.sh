#!/usr/bin/env bash
# Builds artifacts/streamconceal/streamconceal. This is the default task.
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

"$root/native/build.sh"
"$root/scripts/publish.sh" "$@"
