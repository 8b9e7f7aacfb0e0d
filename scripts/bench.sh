#!/usr/bin/env bash
# Measures speed, delay and memory beside FFmpeg, and prints a Markdown table. Takes [--footage VIDEO] [GROUP...]; see --help.
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

need_packages ffmpeg time python3-opencv gstreamer1.0-{tools,libav,plugins-good,plugins-bad}
"$root/scripts/build.sh"
say "Compiling the benchmarks"
dotnet build "$root/tools/StreamConceal.Benchmarks" -c Release -v:q -p:RunAnalyzers=false >&2
exec dotnet "$root/artifacts/bin/StreamConceal.Benchmarks/release/StreamConceal.Benchmarks.dll" --cache "$cache/bench" "$@"
