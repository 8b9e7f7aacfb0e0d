#!/usr/bin/env bash
# Builds FFmpeg with our patches, unless the cache has that build, and links it as artifacts/native.
#   native/build.sh          the libraries that ship
#   native/build.sh --asan   the same under AddressSanitizer, linked as artifacts/native-asan
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/../scripts/common.sh"

read -r -a flags <<<"$(grep -v '^#' "$root/native/configure.flags" | tr '\n' ' ')"
link=$root/artifacts/native$cross
case "${1:-}" in
  "") ;;
  --asan)
    flags+=(--toolchain=gcc-asan --enable-debug --disable-stripping --disable-asm --optflags=-O1)
    link+=-asan
    ;;
  *) fail "usage: native/build.sh [--asan]" ;;
esac

need_ffmpeg_build_packages
if [ -n "$cross" ]; then
  export PKG_CONFIG_SYSROOT_DIR=$sysroot PKG_CONFIG_LIBDIR=$sysroot/usr/lib/aarch64-linux-gnu/pkgconfig
  flags+=(--enable-cross-compile --arch=aarch64 --target-os=linux --cross-prefix=aarch64-linux-gnu- --pkg-config=pkg-config
    "--sysroot=$sysroot")
fi

# Hardware encoders, where their headers exist.
if [ -f /usr/include/linux/videodev2.h ]; then flags+=(--enable-v4l2-m2m '--enable-encoder=h264_v4l2m2m,hevc_v4l2m2m'); fi
if pkg-config --exists libva libva-drm; then flags+=(--enable-vaapi '--enable-encoder=h264_vaapi,hevc_vaapi'); fi

patches=()
while read -r name; do patches+=("$root/native/patches/$name"); done <"$root/native/patches/series"

compile() {
  local work=$1 file
  tar -xf "$tarball" -C "$work" --strip-components=1 --no-same-owner
  for file in "${patches[@]}"; do patch -d "$work" -p1 <"$file"; done
  (cd "$work" && ./configure --prefix=/ "${flags[@]}")
  make -C "$work" -j"$(nproc)"
  make -C "$work" DESTDIR="$work/installed" install-libs
}

# Prints what ldd does, for a library of either processor.
dependencies() {
  if [ -z "$cross" ]; then
    LD_LIBRARY_PATH=$(dirname "$1") ldd "$1"
  else
    qemu-aarch64 -L "$sysroot" "$sysroot/lib/ld-linux-aarch64.so.1" --list \
      --library-path "$(dirname "$1"):$sysroot/usr/lib/aarch64-linux-gnu" "$1"
  fi
}

# One flat folder that works anywhere: FFmpeg, and the libraries that a system may lack.
bundle() {
  local work=$1 folder=$1/bundle library
  mkdir "$folder"
  for library in "$work"/installed/lib/lib*.so.*; do
    if [[ $library =~ \.so\.[0-9]+$ ]]; then cp -L "$library" "$folder/"; fi
  done
  dependencies "$folder"/libavformat.so.* | awk '/libx26[45]|libnuma|libsrt|libva|libdrm/ { print $3 }' | xargs cp -L -t "$folder"
  # shellcheck disable=SC2016,SC2046 # the loader expands it, and libva may be absent
  patchelf --set-rpath '$ORIGIN' "$folder"/libav*.so.* "$folder"/libsw*.so.* "$folder"/libx265.so.* $(compgen -G "$folder/libva*")
  mv "$folder" "$target"
}

tarball=$("$root/native/fetch-source.sh")
key=$({ echo "$arch" && echo "${flags[*]}" && cat "$tarball" "${patches[@]}"; } | sha256sum | cut -c1-16)
target=$cache/ffmpeg-$key

mkdir -p "$cache"
exec 9>"$target.lock"
flock 9
if [ ! -d "$target" ]; then
  say "Building FFmpeg with our patches into $target (a few minutes, once)"
  work=$cache/build-$key
  rm -rf "$work"
  mkdir "$work"
  trap 'tail -n 30 "$work.log" >&2; fail "the FFmpeg build failed; the whole log is $work.log"' EXIT
  compile "$work" >"$work.log" 2>&1
  bundle "$work" >>"$work.log" 2>&1
  trap - EXIT
  rm -rf "$work" "$work.log"
fi

mkdir -p "$root/artifacts"
ln -sfn "$target" "$link"
