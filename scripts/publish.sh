#!/usr/bin/env bash
# Compiles only the C# of artifacts/streamconceal: for this processor, or with --portable for all of its architecture.
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"
cd "$root"

work=$root/artifacts/work/aot$cross
stage=$work/stage
built=$root/artifacts/streamconceal$cross
target=(--use-current-runtime)
if [ -n "$cross" ]; then
  target=(-r linux-arm64 -p:CppCompilerAndLinker=aarch64-linux-gnu-gcc -p:ObjCopyName=aarch64-linux-gnu-objcopy
    -p:SysRoot="$sysroot")
fi

# compile NAME INSTRUCTION_SET: each set keeps its own intermediate files, apart from the others' and the tests'.
compile() {
  say "Compiling to native code for $2"
  dotnet publish src/StreamConceal.Cli -c Release -v:q "${target[@]}" -p:PublishAot=true -p:IlcInstructionSet="$2" \
    -p:NativeIntermediateOutputPath="$work/$2/" -p:NativeOutputPath="$work/$2/" -p:NativeFolder="$root/artifacts/native$cross" \
    -p:RunAnalyzers=false --artifacts-path "$work" -o "$stage" >&2
  if [ "$1" != streamconceal ]; then mv "$stage/streamconceal" "$stage/$1"; fi
}

# The flag is the one by which packaging/launcher.c tells that set from the one below.
compile_x86_64() {
  local name set flag
  while read -r name set flag; do
    if $portable || grep -qw "$flag" /proc/cpuinfo; then
      compile "streamconceal-$name" "$set" </dev/null
      $portable || break
    fi
  done <<SETS
avx512 x86-64-v4 avx512vbmi
avx2 x86-64-v3 avx2
sse2 x86-64 sse2
SETS
  gcc -O2 -s -Wall -Wextra -Werror packaging/launcher.c -o "$stage/streamconceal"
}

case "$*" in
  "") portable=false ;;
  --portable) portable=true ;;
  *) fail "usage: ./build.sh publish [--portable]" ;;
esac
[ -d "artifacts/native$cross" ] || fail "artifacts/native$cross is missing; run ./build.sh"
need_dotnet
need_packages gcc libc6-dev

# The launcher would prefer a program that an earlier build left behind.
rm -rf "$stage"
case $arch in
  x86_64) compile_x86_64 ;;
  aarch64) compile streamconceal armv8-a ;;
  *) fail "only x86-64 and 64-bit ARM are supported, not $arch" ;;
esac
rm -rf "$built"
mv "$stage" "$built"
say "Built $built/streamconceal"
