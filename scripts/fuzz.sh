#!/usr/bin/env bash
# Fuzzes each parser, and the whole pipeline under AddressSanitizer: [--seconds 600] [--jobs N] [TARGET...]
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"
cd "$root"

seconds=600
jobs=$(nproc)
targets=()
while [ $# -gt 0 ]; do
  case $1 in
    --seconds | --jobs)
      [[ ${2:-} =~ ^[1-9][0-9]*$ ]] || fail "$1 needs a number"
      declare "${1#--}=$2"
      shift
      ;;
    *) targets+=("$1") ;;
  esac
  shift
done

work=$root/artifacts/fuzz
need_packages afl++ ffmpeg wireshark-common
native/build.sh
dotnet build tools/StreamConceal.Fuzz -c Release -v:q -nologo -p:RunAnalyzers=false >&2

# Private copies, so that the checkout can be rebuilt during a long run.
mkdir -p "$work"
run=$(mktemp -d "$work/run.XXXXXX")
trap 'rm -rf "$run"' EXIT
cp -r artifacts/bin/StreamConceal.Fuzz/release "$run/plain"
cp -r "$run/plain" "$run/traced"
fuzz=$run/plain/StreamConceal.Fuzz.dll
STREAMCONCEAL_FFMPEG=$(realpath artifacts/native)
export STREAMCONCEAL_FFMPEG
dotnet "$fuzz" instrument "$run/traced/StreamConceal.Transport.dll"
dotnet "$fuzz" instrument "$run/traced/StreamConceal.Impairment.dll"
dotnet "$fuzz" seeds "$run/seeds"

mapfile -t known < <(dotnet "$fuzz" list && echo pipeline)
[ ${#targets[@]} -gt 0 ] || targets=("${known[@]}")
for target in "${targets[@]}"; do
  [[ " ${known[*]} " == *" $target "* ]] || fail "there is no target $target; the targets are: ${known[*]}"
  if [ "$target" = pipeline ]; then native/build.sh --asan; fi
done

# Leaves one line in NAME.result, which starts with "ok" only if the run took place and found nothing.
fuzz_parser() {
  local folder=$work/$1 verdict=ok
  # What an earlier run has learnt is a better start than the seeds alone.
  if [ -d "$folder/default/queue" ]; then find "$folder/default/queue" -maxdepth 1 -type f -exec cp -t "$run/seeds/$1" {} +; fi
  rm -rf "$folder"
  AFL_SKIP_BIN_CHECK=1 AFL_NO_UI=1 AFL_NO_AFFINITY=1 AFL_SKIP_CPUFREQ=1 AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1 AFL_FAST_CAL=1 \
    AFL_DISABLE_TRIM=1 AFL_FORKSRV_INIT_TMOUT=300000 DOTNET_TieredPGO=0 DOTNET_GCHeapHardLimit=0x20000000 \
    afl-fuzz -i "$run/seeds/$1" -o "$folder" -V "$seconds" -t 60000 -m none -- \
    "$(command -v dotnet)" "$run/traced/StreamConceal.Fuzz.dll" afl "$1" >"$work/$1.log" 2>&1 || verdict=FAILED
  awk -v verdict="$verdict" -v name="$1" '{ value[$1] = $3 }
    END {
      findings = value["saved_crashes"] + value["saved_hangs"]
      printf "%s %s: %d s, %d executions, %d edges, %d findings\n", (findings || !value["execs_done"] ? "FAILED" : verdict),
        name, value["run_time"], value["execs_done"], value["edges_found"], findings
    }' "$folder/default/fuzzer_stats" >"$run/$1.result"
}

fuzz_pipeline() {
  local verdict=ok
  mkdir -p "$work/pipeline"
  # The runtime handles its own signals, and frees nothing at its exit.
  STREAMCONCEAL_FFMPEG=$(realpath artifacts/native-asan) LD_PRELOAD=$(gcc -print-file-name=libasan.so) \
    ASAN_OPTIONS=detect_leaks=0:handle_segv=0:allocator_may_return_null=1:use_sigaltstack=0 \
    timeout $((seconds + 600)) dotnet "$fuzz" pipeline "$seconds" "$work/pipeline" >"$work/pipeline.log" 2>&1 || verdict=FAILED
  echo "$verdict pipeline: $seconds s, $(tail -n 1 "$work/pipeline.log")" >"$run/pipeline.result"
}

say "Fuzzing ${targets[*]} for $seconds s each, $jobs at a time"
for target in "${targets[@]}"; do
  while [ "$(jobs -pr | wc -l)" -ge "$jobs" ]; do wait -n || true; done
  echo "FAILED $target: did not run" >"$run/$target.result"
  if [ "$target" = pipeline ]; then fuzz_pipeline & else fuzz_parser "$target" & fi
done
wait

cat "$run"/*.result
if grep -qv '^ok' "$run"/*.result; then
  fail "see the logs and inputs in $work; reproduce with: dotnet run -c Release --project tools/StreamConceal.Fuzz replay TARGET FILE"
fi
