#!/usr/bin/env bash
# Trains networks on footage from Debian's packages, and replaces their weights: background|backward [ROUNDS [--resume]].
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/common.sh"

footage=$cache/training-footage
case ${1:-} in
  background) weights=Background/background.weights rounds=70 ;;
  backward) weights=Backward/Model/backward.weights rounds=150 ;;
  *)
    echo "usage: ./build.sh train background|backward [ROUNDS [--resume]]" >&2
    exit 2
    ;;
esac

# Of Debian 12, and only what its copyright files put under BSD, MIT, Apache, CC0 or CC BY; docs/licensing.md gives the credits.
# No clip that docs/method.md gives figures for may be among them.
packages=(lomiri-wallpapers-16.04 node-opencv opencv-doc python-kivy-examples python3-imageio renpy-demo)
videos=(
  share/doc/node-opencv/examples/files/motion.mov
  share/doc/opencv-doc/examples/data/tree.avi
  share/doc/opencv-doc/opencv4/html/{box,cup}.mp4
  share/games/renpy/demo/game/oa4_launch.webm
  share/kivy-examples/widgets/cityCC0.mpg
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
  for photograph in share/backgrounds/*_by_{Abhishek,Aitzol,Clements,freespace,Jakkub}*.jpg \
    share/doc/opencv-doc/examples/data/{aero1,aero3,aloeL,board,building,butterfly,fruits,home,left,leuvenA,stuff}.jpg \
    share/doc/opencv-doc/examples/data/{basketball1,box_in_scene,graf1,rubberwhale1,smarties,sudoku}.png; do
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
