# shellcheck shell=bash
# Shared by the build scripts: messages, the cache folder and package installation.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${STREAMCONCEAL_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/streamconceal}
# STREAMCONCEAL_ARCH=aarch64 builds for 64-bit ARM on another processor. What is built then has this suffix.
arch=${STREAMCONCEAL_ARCH:-$(uname -m)}
cross=
if [ "$arch" != "$(uname -m)" ]; then cross=-$arch; fi
sysroot=$cache/sysroot$cross
# Not those three: FFmpeg's configure and MSBuild would take them for their own.
export root cache
# Idle MSBuild nodes would outlive the script.
export DOTNET_NOLOGO=1 MSBUILDDISABLENODEREUSE=1 MSBUILDTERMINALLOGGER=off

say() { printf '==> %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    fail "there is no sudo; run this as root, then try again: $*"
  fi
}

need_dotnet() {
  command -v dotnet >/dev/null || fail "there is no dotnet on PATH; install the .NET 10 SDK from https://dot.net"
  # The SDK itself stops without ICU, which a minimal Debian lacks. StreamConceal does not use it.
  if ! PATH=$PATH:/sbin ldconfig -p 2>/dev/null | grep libicuuc >/dev/null; then export DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1; fi
  (cd "$root" && dotnet --version >/dev/null 2>&1) || fail "this needs the .NET 10 SDK; see 'dotnet --list-sdks'"
}

# Installs those of the named Debian packages that are missing, and says which.
need_packages() {
  if ! command -v apt-get >/dev/null; then
    say "No apt here; make sure that the equivalents of these are installed: $*"
    return
  fi
  local package missing=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  say "Installing with apt: ${missing[*]}"
  # One unreachable third-party source must not stop the installation.
  as_root apt-get update -qq || say "apt-get update reported errors; trying to install anyway"
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=600 "${missing[@]}" >/dev/null
}

# private_apt FOLDER ARG...: apt-get with its lists and downloads in that folder, so that it needs no root and changes nothing.
private_apt() {
  mkdir -p "$1/lists/partial" "$1/cache/archives/partial"
  apt-get -qq -o "Dir::State::lists=$1/lists" -o "Dir::Cache=$1/cache" -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=1 "${@:2}"
}

need_ffmpeg_build_packages() {
  local libraries=(libc6-dev libx264-dev libx265-dev libsrt-openssl-dev libssl-dev libva-dev zlib1g-dev)
  need_packages gcc make nasm patch patchelf pkg-config xz-utils "${libraries[@]}"
  if [ -n "$cross" ]; then need_sysroot "${libraries[@]}"; fi
}

# Unpacks the ARM builds of these packages into a folder, which leaves the system's own packages alone.
need_sysroot() {
  [ "$arch" = aarch64 ] || fail "STREAMCONCEAL_ARCH is '$arch', but only aarch64 can be built on another processor"
  need_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
  [ ! -d "$sysroot" ] || return 0
  say "Unpacking Debian's ARM libraries into $sysroot"
  local work=$sysroot.part package
  rm -rf "$work"
  mkdir -p "$work/root"
  : >"$work/status"
  local apt=(private_apt "$work" -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State::status=$work/status")
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends "$@" >/dev/null
  for package in "$work"/cache/archives/*.deb; do dpkg-deb -x "$package" "$work/root"; done
  mv "$work/root" "$sysroot"
  rm -rf "$work"
  find "$sysroot" -type l -lname '/*' -printf '%l\0%p\0' | while IFS= read -r -d '' to && IFS= read -r -d '' link; do
    ln -sfnr "$sysroot$to" "$link"
  done
}
