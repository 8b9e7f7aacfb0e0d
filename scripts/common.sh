# shellcheck shell=bash
# Shared by the build scripts: messages, the cache folder and package installation.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${STREAMCONCEAL_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/streamconceal}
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

need_ffmpeg_build_packages() {
  need_packages gcc libc6-dev make nasm patch patchelf pkg-config xz-utils libx264-dev libx265-dev libsrt-openssl-dev libssl-dev \
    libva-dev zlib1g-dev
}
