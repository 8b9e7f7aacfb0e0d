#!/usr/bin/env bash
# Trains networks on footage from Debian's packages, and replaces their weights: background|backward [ROUNDS [--resume]].
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

footage=$cache/footage
case ${1:-} in
  background) weights=Background/background.weights rounds=70 ;;
  backward) weights=Backward/Model/backward.weights rounds=150 ;;
  *)
    echo "usage: ./build.sh train background|backward [ROUNDS [--resume]]" >&2
    exit 2
    ;;
esac

# Of Debian 12. No clip that docs/method.md gives figures for may be among them.
packages=(forensics-samples-files lomiri-wallpapers-16.04 mate-backgrounds node-opencv opencv-doc pd-extendedview
  python-kivy-examples python3-imageio renpy-demo visp-images-data)
videos=(
  share/doc/node-opencv/examples/files/motion.mov
  share/doc/opencv-doc/examples/data/{Megamind,tree}.avi
  share/doc/opencv-doc/opencv4/html/{box,cup}.mp4
  share/doc/pd-extendedview/media/diver.mov
  share/forensics-samples/original-files/{movie1/VID_20191220_170832,movie2/movie-hello}.mp4
  share/games/renpy/demo/game/oa4_launch.webm
  share/kivy-examples/widgets/cityCC0.mpg
  share/visp-images-data/ViSP-images/{video/cube.mpeg,mbt/cube/image%04d.pgm,mire-2/image.%04d.pgm}
  lib/python3/dist-packages/imageio/resources/images/{cockatoo,realshort}.mp4
)

convert() { ffmpeg -nostdin -v fatal -i "$1" -an -fps_mode passthrough -vf "$2" -pix_fmt yuv420p "$3"; }

fetch_footage() (
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  cd "$work"
  say "Downloading ${packages[*]}"
  apt-get download -qq "${packages[@]}"
  for package in ./*.deb; do dpkg -x "$package" .; done
  cd usr
  gunzip share/doc/opencv-doc/opencv4/html/{box,cup}.mp4.gz
  mkdir footage
  count=100
  for video in "${videos[@]}"; do
    convert "$video" "scale=-2:'min(ih,480)'" "footage/$((count++)).y4m"
  done
  for photograph in share/backgrounds/*_by_{Aitzol,Sander,Bolly,Jakkub}*.jpg \
    share/backgrounds/mate/nature/{Dune,Garden,Wood}.jpg \
    share/doc/opencv-doc/examples/data/{aero1,aero3,aloeL,baboon,board,building,fruits,home,leuvenA,messi5,stuff}.jpg \
    share/doc/opencv-doc/examples/data/{basketball1,graf1,rubberwhale1,sudoku}.png \
    share/doc/pd-extendedview/media/{cam1,cam3,container,rotterdam360}.jpg \
    share/forensics-samples/original-files/pic?/IMG*; do
    convert "$photograph" "scale=-2:'min(2*trunc(ih/2),720)'" "footage/$((count++)).y4m"
  done
  mkdir -p "$cache"
  mv footage "$footage"
)

need_packages ffmpeg
[ -d "$footage" ] || fetch_footage
"$root/scripts/build.sh"
dotnet run --project "$root/tools/StreamConceal.Training" -c Release -- \
  "$1" "$footage" "$root/src/StreamConceal.Concealment/$weights" "${2:-$rounds}" "${@:3}"
