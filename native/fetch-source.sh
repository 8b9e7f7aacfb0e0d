#!/usr/bin/env bash
# Prints the path of an FFmpeg 7.1 source tarball, fetching it into the cache if needed.
set -euo pipefail
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/../scripts/common.sh"

release=7.1.5
release_sha256=de668509caf9e35e3cd162473441fdb29538c6d96ed080292b3cf9e6fc5d558f
downloads=$cache/source

debian_mirror() {
  # shellcheck disable=SC2016 # apt expands these, not the shell
  apt-get indextargets --format '$(LABEL) $(REPO_URI)' 2>/dev/null | awk '$1 == "Debian" && !seen++ { print $2 }'
}

# apt checks the signature.
fetch_from_debian() {
  local mirror=$1 state
  state=$(mktemp -d)
  echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror trixie main" >"$state/sources.list"
  local apt=(private_apt "$state" -o "Dir::Etc::sourcelist=$state/sources.list" -o Dir::Etc::sourceparts=-)
  say "Fetching the ffmpeg source package of Debian trixie"
  (cd "$state" && "${apt[@]}" update && "${apt[@]}" source --download-only ffmpeg) >&2 &&
    mv "$state"/ffmpeg_7.1*.orig.tar.xz "$downloads/"
  local status=$?
  rm -rf "$state"
  return $status
}

fetch_release() {
  local part=$downloads/release.part
  need_packages curl ca-certificates
  say "Fetching FFmpeg $release from ffmpeg.org"
  curl -fsSL -o "$part" "https://ffmpeg.org/releases/ffmpeg-$release.tar.xz" ||
    fail "cannot fetch FFmpeg's source; set STREAMCONCEAL_FFMPEG_TARBALL to a 7.1 tarball"
  echo "$release_sha256  $part" | sha256sum --check --quiet >&2 || fail "the FFmpeg tarball has the wrong checksum"
  mv "$part" "$downloads/ffmpeg_$release.orig.tar.xz"
}

newest_download() { find "$downloads" -name 'ffmpeg_7.1*.orig.tar.xz' | sort -V | tail -n 1; }

if [ -n "${STREAMCONCEAL_FFMPEG_TARBALL:-}" ]; then
  [ -f "$STREAMCONCEAL_FFMPEG_TARBALL" ] || fail "STREAMCONCEAL_FFMPEG_TARBALL names no file: $STREAMCONCEAL_FFMPEG_TARBALL"
  realpath "$STREAMCONCEAL_FFMPEG_TARBALL"
  exit
fi

mkdir -p "$downloads"
if [ -z "$(newest_download)" ]; then
  mirror=$(debian_mirror || true)
  if [ -z "$mirror" ] && [ -f /etc/debian_version ]; then
    as_root apt-get update -qq >&2 || true
    mirror=$(debian_mirror || true)
  fi
  { [ -n "$mirror" ] && fetch_from_debian "$mirror"; } || fetch_release
fi
newest_download
