#!/usr/bin/env bash
# Builds artifacts/streamconceal/streamconceal. This is the default task.
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

project=$root/src/StreamConceal.Cli
output=$root/artifacts/streamconceal
# Self-contained, so that it starts wherever the SDK is installed. Its intermediate files sit apart from the tests'.
properties=(-p:Configuration=Release -p:UseCurrentRuntimeIdentifier=true -p:SelfContained=true -p:PublishReadyToRun=true
  -p:RunAnalyzers=false "-p:ArtifactsPath=$root/artifacts/work/self-contained")

cd "$root"
say "Restoring NuGet packages"
dotnet restore "$project" -v:q "${properties[@]}" >&2 &
restore=$!
native/build.sh
wait "$restore"

say "Compiling"
dotnet publish "$project" --no-restore -v:q "${properties[@]}" -o "$output" >&2
say "Built $output/streamconceal"
