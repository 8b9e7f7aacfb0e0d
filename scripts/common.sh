# shellcheck shell=bash
# Shared by the build scripts: messages, the cache folder and package installation.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${STREAMCONCEAL_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/streamconceal}
export root cache

say() { printf '==> %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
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
