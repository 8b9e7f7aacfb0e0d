#!/usr/bin/env bash
# On x86-64: builds the packages for 64-bit ARM, and runs the kernel tests and a repair under qemu-user.
set -euo pipefail
export STREAMCONCEAL_ARCH=aarch64
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"
cd "$root"
[ -n "$cross" ] || fail "this is an ARM machine already; run ./build.sh test and ./build.sh package"

need_packages ffmpeg
scripts/package.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# qemu misses code that the JIT writes through a second mapping.
emulate() { DOTNET_EnableWriteXorExecute=0 qemu-aarch64 -L "$sysroot" "$@"; }

say "Running the kernel tests"
dotnet publish tools/StreamConceal.KernelTests -c Release -v:q -r linux-arm64 --self-contained -p:RunAnalyzers=false \
  --artifacts-path artifacts/work/arm-tests -o "$work/tests"
emulate "$work/tests/StreamConceal.KernelTests"

tar -xzf artifacts/packages-aarch64/*.tar.gz -C "$work" --strip-components=1
cd "$work"
checksums() { ffmpeg -v error -i "$1" -f framemd5 - | awk '!/^#/ { print $NF }'; }
psnr() { ffmpeg -r 30 -i "$1" -r 30 -i "$2" -lavfi psnr -f null - 2>&1 | sed -n 's/.*average:\([0-9.]*\).*/\1/p'; }

for encoder in x264 x265; do
  say "Repairing what $encoder sends, with the program from the tarball"
  ffmpeg -v error -y -f lavfi -i 'testsrc2=size=416x304:rate=30,crop=352:240:n:n/2' -frames:v 60 -c:v "lib$encoder" \
    "-$encoder-params" bframes=0:keyint=30:log-level=none -pix_fmt yuv420p clip.mp4 2>/dev/null
  emulate ./streamconceal repair clip.mp4 -y -o clean.y4m
  [ "$(checksums clean.y4m)" = "$(checksums clip.mp4)" ] || fail "without loss, the frames are not FFmpeg's"

  emulate ./streamconceal impair clip.mp4 -y -o lossy.pcap --loss 5% --seed 1
  emulate ./streamconceal repair lossy.pcap -y -o ours.y4m -o ours.mp4
  emulate ./streamconceal repair lossy.pcap -y -o plain.y4m --method ffmpeg
  [ "$(checksums ours.mp4 | wc -l)" = 60 ] || fail "the recording does not have one frame for each frame sent"
  ours=$(psnr ours.y4m clean.y4m) plain=$(psnr plain.y4m clean.y4m)
  echo "$encoder: $ours dB from the clean decode, where --method ffmpeg has $plain dB"
  awk "BEGIN { exit !($ours > $plain) }" || fail "the repair is no better than --method ffmpeg"
done
