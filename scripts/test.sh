#!/usr/bin/env bash
# Checks format, analyzers and shell scripts, then runs every test.
# shellcheck disable=SC2317 # check() calls the functions that it is given
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"
cd "$root"

results=$root/artifacts/test-results
rm -rf "$results"
mkdir -p "$results"

# check NAME COMMAND...: runs the command, shows its output only if it fails, and leaves "passed failed skipped" in NAME.count.
check() {
  local name=$1 began=$SECONDS status=0 passed=0 failed=0 total=0
  shift
  "$@" >"$results/$name.log" 2>&1 || status=$?
  if [ -f "$results/$name.trx" ]; then
    read -r total passed failed < <(
      sed -n 's/.*<Counters total="\([0-9]*\)".* passed="\([0-9]*\)" failed="\([0-9]*\)".*/\1 \2 \3/p' "$results/$name.trx")
  fi
  local skipped=$((total - passed - failed))
  # A crashed test host, a linter and a compiler fail without a failed test.
  if [ $status != 0 ] && [ "$failed" = 0 ]; then failed=1; fi
  echo "$passed $failed $skipped" >"$results/$name.count"
  if [ "$failed" != 0 ]; then
    cat "$results/$name.log"
    echo "FAILED  $name"
    return 1
  fi
  if [ "$total" != 0 ]; then name+=": $passed tests"; fi
  if [ "$skipped" != 0 ]; then name+=", $skipped SKIPPED"; fi
  echo "ok      $name ($((SECONDS - began)) s)"
}

finish() {
  wait
  awk '{ passed += $1; failed += $2; skipped += $3 }
    END { if (skipped) print skipped " skipped"; print passed " passed, " failed " failed"; exit failed > 0 }' "$results"/*.count
  exit
}

# suite NAME PROJECT [OPTION...]: starts a test run as soon as a core is free. A run that finds no test fails.
suite() {
  while [ "$(jobs -pr | wc -l)" -ge "$(nproc)" ]; do wait -n || true; done
  check "$1" dotnet test "artifacts/bin/$2/release/$2.dll" --results-directory "$results" --logger "trx;LogFileName=$1.trx" \
    --blame-hang-timeout 5m --blame-hang-dump-type none "${@:3}" -- RunConfiguration.TreatNoTestsAsError=true &
}

kernels_without() {
  suite "kernels-without-$1" StreamConceal.Concealment.Tests --filter 'FullyQualifiedName~Kernel' -e "DOTNET_Enable$1=0"
}

lint_shell() {
  find . -name artifacts -prune -o -name .git -prune -o -type f \( -name '*.sh' -o -path ./.ci/run \) -print0 |
    xargs -0 shellcheck --external-sources
}

every_project_is_in_the_solution() {
  local project status=0
  for project in {src,tests,tools}/*/*.csproj; do
    if ! grep -qF "$(basename "$project")" StreamConceal.sln; then
      echo "$project escapes the checks: run 'dotnet sln add $project'"
      status=1
    fi
  done
  return "$status"
}

# The analyzers run in the build; the filter keeps them from running here as well.
check_format() { dotnet format StreamConceal.sln --verify-no-changes --no-restore --diagnostics IMPORTS; }

# Installing Debian's package would start a Prometheus server, so only this program is unpacked.
need_promtool() {
  export PATH=$PATH:$cache/tools/usr/bin
  if command -v promtool >/dev/null || ! command -v apt-get >/dev/null; then return; fi
  say "Unpacking promtool from Debian's prometheus package into $cache/tools"
  mkdir -p "$cache/tools"
  (
    cd "$results" || exit
    local download=(apt-get download -qq -o "APT::Sandbox::User=$(id -un)" prometheus)
    "${download[@]}" 2>/dev/null || { as_root apt-get update -qq; "${download[@]}"; } || exit
    dpkg-deb --fsys-tarfile prometheus_*.deb | tar -x -C "$cache/tools" ./usr/bin/promtool && rm prometheus_*.deb
  )
}

# Debian has no package of it.
need_mediamtx() {
  if command -v mediamtx >/dev/null || [ -x "$cache/tools/conda/bin/mediamtx" ]; then return; fi
  if ! command -v micromamba >/dev/null; then
    say "The tests need MediaMTX: put mediamtx on PATH, or micromamba, which then installs it from conda-forge"
    return 1
  fi
  say "Installing MediaMTX from conda-forge into $cache/tools/conda"
  micromamba create --quiet --yes --prefix "$cache/tools/conda" --override-channels --channel conda-forge 'mediamtx>=1.16,<1.18'
}

say "Setting up: FFmpeg, NuGet packages and the programs that the tests talk to"
read -r -a packages <<<"$(sed 's/#.*//' tests/packages/*.txt | sort -u | tr '\n' ' ')"
check restore dotnet restore StreamConceal.sln &
restore=$!
# Both sets of packages are named on the terminal; FFmpeg's come first, so that it compiles while the others install.
need_ffmpeg_build_packages
check ffmpeg native/build.sh &
ffmpeg=$!
{ need_packages shellcheck "${packages[@]}" && need_promtool && need_mediamtx; } || check packages false || finish
check shellcheck lint_shell || true
check solution every_project_is_in_the_solution || true
wait "$restore" || finish
check format check_format &
wait "$ffmpeg" || finish
check build-and-analyzers dotnet build StreamConceal.sln -c Release --no-restore -v:q || finish

say "Testing"
for folder in tests/*.Tests; do
  project=$(basename "$folder")
  if [ "$project" = StreamConceal.Corpus.Tests ] && [ ! -d ../shared ]; then
    echo "NOT RUN $project: it reads third-party clips and captures from ../shared, which is absent"
  else
    suite "$project" "$project"
  fi
done
if grep -qs avx512f /proc/cpuinfo; then kernels_without AVX512; fi
if [ "$(uname -m)" = x86_64 ]; then kernels_without AVX2; fi
kernels_without HWIntrinsic
finish
