#!/usr/bin/env bash
# Compiles only the C# of artifacts/streamconceal, around the FFmpeg that artifacts/native holds.
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"
cd "$root"

[ -d artifacts/native ] || fail "artifacts/native is missing; run ./build.sh"
need_dotnet
say "Restoring NuGet packages and compiling"
# Self-contained, so that it starts wherever the SDK is installed. Its intermediate files sit apart from the tests'.
dotnet publish src/StreamConceal.Cli -c Release -v:q --use-current-runtime --self-contained -p:PublishReadyToRun=true \
  -p:RunAnalyzers=false --artifacts-path "$root/artifacts/work/self-contained" -o artifacts/streamconceal >&2
say "Built $root/artifacts/streamconceal/streamconceal"
